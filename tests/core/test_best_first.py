import heapq
import pickle
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import pytest
from hypothesis import given
from hypothesis import strategies as st

from funlog import (
    NF,
    ApplyRule,
    ApplyRuleList,
    Choice,
    FunLogError,
    Id,
    Innermost,
    LimitExceeded,
    Once,
    Program,
    RuleError,
    RWRule,
    Smallest,
    Stats,
    Test,
    Until,
    derivations,
    replay,
    results,
    rule,
    search_tree,
    strategy,
    term,
)
from tests.support import texts

NODES = st.integers(0, 7)
GRAPHS = st.dictionaries(st.tuples(NODES, NODES), st.integers(0, 9), min_size=1, max_size=24)


def dijkstra(graph, source):
    distances, waiting = {}, [(0, source)]
    while waiting:
        distance, node = heapq.heappop(waiting)
        if node not in distances:
            distances[node] = distance
            for (start, end), weight in graph.items():
                if start == node:
                    heapq.heappush(waiting, (distance + weight, end))
    return distances


def walking(graph, wrap=lambda edge: edge):
    moves = Choice(*[wrap(strategy(f"{start} :> {end}")) for start, end in graph])
    return RWRule(moves), lambda before, after: graph[int(before.args[0]), int(after.args[0])]


@given(GRAPHS, st.booleans(), st.sampled_from([lambda edge: edge, Once]))
def test_results_come_in_the_order_of_dijkstra(graph, compiled, wrap):
    move, weight = walking(graph, wrap)
    found = results("at(0)", Until(Id, move), search="best", step_cost=weight, compiled=compiled)
    reached, distances = [int(place.args[0]) for place in found], dijkstra(graph, 0)
    assert sorted(reached) == sorted(distances)
    assert [distances[node] for node in reached] == sorted(distances.values())


@given(GRAPHS, NODES, st.lists(st.floats(0, 1), min_size=8, max_size=8))
def test_an_estimate_that_is_never_too_high_gives_a_cheapest_path(graph, goal, shares):
    move, weight = walking(graph)
    left = dijkstra({(end, start): weight for (start, end), weight in graph.items()}, goal)

    def estimate(place):
        node = int(place.args[0])
        return int(left.get(node, 50) * shares[node])

    search = Until(Test(f"at({goal}) :> done"), move)
    found = next(derivations("at(0)", search, search="best", cost=estimate, step_cost=weight), None)
    assert (found and sum(weight(step.before, step.after) for step in found.steps)) == left.get(0)
    if found:
        replay(found)


@given(GRAPHS)
def test_with_equal_costs_it_is_breadth_first(graph):
    search = NF(walking(graph)[0]) | Until(Id, walking(graph)[0])
    breadth = ApplyRuleList("at(0)", search, search="breadth")
    assert ApplyRuleList("at(0)", search, search="best") == breadth
    assert ApplyRuleList("at(0)", search, search="best", step_cost=lambda before, after: 1) == breadth


def test_a_term_reached_again_more_cheaply_is_explored_again():
    graph = {(0, 1): 1, (1, 2): 1, (0, 2): 3, (2, 3): 10}
    move, weight = walking(graph)
    options = {"search": "best", "step_cost": weight, "cost": lambda place: 8 * (place is term("at(1)"))}
    path = next(derivations("at(0)", Until(Test("at(3) :> done"), move), **options))
    assert [str(step.after) for step in path.steps] == ["at(1)", "at(2)", "at(3)"]


@pytest.mark.parametrize("compiled", [True, False])
def test_a_result_is_ranked_as_it_is_after_a_depth_first_part(compiled):
    search = strategy("(a :> f(1)) | (a :> f(2))") >> Innermost("f(n_) :> g(10 - n)")
    found = texts("a", search, search="best", cost=lambda t: t.args[0], compiled=compiled)
    assert found == ["g(9)", "g(8)"][::-1]


@pytest.mark.parametrize("options", [{}, {"compiled": False}, {"stats": Stats()}])
def test_costs_see_whole_canonical_terms_and_no_steps_of_premises(options):
    seen = []
    step = RWRule("a :> y where y_ := (p :> z) @ p")
    program = Program(orderless="s")
    found = texts(
        "f(s(a, b))",
        step >> Test("_ :> never"),
        search="best",
        program=program,
        cost=lambda whole: seen.append(str(whole)) or 0,
        step_cost=lambda *ends: seen.append(tuple(map(str, ends))) or 1,
        **options,
    )
    assert found == ["f(s(b, z))"]
    assert seen == [("f(s(a, b))", "f(s(b, z))"), "f(s(b, z))"]


def test_an_endless_search_gives_results_and_keeps_its_budget():
    search = Until(Id, "(n_ :> n + 7) | (n_ :> n - 3)")
    near = results(0, search, search="best", cost=lambda n: abs(int(n) - 18))
    assert term(18) in islice(near, 6)
    with pytest.raises(LimitExceeded):
        ApplyRuleList(0, search, search="best", step_cost=lambda before, after: -1, max_steps=500)


def test_the_tree_leaves_costly_branches_open():
    tree = search_tree(
        0, Until(Test("2 :> 2"), "(n_ :> n + 1) | (n_ :> n - 1)"), search="best", cost=lambda n: -int(n), limit=1
    )
    assert tree.results == [term(2)]
    assert [node.status for node in tree.nodes if node.term is term(-1)] == ["open"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cost": int}, 'add search="best"'),
        ({"search": "best", "cost": 3}, "must be a function"),
        ({"search": "best", "cost": str}, "cost must give a number, but it gave 'b'"),
        ({"search": "best", "step_cost": lambda *_: float("nan")}, "step_cost must give a number"),
        ({"search": "best", "executor": ThreadPoolExecutor(1)}, "cannot use an executor"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(FunLogError, match=message):
        ApplyRule("a", "a :> b", **options)


LAWS = RWRule(
    [
        "m(x_, y_) :> m(y, x)",
        "m(m(x_, y_), z_) :> m(x, m(y, z))",
        "m(x_, i(x_)) :> e",
        "m(e, x_) :> x",
        "x_Symbol :> m(e, x)",
    ]
)


def test_smallest_finds_a_way_through_laws_that_never_end():
    assert texts("m(m(a, b), i(a))", Smallest(LAWS, limit=300)) == ["b"]
    assert texts("f(m(m(a, b), i(a)))", Smallest(LAWS, limit=300), search="breadth", compiled=False) == ["f(b)"]


def test_smallest_looks_at_just_the_first_terms():
    step = strategy("(f(f(a)) :> g(a, a, a)) | (f(f(a)) :> f(b)) | (f(f(a)) :> f(c)) | (g(__) :> e) | (f(b) :> d)")
    assert [str(Smallest(step, limit)("f(f(a))")) for limit in (1, 2, 3, 4, 5, 6)] == ["f(f(a))"] * 2 + ["f(b)"] * 2 + [
        "d"
    ] * 2


def test_smallest_stops_a_rule_with_endless_results():
    @rule("f(_)")
    def numbers():
        yield from range(10**9)

    assert Smallest(numbers, limit=50)("f(a)") is term(0)


def test_smallest_has_a_derivation():
    (found,) = derivations("m(m(a, b), i(a))", Smallest(LAWS, limit=300))
    assert found.steps[-1].after is term("b")
    replay(found)


def test_smallest_is_a_value():
    for made in (Smallest("r"), Smallest(LAWS, limit=7)):
        assert strategy(str(made)) == made == pickle.loads(pickle.dumps(made))
    with pytest.raises(RuleError, match="whole number"):
        Smallest("r", limit=0)
