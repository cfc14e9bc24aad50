"""Long lists and words: views, the terms that hold them, and sweeps, each against a plainer way."""

import pickle
import threading
from unittest.mock import patch

import pytest
from hypothesis import given, settings

from funlog import ApplyRule, Compound, DeclareRule, Program, Symbol, term
from funlog.compiler.words import sweeps
from funlog.resources.budget import WIDE, Budget
from funlog.terms import LIST, compound, integer
from funlog.terms.views import View, joined, part, whole
from tests.core.generators import outcome, seeds

pytestmark = pytest.mark.filterwarnings("ignore::funlog.FunLogWarning")

fewer = settings(max_examples=settings.default.max_examples // 2)


def changed_at_the_ends(rng, times):
    """Pairs of a sequence and the tuple that it should equal. Each comes from any earlier one."""
    values = [integer(value) for value in range(rng.choice([1, 2, 50]))]

    def some(count):
        return tuple(rng.choices(values, k=count))

    pairs = [(first := some(rng.choice([WIDE - 2, 2 * WIDE, 9 * WIDE])), first)]
    for _ in range(times):
        items, expected = pairs[-1] if rng.random() < 0.9 else rng.choice(pairs)
        count = rng.choice([0, 1, 1, 1, 2, 5, 5, 70])
        new, kept = some(count), max(len(expected) - count, 0)
        pairs.append(
            rng.choice(
                [
                    (joined(new, items), new + expected),
                    (joined(items, new), expected + new),
                    (part(items, 0, kept), expected[:kept]),
                    (part(items, len(expected) - kept, len(expected)), expected[len(expected) - kept :]),
                ]
            )
        )
        yield pairs[-1]


@fewer
@given(seeds)
def test_views_hold_what_tuples_do(rng):
    for items, expected in changed_at_the_ends(rng, 150):
        assert len(items) == len(expected)
        assert len(items) > WIDE or not isinstance(items, View)
        if expected:
            index = rng.choice([0, len(expected) - 1, rng.randrange(len(expected))])
            assert items[index] is expected[index]
        if rng.random() < 0.1:
            assert whole(items) == expected


@fewer
@given(seeds)
def test_terms_are_one_object_just_if_they_are_equal(rng):
    alive = {}
    for items, expected in changed_at_the_ends(rng, 100):
        made = compound(LIST, items if rng.random() < 0.8 else expected)
        assert alive.setdefault(expected, made) is made
        if rng.random() < 0.3:
            del alive[rng.choice(list(alive))]
    assert all(made.args == expected for expected, made in alive.items())


def test_threads_agree_on_long_lists():
    items = tuple(map(integer, range(1000)))
    found = []

    def make(cut):
        found.append([compound(LIST, cut(items, start, 1000)) for start in range(900)])

    threads = [threading.Thread(target=make, args=[cut]) for cut in [part, lambda row, i, j: row[i:j]] * 2]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert found == found[:1] * 4


def test_the_rest_of_a_list_is_a_term_like_any_other():
    rest = ApplyRule(list(range(200)), "[_, r___] :> [r]")
    assert isinstance(rest, Compound)
    assert [int(item) for item in rest] == list(range(1, 200))
    assert pickle.loads(pickle.dumps(rest)) is rest is term(list(range(1, 200)))
    with pytest.raises(AttributeError):
        rest.args = ()


def assert_as_plain(subject, strategies, program, steps=400):
    for strategy in strategies:
        # Only the plain run is timed, to drop examples that are too dear for it.
        plain = outcome(subject, strategy, steps, compiled=False, timeout=0.5, program=program)
        if plain[1] != "limit":
            assert outcome(subject, strategy, 10 * steps, program=program) == plain, (strategy, subject)


ITEMS = ["a", "a", "b", "b", "c", "0", "1", "2", "f(a)", "f(b)"]
SIDES = [
    *[("a, b", ""), ("b, a", "a, b"), ("c", "a, b"), ("a, a", "f(a)"), ("c, c", "b"), ("f(b)", "c, 1, f(a)")],
    *[("x_Symbol, f(x_)", ""), ("x_Symbol, x_", "x"), ("x_Integer, y_Integer", "x + y"), ("f(x_), 1", "x, x")],
    *[("x_Integer, y_Symbol", "y, x"), ("b, (x_Integer /; 2 / x > 1)", "x - 1"), ("(0 | 2), c, a", "1")],
    *[("x_, f(x_)", "c"), ("0, x_", "x"), ("x_, 2", "x"), ("x_, (y_ /; x > y)", "y, x"), ("b, c", "f(w(a, b))")],
]
AROUND = [("l___, ", ", r___", "l", "r")] * 5 + [
    ("", ", r___", "", "r"),
    ("l___, ", "", "l", ""),
    ("l__, ", ", r__", "l", "r"),
    ("l___, ", ", ___", "l", ""),
    ("l___, ", ", r___", "r", "l"),
]


def window_rules(rng, is_extended):
    for left, right in rng.sample(SIDES, rng.randint(1, 4)):
        before, after, first, last = ("",) * 4 if is_extended else rng.choice(AROUND)
        yield f"w({before}{left}{after}) :> w({', '.join(filter(None, [first, right, last]))})"


def word_program(rng):
    return rng.choice([Program(), Program(flat=["w"]), Program(flat=["w"], identity={"w": Symbol("c")})])


@settings(max_examples=settings.default.max_examples)
@given(seeds)
def test_rules_on_neighbours(rng):
    program = word_program(rng)
    is_extended = bool(program.environment.theory.flat) and rng.random() < 0.6
    DeclareRule(list(window_rules(rng, is_extended)), "r", program=program)
    subject = f"w({', '.join(rng.choices(ITEMS, k=rng.choice([14, 20, 30])))})"
    step = "Extended(r)" if is_extended else "r"
    assert_as_plain(subject, [f"Exhaust({step})", f"Innermost({step})"], program, steps=100)


ENDS = ["l, pick(n)", "pick(n), l", "pick(n), l, pick(n + 1)", "pick(n), pick(n + 3), l"]


@fewer
@given(seeds)
def test_a_long_word_that_changes_at_its_ends(rng):
    """The plain engine is too slow here. The test above holds the rules' ordinary code to it."""
    program = word_program(rng)
    picks = [f"pick(n_) /; Mod(n * n, 11) == {rest} :> {rng.choice(ITEMS)}" for rest in (0, 1, 3, 4, 5, 9)]
    growth = ["go(0, t_) :> t", f"go(n_, w(l___)) :> go(n - 1, w({rng.choice(ENDS)}))"]
    rules = [*window_rules(rng, is_extended=False), *picks, *growth]
    DeclareRule(rules, "r", program=program)
    core = rng.choice([["d"], ["d", "e"], ["a"], ["b"]]) * rng.choice([66, 100])
    subject = f"go(40, w({', '.join([*rng.choices(ITEMS, k=4), *core, *rng.choices(ITEMS, k=4)])}))"
    swept = outcome(subject, "Innermost(r)", 1500, program=program, memo=False)
    with patch.object(sweeps, "SHORT", 10**9):
        DeclareRule([*rules, "unused :> 0"], "r", program=program)  # so that the rules are compiled anew
        assert outcome(subject, "Innermost(r)", 1500, program=program, memo=False) == swept


# Each has a start, in which `{}` stands for the items, and a result that Python can compute from them.
RECURSIONS = {
    "from the front": (["s([], k_) :> k", "s([x_, r___], k_) :> s([r], k + x)"], "s([{}], 0)", sum),
    "from the back": (["s([], k_) :> k", "s([r___, x_], k_) :> s([r], k + x)"], "s([{}], 0)", sum),
    "over arguments": (["s(k_) :> k", "s(k_, x_, r___) :> s(k + x, r)"], "s({})", sum),
    "reverse": (["s([], l_) :> l", "s([x_, r___], [l___]) :> s([r], [x, l])"], "s([{}], [])", lambda row: row[::-1]),
    "filter": (
        ["s([], l_) :> l", "s([x_, r___], [l___]) :> If(OddQ(x), s([r], [l, x]), s([r], [l]))"],
        "s([{}], [])",
        lambda row: row[1::2],
    ),
    "queue": (
        ["s([x_, r___]) /; x >= 0 :> s([r, -1 - x])", "s(l_) /; MemberQ(l, -1) :> Length(l)"],
        "s([{}])",
        len,
    ),
    "word": (["s(w(x_, r_), k_) :> s(r, k + x)", "s(x_Integer, k_) :> k + x"], "s(w({}), 0)", sum),
    "word from the back": (["s(w(r_, x_Integer), k_) :> s(r, k + x)", "s(x_Integer, k_) :> k + x"], "s(w({}), 0)", sum),
}
NESTED = {
    "sum": (["s([]) :> 0", "s([x_, r___]) :> x + s([r])"], "s([{}])", sum),
    "maximum": (["s([]) :> 0", "s([x_, r___]) :> Max(x, s([r]))"], "s([{}])", max),
    "variable head": (["s(_, []) :> 0", "s(f_, [x_, r___]) :> f(x, s(f, [r]))"], "s(Plus, [{}])", sum),
    "append": (["s([], l_) :> l", "s([x_, r___], l_) :> s([r], Join(l, [t(x)]))", "t(x_) :> x"], "s([{}], [])", list),
    "join": (["s([]) :> []", "s([x_, r___]) :> Join(s([r]), [x])"], "s([{}])", lambda row: row[::-1]),
    "premise": (["s([]) :> 0", "s([x_, r___]) :> x + k where k_ := Innermost(r | Compute) @ s([r])"], "s([{}])", sum),
}
CLAUSES = {
    "map": (
        ["s([]) :> []", "s([x_, r___]) :> [-x, l] where [l___] := r @ s([r])"],
        "s([{}])",
        lambda row: [-x for x in row],
    ),
    "last": (["s([x_]) :> x", "s([_, r__]) :> y where y_ := Once(r) @ s([r])"], "s([{}])", max),
}
NEIGHBOURS = {
    "drop": (["[l___, x_?EvenQ, r___] :> [l, r]"], "[{}]", lambda row: row[1::2]),
    "add up": (["w(x_Integer, y_Integer) :> x + y"], "w({})", sum),
}
CASES = [
    pytest.param(strategy, *case, id=f"{name}, {strategy}")
    for cases, strategies in [
        (RECURSIONS, ["Innermost(r)", "Exhaust(r)", "Once(NF(r))", "Once(Repeat(r))"]),
        (NESTED, ["Innermost(r | Compute)"]),
        (CLAUSES, ["r", "Innermost(r)"]),
        (NEIGHBOURS, ["Innermost(Extended(r))", "Exhaust(Extended(r))"]),
    ]
    for name, case in cases.items()
    for strategy in strategies
]


@pytest.mark.parametrize(("strategy", "rules", "start", "expected"), CASES)
def test_work_is_in_proportion_to_the_length(strategy, rules, start, expected, monkeypatch):
    """Copying or searching the list at each step would be charged 500 times for each item."""
    row, work = list(range(1000)), []
    program = Program(flat=["w"], include=["functions"])
    DeclareRule(rules, "r", program=program)
    subject = term(start.format(", ".join(map(str, row))), program=program)
    charge, poll = Budget.charge, Budget.poll

    def poll_at_each_turn(budget):
        work.append(-budget.allowance)
        poll(budget)
        budget.allowance = 0

    monkeypatch.setattr(Budget, "charge", lambda budget, items: work.append(items) or charge(budget, items))
    monkeypatch.setattr(Budget, "poll", poll_at_each_turn)
    assert ApplyRule(subject, strategy, program=program) is term(expected(row))
    assert sum(work) < 320 * len(row)
