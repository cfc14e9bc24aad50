import sys
from typing import NamedTuple

import pytest

from funlog.cli.main import main


class Outcome(NamedTuple):
    lines: list[str]
    messages: str
    status: int


@pytest.fixture
def piped(monkeypatch, capsys, tmp_path):
    """Runs the REPL on a script in this process, which is much quicker than starting one."""

    def run(script, *flags, command="repl"):
        path = tmp_path / "script"
        path.write_bytes(script.encode() if isinstance(script, str) else script)
        with path.open() as file:
            monkeypatch.setattr(sys, "stdin", file)
            status = main([command, *map(str, flags)])
        printed = capsys.readouterr()
        return Outcome(printed.out.splitlines(), printed.err, status)

    return run
