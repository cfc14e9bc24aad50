"""The printed APLAN program computes what the derived rules compute."""

import io
from functools import cache

import pytest

from aps_compat import Module
from funlog import EvaluationError, RuleError
from tests.sorts.support import algebra, specified, value
from tests.support import SHARED, command, needs_shared, shared_json


def printed(of, expression):
    output = io.StringIO()
    Module(of.module(expression), output=output).run()
    return output.getvalue().strip()


def tight(text):
    return text.replace(" ", "")


@cache
def module(name):
    return Module(algebra(name).module())


@needs_shared
@pytest.mark.parametrize("case", shared_json("sorts/cases.json"), ids=lambda case: case["expr"])
def test_reference_cases(case):
    loaded = module(SHARED / "sorts" / case["file"])
    assert loaded.show(loaded.evaluate(case["expr"])) == tight(case["value"])


@pytest.mark.parametrize(
    ("name", "expression"),
    [
        ("abstract.sort", "10 - 3 - 2 + -7 div 2 * 100 + 7 mod -2 * 1000 + GCD(-4, 6) * GCD(-3, 0) + 0 ^ 0 - -(2 ^ 3)"),
        ("abstract.sort", "(1 < x) + 2 * (x <= x) + 4 * (x >= 1) + 8 * (x > y) + 16 * (x <> y) + 32 * isnat(0)"),
        ("rat.sort", "Form(4 // -6) / 2 / 3 + isint(4 / 2)"),
        ("radpolynom.sort", "(x - 1 / Sqrt(2)) ^ 2"),
        ("lincomb.sort", "b + Z + x10 + a + x9 + Beta + stack + B"),
        ("multitrig.sort", "Sin(a + Pi / 2) * Sin(z)"),
        ("complex.sort", "Cx(1, 2) / Cx(3, 4)"),
        ("bags.sort", "(a + c + c + b) & (c + d + a | c + c)"),
        ("zhegalkin.sort", "~p | q & ~~r"),
    ],
)
def test_the_task_prints_the_same_value(name, expression):
    assert printed(algebra(name), expression) == tight(value(name, expression))


def test_value_can_be_called_again_and_again():
    polynomials = module("polynom.sort")
    for expression in ("(x + 1) ^ 2 - 2 * x + 3", "2 // 4 + x / 2", "(0 ++ x) * x"):
        found = polynomials.evaluate(f"value({expression})")
        assert polynomials.show(found) == tight(value("polynom.sort", expression))


@pytest.mark.parametrize(
    ("name", "expression"),
    [
        ("polynom.sort", "(x + 1) ^ 2"),
        ("polynom.sort", "-x - 1 - 2 * x / 3 / 4"),
        ("lincomb.sort", "Zeta + alpha + Beta + aB + ab + in + task"),
    ],
)
def test_a_bare_expression_is_read_as_in_a_sort_file(name, expression):
    assert module(name).show(module(name).evaluate(expression)) == tight(value(name, expression))


def test_an_unknown_operation_is_a_fault():
    with pytest.raises(EvaluationError, match=r"cannot evaluate Absent\(1\): there is no such operation"):
        module("polynom.sort").evaluate("x + Absent(1)")


@pytest.mark.parametrize(
    ("expression", "report"), [("1 / 0", r"1//0\): Division by zero"), ("x + 1", r"evaluate x\+1: no rule fits")]
)
def test_a_call_without_a_value_stops_the_program(expression, report):
    with pytest.raises(EvaluationError, match=report):
        printed(algebra("rat.sort"), expression)


def test_rules_keep_their_order_across_labels_and_their_guards_stay_lazy(tmp_path):
    box = specified(
        tmp_path,
        """Const a; Sort Box; Constructor { Box x = B(Int n); }; Operations
           First: F(B(1)) = 1; Second: n <> 0 & 6 div n == 3 -> F(B(n)) = 2; First: F(B(else)) = 3, F(a, Int value) = 4;
           Other: Box_First(B(n)) = Box_Second(n), Box_Second(Int ADD) = ADD + 1;""",
    )
    assert printed(box, "F(B(1)) + 10 * F(B(2)) + 100 * F(B(0)) + 1000 * F(a, 0) + 10000 * Box_First(B(4))") == "54321"


def test_a_name_that_aplan_needs_is_refused(tmp_path):
    with pytest.raises(RuleError, match="APLAN needs the name equ"):
        specified(tmp_path, "Sort Box; Constructor { Box x = equ(Int n); };").module()


def test_from_the_command_line(tmp_path):
    path = tmp_path / "rat.ap"
    path.write_text(command("--synthesize", "rat.sort", "--module", module="aps_compat").stdout)
    assert command("-i", path, "-e", "(1 // 2) + (1 // 3)", module="aps_compat").stdout == "5//6\n"
