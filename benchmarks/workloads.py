"""Sums, sets, lists and words, without native code: beside Maude and SymPy, and as they grow tenfold."""

import re
import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean

from benchmarks.harness import ROOT, Measure, Unavailable, funlog, maude, python, table

PROGRAMS = ROOT / "benchmarks" / "programs" / "workloads"
GROUPS = [["bag-primes", "expand", "like-terms", "lists", "philosophers", "ring"], ["map", "queue", "words"]]

SUMS = "flat Plus\norderless Plus\n"
LENGTH = "Innermost(Extended(r)) >> (t_ :> Length(t))"
UPTO = "rule r: upto(0, [xs___]) :> [xs]\nrule r: upto(n_, [xs___]) :> upto(n - 1, [n, xs])\nrule r: sum([], k_) :> k\n"
# Each has `{n}` items.
GROWING = {
    "collect like terms": f"""include <algebra>
        rule r: j_Number. * t_ + k_Number. * t_ :> (j + k) * t
        rule r: terms(0) :> 0
        rule r: terms(n_) :> n * v(Quotient(n, 3)) + terms(n - 1)
        apply {LENGTH} to terms({{n}})""",
    "cancel `x + -x`": f"""include <algebra>
        rule r: x_ + -x_ :> 0
        rule r: terms(0) :> a + b
        rule r: terms(n_) :> v(n) + -v(n) + terms(n - 2)
        apply {LENGTH} to terms({{n}})""",
    "drop zeros from a sum": f"""{SUMS}
        rule r: x_ + 0 :> x
        rule r: terms(0) :> a
        rule r: terms(n_) :> v(n) + 0 + terms(n - 2)
        apply {LENGTH} to terms({{n}})""",
    "add up a list from the front": f"""{UPTO}
        rule r: sum([x_, xs___], k_) :> sum([xs], k + x)
        apply Innermost(r) to sum(upto({{n}}, []), 0)""",
    "add up a list from the back": f"""{UPTO}
        rule r: sum([xs___, x_], k_) :> sum([xs], k + x)
        apply Innermost(r) to sum(upto({{n}}, []), 0)""",
}

PEANO = """
    rule r: plus(z, y_) :> y
    rule r: plus(s(x_), y_) :> s(plus(x, y))
    rule r: fib(z) :> z
    rule r: fib(s(z)) :> s(z)
    rule r: fib(s(s(x_))) :> plus(fib(s(x)), fib(x))
    apply Innermost(r) >> (t_ :> Head(t)) to fib({numeral})
""".replace("{numeral}", "s(" * 28 + "z" + ")" * 28)
UNUSED = {
    "`flat` and `orderless`": "flat u\norderless u",
    "`include <algebra>`": "include <algebra>",
    "a rule for a flat symbol": "flat u\norderless u\nrule r: u(x_, x_, rest___) :> u(x, rest)",
}

POWER = "(a + b + c + d + 1) ^ 12"
SYMPY = f"from sympy import *\na, b, c, d = symbols('a b c d')\nprint(len(expand({POWER.replace('^', '**')}).args))"


def run_text(text: str, *options: str, repeats: int = 3) -> Measure:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "job.fl"
        path.write_text(re.sub(r"(?m)^ +", "", text) + "\n", encoding="utf-8")
        return funlog("run", "--no-native", *options, path, repeats=repeats)


def beside_maude(names: list[str]) -> Iterator[list[object]]:
    ratios = []
    for name in names:
        ours = funlog("run", "--no-native", PROGRAMS / f"{name}.fl", repeats=2)
        theirs = maude((PROGRAMS / f"{name}.maude").read_text(encoding="utf-8"), repeats=2)
        # A search prints its states, not their size.
        assert "search in" in theirs.output or f": {ours.output.strip()}\n" in theirs.output, name
        ratios.append(ours.seconds / theirs.seconds)
        yield [f"`{name}`", ours.seconds, theirs.seconds, ratios[-1]]
    yield ["geometric mean", "", "", geometric_mean(ratios)]


def growth() -> Iterator[list[object]]:
    for name, text in GROWING.items():
        small, large = (run_text(text.format(n=n), repeats=2) for n in (10_000, 100_000))
        ratios = large.seconds / small.seconds, large.mib / small.mib
        yield [name, small.seconds, large.seconds, round(small.mib), round(large.mib), *ratios]


def unused_declarations() -> Iterator[list[object]]:
    bare = run_text(PEANO, "--no-memo")
    for name, declarations in UNUSED.items():
        declared = run_text(f"{declarations}\n{PEANO}", "--no-memo")
        yield [name, declared.seconds, declared.seconds / bare.seconds]


def beside_sympy() -> Iterator[list[object]]:
    if not find_spec("sympy"):
        raise Unavailable("SymPy is not installed")
    rules = ROOT / "examples" / "polynomials.fl"
    ours = funlog("apply", "--no-native", "-f", rules, "expand >> (t_ :> Length(t))", POWER)
    theirs = python(SYMPY)
    assert ours.output == theirs.output
    yield [f"`{POWER}`", ours.seconds, theirs.seconds, ours.seconds / theirs.seconds]


def run() -> None:
    for names in GROUPS:
        table(["program", "FunLog, s", "Maude, s", "FunLog / Maude"], beside_maude(names))
    table(["job", "10,000: s", "100,000: s", "10,000: MiB", "100,000: MiB", "time ratio", "memory ratio"], growth())
    table(["unused", "s", "with / without"], unused_declarations())
    table(["expand", "FunLog, s", "SymPy, s", "FunLog / SymPy"], beside_sympy())
