"""Runs an APLAN file for the `aps` command."""

from __future__ import annotations

import sys
from argparse import Namespace

from aps_compat.module import Module
from aps_compat.runtime.builtins import write
from aps_compat.syntax.sentences import COMMENTS
from funlog.console.options import VIEWS
from funlog.console.process import Status
from funlog.console.session import Session
from funlog.engine.stats import Stats
from funlog.syntax.files import read_source


def execute(arguments: Namespace) -> int:
    """With `-e`, the task is run first only if `-t` names it."""
    # APS has its own criteria for counts, and a trace says which call it belongs to.
    with Session(Namespace(**{**vars(arguments), "stats": False}), own_trace=True) as session:
        session.stats = Stats() if arguments.stats else None
        module = Module(read_source(arguments.input, COMMENTS), budget=session.budget)
        machine = module.machine
        machine.start = lambda term, strategy: session.results(term, strategy, machine.program, distinct=False)
        machine.is_watched = any(getattr(arguments, view) for view in VIEWS if view != "stats")
        if arguments.trace:
            from aps_compat.views.trace import Tracer

            machine.start = Tracer(machine, session).start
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
