"""The library and the examples against independent arithmetic.

Each test spells the expected value in another way and asks for the very same term: equal values have equal forms.
"""

import math
import operator
from collections import Counter
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import assume, given, settings

from tests.sorts.support import ARITHMETIC, algebra, expressions, value

sympy = pytest.importorskip("sympy")
QQ = sympy.QQ

FIELD = {**ARITHMETIC, "({} / {})": operator.truediv, "(-{})": operator.neg, "({} ^ -2)": lambda a: 1 / (a * a)}
RING = {**ARITHMETIC, "(-{})": operator.neg, "({} ^ 2)": lambda a: a * a, "({} / -3)": lambda a: a * QQ(-1, 3)}
some = settings(max_examples=60)


def check(name, text, other_spelling):
    found = algebra(name).evaluate(text)
    assert found is algebra(name).evaluate(other_spelling)
    assert found is algebra(name).evaluate(algebra(name).show(found))
    return found


def spelled(expression):
    return str(expression).replace("**", "^").replace("sqrt", "Sqrt")


rationals = expressions({f"({n})": Fraction(n) for n in range(-4, 7)}, FIELD)


@given(rationals, rationals)
def test_rationals_agree_with_fractions(a, b):
    assert value("rat.sort", a.text) == str(a.meaning).replace("/", " // ")
    for sign, holds in {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}.items():
        assert value("rat.sort", f"{a.text} {sign} {b.text}") == str(int(holds(a.meaning, b.meaning)))


ONE_VARIABLE, X = sympy.ring("x", QQ)
polynomials = expressions(
    {"x": X, "(x + 1)": X + 1, "(x ^ 3)": X**3, **{str(n): ONE_VARIABLE(n) for n in range(3)}}, RING
)


@some
@given(polynomials)
def test_polynomials_agree_with_sympy(a):
    terms = [f"({c.numerator} // {c.denominator}) $ x ^^ {n}" for (n,), c in a.meaning.terms()]
    check("polynom.sort", a.text, " ++ ".join(terms) or "0")


