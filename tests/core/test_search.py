"""Closures, cycles, fairness, laziness and budgets."""

import itertools

import pytest

from funlog import (
    NF,
    ApplyRule,
    ApplyRuleList,
    DeclareRule,
    Id,
    LimitExceeded,
    Program,
    Repeat,
    RWRule,
    SetAlias,
    Stats,
    load,
    results,
    rule,
    term,
)
from tests.support import texts

both_paths = pytest.mark.parametrize("compiled", [False, True])
DIAMOND = "(a :> b) | (a :> c) | (b :> d) | (c :> d)"
CIRCLE = "(a :> b) | (b :> a) | (b :> c)"


@both_paths
@pytest.mark.parametrize(
    ("strategy", "expected"),
    [
        (f"Repeat({CIRCLE}, Id)", ["c", "b", "a"]),
        (f"Until(Id, {CIRCLE})", ["a", "b", "c"]),
        (f"NF({CIRCLE})", ["c"]),
        (f"NF(RWRule({CIRCLE}))", ["c"]),
        (f'NF(RWRule({CIRCLE}, traversal="LeftmostOut"))', ["c"]),
        (f"NF(RWRule({CIRCLE} | (x_Integer :> x)))", ["c"]),
        (f"Rec(x, Id | ({CIRCLE}) >> x)", ["a", "b", "c"]),
        ("NF(RWRule((a :> f(g(b))) | (f(g(x_)) :> f(g(x))) | (f(_) :> c)))", ["c"]),
        ("NF(a :> a)", []),
    ],
)
def test_closures_end_on_cycles(strategy, expected, compiled):
    assert texts("a", strategy, compiled=compiled) == expected


def test_a_recursive_label_ends_on_cycles():
    SetAlias(f"Id | ({CIRCLE}) >> reach", "reach")
    assert texts("a", "reach") == ["a", "b", "c"]
    SetAlias(f"({CIRCLE}) >> far | Id", "far")
    assert texts("a", "far", distinct=False) == ["c", "b", "a"]


@both_paths
@pytest.mark.parametrize(
    "nested",
    [
        "Until(Id, Until(Id, m))",
        "Repeat(Repeat(m, Id), Id)",
        "Repeat(m, Id) >> NF(RWRule(m))",
        "Repeat(m, Repeat(RWRule(m), Id))",
    ],
)
def test_nested_closures_cost_the_edges_too(nested, compiled):
    DeclareRule(["p(x_, y_) /; x < 16 :> p(x + 1, y)", "p(x_, y_) /; y < 16 :> p(x, y + 1)"], "m")
    assert "p(16, 16)" in texts("p(0, 0)", nested, compiled=compiled, max_steps=3 * 2 * 16 * 17)


def test_the_shortcut_to_a_first_normal_form_cannot_be_seen():
    assert texts("a", "NF(RWRule((a :> b) | (b :> c)))", max_steps=2) == ["c"]
    numbers = itertools.count()
    fresh = rule("fresh")(lambda: next(numbers))
    assert str(ApplyRule("f(fresh)", NF(RWRule(fresh)) >> "f(n_) /; n > 0 :> n")) == "f(fresh)"


def test_a_parameter_may_grow_as_a_chain(tmp_path):
    path = tmp_path / "count.fl"
    path.write_text("strategy count(s) = (0 :> 0) >> s | (n_ /; n > 0 :> n - 1) >> count(s >> (n_ :> n + 2))")
    assert int(ApplyRule(150, "count(Id)", program=load(path))) == 300


def test_one_result_for_each_derivation():
    assert texts("a", f"NF({DIAMOND})") == ["d"]
    assert texts("a", f"NF({DIAMOND})", distinct=False) == ["d", "d"]
    assert texts("a", f"NF({CIRCLE})", distinct=False) == ["c"]


@pytest.mark.parametrize("search", ["depth", "breadth"])
@both_paths
def test_a_grid_costs_its_edges(search, compiled):
    DeclareRule(["p(x_, y_) /; x < 40 :> p(x + 1, y)", "p(x_, y_) /; y < 40 :> p(x, y + 1)"], "move")
    assert texts("p(0, 0)", NF("move"), search=search, compiled=compiled, max_steps=2 * 40 * 41) == ["p(40, 40)"]


@pytest.mark.parametrize("wrapper", ["{}", "Try({})", "OrElse(Fail, {})", "IfThenElse({}, Id, Fail)"])
def test_breadth_first_finds_what_depth_first_never_reaches(wrapper):
    text = wrapper.format("Until(goal :> found, (x_ :> f(x)) | (f(f(a)) :> goal))")
    assert str(ApplyRule("a", text, search="breadth", max_steps=1000)) == "found"
    with pytest.raises(LimitExceeded):
        ApplyRule("a", text, max_steps=1000)


