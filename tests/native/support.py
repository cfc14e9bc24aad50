"""Forces the move to machine code, which a run otherwise makes only when it is long."""

from functools import cache
from importlib.util import find_spec

import pytest

from funlog import FunLogError, Stats, results
from funlog.compiler.innermost import machine
from funlog.compiler.native import policy
from funlog.compiler.native.processors import this_processor

needs_llvmlite = pytest.mark.skipif(
    not (find_spec("llvmlite") and this_processor()), reason="machine code needs llvmlite and an x86-64 processor"
)


def move_after(patch, steps):
    """Every normalisation then moves at that step, and stays."""
    patch.setattr(machine, "_MOST_FUEL", 0 if steps < 100 else 15)
    patch.setattr(policy.Backend, "patience", lambda _: steps)
    patch.setattr(policy, "_PRICE", -1000)
    patch.setattr(policy, "_TIME_TO_LOAD", 0)
    patch.setattr(
        policy.Progress, "favours_moving", lambda self, budget: self._backend.is_ready(self._machine.loaded, budget)
    )
    patch.setattr(policy.Progress, "is_ahead", lambda *_: True)


@cache
def _kernel_with_small_holes(processor):
    from funlog.compiler.native.jit import Kernel
    from funlog.compiler.native.kernel import equality, heap

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(heap, "LONGEST_HOLE", 4)
        patch.setattr(equality, "LONGEST_COMPARISON", 3)
        return Kernel(processor)


def strain(patch):
    """Makes all that is rare happen every few steps: collections, polls, trials of the memo, and watches."""
    from funlog.compiler.native import heap, library, meter, trials

    patch.setattr(library, "_kernel", _kernel_with_small_holes)
    patch.setattr(heap, "_LEAST_QUOTA", 0)
    patch.setattr(heap.Heap, "_grant", lambda self, _: self._words.__setitem__(heap.Field.QUOTA, -1))
    patch.setattr(meter, "_MOST_FUEL", 5)
    for name, value in {
        "SHORTEST_REST": 20,
        "FIRST_BALANCE": 200,
        "LEAST_BALANCE": 200,
        "SHARE_FOR_TRIALS": 30,
        "FIRST_WATCH": 64,
    }.items():
        patch.setattr(trials, f"_{name}", value)
    patch.setattr(trials, "_FEWEST_BUCKETS", 2)
    patch.setattr(trials, "_MOST_ENTRIES_ON_TRIAL", 40)


def outcome(subject, strategy, **options):
    """The first result, None, or the error with its place."""
    try:
        return next(results(subject, strategy, **options), None)
    except (FunLogError, ArithmeticError) as error:
        return type(error), getattr(error, "problem", str(error)), getattr(error, "at", None)


def natively(subject, strategy="Innermost(r)", **options):
    stats = options.setdefault("stats", Stats())
    found = outcome(subject, strategy, **options)
    assert stats.native
    return found
