"""The laws of the general combinators that the strategies of APS are built from."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from funlog import RuleError, Stats, strategy
from tests.support import texts

STEPS = st.sampled_from(
    ["Id", "Fail", "(a :> b)", "(f(x_) :> x)", "((g(x_, y_) :> x) | (g(x_, y_) :> y))", "One(a :> b)"]
)
SUBJECTS = st.sampled_from(["a", "b", "f(a)", "f(f(b))", "g(a, f(a))", "g(a, a)"])


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("Changed(Id)", "Fail"),
        ("InTurn({a}, {b})", "OrElse({a} >> Try({b}), {b})"),
        ("Catch({a}, {b}, {c})", "Once({a}) >> {c}"),
        ("Catch({a} >> Stop() >> {b}, {c})", "Once({a}) >> {c}"),
        ("Case([f(_), {a}])", "Test(f(_) :> 0) >> {a}"),
        (
            "Case([x_ /; AtomQ(x), {a}], [g(x_, x_), {b}])",
            "IfThenElse(Test(_Symbol :> 0), {a}, Test(g(x_, x_) :> 0) >> {b})",
        ),
        ("Arguments({a})", "All({a})"),
        ("Interleave({a}, Id)", "All({a})"),
        ("Exhaust(Shared(Changed({a})))", "Exhaust(Changed({a}))"),
    ],
)
@settings(max_examples=40)
@given(SUBJECTS, STEPS, STEPS, STEPS)
def test_law(left, right, subject, a, b, c):
    built = strategy(left.format(a=a, b=b, c=c))
    assert strategy(str(built)) == built
    assert texts(subject, built) == texts(subject, right.format(a=a, b=b, c=c))


def test_stop_keeps_the_work_done_so_far():
    assert texts("f(g(a, b), a)", "Catch(TopDown(Try(a :> c) >> Try((b :> d) >> Stop())))") == ["f(g(c, d), a)"]


def test_stop_needs_a_catch():
    with pytest.raises(RuleError, match="outside every Catch"):
        texts("a", "Stop()")


def test_the_last_of_arguments_serves_for_the_rest():
    assert texts("f(a, a, a)", "Arguments(Id, a :> b)") == ["f(a, b, b)"]


def test_shared_does_its_step_once_for_a_term():
    stats = Stats()
    assert texts("f(a, c, a, c)", "All(Try(Shared(a :> b)))", stats=stats) == ["f(b, c, b, c)"]
    assert [(count.attempts, count.reductions) for count in stats.rules] == [(2, 1), (0, 1)]
