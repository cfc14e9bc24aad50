import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from funlog import (
    BottomUp,
    DeclareFunction,
    DeclareRule,
    Extended,
    FunLogError,
    FunLogWarning,
    Innermost,
    LimitExceeded,
    Outermost,
    Program,
    Repeat,
    RWRule,
    Smallest,
    Stats,
    TopDown,
    Try,
    Until,
    rule,
)
from funlog import program as program_module
from funlog.bridges import rewrite, rewrites

sp = pytest.importorskip("sympy")
from sympy import E, I, Transpose, cos, exp, oo, pi, sin, sqrt  # noqa: E402
from sympy.utilities.lambdify import implemented_function  # noqa: E402

x, y, z = sp.symbols("x y z")
p = sp.Symbol("p", positive=True)
f, g = sp.symbols("f g", cls=sp.Function)
A, B, C = sp.symbols("A B C", commutative=False)
M, N = sp.MatrixSymbol("M", 2, 2), sp.MatrixSymbol("N", 2, 2)
TRAVERSALS = [Innermost, Outermost, lambda step: TopDown(Try(step)), lambda step: BottomUp(Try(step))]


@pytest.mark.parametrize(
    ("subject", "text", "expected"),
    [
        (1 - sin(x) ** 2, "1 - sin(t_)^2 :> cos(t)^2", [cos(x) ** 2]),
        (sqrt(x + 1), "sqrt(t_) :> t * pi + E + I", [pi * (x + 1) + E + I]),
        (1 / sqrt(x), "1 / sqrt(t_) :> -oo", [-oo]),
        (x / y, "a_ / b_ :> b / a - 1/2", [y / x - sp.Rational(1, 2)]),
        (exp(I * pi * x), "E^(I * pi * a_) :> a", [x]),
        (x**2, "a_ * a_ :> a + a", [2 * x]),
        (sin(x - y), "sin(b_ - a_) :> f(b, a)", [f(x, y)]),
        (sin(2 * x + 3), "sin(a_. * x + b_.) :> f(a, b)", [f(2, 3)]),
        (sin(x), "sin(a_. * x + b_.) :> f(a, b)", [f(1, 0)]),
        (sin(y), "sin(a_. * x + b_.) :> f(a, b)", []),
        (x + y + z, "x + r___ :> 2 * Add(r)", [2 * y + 2 * z]),
        (x + y, "s_Add :> s^2", [(x + y) ** 2]),
        (x < y, "a_ < b_ :> b - a > 0", [y - x > 0]),
        (x >= 1, "1 <= a_ :> a", [x]),
        (sp.Eq(x + 1, 3), "l_ + n_Number == r_ :> l == r - n", [sp.Eq(x, 2)]),
        ((x > 0) & (y > 0), "(y > 0) && a_ :> !a || z", [(x <= 0) | z]),
        (sp.Max(x, y), "Max(y, a_) :> Min(a, 1)", [sp.Min(x, 1)]),
        (sp.Integral(x, x), "Integral(x_^n_., x_) :> x^(n + 1) / (n + 1)", [x**2 / 2]),
        (sin(p), "sin(s_Symbol) :> sqrt(s^2)", [p]),
        (sin(p), "sin(p) :> sqrt(p^2)", [p]),
        (f(sp.Symbol("E"), E), "f(a_Symbol, E) :> a + 1", [sp.Symbol("E") + 1]),
        (f(x, sp.Symbol("x", real=True)), "f(a_, a_) :> a", []),
        (f(2), "f(E_) :> E + 1", [3]),
        (f(p, x, I, pi, -1), "f(___, a_, ___) /; a > 0 :> a", [p, pi]),
        (f(p, x, I, -1), "f(___, a_, ___) /; !(a > 0) :> a", [-1]),
        (f(-3), "f(n_) /; Mod(n, 2) == 1 && Abs(n) > 2 :> If(n > 0, 1, 2)", [2]),
        (f(x, sp.Poly(x, modulus=5), y), "f(___, a_, ___) /; FreeQ(a, x) :> a", [y]),
        (f(x), "f(a_) :> b where g(b_) := (c_ :> g(c - 1)) @ a + 1", [x]),
        (sp.Function("gamma")(x), "gamma(a_) :> gamma(2)", [sp.Function("gamma")(2)]),
        (f(A, B), "f(p_, q_) :> p * q - q * p", [A * B - B * A]),
        (f(B, A), "f(p_, q_) :> p / q", [B * A**-1]),
        (A * B - B * A, "p_ * q_ - q_ * p_ :> f(p, q)", [f(A, B)]),
        (B * A, "A * B :> 1", []),
        (3 * x * A * B, "k_Number * A * x * B :> k", [3]),
        (Transpose(M * N), "Transpose(p_ * q_) :> Transpose(q) * Transpose(p)", [N.T * M.T]),
        (sp.Inverse(M * N), "Inverse(p_ * q_) :> q^-1 * Inverse(p)", [N.I * M.I]),
        (Transpose(M), "Transpose(a_ + b_.) :> a + b", [M]),
        ((M + N) * M, "a_ * (b_ + c_) :> a * b + a * c", []),
    ],
    ids=str,
)
@pytest.mark.parametrize("compiled", [True, False])
def test_rules_are_written_as_mathematics(subject, text, expected, compiled):
    assert list(rewrites(subject, text, compiled=compiled)) == expected


