"""The trace of an APLAN program: a derivation for each strategy and each call of a rule system, when it has ended."""

from __future__ import annotations

from contextlib import closing

from aps_compat.runtime.machine import Machine, Results
from funlog.console.session import Session
from funlog.engine.strategy import Strategy
from funlog.engine.trail import Observer, Reduction, Trail
from funlog.errors import FunLogError, counted
from funlog.terms import Term
from funlog.workbench.derivation import Derivation
from funlog.workbench.recording import retracer_for
from funlog.workbench.views.lines import MAX_DRAWN, clipped
from funlog.workbench.views.terminal import Terminal
from funlog.workbench.views.trace import trace_lines

_NEAREST_CALLS = 2  # a rule system, and the strategy whose rule called it


class _Latest(Observer):
    trail: Trail | None = None

    def reduced(self, step: Reduction) -> None:
        self.trail = step

    def found(self, trail: Trail | None, term: Term) -> None:
        self.trail = trail


class Tracer:
    def __init__(self, machine: Machine, session: Session) -> None:
        self._machine = machine
        self._session = session
        self._terminal = Terminal()
        self._has_drawn = False

    def start(self, term: Term, strategy: Strategy) -> Results:
        """Stands in for `Machine.start`."""
        program, latest = self._machine.program, _Latest()

        def draw(title: str, result: Term | None, ending: str = "") -> None:
            derivation = retracer_for(term, strategy, program).derivation(latest.trail, result)
            self._draw(f"{title}: {counted(len(derivation.steps), 'step')}{ending}", derivation)

        with closing(self._session.results(term, strategy, program, distinct=False, observer=latest)) as results:
            while True:
                title = self._title()  # each answer of a search is asked for by a call of its own
                try:
                    result = next(results, None)
                except (FunLogError, KeyboardInterrupt):
                    draw(title, None, ", unfinished")
                    raise
                if result is None:
                    return
                draw(title, result)
                yield result

    def _title(self) -> str:
        """What is being called, and the line of the nearest call that has one."""
        calls = self._machine.calls
        places = (site.at for site, _ in reversed(calls[-_NEAREST_CALLS:]) if site and site.at and site.at.source.name)
        return calls[-1][1] + next((f", line {at.line}" for at in places), "")

    def _draw(self, title: str, derivation: Derivation) -> None:
        if derivation.steps:
            width, most = self._terminal.width, self._session.arguments.max_drawn or MAX_DRAWN
            self._session.progress.clear()
            self._terminal.draw([*[[]] * self._has_drawn, [(clipped(title, width), "heading")]])
            self._terminal.draw(trace_lines(derivation, width, most))
            self._has_drawn = True
