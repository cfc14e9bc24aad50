import re

import pytest

from funlog import search_tree


def leaves(tree):
    return [(str(node.term), node.status) for node in tree.nodes if not node.children]


MOVES = "(a :> b) | (a :> c) | (a :> d) | (b :> a) | (b :> b) | (c :> e)"
BRANCHING = f"Test((a :> t)) >> Repeat({MOVES}, (e :> z) | (c :> z))"


def test_results_dead_ends_revisits_and_tests_are_marked():
    assert str(search_tree("a", BRANCHING)).splitlines() == [
        "result 1 is z",
        "● a",
        "  ├─ (a :> t) → t  ? test",
        "  ├─ (a :> b) → b  ↺ 2 revisits",
        "● ├─ (a :> c) → c",
        "● │  ├─ (c :> e) → e",
        "● │  │  (e :> z) → z  ✓ result 1",
        "  │  └─ (c :> z) → z  = result 1",
        "  └─ (a :> d) → d  ✗ dead end",
        "9 steps, 1 result",
    ]


def test_a_full_tree_folds_nothing_and_leaves_nothing_out(program):
    assert str(search_tree("a", BRANCHING, full=True)).splitlines()[3:6] == [
        "  ├─ (a :> b) → b",
        "  │  ├─ (b :> a) → a  ↺ revisit",
        "  │  └─ (b :> b) → b  ↺ revisit",
    ]
    tree = search_tree([5, 4, 3, 2, 1], "Until(Id, perm)", program=program, full=True)
    assert str(tree).count(" → ") == tree.steps == 600


def test_only_the_first_results_lead_the_tree(program):
    lines = str(search_tree(0, "Until(Id, up)", program=program, limit=25)).splitlines()
    assert lines[9:12] == ["result 10 is 9", "… and 15 more", "0  ✓ result 1"]


def test_shared_prefixes_are_merged_but_other_positions_are_not(program):
    tree = search_tree(1, "up >> up | up >> Fail | up >> (2 :> two)", program=program)
    [shared] = tree.root.children
    assert [str(child.term) for child in shared.children] == ["3", "two"]
    assert [child.step.position for child in search_tree("f(a, a)", "One((a :> a))").root.children] == [(0,), (1,)]


def test_steps_of_a_failed_clause_are_in_the_tree(program):
    tree = search_tree("f(1)", "f(x_) :> ok where 5 := up @ x", program=program)
    assert str(tree).splitlines()[1] == "└─ where: up: 1 → 2  ✗ dead end"
    assert [node.level for node in tree.nodes] == [0, 1]


def test_a_search_stopped_by_a_budget_keeps_its_tree(program):
    tree = search_tree(0, "(0 :> x) >> Fail | Repeat(up, Id)", program=program, max_steps=3)
    assert leaves(tree) == [("x", "dead end"), ("2", "open")]
    assert (tree.complete, tree.stopped) == (False, "stopped at the limit of 3 steps")


def test_what_waits_in_the_queue_is_not_called_a_dead_end():
    tree = search_tree("a", "((a :> b) | (a :> c) | (a :> d)) >> ((c :> e) | (d :> f))", search="breadth", limit=1)
    assert leaves(tree) == [("b", "dead end"), ("e", "result"), ("f", "open")]


@pytest.mark.parametrize("max_nodes", [30, 10_000])
@pytest.mark.parametrize(
    ("subject", "strategy"),
    [([5, 4, 3, 2, 1], "Until(Id, perm)"), (0, "Until(Id, up)"), (0, "Until(Id, up | (_ :> x))")],
)
def test_every_step_and_result_is_drawn_or_counted(subject, strategy, max_nodes, program):
    tree = search_tree(subject, strategy, program=program, max_steps=700, max_nodes=max_nodes)
    *lines, _ = str(tree).splitlines()
    omissions = re.findall(r"… ([\d,]+) steps?(?: and ([\d,]+) results?)? left out", str(tree))
    steps, results = (sum(int(row[i].replace(",", "") or 0) for row in omissions) for i in (0, 1))
    revisits = sum(map(int, re.findall(r"↺ (\d+) revisit", str(tree))))
    assert steps + revisits > 0
    assert steps + revisits + sum(" → " in line for line in lines) == tree.steps
    assert results + sum("✓" in line for line in lines) == len(tree.results)
    assert len(tree.nodes) <= max_nodes
    assert len(lines) < 400
    assert max(map(len, lines)) <= 80


def test_the_way_to_a_late_result_is_drawn_first():
    tree = search_tree([*range(300)], "([___, x_, ___] :> x) >> (299 :> found)")
    assert "found  ✓ result 1" in str(tree)
