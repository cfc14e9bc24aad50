"""The specialised normaliser with `Compute` among its rules, and under declarations that its rules do not match on."""

import pytest
from hypothesis import given, settings

from funlog import ApplyRule, DeclareRule, Program, Stats
from tests.core.generators import outcome, seeds

FIB = "fib(n_Integer) :> If(n < 2, n, fib(n - 1) + fib(n - 2))"
ATOMS = ["0", "1", "2", "-3", "1.5", '"s"', '"t"', "True", "False", "a", "b"]
CALLS = {
    1: ["Minus", "Not", "Length", "Head", "IntegerQ", "Abs", "Plus", "And", "f", "List", "p"],
    2: [
        "Plus",
        "Times",
        "Subtract",
        "Divide",
        "Power",
        "Mod",
        "Less",
        "Equal",
        "Unequal",
        "And",
        "Or",
        "Max",
        "g",
        "p",
    ],
    3: ["Plus", "Times", "If", "If", "And", "Or", "Min", "Less", "List", "p"],
}


def random_expression(rng, depth, atoms=ATOMS):
    if not depth or rng.random() < 0.2:
        return rng.choice(atoms)
    arity = rng.choice([1, 2, 2, 2, 3])
    arguments = ", ".join(random_expression(rng, depth - 1, atoms) for _ in range(arity))
    return f"{rng.choice(CALLS[arity])}({arguments})"


def random_rules(rng):
    lefts = ["f(x_)", "f(x_Number)", "g(x_, 1)", "g(x_, x_)", "g(p(x_, _), _)", "Less(x_, a)", "Divide(x_, 0)"]
    rights = [random_expression(rng, 3, [*ATOMS, *["x"] * 8]) for _ in range(rng.randint(1, 4))]
    return [f"{rng.choice(lefts)} :> {right}" for right in rights]


@settings(max_examples=3 * settings.default.max_examples)
@given(seeds)
def test_the_plain_engine_agrees(rng):
    declarations = rng.choice(
        [
            {},
            {"include": ["functions"]},
            {"inert": ["Equal", "Times"]},
            {"flat": ["p"], "orderless": ["p"]},
            {"flat": ["p"], "identity": {"p": 0}},
            {"include": ["algebra"]},
        ]
    )
    program, rules = Program(**declarations), random_rules(rng)
    DeclareRule(rules, "r", program=program)
    strategy = rng.choice(["Innermost(r)", "Innermost(r | Compute)", "Innermost(Compute | r)"])
    for _ in range(4):
        subject = rng.choice(["f({})", "g({0}, {0})", "{}"]).format(random_expression(rng, 3))
        plain = outcome(subject, strategy, compiled=False, program=program, max_steps=60, timeout=0.1)
        if plain[1] == "done":
            assert outcome(subject, strategy, program=program, max_steps=999) == plain, (subject, rules, declarations)


def test_computing_is_memoised():
    stats = Stats()
    found = ApplyRule("fib(90)", f"Innermost(({FIB}) | Compute)", max_steps=1000, stats=stats)
    assert int(found) == 2880067194370816120
    assert {count.rule.label: count.reductions for count in stats.rules} == {None: 91, "Compute": 89}


@pytest.mark.parametrize(
    "declarations", [{"flat": ["bag"], "orderless": ["bag"]}, {"flat": ["Plus"]}, {"include": ["algebra"]}]
)
def test_declarations_that_no_rule_matches_on_keep_the_memo(declarations):
    rules = "(fib(n_) :> If(n < 2, n, add(fib(n - 1), fib(n - 2)))) | (add(a_, b_) :> a + b)"
    program = Program(**declarations)
    found = ApplyRule("bag(fib(90), fib(1))", f"Innermost({rules})", max_steps=1000, program=program)
    assert found is ApplyRule("bag(2880067194370816120, 1)", "Id", program=program)


def test_a_quoted_subterm_is_not_taken_for_its_twin():
    assert str(ApplyRule("f(1)", "Innermost(f(x_) :> g(h(x + 1), Quote(h(x + 1))))")) == "g(h(2), h(1 + 1))"
