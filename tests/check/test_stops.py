import pickle

import pytest

from funlog import ApplyRule, DeclareFunction, Innermost, LimitExceeded, Program, Symbol, rule
from tests.check.support import program_of

RULES = """\
rule count: count(n_) /; n > 0 :> count(n - 1)
rule begin: count(0) :> h(ping(a))
rule there: ping(x_) :> pong(x)
rule back: pong(x_) :> ping(x)
rule grow: f(x_) :> f(s(x))
rule wait: k(x_) :> y where y_ := wait @ k(x)
strategy all = count | begin | there | back | grow
"""
CYCLE = ["there (rules.fl, line 3)", "back (rules.fl, line 4)"]


@pytest.fixture
def program(tmp_path):
    return program_of(RULES, tmp_path)


def message(subject, strategy, **options):
    with pytest.raises(LimitExceeded) as caught:
        ApplyRule(subject, strategy, **options)
    return [line.strip() for line in str(caught.value).splitlines()]


@pytest.mark.parametrize("compiled", [True, False])
def test_a_cycle_is_shown(program, compiled):
    assert message("count(3)", "Innermost(all)", program=program, max_steps=100, compiled=compiled) == [
        "stopped at the limit of 100 steps",
        f"rules that were firing: {CYCLE[0]}, {CYCLE[1]}",
        "the term came round again after 2 steps:",
        "h(ping(a))",
        f"→ h(pong(a))   by {CYCLE[0]}",
        f"→ h(ping(a))   by {CYCLE[1]}",
    ]


@pytest.mark.parametrize(
    ("strategy", "options"),
    [
        ("Innermost(all)", {"compiled": False}),
        ("Innermost(all)", {"native": False}),
        ("Innermost(all)", {"max_steps": 3_000_000, "memo": False}),
        ("Outermost(all)", {}),
        ("begin | Exhaust(RWRule(all))", {}),
    ],
)
def test_a_loop_that_begins_late_is_found(program, strategy, options):
    lines = message("count(4000)", strategy, program=program, **{"max_steps": 5000, **options})
    assert all(name in lines[1] for name in CYCLE) and "count" not in lines[1]
    assert lines[2] == "the term came round again after 2 steps:"


@pytest.mark.parametrize("strategy", ["Innermost(all)", "Outermost(all)", "Repeat(all)"])
def test_growth_names_its_rule_and_shows_no_cycle(program, strategy):
    lines = message("f(a)", strategy, program=program, max_steps=5000)
    assert len(lines) == 2 and lines[1].endswith(": grow (rules.fl, line 5)")


def test_a_rule_that_waits_for_itself_is_named(program):
    assert "wait (rules.fl, line 6)" in message("k(a)", "wait", program=program, timeout=0.05)[1]


def test_rules_with_side_effects_are_named_without_being_run_again():
    calls = []

    @rule("f(n_)")
    def flip(n):
        calls.append(n)
        return Symbol("f")(1 - n)

    lines = message("f(0)", Innermost(flip), max_steps=50)
    assert lines[1:3] == ["rules that were firing: flip", "the term came round again after 2 steps:"]
    assert len(calls) == 51


def test_ctrl_c_gets_the_same_lines_as_notes(program):
    turns = iter(range(200))

    def impatient(x):
        if next(turns, None) == 150:
            raise KeyboardInterrupt
        return False

    DeclareFunction(impatient, pure=True, program=program)
    with pytest.raises(KeyboardInterrupt) as caught:
        ApplyRule("ping(a)", Innermost(["ping(x_) /; impatient(x) :> x", "all"]), program=program, memo=False)
    assert caught.value.__notes__[0] == f"rules that were firing: {CYCLE[0]}, {CYCLE[1]}"


def test_nothing_is_worked_out_until_the_error_is_shown():
    program, calls = Program(), []
    DeclareFunction(lambda x: calls.append(x) or x, "same", pure=True, program=program)
    with pytest.raises(LimitExceeded) as caught:
        ApplyRule("f(a)", "Exhaust(f(x_) :> f(same(x)))", program=program, max_steps=20)
    assert len(calls) <= 21
    assert "came round again after 1 step" in str(pickle.loads(pickle.dumps(caught.value)))
