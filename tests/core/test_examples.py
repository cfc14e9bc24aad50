"""The examples of the core language. The first five are those of the FunLog paper."""

import runpy

import pytest

from tests.support import ROOT, command

OUTPUTS = {
    "split": ["[a, b, c]", "[a, b, c]", "[a, b, c, d]"],
    "ordered": ["False", "True"],
    "graph": ["d", "d", "e", "b", "f", "c"],
    "sort": ["[1, 2, 3]", "[3, 1, 2]", "[1, 3, 2]", "[1, 2, 3]", "[2, 1, 3]"],
    "lambda": [
        "app(z, app(λ(z, z), λ(y, app(λ(z, z), y))))",
        "app(z, λ(y, app(λ(z, z), y)))",
        "λ(new(y), app(y, new(y)))",
    ],
    "differentiate": ["5 + 3 * x ^ 2", "x * (3 * x * cos(3 * x) + sin(3 * x)) + x * sin(3 * x)"],
    "jugs": ["jugs(3, 4)", "jugs(0, 4)"],
    "interpreter": ["store(is(n, 0), is(product, 3628800))"],
}


@pytest.mark.parametrize("name", OUTPUTS)
def test_example(name):
    done = command("run", ROOT / "examples" / f"{name}.fl")
    assert (done.returncode, done.stdout.splitlines(), done.stderr) == (0, OUTPUTS[name], "")


def test_python_example(capsys):
    runpy.run_path(str(ROOT / "examples" / "factors.py"))
    assert capsys.readouterr().out == "[[2, 2, 2, 3, 3, 5]]\n"
