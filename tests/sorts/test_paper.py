"""The ways of writing that Lvov's paper uses, slips included, each in a sort of our own."""

import re

import pytest

from aps_compat import Module
from aps_compat.sorts import Algebra
from funlog import EvaluationError, FunLogError, FunLogWarning
from tests.sorts.support import specified
from tests.support import SHARED, needs_shared

# Money(e, c) with c below 100: a static extension of Int.
MONEY = """
Sort Money;              // euros and cents, "as they're written /* in shops
Constructor
Money m ={(Int e) // (Int c); // Конструктор
  e//0 = e;              // embedding
  Euros(m) = e, Cents(m) = c;
  c div 100 = 0          // context condition
  Form: Euros(Form(m)) ∈ Int, Cents(Form(m)) div 100 = 0,
  c >= 100 → e//c = Form(e + 1, c - 100)  // carry
};
Operations
Add: a//b + c//d = (a + c) !/ (b + d);
Whole: Whole(a//b) = a // 0, Half(0) = Exception('no "half"');
Twice := rs{
  Twice(a//b) = (2*a) ! / (2*b)
};
Predicates
Equ: a//b == c//d = (c == a) & (b == d);
Gre: a//b > c//d = (a > c) ∨ (a == c) ∧ ¬(b ≤ d);
"""
# Rising lists of numbers.
RUN = """
Sort Run;
Constructor{
Run R = Nat h ++ Run T | Nat h
  // the constructor
0 ++ R = R, h ++ 0 = h;
Top(R) = h, Top(Int n) = n;
Top(R) > Top(T);
Form: h ∈ Nat, T ∈ Run, h ++ 0 = h, Top(h) <> Top(T)
};
Operations
Rest: Rest(h ++ T) = Form(0, T), Push(Nat n, T) = n !+ T;
"""
CHOICE = """
Sort Bool;
Axioms A & I = A, A & O = O;
Operations Nand: Nand(A, O) = I;
Sort Choice::Bool;
Constructor
{Choice Y = If(Variable v, Choice Y, Choice N) | Bool Y;
If(v, Y, Y) = Y, If(v, I, O) = v;
Test(If(v, Y, N)) = v;
Form: Y, N ∈ Choice
};
Operations
Raise: Raise(If(v, Y, N)) = If(v, I, N);
"""
TERM = """
Term t = { (Int k)$(Const Variable v)^(Nat p); // no heading
  k $ v ^ 0 = k;
  Power(t) = p
};
Operations Slope: Slope(k $ v ^ p) = Form(k * p $ v ^ (p - 1));
"""


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (MONEY, {"1//60 + 2//40": "4", "1 + 2//5": "3 // 5", "Whole(2//5)": "2", "Twice(1//70)": "3 // 40"}),
        (MONEY, {"1//2 == 1//2": "1", "1//3 > 1//2 ∧ ¬(1 > 1//2)": "1", "1//2 ∈ Int": "0"}),
        (RUN, {"Push(3, 2 ++ 1)": "3 ++ 2 ++ 1", "Rest(3 ++ 2)": "2"}),
        (CHOICE, {"Raise(If(p, O, I))": "1", "Raise(If(p, q, O))": "p", "Nand(p, O) & I": "1", "isbool(p)": "0"}),
        (TERM, {"Slope(2 $ y ^ 3)": "6 $ y ^ 2", "Slope(-2 $ y ^ 1)": "-2", "Power(1 $ y ^ (2 + 2))": "4"}),
    ],
    ids=["money", "predicates", "run", "choice", "term"],
)
def test_spellings(tmp_path, text, values):
    algebra = specified(tmp_path, text)
    assert {expression: algebra.show(algebra.evaluate(expression)) for expression in values} == values


def test_a_string_may_have_single_quotes(tmp_path):
    with pytest.raises(EvaluationError, match='no "half"'):
        specified(tmp_path, MONEY).evaluate("Half(0)")


def test_the_module_knows_the_truth_values_but_no_constructor_with_two_signs(tmp_path):
    module = Module(specified(tmp_path, CHOICE).module())
    assert module.show(module.evaluate("Raise(If(p, q, O))")) == "p"
    with pytest.raises(FunLogError, match="name the constructor"):
        specified(tmp_path, TERM).module()


def test_two_slashes_before_a_term_are_still_the_constructor(tmp_path):
    text = """Sort Pair; Constructor { Pair p = (Int left) // (Int right); };
        Operations F: Swap(right // left) = left
            // right
        ; G: Half(Int a // Nat b) = a // b div 1 // 2, left // right div 1 // 2 = left // right
        ;"""
    algebra = specified(tmp_path, text)
    assert algebra.show(algebra.evaluate("Half(Swap(1 // 2))")) == "2 // 1"


def pair(clauses, rules=""):
    return f"Sort Pair; Constructor {{ Pair p = P(Int a, Int b); {clauses} }}; Operations {rules}"


@pytest.mark.parametrize(
    ("text", "broken"),
    [
        (pair("GCD(a, b) = 2"), "GCD(a, b) == 2"),
        (pair("a mod 2 = 0"), "a mod 2 == 0"),
        (pair("a * a + 1 = b"), "a * a + 1 == b"),
        (pair("a = b"), "a == b"),
        (pair("Odd(a) = 0", "Odd: Odd(Int n) = n mod 2;"), "Odd(a) == 0"),
        (pair("Last(p) = b, Last(Int n) = n mod 10, Last(a) = Last(b)"), "Last(a) == Last(b)"),
        (pair("First(p) = a; Form: First(Form(p)) = 2"), "a == 2"),
    ],
)
def test_a_condition_may_be_written_with_one_equals_sign(tmp_path, text, broken):
    algebra = specified(tmp_path, text)
    with pytest.raises(EvaluationError, match=re.escape(f"the condition {broken} fails")):
        algebra.evaluate("P(1, 3)")


def test_an_equation_for_a_new_operation_is_still_its_rule(tmp_path):
    algebra = specified(tmp_path, pair("Same(a) = a"))
    assert algebra.show(algebra.evaluate("Same(P(1, 3))")) == "P(1, 3)"


def test_a_parameter_needs_no_value_where_there_is_no_choice(tmp_path):
    text = "Sort Box; Parameter Field K, Const Variable Name; Box b = {B(K k)};"
    assert specified(tmp_path, 'INCLUDE "rat.sort"' + text).evaluate("isk(1 / 2)").value == 1
    assert (
        specified(tmp_path, f'INCLUDE "rad.sort" {text} Parameter Field K = Rat;').evaluate("isk(Sqrt(2))").value == 0
    )
    with pytest.raises(FunLogError, match="Parameter Field K = Rat or Rad;"):
        specified(tmp_path, 'INCLUDE "rad.sort"' + text)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Sort Z :: Ring;", 'INCLUDE "abstract.sort"'),
        ("Sort Z :: EuclideDomain;", "did you mean EuclideanDomain"),
        ("Sort Z :: Bool;", "declare Sort Bool; first"),
        ("Box b = {B(Monom m)};", 'INCLUDE "monom.sort"'),
        ("Box b = {B(Int m); Form: m ∈ Rat};", 'INCLUDE "rat.sort"'),
        ("Box b = {(Int m) + (Int n)};", "+ is an operation"),
        ("Box b = {(Int m) ^ (Int n)};", "write ^^ for a power"),
        ("Box b = (Int m) ++ (Box b)", "write Box b = { ... };"),
        ("Box b = {(Int m) ++ (Box b); Top(b) = m};", "used twice"),
        ("Sort Z; Operations Add: Z + Z → Z;", "write a rule"),
        (pair("", "Equ: P(a, b) == P(c, d) = a == c;"), "would never apply"),
        (pair("", "F: F(P(a, b), Scale) = S;"), "write one of a, b, Scale"),
        (TERM + "Add: a $ v + b $ v = a;", "write c $ x ^ n"),
        (TERM.replace("^ 0 = k", "^ 1 = k $ v"), "give the power a sort of its own"),
    ],
)
def test_what_cannot_load_is_told_what_to_write(tmp_path, text, said):
    with pytest.raises(FunLogError, match=re.escape(said)):
        specified(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (pair("P(a, 0) = a", "Div: p / q = 1, p / 0 = 2;"), "put it first among the rules for /"),
        (pair("", "Mult: k * P(a, b) = 1, P(a, b) * P(c, d) = 2;"), "narrow the other"),
        (
            'INCLUDE "abstract.sort"'
            + pair("P(a, 0) = a", "Pow: p ^ n = p * p ^ (n - 1);").replace(";", " :: Ring;", 1),
            "first write a ^ 0 = 1, a ^ 1 = a",
        ),
        (pair("Red(P(a, 0)) = a"), "write P(a, 0) = a"),
        (pair("Size(p) = b, Size(a) = 1"), "write == for a context condition"),
    ],
)
def test_what_can_hardly_be_meant_gets_a_warning(tmp_path, text, said):
    with pytest.warns(FunLogWarning, match=re.escape(said)):
        specified(tmp_path, text)


