"""Runs an APLAN file for the `aps` command, with its trace and its counts."""

from __future__ import annotations

import sys
from argparse import Namespace
from functools import partial

from aps_compat.module import Module
from aps_compat.runtime.builtins import write
from aps_compat.runtime.machine import Machine
from aps_compat.syntax.sentences import COMMENTS
from funlog.cli.process import Status, report
from funlog.cli.session import Session
from funlog.engine.stats import Stats
from funlog.engine.trail import Observer, Reduction
from funlog.errors import printable
from funlog.files import read_source
from funlog.terms import Term

_TRACED_WIDTH = 200


def execute(arguments: Namespace) -> int:
    """With `-e`, the task is run first only if `-t` names it."""
    # The session's table is by rule, and knows nothing of rules that are called as functions.
    with Session(Namespace(**{**vars(arguments), "stats": False}), own_trace=True) as session:
        session.stats = Stats() if arguments.stats else None
        module = Module(read_source(arguments.input, COMMENTS), budget=session.budget)
        machine = module._machine
        tracer = _Tracer(machine) if arguments.trace else None
        machine.on_step = tracer.show if tracer else None
        machine.start = partial(session.results, only_first=True, notation=machine.notation, observer=tracer)
        if sys.stdout.isatty():
            machine.before_output = session.progress.clear
        try:
            if arguments.task is not None or arguments.expression is None:
                module.run(arguments.task or "task")
            if arguments.expression is not None:
                write(machine, module.evaluate(arguments.expression), "\n")
        finally:
            if session.stats is not None:
                session.progress.clear()
                report("\n".join(_criteria(machine, session.stats)))
    return Status.RESULT


class _Tracer(Observer):
    """Shows each step as it is taken, so that it stands among what the program prints."""

    def __init__(self, machine: Machine) -> None:
        self._show = partial(machine.notation.show, limit=_TRACED_WIDTH)

    def reduced(self, step: Reduction) -> None:
        self.show(step.rule.label or "rule", step.before, step.after)

    def show(self, label: str, before: Term, after: Term) -> None:
        report(printable(f"{label}: {self._show(before)} → {self._show(after)}"))


def _criteria(machine: Machine, stats: Stats) -> list[str]:
    """An attempt is one try of a whole system at one node, and that always begins with its first rule."""
    counts = stats.rules
    rows = []
    for system in machine.systems.values():
        labels = [system.label(index) for index in range(len(system.written))]
        attempts = system.attempts + sum(count.attempts for count in counts if count.rule.label in labels[:1])
        reductions = system.reductions + sum(count.reductions for count in counts if count.rule.label in labels)
        rows.append((f"{system.name}: ", attempts, reductions))
    total = ("", sum(row[1] for row in rows), sum(row[2] for row in rows))
    return [
        f"{name}attempts: {attempts}, reductions: {reductions}, ratio: "
        + (f"{attempts / reductions:.2f}" if reductions else "none")
        for name, attempts, reductions in [total, *(rows if rows[1:] else [])]
    ]
