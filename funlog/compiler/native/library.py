"""The machine code for one set of rules. A function is compiled when it is first called, and serves every later run."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

from funlog.compiler.innermost.plan import Function, Plan
from funlog.compiler.native.coverage import GiveUp, NotCovered, is_covered
from funlog.compiler.native.errands import Errand
from funlog.compiler.native.functions import FunctionWriter
from funlog.compiler.native.jit import Code, Kernel, compiling
from funlog.compiler.native.layout import MOST_NAMES
from funlog.compiler.native.processors import Processor
from funlog.compiler.native.vocabulary import Vocabulary
from funlog.compiler.native.words import WordWriter
from funlog.resources.budget import Budget

# LLVM cannot be interrupted, so it gets only so many lines at once.
_LINES_IN_A_UNIT = 4000
_MOST_LINES_OPTIMISED = 10_000
_MOST_LINES = 100_000
_SECONDS_PER_LINE = 50e-6

_kernel = cache(Kernel)


class Library:
    """`addresses` has None for a function that is left to Python."""

    def __init__(self, plan: Plan, counting: bool, processor: Processor) -> None:
        with compiling():
            self.kernel = _kernel(processor)
            self._code = Code()
        self.plan = plan
        self.functions = list(plan.functions.values())
        self.vocabulary = Vocabulary(plan)
        if len(self.vocabulary) >= MOST_NAMES:
            raise GiveUp
        self.errands: list[Errand] = []
        self.addresses: dict[Function, int | None] = {}
        self._counting = counting

    def compile(self, wanted: Function, likely: Iterable[Function], budget: Budget) -> None:
        """Each unit has its price, so functions that are `likely` to be called go into the same one."""
        with compiling():
            written: dict[Function, WordWriter] = {}
            lines = 0
            for function in (wanted, *likely):
                budget.check_time()
                if lines < _LINES_IN_A_UNIT and function not in self.addresses and function not in written:
                    if code := self._write(function):
                        written[function], lines = code, lines + len(code.lines)
                    else:
                        self.addresses[function] = None
            if min(lines, 2 * _MOST_LINES_OPTIMISED) * _SECONDS_PER_LINE > budget.seconds_left():
                raise GiveUp
            if written:
                with budget.uncharged():
                    self._code.add([code.text() for code in written.values()], hurried=lines > _MOST_LINES_OPTIMISED)
                self.addresses.update({function: self._code.address(f"f{function.number}") for function in written})

    def _write(self, function: Function) -> WordWriter | None:
        if not is_covered(function):
            return None
        code = WordWriter(function.number, self.vocabulary, self.errands)
        try:
            FunctionWriter(code, self.plan, function, self._counting).write()
        except NotCovered:
            return None
        return code if len(code.lines) <= _MOST_LINES else None
