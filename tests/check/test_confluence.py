import pytest

from funlog import Extended, Program, check, rule
from tests.check.support import Graph, assert_conflicts, program_of

AC = {"flat": ["p"], "orderless": ["p"]}


def confluence(rules, timeout=60, **theory):
    return check(rules, program=Program(**theory), only="confluence", timeout=timeout)


@pytest.mark.parametrize(
    ("rules", "argument"),
    [
        (["f(f(x_)) :> g(x)", "f(g(x_)) :> g(f(x))"], "Newman"),
        (["app(app(k, x_), y_) :> x", "app(w, x_) :> app(x, x)"], "(orthogonality)"),
        (["or(t, x_) :> t", "or(x_, t) :> t", "a :> f(a)"], "weak orthogonality"),
        (["f(a) :> f(b)", "a :> c", "c :> b", "f(c) :> f(b)", "b :> b"], "development closedness"),
        (["p(x_, y_) :> p(y, x)", "p(p(x_, y_), z_) :> p(x, p(y, z))"], "strong closedness"),
        (["[x___, m_, m_, y___] :> [x, m, y]"], "Newman"),
        (["[x___, a, y___] :> [x, y]", "f([]) :> b"], "Newman"),
        (["max(x_, y_) /; x >= y :> x", "max(x_, y_) /; x < y :> y"], "weak orthogonality"),
        (["fact(0) :> 1", "fact(n_Integer) /; n > 0 :> n * fact(n - 1)"], "weak orthogonality"),
    ],
)
def test_a_yes_names_its_argument(rules, argument):
    report = confluence(rules)
    assert report.confluent is True
    assert argument in " ".join(str(report).split())


def test_rules_that_need_the_stronger_methods():
    pytest.importorskip("z3")
    streams = ["nats :> c(0, inc(nats))", "inc(c(x_, y_)) :> c(s(x), inc(y))", "tl(c(x_, y_)) :> y"]
    assert confluence([*streams, "inc(tl(nats)) :> tl(inc(nats))", "d(c(x_, y_)) :> c(x, c(x, d(y)))"]).confluent
    assert confluence(["p(0, y_) :> y", "p(x_, s(y_)) :> s(p(y, x))", "p(x_, y_) :> p(y, x)"]).confluent


@pytest.mark.parametrize(
    ("rules", "theory", "reason"),
    [
        (["f(f(x_)) :> g(x)"], {}, "no rule can rewrite"),
        (["a :> b", "b :> a", "a :> c", "b :> d"], {}, "no rule can rewrite"),
        (["a :> b", "a :> c", "b :> b", "c :> c"], {}, "finitely many"),
        (["a :> f(a)", "a :> g(a)"], {}, "no step can change"),
        (["a :> f(b)", "a :> f(c)", "f(x_) :> h(f(x))", "h(h(x_)) :> x"], {}, "grammar"),
        (["f(x_, x_) :> a", "f(x_, g(x_)) :> b", "c :> g(c)"], {}, "no rule can rewrite"),
        (["[x___, a, b, y___] :> [x, c, y]", "[x___, b, a, y___] :> [x, d, y]"], {}, "no rule can rewrite"),
        (["f(x___, y_, z___) :> y"], {}, "no rule can rewrite"),
        (["f(x_) /; x == a :> b", "a :> c"], {}, "no rule can rewrite"),
        (["f(x_) /; x > 5 :> a", "f(x_) /; x < 7 :> b"], {}, "no rule can rewrite"),
        (["f(x_g) :> a", "g(x_) :> b"], {}, "no rule can rewrite"),
        (["p(x_, y_) :> x"], {"orderless": ["p"]}, "no rule can rewrite"),
        (["p(a, b, r___) :> p(c, r)", "p(a, d, r___) :> p(e, r)"], AC, "no rule can rewrite"),
        (["g(x_ ^ n_.) :> n"], {"identity": {"Power": 1}}, "no rule can rewrite"),
        (["f(x_, y_) :> x + y", "a :> 1"], {}, "no rule can rewrite"),
    ],
)
def test_a_no_has_a_conflict_that_replays(rules, theory, reason):
    report, program = confluence(rules, **theory), Program(**theory)
    assert report.confluent is False
    assert reason in report.confluence.reason
    assert_conflicts(report.conflict, Graph(rules, program), program)


def test_a_python_rule_with_two_results():
    @rule("pick(x_)")
    def pick(x):
        yield x
        yield 0

    assert check(pick).confluent is False


def test_extended_rules_are_checked_with_their_extensions():
    rules = ["p(a, b) :> c", "p(a, d) :> e"]
    assert confluence(rules, 0.3, **AC).confluent is not False
    assert str(confluence(Extended(rules), **AC).conflict.start) == "p(a, b, d)"


def test_an_incomplete_set_of_unifiers_proves_nothing():
    report = confluence(["f([x___, a], [a, x___]) :> b", "f(y_, y_) :> b"], 1.5)
    assert report.confluent is None


def test_a_conflict_is_drawn_with_the_places_of_its_rules(tmp_path):
    report = check(program_of("rule one: f(a) :> b\n\nrule two: a :> c\nrule two: f(c) :> d\n", tmp_path))
    assert str(report).splitlines()[-4:] == [
        "    f(a)",
        "    ├─ one (rules.fl, line 1) → b",
        "    └─ two (rules.fl, line 3) → f(c)",
        "       two (rules.fl, line 4) → d",
    ]


@pytest.mark.parametrize(
    ("earlier", "later", "theory", "is_shadowed"),
    [
        ("f(x_)", "f(a)", {}, True),
        ("f(a)", "f(x_)", {}, False),
        ("f(x_, x_)", "f(y_, z_)", {}, False),
        ("f(x___)", "f(a, y__) /; Length([y]) > 1", {}, True),
        ("f(x_)", "f(y__)", {}, False),
        ("f(x__)", "f(y___)", {}, False),
        ("f(x_Number)", "f(n_Integer)", {}, True),
        ("f(x_Integer)", "f(n_Number)", {}, False),
        ("f(x_) /; x > 0", "f(1 | a)", {}, False),
        ("f(x_) /; x > 0", "f(x_) /; x > 0", {}, True),
        ("f(a | b)", "f(b | a)", {}, True),
        ("p(a, x_)", "p(b, y_, a)", AC, True),
    ],
)
def test_shadowed_rules(earlier, later, theory, is_shadowed):
    report = check([f"{earlier} :> one", f"{later} :> two"], program=Program(**theory), only="termination")
    assert [(str(rule.right), str(by.right)) for rule, by in report.shadowed] == [("two", "one")] * is_shadowed
