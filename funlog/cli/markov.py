"""`funlog markov [FILE [INPUT]]`."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout

from funlog.console.markov import answer
from funlog.console.options import add_run_options, allow_leading_minus
from funlog.console.process import Status
from funlog.errors import FunLogError, Source
from funlog.markov.processor import Call
from funlog.markov.reader import read_file
from funlog.markov.registers import read_register


def configure(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s [FILE [INPUT]] [flags]"
    for operand in (
        parser.add_argument("path", metavar="FILE", help="a -> b lines, bracket notation or S-expression commands"),
        parser.add_argument("input", metavar="INPUT", help="the register at the start; without it, a prompt opens"),
    ):
        operand.required = False  # with nargs="?", no flag could stand between the two
    parser.add_argument("--name", metavar="ALGORITHM", help="run this algorithm, not the one defined last")
    parser.add_argument("--json", action="store_true", help="print the final register as JSON")
    add_run_options(parser)
    allow_leading_minus(parser, "-(?!-[a-z]{3})")  # anything that does not look like a long flag


def execute(arguments: Namespace) -> int:
    if arguments.input is None:
        return _converse(arguments)
    contents = read_file(arguments.path)
    algorithm = contents.choose(arguments.name)
    text = "--" if arguments.input == [] else arguments.input  # argparse drops a second -- too
    call = Call(algorithm, *read_register(Source(text).whole(), algorithm.spelling), contents.traced)
    with redirect_stdout(sys.stderr):  # standard output is for the one result that was asked for
        for reply in contents.replies:
            answer(reply, arguments)
    answer(call, arguments)
    return Status.RESULT


def _converse(arguments: Namespace) -> int:
    from funlog.repl.markov import MarkovShell
    from funlog.repl.start import hold

    if arguments.name is not None:
        raise FunLogError(
            "--name needs an INPUT to run on", mend=f"add one, or type {arguments.name} (INPUT) at the prompt"
        )
    shell = MarkovShell(arguments)
    if arguments.path is not None:
        shell.load(arguments.path)
    return hold(shell)
