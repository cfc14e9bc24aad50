"""The recorded outputs of the REC specifications. The few that print megabytes are checked by the benchmark."""

import hashlib

import pytest

from funlog.cli.main import main
from tests.native.support import move_after, needs_llvmlite
from tests.support import SHARED, needs_shared, shared_json

CASES = {name: case for name, case in dict(shared_json("rec/expected.json")).items() if case["chars"] < 10**6}


@needs_shared
@needs_llvmlite
@pytest.mark.parametrize("name", CASES)
def test_recorded_output(name, monkeypatch, capsys):
    move_after(monkeypatch, 0)
    assert main(["run", str(SHARED / "rec" / f"{name}.rec"), "--stats"]) == 0
    output, counts = capsys.readouterr()
    assert hashlib.sha256("".join(output.split()).encode()).hexdigest() == CASES[name]["sha256"]
    assert "native" in counts or not CASES[name].get("rewrites", 1)
