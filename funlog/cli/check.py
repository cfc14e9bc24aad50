"""`funlog check FILE [LABEL ...]`."""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace

from funlog.check.api import DEFAULT_SECONDS
from funlog.check.checking import QUESTIONS, examine, unfinished
from funlog.check.rules.gathering import program_in, rules_of
from funlog.combinators import Ref
from funlog.console import options
from funlog.console.process import Status
from funlog.errors import LimitExceeded, warn
from funlog.resources.budget import Budget

_SECONDS_TO_START_AND_END = 0.4
_LEAST_SHARE = 0.8


def configure(parser: ArgumentParser) -> None:
    parser.epilog = "The rules are taken as applied anywhere, in any order. The status is 1 if an answer is no."
    parser.add_argument("path", metavar="FILE", help="a .fl, .ari or .rec file")
    parser.add_argument("labels", nargs="*", default=[], metavar="LABEL", help="check only the rules of these labels")
    parser.add_argument("--only", choices=QUESTIONS, help="ask one of the two questions")
    parser.add_argument(
        "--timeout",
        type=options.seconds,
        default=DEFAULT_SECONDS,
        metavar="SECONDS",
        help=f"what is not decided by then is unknown (default: {DEFAULT_SECONDS})",
    )
    parser.add_argument("--json", action="store_true", help="print the report as JSON")


def execute(arguments: Namespace) -> int:
    budget = Budget(timeout=arguments.timeout)
    budget.time_share = max(_LEAST_SHARE, 1 - _SECONDS_TO_START_AND_END / (arguments.timeout or 1))
    try:
        with budget:
            program = program_in(arguments.path)
            rules = rules_of([Ref(label) for label in arguments.labels] or program, program)
    except LimitExceeded as stop:
        report = unfinished(arguments.only, stop)
    else:
        if not rules:
            warn(f"there are no rules in {', '.join(arguments.labels) or arguments.path}")
        report = examine(rules, program, arguments.only, budget)
    print(json.dumps(report.as_json()) if arguments.json else report)
    return Status.NO_RESULT if False in (report.terminating, report.confluent) else Status.RESULT
