"""When a run moves, with nothing forced."""

import os
import subprocess
import sys

import pytest

from funlog import ApplyRule, DeclareRule, Stats
from tests.native.support import natively, needs_llvmlite
from tests.support import ROOT, command

LOOP = ["loop(0, k_) :> k", "loop(n_, k_) :> loop(n - 1, k + 2)"]
FIB = ["fib(n_) :> If(n < 2, n, add(fib(n - 1), fib(n - 2)))", "add(x_, y_) :> x + y"]


def loop_command(turns, *flags):
    return ["apply", f"Innermost({' | '.join(f'({rule})' for rule in LOOP)})", f"loop({turns}, 0)", *flags]


@pytest.mark.parametrize("subject", ["loop(1000, 0)", "fib(2000)"])
def test_a_short_run_does_not_import_llvmlite(subject):
    code = f"import sys, funlog; funlog.ApplyRule({subject!r}, funlog.Innermost({[*LOOP, *FIB]})); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True)
    assert "funlog.compiler.innermost" in done.stdout
    assert "llvmlite" not in done.stdout


@needs_llvmlite
def test_stats_say_whether_machine_code_ran():
    assert "native" in command(*loop_command(10**7, "--stats")).stderr
    assert "native" not in command(*loop_command(60_000, "--stats", "--no-native")).stderr


@needs_llvmlite
@pytest.mark.parametrize(
    ("last", "value"),
    [("fib(80)", 23416728348467685), ("rest(fib(300), 1000)", 600), ("each(100000, 0)", 100000), ("again(100000)", 0)],
)
def test_machine_code_finds_where_a_memo_pays(last, value):
    rules = [f"go(0) :> {last}", "go(n_) :> go(n - 1)", "rest(x_, y_) :> Mod(x, y)"]
    rules += ["each(0, k_) :> k", "each(n_, k_) :> each(n - 1, add(k, one(n)))", "one(0) :> 1", "one(n_) :> one(n - 1)"]
    rules += ["again(0) :> 0", "again(n_) :> second(loop(100000, Mod(n, 7)), again(n - 1))", "second(_, x_) :> x"]
    DeclareRule([*rules, *FIB, *LOOP], "r")
    assert int(natively("go(10000000)", stats=(stats := Stats()))) == value
    assert stats.reductions < 10**9


@needs_llvmlite
def test_a_later_call_starts_natively_if_the_last_was_long():
    DeclareRule(LOOP, "r")
    assert [int(natively(f"loop({turns}, 0)")) for turns in (10**7, 500)] == [2 * 10**7, 1000]
    ApplyRule("loop(500, 0)", "Innermost(r)", stats=(stats := Stats()))
    assert not stats.native


@needs_llvmlite
def test_a_rare_long_integer_does_not_end_the_native_run():
    DeclareRule([*LOOP, *FIB, "go(0, k_) :> k", "go(n_, k_) :> go(n - 1, add(k, loop(10000, n)))"], "r")
    assert int(natively(f"go(10000, {2**100})")) == 2**100 + 20000 * 10000 + 10000 * 10001 // 2


@needs_llvmlite
def test_python_finishes_a_run_that_is_all_fractions():
    DeclareRule(LOOP, "r")
    assert str(ApplyRule("loop(30000, 1/3)", "Innermost(r)", stats=(stats := Stats()))) == "180001/3"
    assert stats.reductions == 30001


@pytest.mark.skipif(sys.platform != "linux", reason="needs a terminal, and a system that has machine code")
@pytest.mark.parametrize(("failure", "notes"), [("ImportError", 1), ("OSError", 0)])
def test_without_llvmlite_a_terminal_gets_one_note(failure, notes, tmp_path):
    (tmp_path / "llvmlite.py").write_text(f"raise {failure}")
    code = "from funlog.compiler.native import policy; policy._PRICE = policy._TIME_BEFORE_ADVICE = 0\n"
    code += "from funlog.cli.main import console; console()"
    ours, theirs = os.openpty()
    with open(ours, "rb", buffering=0) as terminal:
        done = subprocess.run(
            [sys.executable, "-c", code, *loop_command(50_000)],
            env={**os.environ, "PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT}"},
            stdout=subprocess.PIPE,
            stderr=theirs,
            check=True,
        )
        os.write(theirs, b"end")
        assert (done.stdout, terminal.read(4096).count(b"[native]")) == (b"100000\n", notes)
    os.close(theirs)
