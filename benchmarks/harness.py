"""Measures whole processes, and prints Markdown tables."""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
# Other people's benchmark files are not part of the project.
INPUTS = Path(os.environ.get("FUNLOG_BENCH_INPUTS", ROOT.parent / "shared"))
# Python's defaults: bytecode is cached and output is buffered.
_ENVIRONMENT = {k: v for k, v in os.environ.items() if k not in ("PYTHONDONTWRITEBYTECODE", "PYTHONUNBUFFERED")}


class Unavailable(Exception):
    """A peer or an input that a suite needs is missing."""


class Measure(NamedTuple):
    seconds: float  # user and system CPU time
    mib: float  # peak resident memory
    output: str
    finished: bool = True


def require(program: str) -> str:
    if path := shutil.which(program):
        return path
    raise Unavailable(f"{program} is not installed")


def input_file(name: str) -> Path:
    if (path := INPUTS / name).exists():
        return path
    raise Unavailable(f"{name} was not found; FUNLOG_BENCH_INPUTS names the folder of inputs")


def _set_limits(big_stack: bool, most_seconds: int | None) -> None:
    if big_stack:
        hard = resource.getrlimit(resource.RLIMIT_STACK)[1]
        resource.setrlimit(resource.RLIMIT_STACK, (hard, hard))
    if most_seconds:
        resource.setrlimit(resource.RLIMIT_CPU, (most_seconds, most_seconds))


def measure(
    command: Sequence[object],
    stdin: str = "",
    *,
    repeats: int = 3,
    big_stack: bool = False,
    most_seconds: int | None = None,
) -> Measure:
    """The fastest of several runs. One that takes over five seconds is not repeated.

    A run that reaches `most_seconds` is stopped there, and is not `finished`.
    """
    runs: list[Measure] = []
    while len(runs) < repeats and not (runs and runs[0].seconds > 5):
        with tempfile.TemporaryDirectory() as name:
            runs.append(_measure_once(command, stdin, Path(name), big_stack, most_seconds))
    return min(runs)


def _measure_once(
    command: Sequence[object], stdin: str, folder: Path, big_stack: bool, most_seconds: int | None
) -> Measure:
    given, printed, peak = folder / "input", folder / "output", folder / "peak"
    given.write_text(stdin, encoding="utf-8")
    # A child inherits its parent's peak memory, so the parent must be a small program: GNU time.
    line = [require("time"), "-f", "%M", "-o", str(peak), *map(str, command)]
    setup = partial(_set_limits, big_stack, most_seconds)
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with given.open() as source, printed.open("w") as target:
        done = subprocess.run(
            line, stdin=source, stdout=target, cwd=ROOT, env=_ENVIRONMENT, preexec_fn=setup, check=False
        )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    if not (most_seconds and seconds > 0.95 * most_seconds):
        done.check_returncode()
    mib = int(peak.read_text().split()[-1]) / 1024
    return Measure(seconds, mib, printed.read_text(encoding="utf-8", errors="replace"), done.returncode == 0)


def funlog(*arguments: object, stdin: str = "", repeats: int = 3) -> Measure:
    return measure([sys.executable, "-m", "funlog", *arguments], stdin, repeats=repeats)


def python(code: str, repeats: int = 3) -> Measure:
    return measure([sys.executable, "-c", code], repeats=repeats)


def maude(script: str, repeats: int = 3, most_seconds: int | None = None) -> Measure:
    command = [require("maude"), "-no-banner", "-no-advise", "-no-wrap", "-batch"]
    return measure(command, script + "\nquit\n", repeats=repeats, big_stack=True, most_seconds=most_seconds)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Rows are printed as they come."""
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        cells = [f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row]
        print(f"| {' | '.join(cells)} |", flush=True)
    print()
