"""What a worker does with the lines of a batch."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Sequence
from contextlib import closing
from time import monotonic
from typing import Any

from funlog.engine.stats import Stats
from funlog.engine.strategy import Elementary, Strategy
from funlog.errors import FunLogError, Source
from funlog.launch.start import Options, start_run
from funlog.parallel.parcels import pack
from funlog.program import Program
from funlog.resources.budget import Budget, out_of_memory
from funlog.resources.tuples import NamedTuple
from funlog.terms import Term

# How long past a chunk's deadline finished answers may wait for a later line, before that one is put off.
_PATIENCE_SECONDS = 1.0


class Line(NamedTuple):
    """One input: text to be read, a term, or the reason why it is neither."""

    name: str
    number: int
    subject: str | Term | FunLogError


class Answer(NamedTuple):
    """What became of a line. `results` are terms, or their text if the job prints; an error may follow some."""

    results: list[Any]
    complete: bool = False
    error: Exception | None = None
    traceback: str = ""  # of an error in the user's own function


class _PutOff(BaseException):
    pass


class LineJob(NamedTuple):
    """`limit` bounds the results of a line. With `or_subject`, a line that has none gives its own term."""

    program: Program
    strategy: Strategy
    options: Options
    limit: int | None
    or_subject: bool = False
    prints: bool = False

    def perform(self, items: Sequence[Line], deadline: float) -> tuple[list[Answer], Stats | None]:
        answers: list[Answer] = []
        total = Stats() if self.options.get("stats") else None

        def give_way() -> None:
            if answers and monotonic() > deadline + _PATIENCE_SECONDS:
                raise _PutOff

        for line in items:
            stats = total and Stats()
            try:
                answers.append(self._answer(line, stats, give_way))
            except _PutOff:
                break
            if total and stats:
                add_counts(total, stats, lambda rule: rule)
            if monotonic() > deadline:
                break
        return answers, total

    def _answer(self, line: Line, stats: Stats | None, on_poll: Callable[[], None]) -> Answer:
        budget = Budget(self.options.get("max_steps"), self.options.get("timeout"))
        budget.on_poll = on_poll
        options: Options = {**self.options, "program": self.program, "stats": stats}
        results: list[Any] = []
        try:
            subject = self._read(line)
            run, found = start_run(subject, self.strategy, budget=budget, only_first=self.limit == 1, **options)
            with closing(found):
                for result in found:
                    results.append(self._text(result, budget) if self.prints else result)
                    if len(results) == self.limit:
                        return Answer(results)
            return Answer([run.theory.canonical(subject)] if self.or_subject and not results else results, True)
        except FunLogError as error:
            return Answer(results, error=error)
        except MemoryError:
            return Answer(results, error=out_of_memory())
        except Exception as error:
            return Answer(results, error=_sendable(error), traceback=traceback.format_exc())

    def _read(self, line: Line) -> Term:
        if isinstance(line.subject, FunLogError):
            raise line.subject
        if isinstance(line.subject, Term):
            return line.subject
        return self.program.notation.read(Source(line.subject, line.name, line.number).whole())

    def _text(self, term: Term, budget: Budget) -> str:
        with budget:  # a small graph can spell more text than any budget allows
            return self.program.notation.show(term)


def add_counts(total: Stats, part: Stats, original: Callable[[Elementary], Elementary]) -> None:
    total.native |= part.native
    for count in part.rules:
        sum_ = total.count_of(original(count.rule))
        sum_.attempts += count.attempts
        sum_.reductions += count.reductions


def _sendable(error: Exception) -> Exception:
    try:
        pack(error)
    except FunLogError:
        return RuntimeError(f"{type(error).__name__}: {error}")
    return error
