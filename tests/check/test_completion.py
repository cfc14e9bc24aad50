import pickle

import pytest

from funlog import (
    ApplyRule,
    ApplyRuleList,
    Exhaust,
    Innermost,
    LimitExceeded,
    Program,
    Repeat,
    RuleError,
    Stats,
    check,
    complete,
    derivations,
    results,
    strategy,
)
from funlog.check.completion import (
    Collapse,
    Complete,
    Deduce,
    Delete,
    Finish,
    Orient,
    Problem,
    Simplify,
    Unorientable,
)
from funlog.unify import FirstOf

GROUP = ["m(e, x_) == x_", "m(i(x_), x_) == e", "m(m(x_, y_), z_) == m(x_, m(y_, z_))"]


def test_the_axioms_of_groups_give_the_ten_rules():
    rules = complete(GROUP)
    assert sorted(str(rule)[1:-1] for rule in rules) == [
        "i(e) :> e",
        "i(i(x_)) :> x",
        "i(m(x_, y_)) :> m(i(y), i(x))",
        "m(e, x_) :> x",
        "m(i(x_), m(x_, y_)) :> y",
        "m(i(x_), x_) :> e",
        "m(m(x_, y_), z_) :> m(x, m(y, z))",
        "m(x_, e) :> x",
        "m(x_, i(x_)) :> e",
        "m(x_, m(i(x_), y_)) :> y",
    ]
    report = check(rules)
    assert (report.terminating, report.confluent) == (True, True)


@pytest.mark.parametrize("equation", ["a :> f(a)", "a == f(a)", ("a", "f(a)"), ("f(a)", "a")])
def test_the_direction_of_an_equation_does_not_count(equation):
    assert [str(rule) for rule in complete([equation])] == ["(f(a) :> a)"]


def test_equations_keep_their_direction_where_they_can():
    assert "(flip(up) :> down)" in map(str, complete(["flip(flip(x_)) == x_", "flip(up) == down"]))


def test_a_variable_may_be_on_the_right_alone():
    assert [str(rule) for rule in complete("e == m(x_, i(x))")] == ["(m(x_, i(x_)) :> e)"]


def test_the_rules_compute_nothing():
    assert str(Innermost(complete("f(x_, y_, z_) == x_ + y_"))("f(1, 2, 3)")) == "1 + 2"


def test_no_variable_gets_the_name_of_a_constant():
    assert str(Innermost(complete("f(a_, x) == g(a_)"))("[f(1, x), f(1, 2)]")) == "[g(1), f(1, 2)]"


def test_an_order_under_which_it_diverges_is_left_for_a_better_one():
    assert len(complete(["a(b(a(x_))) == b(a(x_))", "c(x_) == a(x_)", "c(x_) == b(x_)"])) == 3


def test_failure_and_limits():
    with pytest.raises(Unorientable, match=r"m\(x_, y_\) = m\(y_, x_\) cannot be oriented"):
        complete([*GROUP, "m(x_, y_) == m(y_, x_)"])
    with pytest.raises(LimitExceeded):
        complete("f(g(f(x_))) == g(f(x_))", max_steps=100)


@pytest.mark.parametrize(
    ("equation", "why"),
    [
        ("f(x_) /; x > 0 :> a", "guard"),
        ("f(x__) :> a", "sequence"),
        ("f(x__) == a", "cannot be part"),
        ("p(a, b) :> a", "flat"),
    ],
)
def test_what_is_no_first_order_equation_is_refused(equation, why):
    with pytest.raises(RuleError, match=why):
        complete(equation, program=Program(flat=["p"]))


def test_it_can_be_stepped_traced_and_varied():
    problem = Problem(["f(f(x_)) == g(x_)"])
    assert len(ApplyRuleList(ApplyRule(problem.start, Simplify), Orient)) == 2
    derivation = next(derivations(problem.start, Complete, search="best", cost=problem.cost))
    assert {"Simplify", "Orient", "Deduce", "Finish"} <= {step.label for step in derivation.steps}
    tidy = Exhaust(FirstOf(Collapse, Deduce, Simplify, Delete))
    variant = next(results(problem.start, tidy >> Repeat(Orient >> tidy, Finish), search="breadth"))
    assert check(problem.rules(variant)).confluent
    complete(GROUP, stats=(stats := Stats()))
    assert {count.rule.label for count in stats.rules if count.reductions} >= {"Collapse", "Delete"}


def test_the_strategy_is_a_value():
    assert strategy(str(Complete)) == Complete == pickle.loads(pickle.dumps(Complete))
