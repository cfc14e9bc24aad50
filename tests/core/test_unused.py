"""What a run never meets does not cost it the normaliser, and what it does meet keeps its meaning."""

import pytest
from hypothesis import given, settings

from funlog import ApplyRule, DeclareFunction, DeclareRule, Program, Stats, rule
from tests.core.generators import outcome, random_program, random_rule, random_term, seeds

pytestmark = pytest.mark.filterwarnings("ignore::funlog.FunLogWarning")

FIBONACCI = ["fib(n_) /; n < 2 :> n", "fib(n_Integer) :> fib(n - 1) + fib(n - 2)"]


def fibonacci(strategy, program, *more):
    """Only with the normaliser's memo are the steps enough."""
    DeclareRule([*FIBONACCI, *more], "r", program=program)
    assert int(ApplyRule("fib(80)", strategy, program=program, max_steps=1000)) == 23416728348467685


@pytest.mark.parametrize("strategy", ["Innermost(r | Compute)", "Innermost(Extended(r | Compute))"])
@pytest.mark.parametrize(
    "declarations",
    [
        {"flat": ["p"], "orderless": ["p"]},
        {"flat": ["p"], "identity": {"p": 0, "Power": 1}},
        {"inert": ["Equal"]},
        {"orderless": ["Equal"]},
        {"include": ["functions"]},
    ],
    ids=str,
)
def test_unused_declarations(strategy, declarations):
    fibonacci(strategy, Program(**declarations), "p(x_, x_) :> x")


@pytest.mark.parametrize(
    "unused",
    [
        "g(x_) :> y where y_ := Outermost(r) @ x",
        "fib(g(x_)) :> y where y_ := Id @ x",
        "g(c_<a>) :> c<b>",
        "g(x_) :> note(x)",
        "(g(x_) | h(x_)) :> x",
        "x_g :> 0",
        "g(x___) :> fib(x)",
    ],
)
def test_unused_rules(unused):
    program = Program()
    DeclareFunction(print, "note", program=program)
    fibonacci("Innermost(r | Compute)", program, unused)


def test_an_unused_python_rule():
    program = Program()
    rule("g(x_)", "python", program=program)(lambda x: x)
    fibonacci("Innermost(r | python | Compute)", program)


def test_a_rule_that_is_met_late_runs_once_and_no_step_counts_twice():
    calls, counts = [], []
    for compiled in (True, False):
        program, stats = Program(), Stats()
        DeclareRule(["down(0) :> g(a)", "down(n_) :> down(n - 1)"], "r", program=program)
        rule("g(x_)", "python", program=program)(lambda x: calls.append(x) or x)
        options = {"program": program, "compiled": compiled, "stats": stats, "max_steps": 502}
        assert str(ApplyRule("down(500)", "Innermost(r | python)", **options)) == "a"
        counts.append(stats.reductions)
    assert (len(calls), counts) == (2, [502, 502])


@settings(max_examples=2 * settings.default.max_examples)
@given(seeds)
def test_rules_that_the_normaliser_does_not_take(rng):
    program = random_program(rng)
    subject = random_term(rng, 4)
    rules = [random_rule(rng, subject, fancy=rng.random() < 0.4, where="Try(a :> b)") for _ in range(rng.randint(1, 4))]
    DeclareRule(rules, "r", program=program)
    # Only the plain run is timed, to drop endless examples.
    plain = outcome(subject, "Innermost(r)", 40, compiled=False, timeout=0.05, program=program)
    if plain[1] != "limit":
        assert outcome(subject, "Innermost(r)", 999, program=program) == plain, (subject, rules)
