"""Helpers for tests in every folder."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from funlog import ApplyRuleList

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference cases in ../shared are absent")


def shared_json(name):
    """The contents of a file of reference cases; no cases where those are absent."""
    path = SHARED / name
    return json.loads(path.read_text(encoding="utf-8")) if path.exists() else []


def command(*arguments, module="funlog", stdin="", env=None, **options):
    """Runs one of our commands as a user would."""
    return subprocess.run(
        [sys.executable, "-m", module, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        env={**os.environ, "PYTHONPATH": str(ROOT), **(env or {})},
        timeout=300,
        check=False,
        **options,
    )


def texts(subject, strategy, **options):
    return [str(result) for result in ApplyRuleList(subject, strategy, **options)]
