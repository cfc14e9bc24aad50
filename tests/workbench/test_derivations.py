import pickle
from dataclasses import replace
from itertools import count

import pytest

from funlog import (
    Compound,
    DeclareRule,
    LimitExceeded,
    Program,
    ReplayError,
    Symbol,
    derivations,
    replay,
    rule,
    strategy,
    term,
)
from funlog.combinators.arguments import Argument


def first(subject, text, **options):
    return next(derivations(subject, text, **options))


def test_a_step_has_label_position_bindings_and_terms(program):
    derivation = first("f(a, add(s(0), b))", "Innermost(add)", program=program)
    assert [(step.label, step.position, str(step.before), str(step.after)) for step in derivation.steps] == [
        ("add", (1,), "f(a, add(s(0), b))", "f(a, s(add(0, b)))"),
        ("add", (1, 0), "f(a, s(add(0, b)))", "f(a, s(b))"),
    ]
    step = derivation.steps[0]
    assert step.bindings == {"x": term(0), "y": term("b")}
    assert (step.redex, step.reduct) == (term("add(s(0), b)"), term("s(add(0, b))"))
    assert repr(step) == "<Step add at [1]: add(s(0), b) → s(add(0, b))>"


def test_sequences_are_tuples_and_contexts_have_a_hole():
    [step] = first("f(a, g(b))", "f(x__, c_<b>) :> c<[x]>").steps
    assert step.bindings == {"x": (term("a"),), "c": term("g(Hole)")}


def test_in_the_middle_of_all_the_term_before_is_as_the_strategy_sees_it():
    program = Program(flat=["p"], orderless=["p"])
    derivation = first("p(a, b)", "All(Try((a :> p(z, y)) >> (p(y, z) :> x)))", program=program)
    assert [(str(step.before), step.position, str(step.after)) for step in derivation.steps] == [
        ("p(a, b)", (0,), "p(b, y, z)"),
        ("p(p(y, z), b)", (0,), "p(b, x)"),
    ]
    assert replay(derivation) is term("p(b, x)")


@pytest.mark.parametrize("detour", ["Test(up >> up)", "Try(up >> Fail)", "NFQ(up >> twin)", "(up >> Fail | Id)"])
def test_steps_of_tests_and_failed_conditions_are_left_out(detour, program):
    assert [str(step.after) for step in first(1, f"{detour} >> up", program=program).steps] == ["2"]


def test_steps_of_where_clauses_are_premises(program):
    text = "One((x_ :> [a, b, c] where a_ := up >> up @ x where b_ := Id @ x where c_ := One(up) @ g(a)))"
    [step] = first("f(1)", text, program=program).steps
    shown = {
        clause: (str(p.subject), [s.position for s in p.steps], str(p.result)) for clause, p in step.premises.items()
    }
    assert shown == {0: ("1", [(), ()], "3"), 2: ("g(3)", [(0,)], "g(4)")}


def test_an_endless_python_rule_is_recorded_lazily_and_replays():
    @rule("n_Integer")
    def above(n):
        yield from count(n + 1)

    found = derivations(1, above)
    assert [replay(next(found)) for _ in range(3)] == [term(2), term(3), term(4)]
    derivation = next(found)
    forged = replace(derivation.steps[0], reduct=term(0), after=term(0))
    with pytest.raises(LimitExceeded):
        replay(replace(derivation, steps=[forged], result=term(0)), timeout=0.05)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"rule": strategy("add(s(x_), y_) :> s(add(x, y))")}, "no such rule"),
        ({"before": term("g(add(s(0), b))")}, "it starts from"),
        ({"position": (3,)}, "no position"),
        ({"position": ()}, "the subterm at its position"),
        ({"bindings": {"x": term(1), "y": term("b")}}, "with these bindings"),
        ({"bindings": {"x": term(0), "y": term("b"), "z": term(0)}}, "with these bindings"),
        ({"reduct": term("b"), "after": term("f(b)")}, "does not take"),
        ({"after": term("f(b)")}, "it gives"),
        ({"premises": {0: None}}, "a clause that the rule does not have"),
    ],
)
def test_replay_refuses_a_changed_step(change, complaint, program):
    derivation = first("f(add(s(0), b))", "Innermost(add)", program=program)
    forged = replace(derivation.steps[0], **change)
    with pytest.raises(ReplayError, match=f"step 1 .*{complaint}") as caught:
        replay(replace(derivation, steps=[forged, *derivation.steps[1:]]))
    assert caught.value.step is forged


def test_replay_refuses_a_missing_step_and_a_missing_or_foreign_premise(program):
    derivation = first(1, "up >> up", program=program)
    with pytest.raises(ReplayError, match="lead to 2, not to 3"):
        replay(replace(derivation, steps=derivation.steps[:1]))
    derivation = first("fact(1)", "fact", program=program)
    for premises in ({}, {0: first("fact(0)", "fact(0) :> 1")}):
        with pytest.raises(ReplayError):
            replay(replace(derivation, steps=[replace(derivation.steps[0], premises=premises)]))


def test_replay_checks_against_the_rules_that_it_is_given(program):
    DeclareRule("x_Integer :> x", "check", program=program)
    derivation = first(1, "up >> (x_ :> ok where _ := Test(check) @ x)", program=program)
    with pytest.raises(ReplayError, match="no such rule"):
        replay(derivation, "up")
    DeclareRule("x_Symbol :> x", "check", program=program)
    assert replay(derivation) is term("ok")
    with pytest.raises(ReplayError, match="step 2"):
        replay(derivation, program=program)


@pytest.mark.parametrize(
    "text",
    [
        "All(Exhaust(Shared({})))",
        "All(Rec(x, Test(Exhaust(Shared({0}))) >> Exhaust(Shared({0}))))",
        "Rec(x, OrElse(Shared({} >> x), All(x)))",
    ],
)
def test_a_step_that_repeats_shared_work_replays(text):
    derivation = first("f(1, 1)", text.format("(n_Integer /; n < 4 :> n + 1)"))
    *steps, last = derivation.steps
    assert (last.label, replay(derivation)) == ("shared", term("f(4, 4)"))
    forged = replace(last, reduct=term(5), after=term("f(4, 5)"))
    with pytest.raises(ReplayError, match="does not take 1 to 5"):
        replay(replace(derivation, steps=[*steps, forged], result=forged.after))


def test_long_and_deeply_nested_derivations(program):
    long = first(0, "Exhaust((n_ /; n < 5000 :> n + 1))")
    assert (len(long.steps), replay(long)) == (5000, term(5000))
    assert "… 4,800 steps left out" in str(long)
    DeclareRule(["0 :> 0", "n_ :> m + 1 where m_ := down @ n - 1"], "down", program=program)
    nested = first(2000, "down", program=program)
    assert replay(nested) is term(2000)
    assert "where: 1 step left out" in str(nested)


def test_a_huge_shared_term_and_a_very_deep_one():
    shared = first("x", " >> ".join(["(x_ :> f(x, x))"] * 100) + f" >> At({[1] * 100}, (x :> y))")
    assert replay(shared) is shared.result
    assert "«y»" in str(shared).splitlines()[-1]
    deep = term("a")
    for _ in range(5000):
        deep = Compound(Symbol("s"), [deep])
    derivation = first(deep, "RWRule((a :> b))")
    assert replay(derivation) is derivation.result
    assert "(depth 5,000)" in str(derivation)


def test_drawing_builds_only_the_surroundings_of_a_deep_redex(monkeypatch):
    derivation = first("f(0)", "Rec(x, OrElse((f(n_) /; n < 3000 :> g(f(n + 1))) >> One(x), Id))")
    built, surround = [], Argument.surround
    monkeypatch.setattr(Argument, "surround", lambda self, part: built.append(part) or surround(self, part))
    assert "3000. " in str(derivation)
    assert 0 < len(built) <= 200 * 80


def test_derivations_pickle(program):
    derivation = first("fact(3)", "fact", program=program)
    copy = pickle.loads(pickle.dumps(derivation))
    assert copy == derivation
    assert replay(copy) is term(6)
