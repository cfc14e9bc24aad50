import pytest

from funlog import DeclareRule, Program, Stats, explain, results, rule, rule_usage, term


@pytest.mark.parametrize(
    ("text", "subject", "cause"),
    [
        ("f(g(x_), a) :> x", "f(g(1), b)", "expected a, found b with x = 1"),
        ("f(g(h(a))) :> b", "f(g(h(c)))", "expected a, found c"),
        ("False :> c", "b", "expected False, found b"),
        ("f(x_) :> x", "f(a, b)", "expected f(x_), found f(a, b)"),
        ("f(x_) :> x", "g(a)", "expected f(x_), found g(a)"),
        ("f(x_, x_) :> x", "f(a, b)", "expected x_ again, found b with x = a"),
        ("f(x__, 0, x__) :> 0", "f(a, 0, b)", "expected x__ again, found (b) with x = (a)"),
        ("f(n_Integer) :> n", "f(a)", "expected n_Integer, found a"),
        ("f(p: g(a | b)) :> p", "f(g(c))", "expected a | b, found c with p = g(c)"),
        ("h_(x_, b) :> x", "f(a, c)", "expected b, found c with h = f, x = a"),
        ("f(c_<a>) :> c<b>", "f(g(b))", "expected c_<a>, found g(b)"),
        ("[___, g(x_), ___] :> x", "[a, b]", "expected g(x_), found only a or b"),
        ("bag(g(x_), h(x_), ___) :> x", "bag(h(1), g(2), c)", "expected x_ again, found 1 with x = 2"),
        ("f((x_ /; x > y) | x_String, y_) :> x", "f(1, 2)", "expected (x_ /; x > y) | x_String, found 1 with y = 2"),
        ("f(x_, y_) /; x > 0 && y > x :> x", "f(2, 1)", "the guard y > x is false with x = 2, y = 1"),
        ("[___, x_, ___] /; x > 1 && x > 5 :> x", "[1, 3]", "the guard x > 5 is false with x = 3"),
        ("f(x_ /; x > 0) :> x", "f(a)", "the guard x > 0 gives a > 0, not True with x = a"),
        ("f(x_) :> y where y_ := Fail @ x", "f(a)", "where y_ := Fail @ x has no result with x = a"),
        ("x_ :> y where [y_] := Id @ x", "a", "where [y_] := Id @ x has no result that matches, only a with x = a"),
    ],
)
def test_the_cause_is_named(text, subject, cause):
    [miss] = explain(subject, text, program=Program(flat=["bag"], orderless=["bag"]))
    assert " ".join(str(miss).split("\n", 1)[1].split()) == cause


def test_the_closest_attempt_is_chosen():
    [miss] = explain("[f(a, 1), f(g(2), 3), f(g(4)), h]", "RWRule((f(g(x_), y_) /; x > y :> x))")
    assert (miss.term, miss.reason, str(miss.expected)) == (term("f(g(2), 3)"), "guard", "x > y")
    assert miss.bindings == {"x": term(2), "y": term(3)}


def test_a_rule_that_fired_is_explained_only_where_the_result_is_stuck(program):
    assert explain("add(s(0), 0)", "Innermost(add)", program=program) == []
    misses = explain("[add(s(0), 0), add(a, 0)]", "Innermost(add)", program=program)
    assert [str(miss.term) for miss in misses] == ["add(a, 0)"] * 2


def test_a_python_rule_that_yields_nothing():
    @rule("n_Integer")
    def halve(n):
        return n // 2 if n % 2 == 0 else None

    assert [(miss.reason, miss.bindings) for miss in explain(3, halve)] == [("no result", {"n": term(3)})]
    assert [miss.reason for miss in explain("a", halve)] == ["clash"]


def test_usage_names_the_rules_that_never_fired(program):
    stats = Stats()
    list(results(1, "up >> up >> Try(twin) >> (Fail >> perm | Id)", program=program, stats=stats, compiled=False))
    assert str(rule_usage(stats, "up | twin | perm", program=program)).splitlines() == [
        "attempts: 3, reductions: 2",
        "  attempts  reductions  rule",
        "         2           2  up",
        "         1           0  twin",
        "never fired: twin, perm",
    ]
    idle = rule_usage(stats, program=program).never_fired
    assert [rule.label for rule in idle] == ["add", "add", "fact", "fact", "perm", "twin"]


def test_many_idle_rules_share_a_row():
    DeclareRule([f"{number} :> done" for number in range(40)], "table")
    stats = Stats()
    list(results(1, "table", stats=stats, compiled=False))
    lines = str(rule_usage(stats)).splitlines()
    assert lines[2:4] == ["         1           1  table: 1 :> done", "        39           0  39 other rules"]
    assert lines[4].startswith("never fired: table (rules 1, 3, 4,")


def test_an_extended_rule_is_counted_as_it_was_written():
    program, stats, text = Program(flat=["s"]), Stats(), "RWRule((s(a, b) :> c), extension=True)"
    assert [str(result) for result in results("s(x, a, b)", text, program=program, stats=stats)] == ["s(x, c)"]
    [count] = rule_usage(stats, text, program=program).rules
    assert (str(count.rule), count.reductions) == ("(s(a, b) :> c)", 1)