@pytest.mark.parametrize("traversal", [Innermost, Outermost, lambda step: BottomUp(Try(step))])
def test_later_steps_see_what_sympy_makes_of_earlier_ones(traversal):
    assert rewrite(f(g(x) + x), traversal(["g(a_) :> 2 - a", "f(2) :> y"])) == y


def test_a_step_that_sympy_undoes_ends_a_normalisation():
    assert rewrite(2 * x + 2 * y, Innermost("a_ * b_ + a_ * c_ :> a * (b + c)"), max_steps=100) == 2 * x + 2 * y


def test_extension_keeps_the_order_of_the_other_factors():
    assert rewrite(2 * x * C * B * A * C, Innermost(Extended("B * A :> A * B + 1"))) == 2 * x * C * (A * B + 1) * C


UNTOUCHED = [
    sp.Add(x, x, evaluate=False),
    sp.Mul(2, 3, evaluate=False),
    sp.Mul(1, x, evaluate=False),
    sp.Pow(2, 2, evaluate=False),
    sin(0, evaluate=False),
    2 * x * y,
    sp.Float("0.1", 50) * sp.Dummy("x", real=True) + sp.Wild("w") + sp.Rational(1, 3) * sp.IndexedBase("a")[x],
    implemented_function("h", abs)(x) + type("h", (sp.Function,), {})(x) + type("h", (sp.Function,), {})(x),
    sp.Poly(x**2 + 3, x, modulus=5),
]


@pytest.mark.parametrize("traversal", TRAVERSALS)
@pytest.mark.parametrize("part", UNTOUCHED, ids=str)
def test_what_no_rule_touches_is_the_same_object(part, traversal):
    strategy = traversal("f(a_) :> cos(a)")
    assert rewrite(part, strategy) is part
    holders = [sp.Tuple(x, part, f(z))]
    if isinstance(part, sp.Expr):
        holders += [sp.Add(part, f(z), evaluate=False), sp.Mul(part, f(z), evaluate=False)]
    for holder in holders:
        changed = rewrite(holder, strategy)
        assert any(item is part for item in changed.args)
        assert cos(z) in changed.args


def test_containers_come_back_as_they_came():
    strategy = Innermost("f(a_) :> a + 1")
    assert rewrite([f(x), (f(1), 2)], strategy) == [x + 1, (2, 2)]
    assert rewrite([{x: f(y)}], strategy) == [{x: y + 1}]
    matrix = rewrite(sp.Matrix([[f(x), 2]]), strategy >> Innermost("2 :> 3"))
    assert type(matrix) is sp.Matrix
    assert matrix == sp.Matrix([[x + 1, 3]])


def test_one_strategy_serves_symbols_with_other_assumptions():
    strategy = Innermost(["f(a_) :> g(sqrt(x^2))", "g(a_) :> a + 1"])
    positive = sp.Symbol("x", positive=True)
    assert [rewrite(f(s), strategy) for s in (positive, x, positive)] == [positive + 1, sqrt(x**2) + 1, positive + 1]
    first, second = (rewrites(f(s, 1), "f(___, a_, ___) :> a * x") for s in (positive, x))
    assert [next(first), next(second), next(first), next(second)] == [positive**2, x**2, positive, x]


def test_functions_and_labels_work_with_expressions_and_leave_the_program_alone():
    @rule("f(a_)", "expand")
    def expand(a):
        return a.expand()

    DeclareFunction(lambda a: a.is_polynomial(x), "polynomial")
    DeclareRule("g(a_?polynomial) :> f(a^2)", "square")
    DeclareRule("Node(left=a_) :> a", "for other data")
    program = program_module.DEFAULT_PROGRAM
    before = (dict(program.labels), program.theory, program.environment.functions)
    stats = Stats()
    assert rewrite(g(x + 1) + g(1 / x), "Innermost(square | expand)", stats=stats) == x**2 + 2 * x + 1 + g(1 / x)
    assert {count.rule.label: count.reductions for count in stats.rules} == {"square": 1, "expand": 1}
    assert before == (dict(program.labels), program.theory, program.environment.functions)


