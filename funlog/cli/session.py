"""All the runs of one command, under the flags of `add_run_options`."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Generator
from typing import Literal, Self

from funlog.budget import Budget
from funlog.cli.process import report
from funlog.cli.progress import Progress
from funlog.engine.stats import Stats
from funlog.engine.strategy import Strategy
from funlog.program import Program
from funlog.runs import start_run
from funlog.syntax.notation import Notation
from funlog.terms import Term


class Session:
    """A context manager. The runs share one budget; what was measured is reported on leaving, also after an error."""

    def __init__(self, arguments: Namespace) -> None:
        self.arguments = arguments
        self.budget = Budget(arguments.max_steps, arguments.timeout)
        self.stats = Stats() if arguments.stats else None
        self.progress = Progress(lambda: f"{self.budget.steps:,} steps")
        self.budget.on_poll = self.progress.tick

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.progress.clear()
        if self.stats is not None:
            report(f"attempts: {self.stats.attempts}, reductions: {self.stats.reductions}")

    def results(
        self,
        subject: Term,
        strategy: Strategy,
        program: Program,
        *,
        search: Literal["depth", "breadth"] = "depth",
        only_first: bool = False,
    ) -> Generator[Term, None, None]:
        return start_run(
            subject,
            strategy,
            program=program,
            search=search,
            only_first=only_first,
            budget=self.budget,
            stats=self.stats,
            memo=not self.arguments.no_memo,
        )[1]

    def print_term(self, term: Term, notation: Notation) -> None:
        """Writes one line of standard output, and flushes it: the next result may be long in coming."""
        if sys.stdout.isatty():
            self.progress.clear()
        for index, chunk in enumerate(notation.chunks(term)):
            if index:  # a small graph can spell more text than any timeout allows
                self.budget.check_time()
            sys.stdout.write(chunk)
        print(flush=True)
