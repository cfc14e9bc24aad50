"""Budgets, depth, interruptions, memory and threads."""

import os
import signal
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

from funlog import ApplyRule, DeclareFunction, DeclareRule, LimitExceeded, Stats, Symbol
from funlog.compiler.native.layout import Field
from tests.native.support import move_after, natively, needs_llvmlite, outcome

pytestmark = needs_llvmlite

COUNT = ["c(0, k_) :> k", "c(n_, k_) :> c(n - 1, k + n)"]
NUMERALS = ["up(0) :> z", "up(n_) :> s(up(n - 1))", "down(z, k_) :> k", "down(s(x_), k_) :> down(x, k + 1)"]
FIB = ["fib(n_) :> If(n < 2, n, add(fib(n - 1), fib(n - 2)))", "add(x_, y_) :> x + y"]


@pytest.fixture(autouse=True)
def soon(monkeypatch):
    move_after(monkeypatch, 100)


@pytest.fixture
def states(monkeypatch):
    """The memory of each native run, with the most words that it held."""
    from funlog.compiler.native.state import State

    opened, start, close = {}, State.__init__, State.close

    def starting(self, *arguments):
        start(self, *arguments)
        opened[self] = None

    def closing(self):
        opened[self] = self.words[Field.TOP]
        close(self)

    monkeypatch.setattr(State, "__init__", starting)
    monkeypatch.setattr(State, "close", closing)
    yield opened
    assert opened
    assert all(state._mapping.closed for state in opened)  # noqa: SLF001


@pytest.mark.parametrize("memo", [True, False])
def test_a_recursion_three_million_deep(memo, states):
    DeclareRule(NUMERALS, "r")
    assert int(natively("down(up(3000000), 0)", memo=memo)) == 3_000_000


@pytest.mark.parametrize("right", ["s(f(n + 1))", "y where y_ := Innermost(r) @ f(n + 1)"])
def test_endless_recursion(right, states):
    DeclareRule([*COUNT, f"f(n_) :> {right}"], "r")
    assert "4,000,000 nested evaluations" in natively("f(c(200, 0))")[1]


def test_the_step_limit_is_exact(states):
    DeclareRule(COUNT, "r")
    assert int(natively("c(1000000, 0)", max_steps=1_000_001)) == 500_000_500_000
    natively("c(1000000, 0)", max_steps=999_999, stats=(stats := Stats()))
    assert stats.reductions == 999_999
    assert natively("c(1000000, 0)", max_steps=1_000_000)[:2] == (
        LimitExceeded,
        "stopped at the limit of 1,000,000 steps",
    )


def test_a_run_that_fits_its_steps_by_the_memo_of_python_fits_natively():
    DeclareRule([*FIB, "go(0) :> fib(80)", "go(n_) :> go(n - 1)"], "r")
    expected = outcome("go(30000)", "Innermost(r)", native=False, stats=(stats := Stats()))
    assert natively("go(30000)", max_steps=stats.reductions) is expected


@pytest.mark.parametrize("rule", ["f(n_) :> f(n + 1)", "f(n_) :> f(n + 1/3)", "f(x_) :> f(p(x, x))"])
def test_the_time_limit(rule, states):
    DeclareRule(rule, "r")
    assert "time limit" in natively("f(0)", timeout=0.3)[1]


def test_the_memory_limit(monkeypatch, states):
    monkeypatch.setenv("FUNLOG_MAX_MEMORY", "50")
    DeclareRule("f(x_) :> f(p(x, x))", "r")
    assert "memory limit" in natively("f(a)", memo=False)[1]


def test_ctrl_c(states):
    DeclareFunction(
        lambda _: threading.Timer(0.05, os.kill, [os.getpid(), signal.SIGINT]).start() or 0, "soon", pure=True
    )
    DeclareRule([*COUNT, "f(n_) :> g(soon(n))", "g(n_) :> g(n + 1)"], "r")
    with pytest.raises(KeyboardInterrupt):
        ApplyRule("f(c(200, 0))", "Innermost(r)", timeout=60)


def test_ctrl_c_waits_for_the_compiler():
    from funlog.compiler.native.jit import compiling

    usual, has_ended = signal.getsignal(signal.SIGINT), False
    with pytest.raises(KeyboardInterrupt), compiling():
        signal.raise_signal(signal.SIGINT)
        has_ended = True
    assert has_ended
    assert signal.getsignal(signal.SIGINT) is usual


def test_steps_that_go_round_in_a_circle_give_no_normal_form(monkeypatch):
    from funlog.compiler.native import meter, trials

    monkeypatch.setattr(trials, "_FIRST_WATCH", 0)
    monkeypatch.setattr(meter, "_MOST_FUEL", 50)
    DeclareRule(["f(n_) :> g(n + 1)", "g(n_) :> f(If(n < 300, n, 280))"], "r")
    assert natively("f(0)", "NF(RWRule(r))", max_steps=10**5) is None


def test_garbage_is_reclaimed_during_a_run(states):
    DeclareRule([*NUMERALS, "go(0, k_) :> k", "go(n_, k_) :> go(n - 1, down(up(1000), k))"], "r")
    assert int(natively("go(20000, 0)", memo=False)) == 20_000_000
    assert max(states.values()) < 1_000_000


@pytest.mark.parametrize("last", ["done", "1 / 0"])
def test_what_python_holds_for_a_run_is_let_go(last, states):
    made, most_alive = [], [0]

    @DeclareFunction(pure=True)
    def fresh(n):
        made.append(weakref.ref(made_now := Symbol("opaque")(n)))
        if n == 1:
            most_alive[0] = sum(item() is not None for item in made)
        return made_now

    DeclareRule([f"go(0, _) :> {last}", "go(n_, _) :> go(n - 1, fresh(n))"], "r")
    natively("go(20000, a)", memo=False)
    assert 0 < most_alive[0] < 10_000
    assert not any(item() for item in made)


def test_threads_run_at_once(states):
    barrier = threading.Barrier(2, timeout=60)
    DeclareFunction(lambda n: barrier.wait() * 0 + n, "meet", pure=True)
    DeclareRule([*NUMERALS, *COUNT, "f(n_, _) :> down(up(meet(n)), 0)"], "r")
    with ThreadPoolExecutor(2) as pool:
        found = pool.map(lambda n: int(natively(f"f({n}, c(200, 0))")), [1_000_000, 1_000_001])
    assert list(found) == [1_000_000, 1_000_001]
