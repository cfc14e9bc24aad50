"""Flags that several commands have."""

from __future__ import annotations

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace

from funlog.errors import FunLogError, Source, printable
from funlog.formats import format_of, load
from funlog.formats.fl import Loader
from funlog.program import Program
from funlog.terms import Symbol

# The flags that show what a run did.
VIEWS = ("trace", "tree", "full_tree", "explain", "stats", "export")


def count(text: str) -> int:
    if not text.isdecimal() or len(text) > 100:
        raise ArgumentTypeError(f"{text!r} is not a whole number from 0 up")
    return int(text)


def positive_count(text: str) -> int:
    if count(text) == 0:
        raise ArgumentTypeError("must be at least 1")
    return int(text)


def seconds(text: str) -> float:
    value = float(text)
    if not value >= 0:
        raise ArgumentTypeError(f"{text!r} is not a number of seconds")
    return value


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def export_path(text: str) -> str:
    """A mistake in the name is reported before the run, which may be long."""
    from funlog.workbench.exporting import check_path

    try:
        check_path(text)
    except FunLogError as error:
        raise ArgumentTypeError(printable(f"{error.problem}; {error.mend}")) from None
    return text


def allow_leading_minus(parser: ArgumentParser, start: str = "-[^-]") -> None:
    """Lets what matches `start`, such as `-x`, be an argument. argparse grants that only to negative numbers."""
    parser._negative_number_matcher = re.compile(start)  # noqa: SLF001


def add_run_options(parser: ArgumentParser) -> None:
    """The flags that `Session` reads."""
    parser.add_argument("--max-steps", type=count, metavar="N", help="stop after N rule applications")
    parser.add_argument("--timeout", type=seconds, metavar="SECONDS", help="stop after this much time")
    parser.add_argument("--no-memo", action="store_true", help="do not remember normal forms")
    parser.add_argument("--no-native", action="store_true", help="never move to machine code")
    shown = parser.add_argument_group("seeing what happened (on standard error)")
    shown.add_argument("--trace", action="store_true", help="show the steps that led to each result")
    shown.add_argument("--tree", action="store_true", help="show the search tree")
    shown.add_argument("--full-tree", action="store_true", help="show it with nothing folded or left out")
    shown.add_argument("--max-drawn", type=positive_count, metavar="N", help="draw about N steps of a trace or tree")
    shown.add_argument("--explain", action="store_true", help="show why rules did not apply")
    shown.add_argument("--stats", action="store_true", help="count the attempts and reductions of each rule")
    shown.add_argument(
        "--export",
        type=export_path,
        action="append",
        default=[],
        metavar="FILE",
        help="write the search tree and the derivations to a .html, .dot or .json file",
    )


def add_result_options(parser: ArgumentParser) -> None:
    orders = "the order of the search; best takes the smallest term first"
    parser.add_argument("--search", choices=["depth", "breadth", "best"], default="depth", help=orders)
    parser.add_argument("--json", action="store_true", help="print the results as JSON")


def add_program_options(parser: ArgumentParser) -> None:
    """The flags that `program_from` reads."""
    parser.add_argument("-f", "--file", action="append", default=[], help="load the declarations of this file")
    for flag in ("flat", "orderless", "inert"):
        parser.add_argument(f"--{flag}", type=names, action="extend", default=[], metavar="f,g", help=f"{flag} symbols")
    parser.add_argument("--identity", action="append", default=[], metavar="f=e,g=e", help="identity elements")
    libraries = "algebra: the laws of +, * and ^, and further functions; functions: those alone"
    parser.add_argument("--include", type=names, action="extend", default=[], metavar="LIBRARY", help=libraries)


def declared_by(arguments: Namespace) -> Program:
    """The program that the flags give, before any file is loaded."""
    # In the language of another kind of file, + may well be the name of a symbol.
    flat, orderless = arguments.flat, arguments.orderless
    if any(format_of(path) != "fl" for path in arguments.file):
        flat, orderless = map(Symbol, flat), map(Symbol, orderless)
    program = Program(flat, orderless, inert=arguments.inert, include=arguments.include)
    for text in arguments.identity:
        list(Loader(program).source(Source(f"identity {' '.join(text.splitlines())}", "--identity")))
    return program


def program_from(arguments: Namespace) -> Program:
    program = declared_by(arguments)
    for path in arguments.file:
        load(path, program=program)
    return program