@some
@given(polynomials, polynomials)
def test_polynomial_division_agrees_with_sympy(a, b):
    assume(b.meaning.degree() > 0)
    check("polynom.sort", f"{a.text} div {b.text}", spelled(a.meaning // b.meaning))
    check("polynom.sort", f"{a.text} mod {b.text}", spelled(a.meaning % b.meaning))
    check("polynom.sort", f"Gcd({a.text}, {b.text})", spelled(a.meaning.gcd(b.meaning).monic()))


THREE_VARIABLES, *XYZ = sympy.ring("x y z", QQ)


@some
@given(expressions({**dict(zip("xyz", XYZ, strict=True)), **{str(n): THREE_VARIABLES(n) for n in range(3)}}, RING))
def test_polynomials_in_many_variables_agree_with_sympy(a):
    check("multipolynom.sort", a.text, spelled(a.meaning))
    assert value("multipolynom.sort", f"Terms({a.text})") == str(len(a.meaning))


LINEAR = {
    "({} + {})": operator.add,
    "({} - {})": operator.sub,
    "(2 * {})": lambda a: 2 * a,
    "({} / 3)": lambda a: a / 3,
}


@some
@given(expressions({**dict(zip("xyz", XYZ, strict=True)), "0": THREE_VARIABLES(0)}, LINEAR))
def test_linear_combinations_agree_with_sympy(a):
    terms = [f"({a.meaning.coeff(v)}) $ {v}" for v in reversed(XYZ)]
    check("lincomb.sort", a.text, " ++ ".join(terms))


def exactly_divided(a, b):
    if b == 0:
        raise ZeroDivisionError
    return sympy.expand(a * sympy.radsimp(1 / b))


def expanded(operations):
    return {template: lambda *args, f=f: sympy.expand(f(*args)) for template, f in operations.items()}


ROOTS = {f"Sqrt({n})": sympy.sqrt(sympy.Rational(n)) for n in ("0", "1", "2", "3", "8", "6", "1/2", "9")}
radicals = expressions(ROOTS, {**expanded(ARITHMETIC), "({} / {})": exactly_divided}, max_leaves=5)


@some
@given(radicals)
def test_radicals_agree_with_sympy(a):
    def meaning(term):
        if term.head is None:
            return sympy.Integer(term.value)
        first, second, *prime = map(meaning, term.args)
        return first + second * sympy.sqrt(*prime) if prime else first / second

    assert sympy.expand(meaning(check("rad.sort", a.text, spelled(a.meaning)))) == a.meaning
    assert value("rad.sort", f"Sign({a.text})") == str(sympy.sign(a.meaning))


@settings(max_examples=25)
@given(expressions({"x": sympy.Symbol("x"), **ROOTS}, expanded(ARITHMETIC), max_leaves=6))
def test_polynomials_over_radicals_agree_with_sympy(a):
    check("radpolynom.sort", a.text, spelled(a.meaning))


POINT = {"x": 0.7, "y": -1.3, "Pi": math.pi}
ANGLES = {text: eval(text, dict(POINT)) for text in ("x", "y", "x - y", "2 * x + Pi / 2", "Pi - y / 2", "0")}
WAVES = {
    f"{name}({text})": f(angle) for name, f in [("Sin", math.sin), ("Cos", math.cos)] for text, angle in ANGLES.items()
}
waves = expressions(WAVES, ARITHMETIC, max_leaves=4)


@settings(max_examples=40)
@given(waves, waves)
def test_trigonometric_polynomials_have_the_right_value_at_a_point(a, b):
    meanings = {
        **dict.fromkeys(["TS", "++"], operator.add),
        **dict.fromkeys(["TM", "$"], operator.mul),
        "//": operator.truediv,
        "Wave": lambda sine, angle: math.sin(angle) if sine else math.cos(angle),
    }

    def meaning(term):
        if term.head:
            return meanings[term.head.name](*map(meaning, term.args))
        return POINT[term.name] if hasattr(term, "name") else term.value

    found = check("multitrig.sort", f"{a.text} * ({b.text} + Sin(x) ^ 2)", f"({b.text} + 1 - Cos(x) ^ 2) * {a.text}")
    assert meaning(found) == pytest.approx(a.meaning * (b.meaning + math.sin(POINT["x"]) ** 2), abs=1e-9)


# A truth table is the set of the rows in which the function holds.
ROWS = frozenset(product((0, 1), repeat=4))
TABLES = {"0": frozenset(), "1": ROWS, **{v: frozenset(row for row in ROWS if row[i]) for i, v in enumerate("pqrs")}}
LOGIC = {"({} & {})": operator.and_, "({} | {})": operator.or_, "Xor({}, {})": operator.xor, "~{}": ROWS.difference}


@pytest.mark.parametrize("name", ["boolalg.sort", "zhegalkin.sort"])
@some
@given(a=expressions(TABLES, LOGIC, max_leaves=12))
def test_boolean_functions_agree_with_truth_tables(name, a):
    def holds(term, row):
        if term.head is None:
            return row in TABLES[str(term)]
        first, second, variable = (holds(part, row) for part in term.args)
        return (first if variable else second) if name == "boolalg.sort" else first ^ (variable & second)

    minterms = [
        " & ".join("~" * (1 - bit) + v for v, bit in zip("pqrs", row, strict=True)) for row in sorted(a.meaning)
    ]
    found = check(name, a.text, " | ".join(minterms) or "0")
    assert {row for row in ROWS if holds(found, row)} == a.meaning


GAUSSIAN = {f"Cx({a}, {b})": sympy.QQ_I(a, b) for a, b in product((0, 1, -2), repeat=2)}


@some
@given(expressions(GAUSSIAN, FIELD))
def test_complex_numbers_agree_with_sympy(a):
    real, imaginary = (str(part).replace("/", " // ") for part in (a.meaning.x, a.meaning.y))
    assert value("complex.sort", a.text) == (real if imaginary == "0" else f"Cx({real}, {imaginary})")


BAGS = {"({} + {})": operator.add, "({} | {})": operator.or_, "({} & {})": operator.and_}
bags = expressions({"0": Counter(), "(a + c + c)": Counter("acc"), **{v: Counter(v) for v in "abcd"}}, BAGS, 12)


@some
@given(bags, bags)
def test_bags_agree_with_counters(a, b):
    entries = [f"{n} $ {name}" if n > 1 else name for name, n in sorted(a.meaning.items(), reverse=True)]
    assert value("bags.sort", a.text) == (" ++ ".join(entries) or "0")
    assert value("bags.sort", f"Size({a.text})") == str(a.meaning.total())
    assert value("bags.sort", f"Within({a.text}, {b.text})") == str(int(a.meaning <= b.meaning))
