"""What machine code computes, and what it hands back."""

import operator
from fractions import Fraction
from itertools import product

import pytest

from funlog import DeclareFunction, DeclareRule, EvaluationError, Program, Symbol, term
from tests.native.programs import EDGES
from tests.native.support import move_after, natively, needs_llvmlite, outcome

pytestmark = needs_llvmlite

OPERATIONS = {
    "x + y": operator.add,
    "x - y": operator.sub,
    "x * y": operator.mul,
    "x / y": Fraction,
    "Mod(x, y)": operator.mod,
    "Quotient(x, y)": operator.floordiv,
    "Mod(x, 8) + Quotient(x, 4) + Mod(x, -3) + Quotient(x, -1)": lambda x, _: x % 8 + x // 4 + x % -3 - x,
    "Quotient(x * y - x, y)": lambda x, y: (x * y - x) // y,
    "-x + Abs(y) + Min(x, y, 5) - Max(x, y)": lambda x, y: -x + abs(y) + min(x, y, 5) - max(x, y),
    "x ^ Mod(y, 70)": lambda x, y: x ** (y % 70),
    "[x < y, x >= y, x == y, x + 1 != y, EvenQ(x)]": lambda x, y: [x < y, x >= y, x == y, x + 1 != y, x % 2 == 0],
}


@pytest.fixture(autouse=True)
def at_once(monkeypatch):
    move_after(monkeypatch, 0)


@pytest.mark.parametrize("expression", OPERATIONS)
def test_integers_at_the_edges_of_a_word(expression):
    program = Program(include=["functions"])
    DeclareRule(f"f(x_, y_) :> {expression}", "r", program=program)
    pairs = list(product([*EDGES, -7, -2, -1, 0, 1, 2, 7], [*EDGES, -7, -2, -1, 1, 2, 7, 62, 63]))
    found = natively([Symbol("f")(x, y) for x, y in pairs], program=program)
    assert found == term([OPERATIONS[expression](x, y) for x, y in pairs])


@pytest.mark.parametrize(
    "expression", ["1 / n", "Mod(1, n)", "Quotient(1, n)", "n ^ (n - 1)", "If(n > 0, 1, Mod(n, 0))"]
)
def test_division_by_zero(expression):
    DeclareRule(["f(n_, _) /; n >= 0 :> f(n - 1, " + expression + ")"], "r")
    found = natively("f(9, 0)")
    assert found == outcome("f(9, 0)", "Innermost(r)", compiled=False)
    assert found[:2] == (EvaluationError, "division by zero")


def test_numbers_are_equal_by_value_and_match_by_structure():
    DeclareRule(["f(x_, x_) :> same", "f(x_, y_) /; x == y :> equal", "f(_, _) :> unequal"], "r")
    subject = f"[f(1, 1.0), f(0.5, 1/2), f({2**70}, {2**70}), f(g(1), g(1.0)), f(1, True), f(0.0, -0.0)]"
    assert str(natively(subject)) == "[equal, equal, same, unequal, unequal, equal]"


def test_a_python_function_gets_terms_and_may_fail():
    @DeclareFunction(pure=True)
    def spell(pair):
        return [str(pair), 1 // int(pair.args[0])]

    DeclareRule(["f(n_) :> g(n - 1)", "g(n_) :> spell(p(n, q(n)))"], "r")
    assert natively("f(2)") == outcome("f(2)", "Innermost(r)", compiled=False)
    assert natively("f(1)") == outcome("f(1)", "Innermost(r)", compiled=False)


def test_a_python_function_may_start_another_native_run():
    DeclareRule(["c(0, k_) :> k", "c(n_, k_) :> c(n - 1, k + n)"], "inner")
    DeclareFunction(lambda n: natively(f"c({n}, 0)", "Innermost(inner)"), "triangle", pure=True)
    DeclareRule(["f(0, k_) :> k", "f(n_, k_) :> f(n - 1, k + triangle(n))"], "r")
    assert int(natively("f(20, 0)")) == 20 * 21 * 22 // 6


def test_lists_and_theories_are_left_to_python():
    program = Program(flat=["u"], orderless=["u"])
    rules = ["go(0, l_, b_) :> [l, b]", "go(n_, l_, b_) :> go(n - 1, turn(l), u(b, Mod(n, 3)))"]
    DeclareRule([*rules, "turn([x_, xs___]) :> [xs, x]", "u(x_, x_, xs___) :> u(xs, x)"], "r", program=program)
    assert str(natively("go(10, [a, b, c], z)", program=program)) == "[[b, c, a], u(0, 1, 2, z)]"


def test_terms_wider_than_a_node():
    names = [f"x{index}" for index in range(70)]
    DeclareRule(["f(x_) :> g(w(" + ", ".join(["x"] * 70) + "))", f"g(w({'_, '.join(names)}_)) :> x69"], "r")
    assert str(natively("f(a)")) == "a"


def test_shared_terms_cross_in_their_shared_size():
    DeclareRule(["d(0, x_) :> x", "d(n_, x_) :> d(n - 1, p(x, x))", "e(x_, x_) :> x"], "r")
    doubled = term("a")
    for _ in range(500):
        doubled = Symbol("p")(doubled, doubled)
    assert natively(Symbol("e")(term("d(500, a)"), doubled)) is doubled


def test_no_text_of_the_user_reaches_the_compiler(monkeypatch):
    from funlog.compiler.native.jit import Code

    texts, add = [], Code.add
    monkeypatch.setattr(
        Code, "add", lambda self, functions, **options: add(self, texts.extend(functions) or functions, **options)
    )
    DeclareRule(['`peculiar } @"`(peculiarity_) :> peculiarly(peculiarity, "peculiar\\n")'], "r")
    assert str(natively('`peculiar } @"`(1)')) == 'peculiarly(1, "peculiar\\n")'
    assert texts
    assert "peculiar" not in "".join(texts)
