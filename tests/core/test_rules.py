"""What patterns match, and what guards and right sides compute."""

import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from funlog import FunLogError, Program, strategy, term
from tests.support import texts

pytestmark = pytest.mark.parametrize("compiled", [False, True])


@pytest.mark.parametrize(
    ("rule", "subject", "expected"),
    [
        ("[x___, y__] :> [[x], [y]]", "[a, b]", ["[[], [a, b]]", "[[a], [b]]"]),
        ("[___, x_, ___, x_, ___] :> x", "[1, True, 1.0, a, 1]", ["1"]),
        ("[___, x_Number, ___] :> x", '[a, 1, 2/3, "4", 0.5]', ["1", "2/3", "0.5"]),
        ("[x__Symbol, ___] :> [x]", "[a, b, 1, c]", ["[a]", "[a, b]"]),
        ("[x__?EvenQ, y_?OddQ] :> [x]", "[2, 4, 5]", ["[2, 4]"]),
        ("h_(x_, y_) :> h(y, x)", "f(a, b)", ["f(b, a)"]),
        ("[___, n: (f(_) | 1), ___] :> n", "[1, 2, f(a)]", ["1", "f(a)"]),
        ("[(x__ /; Length([x]) > 1), ___] :> [x]", "[1, 2, 3]", ["[1, 2]", "[1, 2, 3]"]),
        ("[(x_ /; x > y), y_] :> x", "[2, 1]", ["2"]),
        ("my_f(x_) :> your_f(x)", "my_f(a)", ["`your_f`(a)"]),
        ("f(List_) :> [List]", "f(a)", ["[a]"]),
        ("c_<g(x_)> :> c<x>", "g(f(g(a), g(b)))", ["f(g(a), g(b))", "g(f(a, g(b)))", "g(f(g(a), b))"]),
        ("f(x_, a) /; 1 / x > 0 :> x", "f(0, b)", []),
        ("[___, x_, ___, a] /; 1 / x > 0 :> x", "[0, 1, b]", []),
        ("[___, x_, ___, y_] /; x != 0 && y / x == 2 :> x", "[0, 1, 2]", ["1"]),
        ("x_ :> [y, z] where y_ := (a :> 1) | (a :> 2) @ x where z_ := Id @ y * 2 /; z > 2", "a", ["[2, 4]"]),
        ("x_ /; y > 1 :> y where [___, y_, ___] := Id @ x", "[1, 2, 3]", ["2", "3"]),
        ("f(x_, y_) :> yes where y_ := (n_ :> n + 1) @ x", "f(1, 3)", []),
    ],
)
def test_free_symbols(rule, subject, expected, compiled):
    assert texts(subject, rule, compiled=compiled) == expected


@pytest.mark.parametrize(
    ("rule", "subject", "expected"),
    [
        ("f(x_, y_) :> [x, y]", "f(a, f(b, c))", ["[a, f(b, c)]", "[f(a, b), c]"]),
        ("g(x_) :> f(x, x)", "g(f(a, b))", ["f(a, b, a, b)"]),
        ("f(x_Symbol, y_f) :> y", "f(a, b, c)", ["f(b, c)"]),
        ("p(x_, y___) :> [x, [y]]", "p(b, a, b)", ["[a, [b, b]]", "[b, [a, b]]"]),
        ("g(p(x__), [x__]) :> [x]", "g(p(a, b), [b, a])", ["[b, a]"]),
        ("s(x_, x_) :> x", "s(a, b, s(b, a))", ["s(a, b)"]),
        ("p(___, x_, ___) /; x > 58 :> x", f"p({', '.join(map(str, range(60)))})", ["59"]),
        ("s(a, b) :> yes", "s(a, b, c)", []),
        ("x_ :> x", 'p(g(b), g(a), b, "s", 10, 9, 1/2)', ['p(1/2, 9, 10, "s", b, g(a), g(b))']),
    ],
)
def test_flat_and_orderless_symbols(rule, subject, expected, compiled):
    program = Program(flat=["f", "s"], orderless=["p", "s"])
    assert texts(subject, rule, program=program, compiled=compiled) == expected


