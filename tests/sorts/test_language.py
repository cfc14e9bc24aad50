import pytest
from hypothesis import given
from hypothesis import strategies as st

from aps_compat.sorts import Algebra
from aps_compat.sorts.notation import BRACKETED, NOTATION
from aps_compat.sorts.signs import SIGNS
from funlog import EvaluationError, FunLogError, FunLogWarning, LimitExceeded, ParseError, Symbol
from funlog.errors import Source
from funlog.terms import compound, integer
from tests.sorts.support import EXAMPLES, algebra, specified, value


def read(text):
    return NOTATION.read(Source(text).whole())


def shown(of, expression):
    return of.show(of.evaluate(expression))


@pytest.mark.parametrize(
    ("text", "bracketed"),
    [
        ("a - b - c", "(a - b) - c"),
        ("a ++ b + c ++ d", "a ++ ((b + c) ++ d)"),
        ("a * b $ c * d + e", "((a * b) $ (c * d)) + e"),
        ("a // b / c // d div e", "((a // b) / (c // d)) div e"),
        ("-a ^ -n ^ m // b", "(-(a ^ (-(n ^ m)))) // b"),
        ("-2 ^ 2", "-(2 ^ 2)"),
        ("~a & b ++ c == d | e", "((~a) & ((b ++ c) == d)) | e"),
    ],
)
def test_priorities(text, bracketed):
    assert BRACKETED.show(read(text)) == bracketed


def compounds(operands):
    signs = [sign for sign in SIGNS if sign != (Symbol("-"), 1)]  # -(1) reads back as the integer
    return st.one_of([st.builds(compound, st.just(head), st.tuples(*[operands] * arity)) for head, arity in signs])


@given(st.recursive(st.sampled_from([Symbol("x"), integer(2), integer(-1), read("-f(x)")]), compounds, max_leaves=6))
def test_printing_reads_back_and_needs_every_bracket(term):
    text = NOTATION.show(term)
    assert read(text) is term
    opened = []
    for index, character in enumerate(text):
        if character == "(":
            opened.append(index)
        elif character == ")" and text[(start := opened.pop()) - 1] != "f":
            try:
                without = read(text[:start] + text[start + 1 : index] + text[index + 1 :])
            except ParseError:
                continue
            assert without is not term


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("-7 div 2", "-4"),
        ("-7 mod 2 + 7 mod -2", "0"),
        ("GCD(-4, -6) + 0 ^ 0", "3"),
        ("(99 < B) & (B < a) & (a < aa) & (a <= a) & ~(a > b) & ~(3 >= a)", "1"),
        ('("a" == "a") + (x <> 1) + (x == y)', "2"),
        ("isnat(0) + isnat(1) + isbool(1) + isint(x) + isvariable(x)", "3"),
    ],
)
def test_built_in_operations(expression, expected):
    assert value("abstract.sort", expression) == expected


def test_a_value_belongs_to_every_sort_that_extends_its_own():
    assert value("polynom.sort", "ispolynom(1 / 2) + ismonom(x) + isdegree(1) + iscoef(3) + isfield(1 / 2)") == "5"
    assert value("polynom.sort", "isdegree(0) + ismonom(x + 1) + israt(x) + isfield(x)") == "0"


def test_the_built_in_comes_before_the_sorts():
    assert (value("polynom.sort", "7 div 2"), value("polynom.sort", "(7 / 3) div 2")) == ("3", "7 // 6")


BOX = "Constructor { Box b = B(Int n); };"


def test_own_rules_come_before_those_of_ancestors_depth_first(tmp_path):
    box = specified(
        tmp_path,
        f"""Sort Root; Operations F: F(a) = 1; G: G(a) = 1; H: H(a) = 1;
            Sort Left :: Root; Operations G: G(a) = 2;
            Sort Right :: Root; Operations G: G(a) = 3; H: H(a) = 3;
            Sort Box :: Left, Right; {BOX} Operations F: F(a) = 4;""",
    )
    assert [shown(box, f"{name}(B(0))") for name in "FGH"] == ["4", "2", "1"]
    with pytest.raises(EvaluationError, match="no rule fits"):
        box.evaluate("F(0)")


