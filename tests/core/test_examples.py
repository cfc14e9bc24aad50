"""The examples of the core language. The first five are those of the FunLog paper."""

import runpy

import pytest

from funlog import ApplyRule, Program, load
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
    "polynomials": ["5/2 * z + (1 + y) * x ^ 2", "1 + x ^ 3 + 3 * x + 3 * x ^ 2", "a ^ 2 + -1 * b ^ 2", "4 * x * y"],
    "integrals": [
        "-1 * cos(x) + -1 * cos(3 + x) + -1/2 * cos(3 + 2 * x) + -1/2 * cos(2 * x)",
        "x ^ 3 + -1/2 * x ^ 2 + 5 * x",
        "1/8 * (1 + 2 * x) ^ 4 + 4 * log(-1 + x)",
        "1 / k * exp(k * t)",
        "Int(sin(x ^ 2), x)",
    ],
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


def by_the_integrals_file(label, text):
    """The result, and `text` itself, as SymPy expressions."""
    sympy = pytest.importorskip("sympy")
    program = load(ROOT / "examples" / "integrals.fl", program=Program())
    found = ApplyRule(text if label == "expand" else f"Int({text}, x)", label, program=program)
    return sympy.sympify(program.notation.show(found)), sympy.sympify(text)


@pytest.mark.parametrize("text", ["(x - 2 * y + 1) ^ 3", "-(a - b) * (a / 2 + b) ^ 2", "(x * y ^ 2) ^ 2 - x * (x - x)"])
def test_expansion_agrees_with_sympy(text):
    found, given = by_the_integrals_file("expand", text)
    assert found == given.expand()


@pytest.mark.parametrize("inner", ["x", "x - c", "a * x / 2", "3 * a * x + b + 1", "1 - x"])
@pytest.mark.parametrize("outer", ["cos({})", "2 * exp({})", "({}) ^ 4", "({}) ^ -2", "5 / ({})"])
def test_an_integral_differentiates_back(outer, inner):
    found, given = by_the_integrals_file("integrate", outer.format(inner))
    assert (found.diff("x") - given).cancel() == 0


def test_a_long_product_is_collected_as_it_is_expanded():
    program = load(ROOT / "examples" / "polynomials.fl", program=Program())
    product = " * ".join(f"(x + {n})" for n in range(1, 21))
    assert len(ApplyRule(product, "expand", program=program, max_steps=10_000).args) == 21
