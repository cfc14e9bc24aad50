"""`funlog markov FILE INPUT`."""

from __future__ import annotations

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Collection, Generator
from contextlib import closing

from funlog.console.answers import print_results
from funlog.console.options import add_run_options
from funlog.console.process import Status, report
from funlog.console.session import Session
from funlog.engine.trail import Observer
from funlog.errors import printable
from funlog.markov.algorithm import Algorithm
from funlog.markov.reader import read_file
from funlog.markov.registers import RegisterNotation, read_register
from funlog.program import Program
from funlog.terms import Term


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("path", metavar="FILE", help="a -> b lines, bracket notation or S-expression commands")
    parser.add_argument("input", metavar="INPUT", help="the register at the start")
    parser.add_argument("--name", metavar="ALGORITHM", help="run this algorithm, not the one defined last")
    parser.add_argument("--json", action="store_true", help="print the final register as JSON")
    add_run_options(parser)
    # An input may start with a minus, unless it looks like a long flag.
    parser._negative_number_matcher = re.compile("-(?!-[a-z]{3})")  # noqa: SLF001


def execute(arguments: Namespace) -> int:
    contents = read_file(arguments.path)
    algorithm = contents.choose(arguments.name)
    text = "--" if arguments.input == [] else arguments.input  # argparse drops a second -- too
    register, notation = read_register(text, algorithm.spelling)
    for line in contents.displayed:
        report(printable(line))
    if not algorithm.productions:  # lawful, but more often a file that was not saved
        report(printable(f"funlog: note: {algorithm.name} has no productions"))
    traced = algorithm.library.keys() if arguments.trace else contents.traced & algorithm.library.keys()
    with Session(arguments, own_trace=True) as session:
        observer = _trace(algorithm, traced, notation, session) if traced else None
        found = session.results(register, algorithm, Program(), only_first=True, notation=notation, observer=observer)
        print_results(_only(found), notation, session, None)
    return Status.RESULT


def _only(found: Generator[Term, None, None]) -> Generator[Term, None, None]:
    """An algorithm has one result, so nothing is left to search after it."""
    with closing(found):
        yield next(found)


def _trace(algorithm: Algorithm, traced: Collection[str], notation: RegisterNotation, session: Session) -> Observer:
    from funlog.markov.trace import Trace
    from funlog.workbench.views.lines import Line
    from funlog.workbench.views.terminal import Terminal

    terminal = Terminal()

    def draw(line: Line) -> None:
        session.progress.clear()
        terminal.draw([line])

    return Trace(algorithm, traced, notation, draw)
