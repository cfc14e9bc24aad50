"""The manual's Python examples pass `mypy --strict`, as a user's program would."""

import doctest
import subprocess
import sys

from tests.support import ROOT
from tests.test_docs import BLOCK, PAGES


def python_of(page):
    for language, title, block in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python" and not title:
            yield block
        elif language == "pycon":
            yield from (example.source for example in doctest.DocTestParser().get_examples(block))


def test_the_examples_of_the_manual_are_well_typed(tmp_path):
    for page in PAGES:
        (tmp_path / f"page_{page.stem.replace('-', '_')}.py").write_text("".join(python_of(page)), encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-m", "mypy", *sorted(tmp_path.iterdir())],
        cwd=ROOT,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout
