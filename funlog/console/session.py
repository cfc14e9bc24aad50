"""All the runs of one command, under the flags of `add_run_options`."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Generator
from time import monotonic
from typing import TYPE_CHECKING, Self

from funlog.console.options import VIEWS
from funlog.console.process import note_once
from funlog.console.progress import Progress
from funlog.engine.run import Run
from funlog.engine.stats import Stats
from funlog.engine.strategy import Strategy
from funlog.engine.trail import Observer, Observers
from funlog.launch.start import Options, Search, start_run
from funlog.program import Program
from funlog.resources.budget import Budget
from funlog.resources.collector import leave_for_last
from funlog.syntax.notation import Notation, Piece
from funlog.terms import Term
from funlog.terms.measure import size

if TYPE_CHECKING:
    from funlog.console.inspection import Inspection
    from funlog.parallel.workers import ExecutorLike

_FLUSH_SECONDS = 0.02
_MOST_SPELLED = 1000


class Session:
    """A context manager. The runs share one budget; what was measured is reported on leaving, also after an error.

    A command that draws `--trace` in a way of its own says `own_trace`.
    """

    def __init__(self, arguments: Namespace, *, own_trace: bool = False, executor: ExecutorLike | None = None) -> None:
        self.arguments = arguments
        self.executor = executor
        self.budget = Budget(arguments.max_steps, arguments.timeout)
        self.stats = Stats() if arguments.stats else None
        self.progress = Progress(lambda: f"{self.budget.steps:,} steps")
        self.budget.on_poll = self._on_poll
        self.budget.on_note = self._on_note
        self._to_terminal = sys.stdout.isatty()
        self._flush_due = 0.0
        self._notation: Notation | None = None
        self._spelled: dict[Piece, str] = {}
        self._inspection: Inspection | None = None
        trace = arguments.trace and not own_trace
        if trace or any(getattr(arguments, view) for view in VIEWS if view != "trace"):
            from funlog.console import inspection

            self._inspection = inspection.Inspection(arguments, trace, self.stats, self.progress, self.budget)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.progress.clear()
        if self._inspection is not None:
            self._inspection.finish()

    def options(self, search: Search) -> Options:
        """What the flags ask of every run, apart from the budget."""
        arguments = self.arguments
        options = Options(search=search, stats=self.stats, memo=not arguments.no_memo, native=not arguments.no_native)
        if search == "best":
            options["cost"] = size
        return options

    def results(
        self,
        subject: Term,
        strategy: Strategy,
        program: Program,
        *,
        search: Search = "depth",
        only_first: bool = False,
        distinct: bool = True,
        notation: Notation | None = None,
        observer: Observer | None = None,
    ) -> Generator[Term, None, None]:
        """Traces and trees show terms in `notation`, or else in the program's. `observer` is the command's own."""

        def start(*observers: Observer) -> tuple[Run, Generator[Term, None, None]]:
            observers += (observer,) if observer else ()
            options = self.options(search) | Options(program=program, distinct=distinct, executor=self.executor)
            return start_run(
                subject,
                strategy,
                only_first=only_first,
                budget=self.budget,
                observer=Observers(*observers) if observers[1:] else next(iter(observers), None),
                **options,
            )

        if self._inspection is None:
            return start()[1]
        return self._inspection.watch(start, subject, strategy, program, notation)

    def include(self, strategy: Strategy, program: Program) -> None:
        """Lets `--stats` list the rules of runs that are made elsewhere and add their counts to `stats`."""
        if self._inspection is not None:
            self._inspection.include(strategy, program)

    def text_of(self, term: Term, notation: Notation) -> str:
        with self.budget:
            return notation.show(term)

    def print_term(self, term: Term, notation: Notation) -> None:
        """Writes one line of standard output. Lines that come close together are flushed together."""
        if self._to_terminal:
            self.progress.clear()
        if notation is not self._notation or len(self._spelled) > _MOST_SPELLED:
            self._notation, self._spelled = notation, {}
        with self.budget:  # a small graph can spell more text than any timeout allows
            chunks = notation.chunks(term, self._spelled)
            text = next(chunks)
            for following in chunks:
                sys.stdout.write(text)
                text = following
        sys.stdout.write(text + "\n")
        leave_for_last(term)
        if self._inspection is not None or monotonic() > self._flush_due:
            self._flush()

    def _flush(self) -> None:
        sys.stdout.flush()
        self._flush_due = monotonic() + _FLUSH_SECONDS

    def _on_note(self, note: str) -> None:
        self.progress.clear()
        note_once(note)

    def _on_poll(self) -> None:
        self._flush()
        self.progress.tick()
