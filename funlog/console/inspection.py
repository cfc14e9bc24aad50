"""What `--trace`, `--tree`, `--explain`, `--stats` and `--export` do. It is imported only if one of them is given."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Generator, Iterable
from contextlib import closing, suppress
from itertools import chain
from weakref import WeakSet

from funlog.console.progress import Progress
from funlog.engine.run import Run
from funlog.engine.stats import Stats
from funlog.engine.strategy import Strategy
from funlog.errors import FunLogError, LimitExceeded, counted
from funlog.program import Program
from funlog.resources.budget import Budget
from funlog.syntax.notation import Notation
from funlog.terms import Term
from funlog.workbench.derivation import Derivation
from funlog.workbench.explaining import Attempts
from funlog.workbench.exporting import MAX_EXPORTED, export
from funlog.workbench.inventory import Inventory
from funlog.workbench.recording import MAX_NODES, TreeRecorder, retracer_for
from funlog.workbench.tree import SearchTree
from funlog.workbench.usage import RuleUsage
from funlog.workbench.views.lines import GAP, MAX_DRAWN, Line
from funlog.workbench.views.misses import miss_lines
from funlog.workbench.views.terminal import Terminal
from funlog.workbench.views.trace import trace_lines
from funlog.workbench.views.tree import tree_lines
from funlog.workbench.views.usage import usage_lines

_SHARE_OF_THE_SEARCH = 2 / 3  # of the timeout; the rest is for showing what it did

Results = Generator[Term, None, None]


class Inspection:
    """A trace comes before its result, a tree and explanations after their run, and the rest at the end."""

    def __init__(
        self, arguments: Namespace, trace: bool, stats: Stats | None, progress: Progress, budget: Budget
    ) -> None:
        self._draws_tree = arguments.tree or arguments.full_tree
        if trace or self._draws_tree or arguments.export or arguments.explain:
            budget.time_share = _SHARE_OF_THE_SEARCH
        self._budget = budget
        self._arguments = arguments
        self._trace = trace
        self._stats = stats
        self._progress = progress
        self._most: int = arguments.max_drawn or MAX_DRAWN
        self._terminal = Terminal()
        self._has_drawn = False
        self._strategies: dict[Program, dict[Strategy, None]] = {}
        self._trees: list[SearchTree] = []
        self._running: WeakSet[Results] = WeakSet()

    def include(self, strategy: Strategy, program: Program) -> None:
        self._strategies.setdefault(program, {})[strategy] = None

    def watch(
        self,
        start: Callable[..., tuple[Run, Results]],
        subject: Term,
        strategy: Strategy,
        program: Program,
        notation: Notation | None,
    ) -> Results:
        """The results of the run that `start(*observers)` begins."""
        arguments = self._arguments
        self.include(strategy, program)
        drawn_whole = self._draws_tree or arguments.export
        if not (drawn_whole or self._trace or arguments.explain):
            return start()[1]
        retracer = retracer_for(subject, strategy, program, notation)
        recorder = TreeRecorder(retracer, max(MAX_NODES, self._most + 1) if drawn_whole else 1, arguments.full_tree)
        attempts = Attempts(retracer.setting) if arguments.explain else None
        run, results = start(recorder, *filter(None, [attempts]))
        if arguments.export:
            self._trees.append(recorder.tree)
        shown = self._shown(recorder.follow(run, results), recorder.tree, attempts)
        self._running.add(shown)
        return shown

    def _shown(self, results: Results, tree: SearchTree, attempts: Attempts | None) -> Results:
        try:
            with closing(results):
                traced = 0
                for result in results:
                    if self._trace and traced < len(tree.results):
                        traced += 1
                        self._draw_trace(f"result {traced}", tree.derivation(traced - 1))
                    yield result
        except (FunLogError, KeyboardInterrupt):
            if self._trace:
                self._draw_trace("unfinished", tree.retracer.derivation(tree.last_trail))
            raise
        finally:
            if self._draws_tree:
                self._draw(lambda: tree_lines(tree, self._terminal.width, self._arguments.max_drawn))
            if attempts is not None:
                self._draw(lambda: miss_lines(attempts.misses(), self._terminal.width))

    def _draw_trace(self, title: str, derivation: Derivation) -> None:
        heading = [(f"{title}: {counted(len(derivation.steps), 'step')}", "heading")]
        self._draw(lambda: chain([heading], trace_lines(derivation, self._terminal.width, self._most)))

    def _draw(self, lines: Callable[[], Iterable[Line]]) -> None:
        try:
            with self._budget.for_output():
                self._terminal.draw(self._block(lines()))
        except LimitExceeded:
            self._terminal.draw([[(f"{GAP} the rest is left out, to keep to the limits", "faint")]])

    def _block(self, lines: Iterable[Line]) -> Iterable[Line]:
        """The lines, after a blank one if something has been drawn before."""
        self._progress.clear()
        blank: list[Line] = [[]] * self._has_drawn
        self._has_drawn = True
        return chain(blank, lines)

    def _export(self, path: str) -> None:
        """A file cannot break off as a drawing does, so it is tried again with fewer steps."""
        asked = self._arguments.max_drawn
        for shown in [asked, *[fewer for fewer in (MAX_DRAWN // 2, 2) if fewer < (asked or MAX_EXPORTED)]]:
            with suppress(LimitExceeded), self._budget.for_output(share=0.4):
                return export(self._trees, path, shown)
        raise LimitExceeded(f"cannot write {path} within the limits", mend="allow more time, or fewer steps")

    def finish(self) -> None:
        for results in list(self._running):
            results.close()
        if self._stats is not None and self._strategies:
            inventories = [
                Inventory([*program.labels.values(), *strategies], program)
                for program, strategies in self._strategies.items()
            ]
            usage = RuleUsage(self._stats, inventories)
            self._terminal.draw(self._block(usage_lines(usage, self._terminal.width)))
        failures = []
        for path in self._arguments.export if self._trees else ():
            try:
                self._export(path)
            except FunLogError as error:  # the run may have been long, so the other files are still written
                failures.append(error)
        if failures:
            failures[0].context = [error.problem for error in failures[1:]]
            raise failures[0]
