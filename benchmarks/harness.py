"""Measures whole processes, and prints Markdown tables."""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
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


def require(program: str) -> str:
    if path := shutil.which(program):
        return path
    raise Unavailable(f"{program} is not installed")


def input_file(name: str) -> Path:
    if (path := INPUTS / name).exists():
        return path
    raise Unavailable(f"{name} was not found; FUNLOG_BENCH_INPUTS names the folder of inputs")


def _lift_stack_limit() -> None:
    hard = resource.getrlimit(resource.RLIMIT_STACK)[1]
    resource.setrlimit(resource.RLIMIT_STACK, (hard, hard))


def measure(command: Sequence[object], stdin: str = "", *, repeats: int = 3, big_stack: bool = False) -> Measure:
    """The fastest of several runs. One that takes over five seconds is not repeated."""
    runs: list[Measure] = []
    while len(runs) < repeats and not (runs and runs[0].seconds > 5):
        with tempfile.TemporaryFile("w+") as given, tempfile.TemporaryFile("w+", encoding="utf-8") as output:
            given.write(stdin)
            given.seek(0)
            setup = _lift_stack_limit if big_stack else None
            process = subprocess.Popen(
                list(map(str, command)), stdin=given, stdout=output, cwd=ROOT, env=_ENVIRONMENT, preexec_fn=setup
            )
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode:
                raise subprocess.CalledProcessError(process.returncode, process.args)
            output.seek(0)
            runs.append(Measure(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, output.read()))
    return min(runs)


def funlog(*arguments: object, stdin: str = "", repeats: int = 3) -> Measure:
    return measure([sys.executable, "-m", "funlog", *arguments], stdin, repeats=repeats)


def python(code: str, repeats: int = 3) -> Measure:
    return measure([sys.executable, "-c", code], repeats=repeats)


def maude(script: str, repeats: int = 3) -> Measure:
    command = [require("maude"), "-no-banner", "-no-advise", "-no-wrap", "-batch"]
    return measure(command, script + "\nquit\n", repeats=repeats, big_stack=True)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Rows are printed as they come."""
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        cells = [f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row]
        print(f"| {' | '.join(cells)} |", flush=True)
    print()
