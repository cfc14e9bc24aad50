import random
import re

import pytest

from aps_compat.sorts import Algebra
from funlog import EvaluationError, FunLogError
from tests.sorts.support import EXAMPLES, algebra, specified


@pytest.mark.parametrize(
    ("name", "expression", "problem"),
    [
        ("rat.sort", "1 / 0", "1 / 0: Division by zero"),
        ("rat.sort", "0 ^ -1", "0 ^ -1: Division by zero"),
        ("rat.sort", "x + 1", "x + 1: no rule fits"),
        ("rat.sort", "5 + (2 / 4) / (3 - 3)", "1 // 2 / 0: Division by zero"),
        ("polynom.sort", "x + y", "x + y: no rule fits"),
        ("polynom.sort", "1 / x", "1 / x: no rule fits"),
        ("polynom.sort", "x div 0", "x div 0: Division by zero"),
        ("polynom.sort", "x ++ x ^^ 2", "x ++ x ^^ 2: the condition Deg(M) > Deg(Q) fails"),
        ("polynom.sort", "(x + 1) * y", "(x ++ 1) * y: no rule fits x * y"),
        ("rad.sort", "Sqrt(-1)", "Sqrt(-1): no rule fits"),
        ("rad.sort", "Rd(0, 1, 4)", "Rd(0, 1, 4): the condition Factor(p, 2) == p fails"),
        ("lincomb.sort", "x + 1", "x + 1: no rule fits"),
        ("lincomb.sort", "x * y", "x * y: no rule fits"),
        ("multitrig.sort", "Sin(Pi / 3)", "Sin(1 // 3 $ Pi): Only multiples of Pi/2 are supported"),
    ],
)
def test_an_error_names_the_operation_and_its_operands(name, expression, problem):
    with pytest.raises(EvaluationError) as caught:
        algebra(name).evaluate(expression)
    assert caught.value.problem.startswith(f"cannot evaluate {problem}")


def test_an_error_points_at_the_operation_and_shortens_long_operands():
    with pytest.raises(EvaluationError) as caught:
        algebra("polynom.sort").evaluate("1 + (x + 1) ^ 30 / x")
    assert caught.value.at.column == 18
    assert re.fullmatch(r"cannot evaluate \(x \^\^ 30 .{1,60}\.\.\.\) / x: no rule fits", caught.value.problem)


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("Dem(1)", "did you mean Den"),
        ("Num(1, 2)", "Num takes 1 operand, not 2"),
        ("x $ y", "no sort has the constructor $"),
        ("Form(1)", "Form takes one constructor"),
        ("Int x", "two names stand side by side"),
        ("1.5", "write a fraction"),
        ("1 < 2 < 3", "join two comparisons"),
        ("2 − 1", "typographic"),
        ("", "ends too early"),
    ],
)
def test_an_ill_formed_expression_is_refused(expression, message):
    with pytest.raises(FunLogError, match=re.escape(message)):
        algebra("rat.sort").evaluate(expression)


def in_block(clause):
    return f"Sort Box; Constructor {{ Box x = B(Int a, Int b);\n{clause};\n}};"


