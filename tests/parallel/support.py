"""Rules that misbehave on request, and a watch on processes."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil

from funlog import rule
from tests.support import ROOT

ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT)}
ENDLESS = "Exhaust((loop(n_) :> loop(n + 1)))"


@rule("n_Integer")
def divisors(n):
    yield from (d for d in range(1, n + 1) if n % d == 0)


def die_once(marker):
    """Kills the calling worker, unless one has died here before."""
    with suppress(FileExistsError):
        open(marker, "x").close()
        os.kill(os.getpid(), signal.SIGKILL)


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def started(*arguments):
    """`funlog apply` in a process group of its own, as a shell would start it."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    command = [sys.executable, "-m", "funlog", "apply", *arguments]
    with subprocess.Popen(command, **pipes, text=True, bufsize=1, env=ENVIRONMENT, process_group=0) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


def run_script(path, text, *arguments):
    path.write_text(text)
    command = [sys.executable, path, *arguments]
    return subprocess.run(command, capture_output=True, text=True, env=ENVIRONMENT, timeout=120, check=False)