@pytest.mark.parametrize("compiled", [True, False])
def test_a_rule_that_builds_an_ill_formed_value_gets_a_warning(tmp_path, compiled):
    algebra = specified(tmp_path, pair("P(a, 0) = a", "Less: Less(P(a, b)) = P(a, b - 1);"))
    assert algebra.show(algebra.evaluate("Less(P(1, 2))", compiled=compiled)) == "P(1, 1)"
    with pytest.warns(FunLogWarning, match=re.escape("has built P(1, 0)")):
        algebra.evaluate("Less(P(1, 1)) == 1", compiled=compiled)


@pytest.mark.parametrize(
    ("text", "expression", "said"),
    [
        ("Rat q = {(Int n)//(Nat d); GCD(n, d) = 1};", "2 // 4", "has Form: a // 0 = Exception"),
        ("Rat q = {(Int n)//(Nat d)}; Box b = {B(Rat q)};", "B(1)", "rat.sort has a // 1 = a"),
        (
            'INCLUDE "monom.sort" Polynom S = {Monom m ++ Polynom T; m ++ 0 = m; Arg(m) = Arg(T)};',
            "x ++ 1",
            "Deg(Q) == 0 | Arg(M) == Arg(Q)",
        ),
        (
            "BoolAlg F = {BF(BoolAlg P, BoolAlg Q, Variable v) | Bool; BF(P, P, v) = P; Arg(F) = v; v > Arg(P)};",
            "BF(1, 0, x)",
            "has BF(1, 0, x) = x, Arg(Bool c) = 0",
        ),
        (pair("a > b", "F: Flip(P(a, b)) = Form(b, a);"), "Flip(P(2, 1))", "add a rule after Form:"),
    ],
)
def test_a_failure_quotes_what_the_library_has_for_a_sort_of_that_name(tmp_path, text, expression, said):
    with pytest.raises(EvaluationError) as caught:
        specified(tmp_path, text).evaluate(expression)
    assert said in caught.value.mend


@needs_shared
@pytest.mark.parametrize("name", ["rat-silent.sort", "rat-as-printed.sort"])
def test_the_reference_files(name):
    with pytest.warns(FunLogWarning, match="never reached"):
        rationals = Algebra(SHARED / "faults" / name)
    assert rationals.show(rationals.evaluate("1/2 + 1/3")) == "5 // 6"
    with pytest.raises(EvaluationError, match=re.escape("the condition GCD(a, b) == 1 fails")):
        rationals.evaluate("1/2 + 1/2")
