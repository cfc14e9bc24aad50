"""The rules as parts that a user applies by hand and combines."""

import pickle
from itertools import islice

import pytest

from funlog import ApplyRuleList, Once, Program, Repeat, RuleError, derivations, results, term
from funlog import unify as rules
from funlog.engine.strategy import Strategy
from funlog.linking.strategy_text import read_strategy
from funlog.unify import DeadEnd, FirstOf, NonSuccess, Problem, Projection, Success, Unify
from tests.support import texts


def test_the_procedure_is_a_combinator_term_and_a_value():
    assert Projection >> Repeat(NonSuccess, Success) == Unify
    assert Projection != Success
    assert pickle.loads(pickle.dumps(Unify)) == Unify


def test_projection_erases_the_smallest_subsets_first():
    assert texts(Problem([("f(xs___, ys___)", "f(zs__)")]).start, Projection) == [
        "State(1, [f(xs___, ys___) == f(zs__)], Id)",
        "State(1, [f(ys___) == f(zs__)], Id * Bind(xs___, []))",
        "State(1, [f(xs___) == f(zs__)], Id * Bind(ys___, []))",
        "State(1, [f() == f(zs__)], Id * Bind(xs___, []) * Bind(ys___, []))",
    ]


@pytest.mark.parametrize(
    ("name", "system", "expected"),
    [
        ("Clash", "[f(a) == g(a)]", ["Failed(Id)"]),
        ("Clash", "[f(a) == f(b)]", []),
        ("Leftover", "[f() == f(xs__)]", ["Failed(Id)"]),
        ("Leftover", "[f() == f(xs__), Flat(f)]", []),
        ("Occurs", "[x_ == f(x_)]", ["Failed(Id)"]),
        ("Occurs", "[x_ == f(x_), Flat(f)]", []),
        ("Count", "[f(xs__, xs__) == f(a, a, a)]", ["Failed(Id)"]),
        ("Delete", "[f(a, xs__, b) == f(a, ys__, b)]", ["State(1, [f(xs__) == f(ys__)], Id)"]),
        ("Decompose", "[f(x_, xs__) == f(a, b, ys__)]", ["State(1, [x_ == a, f(xs__) == f(b, ys__)], Id)"]),
        ("Solve", "[x_ == a, g(x_) == g(b)]", ["State(1, [g(a) == g(b)], Id * Bind(x_, a))"]),
        ("Solve", "[x_ == f(a), Flat(f), Marked(x_, f)]", ["Failed(Id * Bind(x_, f(a)))"]),
        (
            "Decide",
            "[f(x_) == f(a), RestrictedFlat(f)]",
            [
                "State(1, [f(x_) == f(a), RestrictedFlat(f), Marked(x_, f)], Id)",
                "State(1, [f(u1__) == f(a), RestrictedFlat(f), Inner(u1__), Used(1)], Id * Bind(x_, f(u1__)))",
            ],
        ),
        (
            "Vanish",
            "[f(xs__) == f(), Flat(f)]",
            [
                "State(2, [], Id * Bind(xs__, [f()]))",
                "State(2, [f(xs__) == f(), Flat(f)], Id * Bind(xs__, [f(), xs__]))",
            ],
        ),
    ],
)
def test_one_rule_by_hand(name, system, expected):
    assert texts(term(f"State(1, {system}, Id)"), getattr(rules, name)) == expected


@pytest.mark.parametrize(
    "subject", ["a", "State()", "State(a, b, c)", "State(1, [a, Used(b), Marked()], Id)", "Problem()"]
)
def test_no_rule_applies_to_other_terms(subject):
    assert ApplyRuleList(subject, NonSuccess | Success | Projection) == []


@pytest.mark.parametrize("compiled", [True, False])
def test_first_of_gives_what_its_definition_does(compiled):
    start = Problem([("f(xs___, y_)", "f(a, zs__)")], flat=["f"]).start
    unfolded = FirstOf(*[FirstOf(*part.operands).definition() for part in (rules.Simplify, rules.Choose)]).definition()
    found = [
        list(islice(results(start, Projection >> Repeat(step, Success), search="breadth", compiled=compiled), 40))
        for step in (FirstOf(rules.Simplify, rules.Choose), unfolded)
    ]
    assert found[0] == found[1]
    assert len(found[0]) == 40


def test_a_variant_may_mix_in_text_rules():
    problem = Problem([("f(x_, one)", "f(a, 1)")])
    equate = "State(n_, [e___, one == 1, more___], s_) :> State(n, [e, more], s)"
    [solved] = ApplyRuleList(
        problem.start, Once(Projection) >> Repeat(FirstOf(equate, rules.Decompose, NonSuccess), Success)
    )
    assert str(problem.unifier(solved)) == "{x_ -> a}"


def test_a_derivation_names_the_rules():
    [derivation] = derivations(Problem([("f(x_, ys__)", "f(a, b)")]).start, Unify)
    assert [step.label for step in derivation.steps] == ["Projection", "Decompose", "Solve", "Success"]


def test_dead_end_follows_only_inference_rules():
    with pytest.raises(RuleError, match="DeadEnd cannot follow"):
        DeadEnd(Success)


@pytest.mark.parametrize("name", [name for name in rules.__all__ if isinstance(getattr(rules, name), Strategy)])
def test_every_part_reads_back(name):
    assert read_strategy(str(getattr(rules, name))) == getattr(rules, name)


def test_the_names_of_the_rules_stay_free_as_labels():
    program = Program()
    program.declare("Clash", read_strategy("a :> b"))
    assert texts("a", "Clash | Clash()", program=program) == ["b"]