@given(items=st.lists(st.sampled_from("abc"), max_size=5))
def test_orderless_matches_are_those_of_some_permutation(items, compiled):
    rule = "p(x_, y__, x_, z___) :> [x, q(y), q(z)]"
    orders = {f"p({', '.join(order)})" for order in itertools.permutations(items)}
    expected = {found for order in orders for found in texts(order, rule, program=Program(orderless=["q"]))}
    found = texts(min(orders), rule, program=Program(orderless=["p", "q"]), compiled=compiled, distinct=False)
    assert sorted(found) == sorted(expected)


@pytest.mark.parametrize(
    ("right", "expected"),
    [
        ("x + 1/2", "15/2"),
        ("[x / 14, 2 ^ -x, 2 ^ (1/2), 4.0 ^ (1/2), -x]", "[1/2, 1/128, 2 ^ (1/2), 2.0, -7]"),
        ("[Mod(-x, 3), Quotient(-x, 2)]", "[2, -4]"),
        ("a + x * 2", "a + 14"),
        ("[x == 7.0, a == b, a < b, !(a < b)]", "[True, False, a < b, !(a < b)]"),
        ("[x > 9 && 1 / 0, x > 1 || 1 / 0, True && a]", "[False, True, a]"),
        ("[If(x > 1, yes, 1 / 0), If(a, x, b)]", "[yes, If(a, 7, b)]"),
        ("[Length(f(a, b)), Head(x), Head([]), Head(f())]", "[2, Integer, List, f]"),
        ("[FreeQ(f(g(a)), g), FreeQ(f(a), b), MemberQ([[a]], a)]", "[False, True, False]"),
        ("Quote(x + 1)", "7 + 1"),
    ],
)
def test_right_sides(right, expected, compiled):
    assert texts(7, f"x_ :> {right}", compiled=compiled) == [expected]


def test_subjects_are_not_evaluated(compiled):
    assert texts("1 + 2", "Id", compiled=compiled) == ["1 + 2"]
    assert texts("1 + 2", "1 + x_ :> x", compiled=compiled) == ["2"]


def test_patterns_too_large_for_python_source(compiled):
    def nest(inner):
        return "s(" * 2000 + inner + ")" * 2000

    assert texts(f"f({nest('a')})", f"Innermost(f({nest('x_')}) :> g({nest('[x]')}))", compiled=compiled) == [
        f"g({nest('[a]')})"
    ]
    many = ", ".join(f"___, x{i}_" for i in range(40))
    assert texts(list(range(40)), f"[{many}] :> x39", compiled=compiled) == ["39"]


def test_names_never_become_code(compiled):
    name = "`'\\\"); raise SystemExit #\\n`"
    assert texts(f"{name}(a)", f"Innermost({name}({name}: a) :> g({name}))", compiled=compiled) == ["g(a)"]


@pytest.mark.parametrize(
    ("text", "column", "words"),
    [
        ("f(x_, x__) :> g(x)", 7, "x is a sequence here but a single term at column 3"),
        ("f(x_) | g(y_) :> x", 18, "only some of the alternatives"),
        ("f(x__) :> x", 11, "a single term is due"),
        ("f(x__) /; x > 1 :> a", 11, "a single term is due"),
        ("x__ :> a", 1, "must be one term"),
        ("f(my_var_) :> a", 3, "cannot hold an underscore"),
        ("f(x_) :> x_", 10, "write x"),
        ("c_<a> :> c", 10, "fill its hole"),
        ("x_ :> If(x, a)", 7, "If takes 3 arguments"),
        ("x_?evn :> x", 4, "EvenQ"),
        ("x_ :> 1 / (x - x)", 1, "division by zero"),
        ("x_ :> x(a)", 1, "only a symbol"),
        ("Repeat(a :> b, Id, Id)", 1, "Repeat(step, finish=...)"),
        ("Try(Idd)", 5, "did you mean Id"),
        ("Repaet(Id, Id)", 1, "did you mean Repeat"),
        ("(a :> b", 1, "never closed"),
        ("a → b", 3, "left :> right"),
        ("a :> b | b :> c", 12, "each rule in parentheses"),
    ],
)
def test_mistakes_are_located(text, column, words, compiled):
    with pytest.raises(FunLogError) as error:
        texts(term(1), strategy(text), compiled=compiled)
    assert error.value.at.column == column
    assert words in str(error.value)
