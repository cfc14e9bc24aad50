"""Polynomial arithmetic by synthesised rules, beside SymPy. Times leave out start-up, which has a table of its own."""

import random
import sys
from collections.abc import Iterator

from benchmarks.harness import measure, python, table

_TIMED = """
from time import process_time
{setup}
started = process_time()
result = {work}
print(process_time() - started, {check})
"""
_OUR_SETUP = "from aps_compat.sorts import Algebra; algebra = Algebra('polynom.sort'); algebra.evaluate('(x + 1) ^ 2')"
_SYMPY_SETUP = "from sympy import Add, Symbol, expand; x = Symbol('x'); expand((x + 1) ** 2)"


def _timed(setup: str, work: str, check: str) -> tuple[float, str]:
    seconds, checked = python(_TIMED.format(setup=setup, work=work, check=check), repeats=1).output.split()
    return float(seconds), checked


def _both(text: str, in_sympy: str) -> tuple[float, float]:
    """Our seconds for `text`, and SymPy's for its own spelling. Both must find the same number of terms."""
    ours, our_terms = _timed(_OUR_SETUP, f"algebra.evaluate({text!r})", "algebra.show(result).count('++') + 1")
    theirs, their_terms = _timed(_SYMPY_SETUP, in_sympy, "len(result.args)")
    assert our_terms == their_terms, (our_terms, their_terms)
    return ours, theirs


def _steps(text: str) -> int:
    setup = f"{_OUR_SETUP}; from funlog import Stats; stats = Stats()"
    return int(_timed(setup, f"algebra.evaluate({text!r}, stats=stats, memo=False)", "stats.reductions")[1])


def _powers() -> Iterator[list[object]]:
    before = None
    for n in (32, 64, 128, 256):
        steps = _steps(f"(x + 1) ^ {n}")
        ours, theirs = _both(f"(x + 1) ^ {n}", f"expand((x + 1) ** {n})")
        growth = (steps / before[0], ours / before[1]) if before else ("", "")
        yield [n, f"{steps:,}", growth[0], ours, growth[1], f"{theirs:.3f}", ours / theirs]
        before = steps, ours


def _sums() -> Iterator[list[object]]:
    rising = list(range(1, 2001))
    orders = {"rising": rising, "falling": rising[::-1], "shuffled": random.Random(1).sample(rising, len(rising))}
    for order, exponents in orders.items():
        text = " + ".join(f"{n} * x ^ {n}" for n in exponents)
        ours, theirs = _both(text, f"Add(*[n * x**n for n in {exponents}])")
        yield [f"2,000 terms, {order} powers", ours, theirs, ours / theirs]


def _starts() -> Iterator[list[object]]:
    theirs = python("from sympy import *; x = Symbol('x'); print(expand((x + 1) * (x - 1)))").seconds
    ours = measure([sys.executable, "-m", "aps_compat", "-i", "polynom.sort", "-e", "(x + 1) * (x - 1)"]).seconds
    yield ["(x + 1) * (x - 1), with synthesis", ours, theirs, ours / theirs]


def run() -> None:
    print("The written rules multiply term by term, so twice the n needs 4 times the steps.")
    print("SymPy uses the binomial theorem.\n")
    table(["(x + 1) ^ n", "steps, no memo", "growth", "seconds", "growth", "SymPy", "ratio"], _powers())
    table(["sum", "seconds", "SymPy", "ratio"], _sums())
    table(["whole process", "seconds", "SymPy", "ratio"], _starts())
