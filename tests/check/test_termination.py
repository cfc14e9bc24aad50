import pytest

from funlog import ApplyRuleList, DeclareFunction, Program, check, rule, term
from funlog.check.orders import logic
from funlog.terms import Symbol
from tests.check.support import Graph, assert_loops, program_of

AC = {"flat": ["p"], "orderless": ["p"]}
DIVISION = [
    "minus(x_, 0) :> x",
    "minus(s(x_), s(y_)) :> minus(x, y)",
    "div(0, s(y_)) :> 0",
    "div(s(x_), s(y_)) :> s(div(minus(x, y), s(y)))",
]
ACKERMANN = ["ack(0, n_) :> s(n)", "ack(s(m_), 0) :> ack(m, s(0))", "ack(s(m_), s(n_)) :> ack(m, ack(s(m), n))"]


def termination(rules, timeout=60, **theory):
    return check(rules, program=Program(**theory), only="termination", timeout=timeout)


@pytest.mark.parametrize(
    ("rules", "theory", "argument"),
    [
        (["[x___, m_, m_, y___] :> [x, m, y]"], {}, "smaller"),
        (["p(x_, x_, r___) :> p(x, r)", "p(0, x_) :> x"], AC, "smaller"),
        (["c_<f(x_)> :> c<x>", "h_(g(x_)) :> h(x)"], {}, "smaller"),
        (["m_Number + n_Number :> m + n"], {}, "smaller"),
        (["a :> f(b, b)", "b :> g(c)"], {}, "a weighs"),
        (ACKERMANN, {}, "ack > s"),
        (["rev([]) :> []", "rev([x_, r___]) :> app(rev([r]), [x])", "app([x___], [y___]) :> [x, y]"], {}, "cons"),
        (["f(f(x_)) :> f(g(f(x)))"], {}, "No call can lead back"),
        (["f(s(x_), y_) :> g(x, f(x, y))", "g(x_, y_) :> f(x, h(y, y))"], {}, "shrinks to a part"),
        (["[x___, m_, y___, n_, z___] /; m > n :> [x, n, y, m, z]"], {}, "sort"),
        (["fib(0) :> 0", "fib(n_Integer) /; n > 1 :> fib(n - 1) + fib(n - 2)"], {}, "counts down"),
        (["f(s(x_)) :> g(y, y) where y_ := Try(h(z_) :> z) @ x"], {}, "condition"),
    ],
)
def test_a_yes_names_its_argument(rules, theory, argument):
    report = termination(rules, **theory)
    assert report.terminating is True
    assert argument in " ".join(str(report).split())


@pytest.mark.parametrize(
    ("rules", "theory"),
    [
        (["a :> b", "b :> a"], {}),
        (["f(x_) :> g(f(h(x)))"], {}),
        (["f(0, 1, x_) :> f(x, x, x)", "g(x_, y_) :> x", "g(x_, y_) :> y"], {}),
        (["f(x_, g(y_)) :> f(g(x), x)"], {}),
        (["x_ :> f(x)"], {}),
        (["[x___] :> [a, x]"], {}),
        (["[x___, a, b, y___] :> [x, b, a, y]", "[b, x___] :> [x, b]"], {}),
        (["f(n_) :> f(n + 1)"], {}),
        (["f(n_) /; n > 0 :> f(0 - n)", "f(n_) /; n < 0 :> f(0 - n)"], {}),
        (["p(a, b) :> p(b, a)"], AC),
        (["p(x_) :> g(x)", "g(x_) :> p(x)"], AC),
        (["f(x_) :> y where y_ := (z_ :> f(z)) @ x"], {}),
    ],
)
def test_a_no_has_a_loop_that_replays(rules, theory):
    program = Program(**theory)
    report = check(rules, program=program, only="termination", timeout=60)
    assert report.terminating is False
    assert_loops(report.loop, Graph(rules, program), program)


@pytest.mark.parametrize(
    ("rules", "theory"),
    [
        # Either argument of p can vanish, so p(0, 1) stands for both.
        (["f(0, 1, x_) :> f(x, x, x)", "0 :> e", "1 :> e"], {"flat": ["p"], "identity": {"p": "e"}}),
        (["f(x_, x_) :> f(p(a, b), p(b, a))"], {"orderless": ["p"]}),
        (["f(2) :> f(1 + 1)"], {}),
        (["f(n_Integer) /; n > 0 :> g(n - 1)", "g(n_Integer) :> f(n + 1)"], {}),
        (["[m_, n_] /; m >= n :> [n, m]"], {}),
        (["[m_, n_] /; m > n :> [n, m]", "[m_, n_] /; m < n :> [n, m]"], {}),
    ],
)
def test_loops_that_hide_behind_laws_and_numbers_get_no_yes(rules, theory):
    assert check(rules, program=Program(**theory), only="termination", timeout=0.2).terminating is not True


def test_a_step_that_only_the_start_can_take_is_no_loop():
    # The result holds f(a, b), but under the flat f that is no subterm.
    assert termination(["f(a, b) :> f(a, b, c)"], flat=["f"]).terminating is not False
    assert termination(["f(n_) /; FreeQ(n, s) :> f(s(n))"]).terminating is not False


def test_a_counter_that_may_be_a_real_number_gets_advice():
    count = "f(n_) /; n > 0 :> f(n - 1)"
    assert ApplyRuleList("f(1.0e300)", count) == [term("f(1.0e300)")]
    report = check(count, only="termination", timeout=1)
    assert report.terminating is None
    assert "n_Integer" in report.termination.reason


def test_python_rules_are_run_on_samples_and_may_raise():
    @rule("f(n_)")
    def flip(n):
        return Symbol("f")(1 - n) if n in (0, 1) else 1 / 0

    report = check(flip)
    assert report.terminating is False
    assert [str(step.result) for step in report.loop.steps] in (["f(1)", "f(0)"], ["f(0)", "f(1)"])


def test_an_unknown_names_the_rule_in_the_way(tmp_path):
    program = program_of("rule small: f(f(x_)) :> x\nrule odd: g(x_) :> secret(x)\n", tmp_path)
    DeclareFunction(lambda x: 0, "secret", program=program)
    report = check(program, only="termination")
    assert report.terminating is None
    assert "odd (rules.fl, line 2)" in report.termination.reason


def test_the_solver_finds_what_the_cheaper_methods_miss(monkeypatch):
    pytest.importorskip("z3")
    report = termination(DIVISION)
    assert report.terminating is True
    assert "minus(x, y) = x" in str(report)
    monkeypatch.setattr(logic, "find_spec", lambda name: None)
    report = termination(DIVISION, 0.7)
    assert report.terminating is None
    assert "div(s(x_), s(y_)) → div(minus(x_, y_), s(y_))" in str(report)
    assert "the extra smt" in str(report)


def test_wrong_values_from_the_solver_are_not_believed(monkeypatch):
    monkeypatch.setattr(logic, "find_spec", lambda name: True)
    monkeypatch.setattr(logic.Solver, "_values", lambda self, given, *_: dict.fromkeys(given.unknowns, 1))
    assert termination(DIVISION, 0.5).terminating is None
