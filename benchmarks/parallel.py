"""Batches and breadth-first search on all cores, beside the same work in one process.

This suite alone measures elapsed time, since more cores cannot lower CPU time. It needs an idle machine.
The CPU time that stays in the calling process bounds what any number of workers can gain.
"""

import os
import random
from collections.abc import Callable, Iterator
from time import perf_counter, process_time

from benchmarks.harness import table
from funlog import ApplyRule, ApplyRuleList, Program, apply_many, strategy

CORES = os.cpu_count() or 1
SORT = "Exhaust(([x___, m_, y___, n_, z___] /; m > n :> [x, n, y, m, z]))"
SWAPS = "Until(Id, ([x___, a_, b_, y___] :> [x, b, a, y]))"
# Few matches among many tries: take out three items that add up to the square of the list's length.
TRIPLES = "NF(([w___, a_, x___, b_, y___, c_, z___] /; a + b + c == Length([w, x, y, z]) ^ 2 :> [w, x, y, z]))"

Work = Callable[[int | None], list[object]]


def batch(terms: list[object], text: str) -> Work:
    def work(processes: int | None) -> list[object]:
        program, read = Program(), strategy(text)
        if processes is None:
            return [ApplyRule(term, read, program=program) for term in terms]
        return list(apply_many(terms, read, program=program, executor=processes))

    return work


def search(subject: object, text: str) -> Work:
    return lambda processes: list(ApplyRuleList(subject, text, program=Program(), search="breadth", executor=processes))


def timed(work: Work, processes: int | None) -> tuple[float, float, list[object]]:
    started, used = perf_counter(), process_time()
    found = work(processes)
    return perf_counter() - started, process_time() - used, found


def rows() -> Iterator[list[object]]:
    shuffled = random.Random(1).sample
    cases = {
        "batch: sort 300 lists of 30": batch([shuffled(range(100), 30) for _ in range(300)], SORT),
        "batch: square 20,000 numbers": batch(list(range(20_000)), "n_ :> n * n"),
        "search: costly matching": search(shuffled(range(500), 30), TRIPLES),
        "search: all orders of 7 items": search(list(range(7)), SWAPS),
    }
    for name, work in cases.items():
        (alone, whole, expected), (spread, kept, found) = timed(work, None), timed(work, CORES)
        if found != expected:
            raise AssertionError(f"{name}: the results differ")
        yield [name, alone, spread, alone / spread, f"{kept / whole:.0%}"]


def run() -> None:
    table(["Work", "One process (s)", f"{CORES} workers (s)", "Speed-up", "CPU left in the caller"], rows())
