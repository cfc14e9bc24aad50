"""The further functions, `Compute` and `inert`."""

import pytest

from funlog import ApplyRule, Compute, DeclareFunction, DeclareRule, EvaluationError, Innermost, Program, Symbol, term
from tests.support import texts


@pytest.mark.parametrize(
    ("call", "value"),
    [
        ("[Abs(-3/4), Abs(-0.5), Abs(a), Abs(1, 2)]", "[3/4, 0.5, Abs(a), Abs(1, 2)]"),
        ("[Min(3, 1/2, 2.0), Max([1, 5]), Min(1, a), Max()]", "[1/2, 5, Min(1, a), Max()]"),
        ("[GCD(12, -18, 30), GCD(1/2, 2)]", "[6, GCD(1/2, 2)]"),
        ("[Size(a), Size(f(g(a), g(a))), Size(xs)]", "[1, 5, Size(1, 2)]"),
        ('[Join("a", "b"), Join([xs], [], [3]), Join("a", [b])]', '["ab", [1, 2, 3], Join("a", [b])]'),
        ("ReplaceAll(f(x, g(x)), x, g(x))", "f(g(x), g(g(x)))"),
        ("[ReplaceAll(f(f), f, g), ReplaceAll(f(f), f, 1)]", "[g(g), f(1)]"),
        ("[ReplaceAll(x * y + z, x, 1), ReplaceAll(b + x, x, a)]", "[y + z, a + b]"),
    ],
)
@pytest.mark.parametrize("compiled", [True, False])
def test_functions(call, value, compiled):
    assert texts("[1, 2]", f"[xs___] :> {call}", program=Program(include=["algebra"]), compiled=compiled) == [value]


def test_the_functions_are_off_until_asked_for_and_give_way_to_the_users():
    assert texts("a", "a :> Max(1, 2)") == ["Max(1, 2)"]
    program = Program()
    DeclareFunction(lambda *_: 0, "Max", program=program)
    program.include("functions")
    assert texts("a", "a :> [Max(1, 2), Min(1, 2), b + 0]", program=program) == ["[0, 1, b + 0]"]
    assert texts("Max(1, 2)", Compute, program=program) == []


def test_size_and_replacement_take_a_shared_subterm_once():
    tree, expected = term("x"), term("y")
    for _ in range(80):
        tree, expected = Symbol("f")(tree, tree), Symbol("f")(expected, expected)
    found = ApplyRule(tree, "t_ :> [Size(t), ReplaceAll(t, x, y)]", program=Program(include=["functions"]))
    assert found is term([2**81 - 1, expected])


@pytest.mark.parametrize(
    ("subject", "expected"),
    [
        ("1 + 2", ["3"]),
        ("1 + 2 * 3", []),
        ("x + 1", []),
        ("3", []),
        ("1 == 1.0", ["True"]),
        ('"a" != True', ["True"]),
        ("x == 2", []),
        ("x == x", []),
        ("Length([a, b])", ["2"]),
        ("If(False, a, 1 + 1)", ["1 + 1"]),
        ("If(p, a, b)", []),
        ("True && p", ["p"]),
        ("p || q", []),
        ("Abs(-1)", []),
        ("Mod(1)", []),
    ],
)
def test_compute(subject, expected):
    assert texts(subject, Compute) == texts(subject, "Compute", compiled=False) == expected


@pytest.mark.parametrize("compiled", [True, False])
def test_compute_finishes_what_rules_leave(compiled):
    fib = DeclareRule(["fib(n_Integer) /; n < 2 :> n", "fib(n_Integer) :> fib(n - 1) + fib(n - 2)"])
    assert texts("fib(10)", Innermost(fib | Compute), compiled=compiled) == ["55"]
    with pytest.raises(EvaluationError, match="division by zero"):
        ApplyRule("1 / fib(0)", Innermost(fib | Compute), compiled=compiled)


def test_a_label_beats_compute():
    DeclareRule("x_ :> mine", "Compute")
    assert texts("1 + 1", "Try(Compute)") == ["mine"]


@pytest.mark.parametrize("compiled", [True, False])
def test_right_sides_build_inert_symbols_and_guards_call_them(compiled):
    options = {"program": Program(include=["algebra"], inert=["Equal", "Not", "And"]), "compiled": compiled}
    assert texts("x + 1 == 3", "l_ + n_Number == r_ :> l == r - n", **options) == ["x == 2"]
    assert texts("f(1)", "f(x_) /; !(x == 2) && True :> !(x == 1) && True", **options) == ["!(1 == 1) && True"]
    assert texts("[1 == 1, 1 < 2, True && True]", "Innermost(Compute)", **options) == ["[1 == 1, True, True && True]"]
