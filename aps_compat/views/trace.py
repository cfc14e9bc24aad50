"""The trace of an APLAN program: a derivation for each strategy and each call of a rule system, when it has ended."""

from __future__ import annotations

from collections.abc import Generator, Mapping
from contextlib import closing
from dataclasses import replace

from aps_compat.runtime.machine import Machine
from funlog.console.session import Session
from funlog.engine.strategy import Strategy
from funlog.engine.trail import Observer, Reduction, Trail
from funlog.errors import FunLogError, counted
from funlog.program import Program
from funlog.rules.rule import Rule
from funlog.terms import Term
from funlog.workbench.derivation import Derivation, Setting, Step
from funlog.workbench.recording import retracer_for
from funlog.workbench.views.lines import MAX_DRAWN, clipped
from funlog.workbench.views.terminal import Terminal
from funlog.workbench.views.trace import trace_lines

_NEAREST_CALLS = 2  # a rule system, and the applr or strategy that it was called from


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

    def start(self, term: Term, strategy: Strategy, program: Program) -> Generator[Term, None, None]:
        """Stands in for `Machine.start`."""
        title, latest = self._title(), _Latest()

        def draw(result: Term | None, ending: str) -> None:
            derivation = retracer_for(term, strategy, program).derivation(latest.trail, result)
            if program is not self._machine.program:  # the variables of the solver's rules mean nothing to its user
                derivation = replace(derivation, steps=[replace(step, bindings={}) for step in derivation.steps])
            self._draw(f"{title}: {counted(len(derivation.steps), 'step')}{ending}", derivation)

        try:
            with closing(self._session.results(term, strategy, program, only_first=True, observer=latest)) as results:
                result = next(results, None)
        except (FunLogError, KeyboardInterrupt):
            draw(None, ", unfinished")
            raise
        if result is not None:
            draw(result, "")
            yield result

    def show_call(self, rule: Rule, bindings: Mapping[str, Term], before: Term, after: Term) -> None:
        step = Step(rule, (), bindings, before, after, before, after)
        setting = Setting(rule, self._machine.program, self._machine.notation)
        self._draw(self._title(), Derivation(before, after, [step], setting))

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