@both_paths
@pytest.mark.parametrize("endless", ["Exhaust(a :> a)", "Once(Exhaust(a :> a))", "Try(Test(Repeat(x_ :> f(x), Fail)))"])
def test_breadth_first_is_not_starved_by_an_endless_depth_first_part(endless, compiled):
    assert str(ApplyRule("a", f"{endless} | (a :> b)", search="breadth", max_steps=50_000, compiled=compiled)) == "b"


def test_a_part_that_gave_way_still_finishes():
    slow = "OrElse(Once(Exhaust(n_ /; n < 25000 :> n + 1)), _ :> never)"
    assert texts(0, f"{slow} | (0 :> a)", search="breadth") == ["a", "25000"]


def test_an_endless_generator_is_lazy_and_fair():
    @rule("start")
    def naturals():
        yield from itertools.count()

    assert list(map(int, itertools.islice(results("start", naturals), 3))) == [0, 1, 2]
    assert str(ApplyRule("start", naturals >> "3 :> three", search="breadth")) == "three"


@both_paths
@pytest.mark.parametrize(
    "strategy", ["Repeat(down, Id)", "NF(down)", "Exhaust(down)", "Innermost(down)", "NF(RWRule(down))"]
)
def test_a_run_of_n_steps_needs_a_budget_of_n(strategy, compiled):
    DeclareRule("c(n_) /; n > 0 :> c(n - 1)", "down")
    assert str(ApplyRule("c(700)", strategy, max_steps=700, compiled=compiled)) == "c(0)"
    with pytest.raises(LimitExceeded, match="699 steps"):
        ApplyRule("c(700)", strategy, max_steps=699, compiled=compiled)


@pytest.mark.parametrize("budget", [{"max_steps": 5000}, {"timeout": 0.05}])
@pytest.mark.parametrize(
    "strategy",
    [
        "Innermost(a :> a)",
        "Innermost((a :> b) | (b :> a))",
        "Innermost(a :> f(a))",
        "Innermost(x_Symbol :> x)",
        "Outermost(a :> f(a))",
        "Repeat(x_ :> f(x), Id)",
        "NF(RWRule(a :> f(a)))",
        "again",
    ],
)
def test_an_endless_run_stops(strategy, budget):
    DeclareRule("a :> x where x_ := again @ a", "again")
    with pytest.raises(LimitExceeded):
        ApplyRule("a", strategy, **budget)


@both_paths
def test_one_long_match_stops(compiled, monkeypatch):
    hopeless = "[___, a_, ___, b_, ___, c_, ___, d_, ___, e_, ___] /; a + b + c + d + e < 0 :> a"
    with pytest.raises(LimitExceeded, match="time limit"):
        ApplyRule(list(range(500)), hopeless, timeout=0.05, compiled=compiled)
    monkeypatch.setattr("funlog.resources.budget.MAX_WORK_PER_STEP", 50_000)
    with pytest.raises(LimitExceeded, match="step limit"):
        ApplyRule(list(range(500)), hopeless, max_steps=10, compiled=compiled)


def test_results_before_a_limit_are_kept():
    with pytest.raises(LimitExceeded) as stop:
        ApplyRuleList(0, "Until(Id, n_ :> n + 1)", max_steps=3)
    assert stop.value.results == [term(n) for n in range(4)]


@both_paths
def test_counts(compiled):
    stats = Stats()
    ApplyRuleList("a", Repeat("(a :> b) | (b :> c) | (z :> a)", Id), stats=stats, compiled=compiled)
    assert [(count.attempts, count.reductions) for count in stats.rules] == [(3, 1), (3, 1), (3, 0)]


@pytest.mark.parametrize(
    ("properties", "subject", "expected"),
    [
        ({"flat": ["s"]}, "g(s(b, d, c, b, d))", ["g(s(x, c, b, d))", "g(s(b, d, c, x))"]),
        ({"flat": ["s"]}, "s(b, c, d)", []),
        ({"flat": ["s"], "orderless": ["s"]}, "s(d, c, b)", ["s(c, x)"]),
        ({"flat": ["s"], "orderless": ["s"]}, "s(d, b)", ["x"]),
        ({}, "s(b, d, c)", []),
    ],
)
def test_extension(properties, subject, expected):
    assert texts(subject, RWRule("s(b, d) :> x", extension=True), program=Program(**properties)) == expected
