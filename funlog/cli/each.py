"""`funlog apply STRATEGY --each FILE`: one term to a line."""

from __future__ import annotations

import os
import select
import sys
from collections.abc import Generator
from contextlib import closing, nullcontext

from funlog.console.process import Status, report
from funlog.console.progress import Progress
from funlog.console.session import Session
from funlog.engine.strategy import Strategy
from funlog.errors import FunLogError, LimitExceeded, ParseError, Source, printable
from funlog.launch.start import Options
from funlog.parallel.batch import Batch
from funlog.parallel.job import Answer, Line, LineJob
from funlog.program import Program
from funlog.syntax.files import LineDecoder, normalised, opened

_BLOCK_BYTES = 2**16
_WAIT_SECONDS = 0.01
# The status of the command is the first of these that some line has.
_PRECEDENCE = (Status.BAD_INPUT, Status.LIMIT, Status.RESULT, Status.NO_RESULT)


def apply_to_each(strategy: Strategy, program: Program, session: Session) -> Status:
    arguments = session.arguments
    options = session.options(arguments.search) | Options(max_steps=arguments.max_steps, timeout=arguments.timeout)
    job = LineJob(program, strategy, options, None if arguments.all else arguments.limit or 1, prints=True)
    counts = dict.fromkeys(_PRECEDENCE, 0)
    progress = Progress(lambda: _describe(counts))
    session.include(strategy, program)
    with (
        closing(_lines(arguments.each)) as lines,
        closing(Batch(lines, job, session.executor, progress.tick).answers()) as answers,
    ):
        try:
            for line, answer in answers:
                if arguments.limit is None and answer.error is None:  # the first result is all that was asked for
                    answer = answer._replace(complete=True)
                counts[_print(line, answer, progress, arguments.json)] += 1
                progress.tick()
        finally:
            progress.clear()
    return next((status for status, count in counts.items() if count), Status.RESULT)


def _describe(counts: dict[Status, int]) -> str:
    failed = counts[Status.BAD_INPUT] + counts[Status.LIMIT]
    return f"{sum(counts.values()):,} terms done" + (f", {failed:,} with an error" if failed else "")


def _print(line: Line, answer: Answer, progress: Progress, as_json: bool) -> Status:
    results, complete, error, _ = answer
    if error is not None and not isinstance(error, FunLogError):
        raise error
    if error or not results or sys.stdout.isatty():
        progress.clear()
    if as_json:
        import json

        record = {"line": line.number, "results": results, "complete": complete}
        print(json.dumps(record | {"error": error.problem} if error else record), flush=True)
    elif results:
        print("\n".join(results), flush=True)
    if error:
        report(f"funlog: {error}")
        return Status.LIMIT if isinstance(error, LimitExceeded) else Status.BAD_INPUT
    if not results:
        report(f"{printable(line.name)}, line {line.number}: no result")
    return Status.RESULT if results else Status.NO_RESULT


def _lines(path: str) -> Generator[Line | None, None, None]:
    """The lines that hold more than a comment. While a pipe is silent it yields None, so that answers still flow."""
    name = "standard input" if path == "-" else path
    decoder = LineDecoder(name)
    with nullcontext(sys.stdin) if path == "-" else opened(path) as file:
        block = None
        while block != b"":
            if sys.platform != "win32" and not select.select([file], [], [], _WAIT_SECONDS)[0]:
                yield None
                continue
            block = os.read(file.fileno(), _BLOCK_BYTES)
            for source in decoder.feed(block):
                if source.text.lstrip()[:1] not in ("", "#"):
                    yield Line(name, source.first_line, _text(source))


def _text(source: Source) -> str | ParseError:
    try:
        return normalised(source).text
    except ParseError as error:
        return error
