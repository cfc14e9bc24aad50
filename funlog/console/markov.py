"""Runs Markov algorithms for the command and for its prompt."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Collection, Generator
from contextlib import closing

from funlog.console.answers import print_results
from funlog.console.process import report
from funlog.console.session import Session
from funlog.engine.trail import Observer
from funlog.errors import printable
from funlog.markov.processor import Call, Reply
from funlog.program import Program
from funlog.terms import Term


def answer(reply: Reply, arguments: Namespace) -> None:
    """Prints a line, or the final register of a call. Each call has a budget of its own."""
    if isinstance(reply, str):
        print(printable(reply))
        return
    algorithm, register, notation, traced = reply
    if not algorithm.productions:  # lawful, but more often a file that was not saved
        report(printable(f"funlog: note: {algorithm.name} has no productions"))
    names = algorithm.library.keys() if arguments.trace else traced & algorithm.library.keys()
    with Session(arguments, own_trace=True) as session:
        observer = _trace(reply, names, session) if names else None
        found = session.results(register, algorithm, Program(), only_first=True, notation=notation, observer=observer)
        print_results(_only(found), notation, session, None)


def _only(found: Generator[Term, None, None]) -> Generator[Term, None, None]:
    """An algorithm has one result, so nothing is left to search after it."""
    with closing(found):
        yield next(found)


def _trace(call: Call, traced: Collection[str], session: Session) -> Observer:
    from funlog.markov.trace import Trace
    from funlog.workbench.views.lines import Line
    from funlog.workbench.views.terminal import Terminal

    terminal = Terminal()

    def draw(line: Line) -> None:
        session.progress.clear()
        terminal.draw([line])

    return Trace(call.algorithm, traced, call.notation, draw)
