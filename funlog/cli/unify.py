"""`funlog unify LEFT RIGHT`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from funlog.console import options
from funlog.console.process import standard_input
from funlog.console.session import Session
from funlog.console.unifying import print_unifiers
from funlog.errors import FunLogError, Source
from funlog.unify.problem import Problem
from funlog.unify.search import DEFAULT_DEPTH, DEFAULT_INCREMENT, DEFAULT_LIMIT, DEFAULT_SECONDS


def configure(parser: ArgumentParser) -> None:
    parser.epilog = (
        f"Without --depth, --limit or --all it stops at depth {DEFAULT_DEPTH} or {DEFAULT_LIMIT} unifiers; "
        f"and if it has no budget either, after {DEFAULT_SECONDS} seconds."
    )
    parser.add_argument("left", metavar="LEFT", help="a term with variables, or - to read one from standard input")
    parser.add_argument("right", metavar="RIGHT")
    parser.add_argument("more", nargs="*", default=[], metavar="LEFT RIGHT", help="further equations")
    options.add_program_options(parser)
    parser.add_argument(
        "--restricted-flat",
        type=options.names,
        action="extend",
        default=[],
        metavar="f,g",
        help="flat symbols whose inner f() stays",
    )
    parser.add_argument("--depth", type=options.count, metavar="N", help="search the tree down to level N")
    how_many = parser.add_mutually_exclusive_group()
    how_many.add_argument("--limit", type=options.positive_count, metavar="N", help="print at most N unifiers")
    how_many.add_argument("--all", action="store_true", help="print every unifier; there may be no end to them")
    kept = parser.add_mutually_exclusive_group()
    kept.add_argument("--most-general", action="store_true", help="also drop instances that erase a ___ variable")
    kept.add_argument("--no-minimize", action="store_true", help="keep answers that are instances of others")
    parser.add_argument(
        "--search", choices=["breadth", "depth"], default="breadth", help="level by level, or by iterative deepening"
    )
    parser.add_argument(
        "--increment",
        type=options.positive_count,
        default=DEFAULT_INCREMENT,
        metavar="N",
        help="the levels that each round of --search depth adds",
    )
    parser.add_argument("--json", action="store_true", help="print the unifiers as JSON")
    options.add_run_options(parser)
    options.allow_leading_minus(parser)


def execute(arguments: Namespace) -> int:
    program = options.program_from(arguments)
    program.declare_symbols(restricted_flat=arguments.restricted_flat)
    texts = [arguments.left, arguments.right, *arguments.more]
    if len(texts) % 2:
        raise FunLogError("the last equation has only one side", mend="give sides in pairs, each in quotes")
    if texts.count("-") > 1:
        raise FunLogError("only one side can come from standard input", mend="put the equation in a .fl file")
    sides = [(standard_input() if text == "-" else Source(text)).whole() for text in texts]
    problem = Problem(zip(sides[::2], sides[1::2], strict=True), program=program)
    with Session(arguments) as session:
        return print_unifiers(
            problem,
            program,
            session,
            limit=arguments.limit,
            depth=arguments.depth,
            everything=arguments.all,
            search=arguments.search,
            increment=arguments.increment,
            minimize=not arguments.no_minimize,
            most_general=arguments.most_general,
        )
