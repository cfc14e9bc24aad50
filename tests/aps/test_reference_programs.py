import io

import pytest

from aps_compat import load
from tests.support import SHARED


@pytest.mark.parametrize("path", sorted((SHARED / "aps/programs").glob("*.ap")), ids=lambda path: path.stem)
def test_program_prints_its_output(path, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO())
    output = io.StringIO()
    load(path, output=output).run()
    assert "".join(output.getvalue().split()) == "".join(path.with_suffix(".out").read_text().split())