def test_a_program_that_has_served_still_pickles():
    program = Program()
    DeclareRule("f(a_) :> a", "r", program=program)
    assert rewrite(f(x), "r", program=program) == x
    assert rewrite(f(y), "r", program=pickle.loads(pickle.dumps(program))) == y


def test_classes_names_what_is_not_in_the_value():
    real = sp.Function("h", real=True)
    assert rewrite(f(x), "f(a_) :> h(a)", classes=[real]).is_real


def test_searches():
    laws = RWRule(["a_ * b_ + a_ * c_ :> a * (b + c)", "a_ * (b_ + c_) :> a * b + a * c"])
    assert rewrite(x * y + x * z, Smallest(laws)) == x * (y + z)
    assert rewrite(x * y + x * z, Until("a_ * b_ :> a * b", laws), search="best", cost=sp.count_ops) == x * (y + z)
    with ThreadPoolExecutor(2) as executor:
        found = set(rewrites(p * y + p * z, Repeat(laws), search="breadth", executor=executor))
    assert found == {p * y + p * z, p * (y + z)}
    with pytest.raises(LimitExceeded, match="20 steps"):
        rewrite(f(x), Innermost("f(a_) :> f(a + 1)"), max_steps=20)


def test_a_deep_expression():
    nest = x
    for _ in range(200):
        nest = g(nest)
    assert rewrite(nest, Innermost("g(a_) :> a + 1")) == x + 200


def test_mistakes():
    with pytest.raises(FunLogError, match="sin takes exactly 1 argument"):
        rewrite(f(x), "f(a_) :> sin(a, a)")
    with pytest.raises(FunLogError, match="the strategy comes second"):
        rewrite("f(a_) :> a", f(x))
    with pytest.warns(FunLogWarning, match="isprime is not a function"):
        rewrite(f(3), "f(n_) /; isprime(n) :> n")


SOUND = [
    "1 - sin(t_)^2 :> cos(t)^2",
    "sin(a_ + b_) :> sin(a) * cos(b) + cos(a) * sin(b)",
    "sin(2 * t_) :> 2 * sin(t) * cos(t)",
    "exp(a_ + b_) :> exp(a) * exp(b)",
    "a_ * (b_ + c_) :> a * b + a * c",
    "(a_ + b_) * c_ :> a * c + b * c",
    "j_Number. * t_ + k_Number. * t_ * u_ :> t * u * k + j * t",
    "(a_ + b_)^2 :> a^2 + a * b + b * a + b^2",
    "a_ * b_ - a_ * c_ :> a * (b - c)",
    "Transpose(a_ * b_) /; !NumberQ(a) && !NumberQ(b) :> Transpose(b) * Transpose(a)",
    "Transpose(a_ + b_) :> Transpose(a) + Transpose(b)",
    "Trace(a_ * b_) :> Trace(b * a)",
]


def scalar(chance, depth):
    if not depth:
        return chance.choice([x, y, x, y, sp.Integer(2), sp.Rational(-1, 3), pi])
    a, b = scalar(chance, depth - 1), scalar(chance, chance.randrange(depth))
    return chance.choice([a + b, a * b, a - b, a**2, sin(a), 1 - sin(a) ** 2, exp(x) * a])


def matrix(chance, depth):
    if not depth:
        return chance.choice([M, N])
    a, b = matrix(chance, depth - 1), matrix(chance, chance.randrange(depth))
    return chance.choice([a + b, a * b, b * a, a - 2 * b, a**2, Transpose(a)])


VALUES = {x: sp.Rational(3, 7), y: sp.Rational(-2, 5)}
VALUES |= {M: sp.ImmutableMatrix([[1, 2], [3, 5]]), N: sp.ImmutableMatrix([[0, 7], [-1, 4]])}


def numbers(expression):
    value = expression.xreplace(VALUES).doit()
    return [complex(entry) for entry in (value.as_explicit() if value.is_Matrix else [value])]


@pytest.mark.parametrize("generate", [scalar, matrix])
def test_sound_rules_keep_the_value(generate):
    chance, changed = random.Random(15), 0
    step = RWRule(SOUND, extension=True)
    for _ in range(50):
        expression = generate(chance, 3)
        expected = numbers(expression)
        for _, result in zip(range(4), rewrites(expression, step >> Try(step)), strict=False):
            assert numbers(result) == pytest.approx(expected), (expression, result)
            changed += result != expression
    assert changed > 20
