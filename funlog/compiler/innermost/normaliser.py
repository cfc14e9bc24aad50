"""Gives each run a machine for the rules."""

from __future__ import annotations

from funlog.compiler.innermost.functions import Variant
from funlog.compiler.innermost.machine import Machine
from funlog.compiler.innermost.plan import Plan
from funlog.engine.run import Run
from funlog.terms import Term


class Normaliser:
    """Machines have state, so a run has one to itself. It is used again by a later run."""

    def __init__(self, plan: Plan, counting: bool) -> None:
        self._plan = plan
        self._counting = counting
        self._idle: dict[tuple[bool, bool], list[Machine]] = {}

    def normal_form(self, term: Term, run: Run, watch: bool) -> Term | None:
        """With `watch`, None if the steps go round in a circle."""
        machine: Machine | None = run.scratch.get((self, watch))
        if machine is None:
            idle = self._idle.setdefault((run.memo, watch), [])
            try:
                machine = idle.pop()
            except IndexError:
                machine = Machine(self._plan, Variant(watch, self._counting), run.memo, idle)
            run.scratch[self, watch] = machine
        return machine.run(term, run)