def in_operations(rule):
    return f"Sort Box; Constructor {{ Box x = B(Int a, Int b); }}; Operations\n{rule};"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('\nINCLUDE "absent.sort"', "cannot read"),
        ("Sort Box;\nBox", "'Parameter', 'Sort'"),
        ("\n/* a comment", "never closed"),
        ("\n# a comment", "a comment is written"),
        ("\nSort Box :: Feld;", "did you mean Field"),
        ("\nSort Box :: Box;", "is not defined before Box"),
        ("\nSort Box :: Int;", "cannot be a parent"),
        ("\nSort Rat;", "already defined"),
        ("\nSort Nat;", "built-in sort"),
        ("\nSort RAT;", "share the test israt"),
        ("\nOperations F: F(a) = a;", "belongs to no sort"),
        ("\nParameter Field K = Int;", "Int is not a descendant of Field"),
        ("\nParameter Rat K = Rat;", "not an abstract sort"),
        ("\nParameter Field K = Real;", "unknown sort Real"),
        ("\nParameter Field Ring = Rat;", "already defined"),
        ("Sort Box; Constructor {\nBox x = (Int a) // (Int b); };", "already the constructor of Rat"),
        ("Sort Box; Constructor {\nBox x = GCD(Int a); };", "already built in"),
        ("Sort Box; Constructor {\nBag x = B(Int a); };", "constructor of Box, not Bag"),
        ("Sort Box; Constructor {\nBox x = B(Itn a); };", "did you mean Int"),
        ("Sort Box; Constructor {\nBox x = B(Int a) | Real; };", "unknown sort Real"),
        ("Sort Box; Constructor {\nBox x = B(Int a, Int a); };", "used twice"),
        ("Const a; Sort Box; Constructor {\nBox x = B(Int a); };", "declared by Const"),
        ("Sort Box; Constructor { Box x = B(Int a); };\nConstructor { Box x = C(Int a); };", "has a constructor"),
        (in_block("B(a, 0) = a + 1"), "a constant or one of its variables"),
        (in_block("B(a, 0) = c"), "c does not occur on the left"),
        (in_block("a > 0 -> B(a, 0) = a"), "cannot have a guard"),
        (in_block("B(a + 1, 0) = a"), "must be a variable or a constant"),
        (in_block("B(a) = a"), "has 2 parts, not 1"),
        (in_block("a > c"), "c is not a part of B(a, b)"),
        (in_block("First(x) = c"), "c does not occur on the left"),
        (in_block("Form: First(x) = a"), "must rewrite B(a, b)"),
        (in_block("Add: x + x = x"), "the only label"),
        (in_operations("F(a) = a"), "has no label"),
        (in_operations("F: a = 1"), "must be a call"),
        (in_operations("F: B(a, b) = a"), "cannot head"),
        (in_operations("F: a == b = 1"), "would never apply"),
        (in_operations("F: F(Num(a)) = a"), "an operand must be"),
        (in_operations("F: F(B(B(a, b), c)) = a"), "must be a variable or a constant"),
        (in_operations("F: F(a ++ b) = a"), "no sort has the constructor ++"),
        (in_operations("F: F(Real a) = a"), "unknown sort Real"),
        (in_operations("F: F(a) = b"), "b does not occur on the left"),
        (in_operations("F: b > 0 -> F(a) = a"), "b does not occur on the left"),
        (in_operations("F: F(a) = Imv(a)"), "did you mean Inv"),
        (in_operations("F: F(a) = Form(a)"), "Form takes one constructor"),
        (in_operations("F: F(a) = (Int a)"), "only on the left side"),
        ("Sort Group; Axioms\na * 1 = b;", "b does not occur on the left"),
        ("Sort Group; Operations\nF: F(a) = b;", "b does not occur on the left"),
    ],
)
def test_an_ill_formed_specification_is_refused_at_its_line(tmp_path, text, message):
    with pytest.raises(FunLogError, match=re.escape(message)) as caught:
        specified(tmp_path, f'INCLUDE "rat.sort"\n{text}')
    assert (caught.value.at.source.name, caught.value.at.line) == (str(tmp_path / "mine.sort"), 3)


def test_a_missing_file_lists_the_library():
    with pytest.raises(FunLogError, match=r"the library has .*polynom\.sort"):
        Algebra("polynomial.sort")


@pytest.mark.filterwarnings("ignore::funlog.FunLogWarning")
@pytest.mark.parametrize(("name", "expression"), [("bags.sort", "(x + y) & y"), ("zhegalkin.sort", "x | ~y")])
def test_a_mutated_file_gives_a_value_or_an_error_of_ours(tmp_path, name, expression):
    chance = random.Random(name)
    tokens = re.findall(r"\w+|[^\w\s]+", re.sub(r"(?s)/\*.*?\*/", "", (EXAMPLES / name).read_text()))
    outcomes = set()
    for _ in range(60):
        mutant = tokens.copy()
        place = chance.randrange(len(tokens))
        alike = [token for token in tokens if token.isalnum() == tokens[place].isalnum()]
        mutant[place : place + 1] = chance.choices(alike, k=chance.choice([0, 1, 1, 1, 2]))
        try:
            specified(tmp_path, " ".join(mutant)).evaluate(expression, max_steps=1000)
            outcomes.add("value")
        except FunLogError as error:
            outcomes.add(type(error).__name__)
    assert {"value", "ParseError", "RuleError"} <= outcomes
