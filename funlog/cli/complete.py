"""`funlog complete FILE`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from functools import partial

from funlog.check.completion.problem import Problem
from funlog.check.completion.search import DEFAULT_SECONDS, Unorientable, completed
from funlog.check.completion.writing import StateNotation, file_lines
from funlog.check.rules.gathering import program_in
from funlog.combinators import Ref
from funlog.console.options import add_run_options
from funlog.console.process import Status, report
from funlog.console.session import Session
from funlog.formats import format_of
from funlog.launch.start import Options, Search
from funlog.program import Program


def configure(parser: ArgumentParser) -> None:
    parser.epilog = (
        f"Without --timeout it stops after {DEFAULT_SECONDS} seconds. "
        "The status is 1 if an equation cannot be oriented, and 3 at a limit."
    )
    parser.add_argument("path", metavar="FILE", help="a .fl, .ari or .rec file, whose rules are read as equations")
    parser.add_argument("labels", nargs="*", default=[], metavar="LABEL", help="take only the rules of these labels")
    add_run_options(parser)
    parser.set_defaults(timeout=DEFAULT_SECONDS)


class _Session(Session):
    problem: Problem

    def options(self, search: Search) -> Options:
        return super().options(search) | Options(cost=self.problem.cost)


def execute(arguments: Namespace) -> int:
    with _Session(arguments) as session:
        with session.budget:
            program = program_in(arguments.path)
            problem = session.problem = Problem([Ref(label) for label in arguments.labels] or program, program=program)
        run = partial(session.results, program=Program(), search="best", notation=StateNotation(program.notation))
        try:
            result = completed(problem, run)
        except Unorientable as error:
            session.progress.clear()
            report(f"funlog: {error}")
            return Status.NO_RESULT
        session.progress.clear()
        print(*file_lines(problem, problem.pairs(result), arguments.path, format_of(arguments.path)), sep="\n")
    return Status.RESULT
