"""However a run grows, it polls its budget often enough to stop on time and within its memory."""

import random
import re
import subprocess
import sys

import pytest

from funlog import ApplyRuleList, DeclareRule, LimitExceeded, Program
from funlog.cli.main import main
from funlog.resources import budget, memory
from tests.support import ROOT

LINE_SECONDS = 5e-7  # that of a slow machine
TIMEOUT = 0.125
MOST_LINES_BETWEEN_POLLS = 0.1 / LINE_SECONDS

GROWTH = {
    "deeper inside": "g(n_, x___) :> g(n + 1, f(x))",
    "deeper outside": "g(n_, x___) :> f(g(n + 1, x))",
    "doubled graph": "g(n_, x___) :> g(n + 1, f(x, x))",
    "wider by one": "g(n_, x___) :> g(n + 1, x, h(n))",
    "twice as wide": "g(n_, x___) :> g(n + 1, x, x)",
    "seven times as wide": "g(n_, x___) :> g(n + 1, x, x, x, x, x, x, x)",
    "wider by flattening": "g(n_, x___) :> g(n + 1, u(x, x))",
    "wider by sorting": "g(n_, x___) :> g(n + 1, o(x, x, h(n)))",
    "a wider bag": "g(n_, x___) :> g(n + 1, o(x, h(n), h(-n)))",
    "where": "g(n_, x___) :> y where y_ := Innermost(r) @ g(n + 1, f(x))",
    "where, wider": "g(n_, x___) :> y where y_ := Innermost(r) @ g(n + 1, x, x)",
    "where, by one rule": "g(n_, x___) :> y where y_ := r @ g(n + 1, x)",
}
STRATEGIES = ["Innermost(r)", "Outermost(r)", "Exhaust(RWRule(r))", "NF(RWRule(r))", "Until(Fail, RWRule(r))"]


class LineClock:
    """A clock that counts the lines of Python that are run, and the most of them between two looks at it."""

    def __init__(self):
        self.lines = self.read_at = self.longest = 0

    def __call__(self):
        self.longest = max(self.longest, self.lines - self.read_at)
        self.read_at = self.lines
        return self.lines * LINE_SECONDS

    def trace(self, frame, event, argument):
        self.lines += 1
        if self.lines - self.read_at > 4 * MOST_LINES_BETWEEN_POLLS:
            pytest.fail(f"no poll in {frame.f_code.co_qualname}")
        return self.trace

    def __enter__(self):
        self._usual = sys.gettrace()
        sys.settrace(self.trace)

    def __exit__(self, *exception):
        sys.settrace(self._usual)
        self()


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(budget, "monotonic", clock := LineClock())
    monkeypatch.setenv("FUNLOG_MAX_MEMORY", "100")  # one line can build a very wide term
    return clock


@pytest.mark.parametrize("compiled", [True, False], ids=["compiled", "plain"])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("growth", GROWTH)
def test_the_work_between_two_polls_is_bounded(growth, seed, compiled, clock):
    rng = random.Random(f"{growth} {seed}")
    program = Program(flat=["u", "o"], orderless=["o"])
    cheap_steps = rng.choice([0, 300, 1000])  # they earn an allowance
    DeclareRule(
        ["g(n_, x_) /; n < 0 :> g(n + 1, x)", GROWTH[growth].replace(" :>", " /; n >= 0 :>")], "r", program=program
    )
    strategy = rng.choice(STRATEGIES[1:]) if seed else STRATEGIES[0]
    options = {"program": program, "compiled": compiled, "native": False, "memo": rng.random() < 0.5}
    options["search"] = rng.choice(["depth", "breadth"])
    with pytest.raises(LimitExceeded), clock:  # imports and compiles what the run needs
        ApplyRuleList("g(-1, a)", strategy, timeout=0.01, **options)
    clock.longest = 0
    with pytest.raises(LimitExceeded, match=r"time limit|memory limit|arguments"), clock:
        ApplyRuleList(f"g({-cheap_steps}, a)", strategy, timeout=TIMEOUT, **options)
    assert clock.longest < MOST_LINES_BETWEEN_POLLS


DOUBLING = "Innermost(d(n_, x_) /; n > 0 :> d(n - 1, f(x, x)))"


@pytest.mark.parametrize(
    "arguments",
    [
        ["apply", DOUBLING, "d(40, a)"],
        ["apply", DOUBLING, "d(40, a)", "--json"],
        ["apply", DOUBLING, "d(40, a)", "--trace", "--export", "run.dot"],
        ["apply", "Exhaust(g(s___) :> g(s, s))", "g(a)", "--tree"],
        ["apply", "Exhaust(x_ :> f(x))", "a", "--export", "run.html"],
        ["unify", str([f"x{n}_" for n in range(30)]), str([f"f(x{n}_, x{n}_)" for n in range(1, 31)]), "--json"],
    ],
    ids=["text", "json", "trace", "tree", "export", "unifier"],
)
def test_output_is_within_the_timeout(arguments, clock, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    arguments = [argument.replace("'", "") for argument in arguments]
    main([*arguments, "--max-steps", "0"])  # imports what it needs
    with clock:
        assert main([*arguments, "--timeout", "0.5"]) == 3
    assert clock() < 0.5 + 0.3
    assert re.search("(time|memory) limit", capsys.readouterr().err)
    assert "--export" not in arguments or (tmp_path / arguments[-1]).stat().st_size


GROW = """
import re, sys
from funlog import *
def status(name):
    return int(re.search(name + r":\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024
program = Program(flat=["u", "o"], orderless=["o"])
DeclareRule(sys.argv[1], "r", program=program)
before = status("VmRSS")
try:
    ApplyRule("g(0, a)", sys.argv[2], program=program, native=False)
except LimitExceeded as error:
    print(error.problem, status("VmHWM") - before, sep=";")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="this reads /proc")
@pytest.mark.parametrize("strategy", ["Innermost(r)", "Exhaust(r)"])
@pytest.mark.parametrize("growth", ["deeper inside", "seven times as wide", "a wider bag", "where, wider"])
def test_memory_stays_within_a_quarter_above_its_limit(growth, strategy, monkeypatch):
    monkeypatch.setenv("FUNLOG_MAX_MEMORY", "60")
    arguments = [sys.executable, "-c", GROW, GROWTH[growth], strategy]
    problem, grown = subprocess.check_output(arguments, cwd=ROOT, text=True, timeout=120).split(";")
    assert problem == "stopped at the memory limit"
    assert float(grown) < 75


def test_where_only_the_peak_is_known_the_limit_does_not_rise_with_each_run(monkeypatch):
    monkeypatch.setenv("FUNLOG_MAX_MEMORY", "640")
    monkeypatch.setattr(memory, "_first_peak", None)
    monkeypatch.setattr(memory, "address_space_left", lambda: None)
    tops = []
    for peak in (20, 300, 500):
        monkeypatch.setattr(memory, "memory_in_use", lambda peak=peak: memory.MemoryUse(0, peak << 20, is_peak=True))
        tops.append(memory.Ceiling.from_now().top >> 20)
    assert tops == [660, 660, 660]


def test_without_proc_the_memory_is_still_the_current_one(monkeypatch):
    def missing(*arguments, **options):
        raise FileNotFoundError

    monkeypatch.setattr(memory, "open", missing, raising=False)
    before = memory.memory_in_use().resident
    held = b"x" * 2**26
    assert memory.memory_in_use().resident - before > 2**25
    del held
    assert memory.memory_in_use().resident - before < 2**25
