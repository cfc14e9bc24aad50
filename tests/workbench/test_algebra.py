"""Identities, optional arguments, `Extended` and `Compute` in traces, explanations, counts and exports."""

import pickle
from dataclasses import replace

import pytest

from funlog import (
    FunLogError,
    Program,
    ReplayError,
    Stats,
    derivations,
    explain,
    read_derivations,
    replay,
    results,
    search_tree,
    term,
)

ALGEBRA = Program(include=["algebra"])
COLLECT = "j_Number. * t_ + k_Number. * t_ :> (j + k) * t"
SIMPLIFY = f"Innermost(Extended({COLLECT}) | (0 * r___ :> 0) | (f(x_, y_:2) :> x ^ y) | Compute)"
SUBJECT = "a + b + c + -1 * a + f(3) + b"


def test_steps_show_the_rule_and_the_variables_that_were_written():
    [derivation] = derivations("a + b + c + 2 * a", f"Extended({COLLECT})", program=ALGEBRA)
    [step] = derivation.steps
    assert (str(step.rule), step.bindings) == (f"({COLLECT})", {"j": term(1), "t": term("a"), "k": term(2)})
    assert str(derivation).splitlines()[-1].strip() == "b + c + 3 * a"
    assert "a + b + c + 2 * a → b + c + 3 * a" in repr(step)


def test_counts_are_those_of_the_rule_that_was_written():
    stats = Stats()
    list(results("a + b + a", f"Extended({COLLECT})", program=ALGEBRA, stats=stats))
    assert [(str(count.rule), count.reductions) for count in stats.rules] == [(f"({COLLECT})", 1)]


def test_a_derivation_replays_from_an_export_and_from_a_pickle(tmp_path):
    search_tree(SUBJECT, SIMPLIFY, program=ALGEBRA).export(path := tmp_path / "run.json")
    assert "\\u2026" + "after" not in path.read_text(encoding="utf-8")
    [derivation] = read_derivations(path, program=ALGEBRA)
    expected = term("9 + c + 2 * b", program=ALGEBRA)
    assert replay(derivation) is replay(pickle.loads(pickle.dumps(derivation))) is expected
    without = Program(flat=["Plus", "Times"], orderless=["Plus", "Times"])
    with pytest.raises(FunLogError, match="Plus has its identity in only one"):
        read_derivations(path, program=without)


def test_an_idle_step_does_not_replay():
    [derivation] = derivations("0 * a", "0 * r___ :> 0", program=ALGEBRA)
    idle = replace(derivation.steps[0], before=term(0), redex=term(0), bindings={"r": ()})
    with pytest.raises(ReplayError, match="does not take 0 to 0"):
        replay(replace(derivation, subject=term(0), steps=[idle]))


@pytest.mark.parametrize(
    ("rule", "subject", "phrase"),
    [
        ("sin(a_. * x + b_.) :> a", "sin(2 * y)", "expected x, found"),
        ("x_ + y_ :> x", "a", "expected x_ + y_, found a"),
        ("x ^ n_. /; n > 1 :> n", "x", "the guard n > 1 is false"),
        ("f(x_, y_Integer:0) :> x", "f(a, b)", "expected y_Integer:0, found b"),
        ("0 * r___ :> 0", "0", "it would give the same term back"),
        ("Extended(f(n_) + g(m_) /; n > m :> n)", "c + f(1) + g(2)", "the guard n > m is false"),
        ("Extended(a + b :> c)", "a + c + d", "expected b, found"),
        ("Extended(x_Number. + y_Number. :> x)", "a + b", "expected y_Number., found"),
    ],
)
def test_explanations(rule, subject, phrase):
    text = str(explain(subject, rule, program=ALGEBRA))
    assert phrase in text
    assert "…" not in text
