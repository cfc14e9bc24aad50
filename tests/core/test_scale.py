"""Depth and width are no limit, and what has no end is refused. A test here fails by crashing or by never ending."""

import pickle
import resource

import pytest

from funlog import ApplyRule, Compound, DeclareRule, LimitExceeded, Program, Symbol, term
from tests.support import command

DEEP = 120_000  # far more than the C stack holds; benchmarks/scaling.py goes to a million


def nest(inner, depth=DEEP):
    value, f = term(inner), Symbol("f")
    for _ in range(depth):
        value = Compound(f, [value])
    return value


def test_a_million_deep():
    text = "f(" * 10**6 + "a" + ")" * 10**6
    assert str(ApplyRule(text, "Innermost(a :> b)")) == text.replace("a", "b")


def test_a_million_wide():
    found = ApplyRule([0] * 10**6 + [1], "[x___, n_ /; n > 0, y___] :> [n, x, y]")
    assert str(found) == "[1" + ", 0" * 10**6 + "]"


def test_a_million_steps():
    assert int(ApplyRule(10**6, "Repeat(n_ /; n > 0 :> n - 1, Id)")) == 0


@pytest.mark.parametrize(
    "strategy",
    [
        "BottomUp(Try(a :> b))",
        "Rec(x, OrElse(a :> b, Some(x)))",
        "Outermost(a :> b)",
        "Innermost(x_Symbol /; x == a :> b)",
        "NF(RWRule(a :> b))",
        "c_<a> :> c<b>",
        "down",
    ],
)
def test_deep_terms(strategy):
    DeclareRule(["a :> b", "f(x_) :> f(y) where y_ := down @ x"], "down")
    assert ApplyRule(nest("a"), strategy) is nest("b")


def test_deep_terms_pickle_and_sort():
    first, second = nest("a"), nest("b")
    assert pickle.loads(pickle.dumps(first)) is first
    assert term(Compound("p", [second, first]), program=Program(orderless=["p"])).args == (first, second)


def test_mutual_tail_calls_take_no_depth(monkeypatch):
    monkeypatch.setattr("funlog.resources.depth.MAX_EVALUATION_DEPTH", 2000)
    DeclareRule(["even(0) :> True", "odd(0) :> False", "even(n_) :> odd(n - 1)", "odd(n_) :> even(n - 1)"], "r")
    assert str(ApplyRule("even(100001)", "Innermost(r)")) == "False"


def test_a_long_flat_sum_and_many_rules():
    assert len(term(" + ".join(["a"] * 50_000), program=Program(flat=["Plus"])).args) == 50_000
    DeclareRule([f"f(k{i}) :> f(k{i + 1})" for i in range(2000)], "r")
    assert str(ApplyRule("f(k0)", "NF(r)")) == str(ApplyRule("f(k0)", "Innermost(r)")) == "f(k2000)"


def test_shared_terms_are_walked_once():
    DeclareRule("d(x_) :> p(x, x)", "r")
    big = ApplyRule("d(" * 200 + "a" + ")" * 200, "Innermost(r)")
    assert ApplyRule(big, "Innermost(b :> c)") is ApplyRule(big, "x_ /; FreeQ(x, b) :> x") is big


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (600 << 20, 600 << 20))


@pytest.mark.parametrize(
    ("strategy", "subject", "words"),
    [
        ("_ :> 9 ^ 9 ^ 9 ^ 9", "a", "integer"),
        ("Exhaust(n_ :> n * n)", "3", "integer"),
        ("Exhaust([x___] :> [x, x])", "[a]", "limit"),
        ("Repeat(x_ :> f(x), Id)", "a", "memory"),
        ("Innermost(a :> f(a))", "a", "limit"),
        ("Innermost(g(x_) :> g(f(x)))", "g(a)", "memory"),
        ("Rec(x, x >> Id)", "a", "limit"),
    ],
)
def test_growth_without_a_budget_is_refused(strategy, subject, words):
    done = command("apply", strategy, subject, preexec_fn=cap_memory)
    assert (done.returncode, done.stdout) == (3, "")
    assert words in done.stderr
    assert "Traceback" not in done.stderr


def test_the_depth_limit(monkeypatch):
    monkeypatch.setattr("funlog.resources.depth.MAX_EVALUATION_DEPTH", 20_000)
    with pytest.raises(LimitExceeded, match="nested evaluations"):
        ApplyRule("a", "Innermost(a :> f(a))")
