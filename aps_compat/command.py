"""Runs an APLAN file for the `aps` command."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Generator

from aps_compat.module import Module
from aps_compat.runtime.builtins import write
from aps_compat.syntax.sentences import COMMENTS
from funlog.console.process import Status
from funlog.console.session import Session
from funlog.engine.stats import Stats
from funlog.engine.strategy import Strategy
from funlog.program import Program
from funlog.syntax.files import read_source
from funlog.terms import Term


def execute(arguments: Namespace) -> int:
    """With `-e`, the task is run first only if `-t` names it."""
    # The session knows nothing of rules that are called as functions, so it can neither count nor trace them.
    with Session(Namespace(**{**vars(arguments), "stats": False}), own_trace=True) as session:
        session.stats = Stats() if arguments.stats else None
        module = Module(read_source(arguments.input, COMMENTS), budget=session.budget)
        machine = module.machine

        def start(term: Term, strategy: Strategy, program: Program) -> Generator[Term, None, None]:
            return session.results(term, strategy, program, only_first=True)

        machine.start = start
        if arguments.trace:
            from aps_compat.views.trace import Tracer

            tracer = Tracer(machine, session)
            machine.start, machine.on_call = tracer.start, tracer.show_call
        if sys.stdout.isatty():
            machine.before_output = session.progress.clear
        try:
            if arguments.task is not None or arguments.expression is None:
                module.run(arguments.task or "task")
            if arguments.expression is not None:
                write(machine, module.evaluate(arguments.expression), "\n")
        finally:
            if session.stats is not None:
                from aps_compat.views.criteria import report_criteria

                session.progress.clear()
                report_criteria(machine, session.stats)
    return Status.RESULT