def test_a_guard_is_tested_from_the_left_with_sort_tests_first(tmp_path):
    box = specified(
        tmp_path,
        f"""Sort Box; {BOX} Operations F: n <> 0 & 6 div n > 1 & isint(m) & m > 0 -> F(B(n), Int m) = 1,
            n + 1 > 9 & isint(n) -> G(n) = 1, F(a, Int m) = 2, G(a) = 2;""",
    )
    assert [shown(box, text) for text in ("F(B(0), 1)", "F(B(2), 1)", "G(B(1))")] == ["2", "1", "2"]


def test_only_form_checks_a_constructor_in_a_rule(tmp_path):
    text = "Sort Box; Constructor { Box b = B(Nat n); }; Operations F: Raw(Int n) = B(n), Checked(Int n) = Form(B(n));"
    box = specified(tmp_path, text)
    with pytest.warns(FunLogWarning, match="put the constructor under Form"):
        assert shown(box, "Raw(0)") == "B(0)"
    for expression in ("Checked(0)", "B(0)", "Form(B(0))"):
        with pytest.raises(EvaluationError, match="the part n is not of the sort Nat"):
            box.evaluate(expression)


def test_a_constant_holds_from_its_declaration_on(tmp_path):
    text = f'INCLUDE "rat.sort" Const a; Sort Box :: AddGroup; {BOX} Operations F: F(a) = 1, F(Variable x) = a;'
    box = specified(tmp_path, text + "Sub: 0 - B(n) = a;")
    assert [shown(box, text) for text in ("F(a)", "F(b)", "1 / 2 + 1", "-B(1)")] == ["1", "a", "3 // 2", "a"]


def test_the_names_of_funlog_and_of_variables_are_free_for_operations(tmp_path):
    box = specified(
        tmp_path,
        f"""Sort Box; {BOX} Operations F: Length(B(n)) = If(n, n), If(Int a, Int b) = Plus(a, b),
            Plus(Int f, Int Quote) = f(f) * Quote(Quote), f(Int n) = n + 1, Quote(Int n) = n;""",
    )
    assert shown(box, "Length(B(3))") == "12"


def test_a_file_is_read_once_and_one_beside_the_includer_hides_the_library(tmp_path):
    (tmp_path / "rat.sort").write_text(f'INCLUDE "mine.sort" Sort Box; {BOX}')
    box = specified(tmp_path, 'INCLUDE "rat.sort" INCLUDE "./rat.sort"')
    assert shown(box, "B(1)") == "B(1)"


def test_the_first_binding_of_a_parameter_wins(tmp_path):
    text = f'INCLUDE "rad.sort" Parameter Field Real = Rad; INCLUDE "{EXAMPLES.as_posix()}/complex.sort"'
    assert shown(specified(tmp_path, text), "(Cx(1, 1) / Sqrt(2)) ^ 2") == "Cx(0, 1)"


def test_earlier_results_can_be_given_names():
    polynomials = algebra("polynom.sort")
    p = polynomials.evaluate("x + 1")
    assert polynomials.evaluate("p ^ n", {"p": p, "n": 2}) is polynomials.evaluate("x ^ 2 + 2 * x + 1")
    with pytest.raises(FunLogError, match="the value of p is neither"):
        algebra("rat.sort").evaluate("p", {"p": p})


@pytest.mark.parametrize("options", [{"compiled": False}, {"memo": False}])
def test_the_plain_engine_gives_the_same_value(options):
    assert value("polynom.sort", "(x + 1 / 2) * (x - 1)", **options) == "x ^^ 2 ++ -1 // 2 $ x ++ -1 // 2"


def test_a_budget_stops_rules_that_never_end(tmp_path):
    with pytest.raises(LimitExceeded, match="500 steps"):
        specified(tmp_path, f"Sort Box; {BOX} Operations F: F(Int n) = F(n + 1);").evaluate("F(0)", max_steps=500)


def test_a_sum_of_two_thousand_terms():
    polynomials = Algebra("polynom.sort")
    total = polynomials.evaluate(" + ".join(f"{n} * x ^ {n}" for n in range(1, 2001)))
    text = polynomials.show(total)
    assert text == " ++ ".join([f"{n} $ x ^^ {n}" for n in range(2000, 1, -1)] + ["x"])
    assert polynomials.evaluate(f"2 * ({text}) - p", {"p": total}) is total
