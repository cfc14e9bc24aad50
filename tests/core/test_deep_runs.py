"""The normaliser stops at its limits however it recurses, and its depth is no other thread's business."""

import itertools
import resource
import subprocess
import sys
import textwrap
import threading

import pytest

from funlog import ApplyRule, DeclareRule, LimitExceeded, Program, load, term
from funlog.resources import budget
from tests.support import ROOT


@pytest.fixture
def clock(monkeypatch):
    """Goes on by a millisecond each time it is read, so only a run that polls reaches its timeout."""
    monkeypatch.setattr(budget, "monotonic", itertools.count(step=0.001).__next__)
    monkeypatch.setattr(budget, "_LONGEST_ALLOWANCE", 64)


ENDLESS = [
    (["fact(0, p_) :> p", "fact(n_, p_) :> m where m_ := Innermost(r) @ fact(n - 1, p * n)"], "fact(-1, 1)"),
    (["up(l_) :> m where m_ := Innermost(r) @ up([l, l])"], "up(a)"),
    (["p(x_) :> y where y_ := Innermost(r) @ q(s(x))", "q(x_) :> y where y_ := Innermost(r) @ p(x)"], "p(a)"),
    (["f(x_) :> f(f(x))"], "f(a)"),
    (["f(x_) :> Max(1, f(g(x)))"], "f(a)"),
    (["f([x___]) :> g(f([x, a]))"], "f([])"),
    (["[l___, a, b, r___] :> [l, a, a, b, r]"], "[" + "c, " * 20 + "a, b]"),
    (["[l___, a, b, r___] :> [l, b, a, r]", "[l___, b, a, r___] :> [l, a, b, r]"], "[" + "c, " * 20 + "a, b]"),
]


@pytest.mark.parametrize(("rules", "subject"), ENDLESS)
def test_an_endless_run_stops_at_its_timeout(rules, subject, clock):
    program = Program(include=["functions"])
    DeclareRule(rules, "r", program=program)
    with pytest.raises(LimitExceeded, match="time limit"):
        ApplyRule(subject, "Innermost(r)", program=program, timeout=0.3)


@pytest.mark.parametrize("condition", ["f(s(X)) = z", "g(X) <> z"])
def test_a_condition_that_calls_its_own_rule_stops(condition, clock, tmp_path):
    path = tmp_path / "endless.rec"
    path.write_text(
        "REC-SPEC Endless\nSORTS N\nCONS z : -> N  s : N -> N\nOPNS f : N -> N  g : N -> N\nVARS X : N\n"
        f"RULES\n  f(X) -> z if {condition}\n  g(X) -> s(f(s(X)))\nEVAL\nEND-SPEC\n"
    )
    program = load(path, program=Program())
    with pytest.raises(LimitExceeded, match="time limit"):
        ApplyRule("f(z)", "Innermost(rules)", program=program, timeout=0.3)


def in_a_process(code, **options):
    line = [sys.executable, "-c", "from funlog import *\n" + textwrap.dedent(code)]
    done = subprocess.run(line, capture_output=True, text=True, cwd=ROOT, timeout=300, check=False, **options)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()


def address_space(mebibytes):
    return lambda: resource.setrlimit(resource.RLIMIT_AS, (mebibytes << 20, mebibytes << 20))


@pytest.mark.parametrize("rest", ["[x_, r___]", "[r___, x_]"])
def test_a_long_list_is_summed_in_little_memory(rest):
    code = f"""
        DeclareRule(["sum([]) :> 0", "sum({rest}) :> x + sum([r])", "a_Integer + b_Integer :> a + b"], "r")
        print(ApplyRule(Symbol("sum")(list(range(50_000))), "Innermost(r)"))
    """
    assert int(in_a_process(code, preexec_fn=address_space(400))) == sum(range(50_000))


@pytest.mark.parametrize("rules", [["f(n_) /; n > 0 :> s(inner(n - 1))"], ["f(n_) /; n > 0 && inner(n - 1) != a :> b"]])
@pytest.mark.skipif((3, 12) <= sys.version_info < (3, 12, 3), reason="these allow only 1,500 nested calls through C")
def test_runs_nested_through_a_function(rules):
    code = f"""
        depths = []
        DeclareRule({rules}, "r")

        def inner(n):
            depths.append(n)
            return ApplyRule(Symbol("f")(n), "Innermost(r)")

        DeclareFunction(inner, pure=True)
        inner(300)
        print(min(depths))
    """
    assert in_a_process(code, preexec_fn=address_space(1000)) == "0"


@pytest.mark.parametrize("attempt", ['json.loads("[" * 500_000)', "(again := lambda: again())()"])
def test_another_thread_keeps_its_recursion_limit(attempt):
    code = f"""
        import json, sys, threading

        def recurse():
            try:
                {attempt}
            except RecursionError:
                print("refused at", sys.getrecursionlimit())

        def meanwhile(n):
            (thread := threading.Thread(target=recurse)).start()
            thread.join()
            return n

        DeclareFunction(meanwhile, pure=True)
        DeclareRule(["f(0) :> meanwhile(0)", "f(n_) :> s(f(n - 1))"], "r")
        ApplyRule("f(50000)", "Innermost(r)")
    """
    assert in_a_process(code) == "refused at 1000"


def test_a_function_that_recurses_for_ever_deep_in_a_run_gets_the_usual_error():
    code = """
        import json

        def parse(n):
            try:
                json.loads("[" * 500_000)
            except RecursionError:
                return -1

        DeclareFunction(parse, pure=True)
        DeclareRule(["f(0) :> parse(0)", "f(n_) :> g(f(n - 1))", "g(x_) :> x"], "r")
        print(ApplyRule("f(50000)", "Innermost(r)"))
    """
    assert in_a_process(code) == "-1"


def test_deep_runs_in_several_threads():
    DeclareRule(["f(0) :> 0", "f(n_) :> g(f(n - 1))", "g(n_) :> n + 1"], "r")
    found = []
    threads = [threading.Thread(target=lambda: found.append(ApplyRule("f(20000)", "Innermost(r)"))) for _ in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert found == [term(20000)] * 3
