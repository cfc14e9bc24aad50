"""The compiler never changes results, their order, or errors."""

import pytest
from hypothesis import given, settings

from funlog import DeclareRule, Program, SetAlias, term
from tests.core.generators import (
    narrow_terms_as_wide,
    outcome,
    random_algebra,
    random_multiset,
    random_program,
    random_rule,
    random_strategy,
    random_term,
    random_theory,
    seeds,
)

pytestmark = pytest.mark.filterwarnings("ignore::funlog.FunLogWarning")

more = settings(max_examples=3 * settings.default.max_examples)
fewer = settings(max_examples=settings.default.max_examples // 2)


# Only the plain run is timed, to drop endless examples: a slow machine drops more, but fails none.
PLAIN = {"compiled": False, "timeout": 0.05}


def assert_agree(subject, strategy, plain, **options):
    if plain[1] != "limit":
        assert outcome(subject, strategy, **{**options, "max_steps": 5000}) == plain, (subject, strategy)
    else:
        found, _ = outcome(subject, strategy, timeout=0.1, **options)
        shorter = min(len(found), len(plain[0]))
        assert found[:shorter] == plain[0][:shorter], (subject, strategy)


@more
@given(seeds)
def test_rule_sets_give_every_match_in_order(rng):
    program = random_program(rng)
    subjects = [random_term(rng) for _ in range(3)]
    count = rng.choice([1, 1, 2, 4, 16])
    rules = " | ".join(random_rule(rng, rng.choice(subjects), where="(Id | (a :> b))") for _ in range(count))
    for subject in subjects:
        options = {"program": program, "distinct": False, "max_steps": 3000}
        assert outcome(subject, rules, **options) == outcome(subject, rules, compiled=False, **options), (
            subject,
            rules,
        )


@more
@given(seeds)
def test_rule_sets_modulo_a_theory(rng):
    program = random_theory(rng)
    subjects = [random_term(rng, widths=(1, 2, 2, 3, 4, 6)) for _ in range(3)]
    options = {"where": "(Id | (a :> b))", "program": program}
    rules = " | ".join(random_rule(rng, rng.choice(subjects), **options) for _ in range(rng.choice([1, 1, 2, 5])))
    text = rng.choice(["{}", "{}", "Extended({})", "Once({})", "Once(Extended({}))"]).format(rules)
    for subject in subjects:
        options = {"program": program, "distinct": False, "max_steps": 500}
        plain = outcome(subject, text, **PLAIN, **options)
        with narrow_terms_as_wide(rng.random() < 0.5):
            assert_agree(subject, text, plain, **options)


@settings(max_examples=settings.default.max_examples // 8)
@given(seeds)
def test_tables_of_like_rules(rng):
    forms = [
        "t({}, {}, x_) :> t({}, x)",
        "t({}, {}, x_) /; x > {} :> x",
        "t({}, g({}), _) :> u({})",
        "t({}, y___) :> [y, {}]",
    ]
    chosen = rng.sample(forms, rng.randint(1, 4))
    rules = " | ".join(f"({rng.choice(chosen).format(*rng.choices(range(9), k=3))})" for _ in range(80))
    for _ in range(10):
        subject = rng.choice(["t({}, {}, {})", "t({}, g({}), {})"]).format(*rng.choices(range(9), k=3))
        for text in (rules, f"Innermost({rules})"):
            plain = outcome(subject, text, compiled=False, distinct=False)
            assert outcome(subject, text, distinct=False) == plain


@more
@given(seeds)
def test_strategies(rng):
    subject = random_term(rng)
    strategy = random_strategy(rng, subject, 3)
    options = {"program": random_program(rng), "search": rng.choice(["depth", "depth", "breadth"])}
    assert_agree(subject, strategy, outcome(subject, strategy, **PLAIN, **options), **options)


@settings(max_examples=2 * settings.default.max_examples)
@given(seeds)
def test_normalisation(rng):
    program = random_program(rng) if rng.random() < 0.5 else Program()
    subject = random_term(rng, 4, heads=["f", "g", "List", "Plus"], widths=(1, 1, 2, 2, 3))
    rules = [random_rule(rng, subject, fancy=False, where="Innermost(r)") for _ in range(rng.randint(1, 6))]
    DeclareRule(rules, "r", program=program)
    for strategy in ("Innermost(r)", "Outermost(r)", "Once(NF(RWRule(r)))", "Exhaust(RWRule(r, prohibit=[g]))"):
        plain = outcome(subject, strategy, **PLAIN, program=program, max_steps=40)
        if plain[1] == "done":
            for memo in (True, False):
                assert outcome(subject, strategy, program=program, memo=memo, max_steps=999) == plain, (subject, rules)


def assert_normal_forms_agree(rng, subject, rules, program, as_wide=False):
    step = rng.choice(["r", "Extended(r)", "Extended(r)", "Extended(r) | Compute"])
    DeclareRule(rules, "r", program=program)
    SetAlias(f"Innermost({step})", "normal", program=program)
    for strategy in ("normal", rng.choice([f"Once(NF(RWRule({step})))", f"Exhaust({step})", f"Outermost({step})"])):
        plain = outcome(subject, strategy, **PLAIN, program=program, max_steps=60)
        if plain[1] != "limit":
            with narrow_terms_as_wide(as_wide or rng.random() < 0.5):
                found = outcome(subject, strategy, program=program, memo=rng.random() < 0.5, max_steps=9999)
            if found == ([], "limit") and plain[1].startswith("error") and program.orderless:
                continue  # one argument fails and another never ends: see "Keeping the order of steps" in the manual
            assert found == plain, (subject, strategy, step, rules, program.environment.theory)


@given(seeds)
def test_normalisation_modulo_a_theory(rng):
    heads = rng.choice([["f", "g"], ["f", "Plus"], ["Plus", "Times"]])
    program = random_theory(rng, heads)
    subject = random_term(rng, 4, heads=[*heads, *heads, "e"], widths=(1, 2, 2, 3, 5))
    options = {"fancy": rng.random() < 0.1, "program": program, "heads": heads, "where": "normal"}
    rules = [random_rule(rng, subject, **options) for _ in range(rng.randint(1, 5))]
    assert_normal_forms_agree(rng, subject, rules, program)


@fewer
@given(seeds)
def test_algebra_whose_result_depends_on_the_order_of_steps(rng):
    assert_normal_forms_agree(rng, *random_algebra(rng))


@fewer
@given(seeds)
def test_multisets_step_by_step(rng):
    subject, rules, program = random_multiset(rng)
    assert_normal_forms_agree(rng, subject, rules, program, as_wide=True)
    search = rng.choice(["NF(r)", "Repeat(r, Id)", "r >> r"])
    options = {"program": program, "max_steps": 60}
    plain = outcome(subject, search, **PLAIN, **options)
    with narrow_terms_as_wide():
        assert_agree(subject, search, plain, **options)


@pytest.mark.parametrize("left", ["f(x_?OddQ)", "f(x___?OddQ)"])
def test_a_test_in_a_clause_has_nothing_to_do_with_one_on_the_left(left):
    program = Program()
    DeclareRule([f"{left} :> y where y_?EvenQ := Innermost(r) @ g(x)", "g(n_) :> n + 1"], "r", program=program)
    assert outcome("f(1)", "Innermost(r)", program=program) == ([term("2")], "done")
