"""Pure traversals visit a shared subterm once, and nothing else shows that they do."""

import pytest
from hypothesis import given, settings

from funlog import ApplyRule, ApplyRuleList, DeclareFunction, LimitExceeded, Program, Stats, Symbol, load, rule, term
from funlog.combinators import BottomUp, Try, memo
from funlog.compiler.walks import memory
from tests.core.generators import outcome, random_theory, seeds
from tests.support import texts

f = Symbol("f")


def doubled(leaf, times):
    """A tree with 2 ** times leaves."""
    tree = term(leaf)
    for _ in range(times):
        tree = f(tree, tree)
    return tree


@pytest.fixture
def program(tmp_path):
    (path := tmp_path / "walks.fl").write_text(
        """
rule r: g(a) :> g(b)
strategy up(s) = All(up(s)) >> s
strategy down = Try(r) >> All(down)
""",
        encoding="utf-8",
    )
    return load(path, program=Program())


@pytest.mark.parametrize(
    "strategy",
    [
        "BottomUp(Try(r))",
        "TopDown(Try(r))",
        "up(Try(r))",
        "down",
        "Rec(x, OrElse(r, All(x)))",
        "Rec(x, OrElse(r, Some(x)))",
        "Rec(x, OrElse(r, Arguments(x, x)))",
        "Exhaust(Changed(BottomUp(Try(r))))",
        "Innermost(r)",
        "Innermost(Once(r) >> Id)",
        "Outermost(r)",
        "Outermost(r | (f(h(_), _) :> c))",
        "Exhaust(RWRule(r, prohibit=[h]))",
    ],
)
def test_every_leaf_of_a_vast_tree_is_rewritten(strategy, program):
    assert ApplyRuleList(doubled("g(a)", 60), strategy, program=program, max_steps=9) == [doubled("g(b)", 60)]


@pytest.mark.parametrize("strategy", ["RWRule(r)", "Rec(x, r | One(x))", "Rec(x, r | Some(x))"])
def test_a_vast_tree_without_a_redex_is_passed_over(strategy, program):
    stats, barren = Stats(), doubled("c", 60)
    assert ApplyRuleList(f(barren, term("g(a)")), strategy, program=program, stats=stats) == [f(barren, term("g(b)"))]
    assert stats.attempts < 100


@pytest.mark.parametrize(("pure", "options", "visits"), [(True, {}, 1), (False, {}, 8), (True, {"memo": False}, 8)])
def test_only_pure_work_is_saved(pure, options, visits):
    seen = []
    note = rule("g(x_)", pure=pure)(lambda x: seen.append(x))
    ApplyRule(doubled("g(a)", 3), BottomUp(Try(note)), **options)
    assert len(seen) == visits


def test_an_impure_function_is_called_at_every_place():
    numbers = iter(range(9))
    DeclareFunction(lambda: next(numbers), "fresh")
    assert str(ApplyRule("f(g(a), g(a))", "BottomUp(Try(a :> fresh()))")) == "f(g(0), g(1))"


def test_each_place_keeps_its_own_choice():
    assert texts("f(g(a), g(a))", "All(All((a :> b) | (a :> c)))") == [
        f"f(g({first}), g({second}))" for first in "bc" for second in "bc"
    ]


STEPS = ["(a :> b)", "((a :> b) | (a :> c))", "(g(x_) :> x)", "(f(x_, x_) :> g(x))", "(f(_, b) :> a)", "Id", "Fail"]
FORMS = [
    *["All({})", "Some({})", "One({})", "Arguments({}, {})", "RWRule({})", 'RWRule({}, traversal="LeftmostOut")'],
    *["BottomUp(Try({}))", "TopDown(Try({}))", "Rec(t, {} | One(t))", "Rec(t, OrElse({}, Some(t)))", "Once({})"],
    *["({} | {})", "({} >> {})", "Catch(All({} >> Stop()))"],
]


def random_walk(rng, depth):
    return rng.choice(FORMS).format(*[random_walk(rng, depth - 1) for _ in range(2)]) if depth else rng.choice(STEPS)


@settings(max_examples=3 * settings.default.max_examples)
@given(seeds)
def test_results_and_their_order_are_those_of_the_plain_engine(rng):
    pool = ["a", "b", "g(a)"]
    for _ in range(3):
        pool.append(rng.choice(["f({0}, {0})", "f({0}, {1})", "h({1}, {0}, {1})"]).format(*rng.sample(pool[-3:], 2)))
    strategy = random_walk(rng, rng.randint(1, 3))
    options = {"distinct": rng.random() < 0.5, "search": rng.choice(["depth", "depth", "breadth"])}
    plain, ending = outcome(pool[-1], strategy, compiled=False, timeout=0.05, **options)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(memo, "_FEWEST_REMEMBERED", rng.choice([1, 1000]))
        if ending == "done":
            assert outcome(pool[-1], strategy, max_steps=5000, **options) == (plain, ending), strategy


def test_a_zero_climbs_through_a_vast_product_of_sums():
    tree = term("z")
    for _ in range(60):
        tree = (tree + term("g(a)")) * (tree + term("b"))
    walk = "Innermost(((z :> 0) | (g(a) :> 0) | (0 * _ :> 0)) >> Id)"
    assert ApplyRule(tree, walk, program=Program(include=["algebra"]), max_steps=200) is term(0)


def test_a_remembered_splice_that_comes_back_is_stopped_by_the_step_limit():
    walk = "Innermost((g(a) :> s(b, g(a))) >> Id)"
    with pytest.raises(LimitExceeded, match="50 steps"):
        ApplyRule("s(c, g(a))", walk, program=Program(flat=["s"]), max_steps=50)


LEFTS = ["a", "b", "0", "g(x_)", "f(x_, x_)", "f(x_, b)", "f(g(x_), _)", "h(x_)", "h(f(x_, _))", "g(x_, _)", "k(x_, _)"]
RIGHTS = ["b", "0", "1", "c", "x", "g(x, c)", "f(x, c)", "f(c, b)", "g(b, c)", "h(b)", "k(x, x)"]
NODES = ["f({0}, {0})", "f({0}, {1})", "g({1}, {0})", "h({0})", "k({0}, {0})", "k(h({0}), f({0}, {1}))"]


@pytest.mark.filterwarnings("ignore::funlog.FunLogWarning")
@settings(max_examples=3 * settings.default.max_examples)
@given(seeds)
def test_walks_reach_the_normal_form_of_the_plain_engine(rng):
    program, pool = random_theory(rng, ["f", "g"]), ["a", "b", "h(a)", "0"]
    for _ in range(4):
        pool.append(rng.choice(NODES).format(*rng.sample(pool[-3:], 2)))
    rules = " | ".join(f"({rng.choice(LEFTS)} :> {rng.choice(RIGHTS)})" for _ in range(rng.randint(1, 4)))
    walk = rng.choice(["Outermost({})", "Innermost(({}) >> Id)", "Exhaust(RWRule({}, prohibit=[h]))"]).format(rules)
    plain = outcome(pool[-1], walk, 30, program=program, compiled=False, timeout=0.05)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(memory, "_FEWEST_REMEMBERED", rng.choice([1, 1000]))
        if plain[1] == "done":
            assert outcome(pool[-1], walk, 300, program=program) == plain, (pool[-1], walk, program.theory)
