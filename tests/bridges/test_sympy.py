import subprocess
import sys
from contextlib import suppress

import pytest

from funlog import ApplyRule, FunLogError, Innermost, Program, RWRule, String, Symbol, term
from funlog import bridges as b
from tests.support import ROOT

sp = pytest.importorskip("sympy")
from sympy.utilities.lambdify import implemented_function  # noqa: E402

x, y, z = sp.symbols("x y z")
p, q = sp.symbols("p q", commutative=False)
f = sp.Function("f")

EXPRESSIONS = [
    (x + 2 * y) ** 3 / z - sp.Rational(1, 3),
    sp.sqrt(x) * sp.exp(sp.I * sp.pi * y) + sp.E + sp.Symbol("pi") + sp.Symbol("x_1"),
    sp.Tuple(sp.oo, -sp.oo, sp.nan, sp.zoo, sp.true, sp.S.Reals, sp.S.EmptySet, sp.Tuple()),
    sp.Tuple(sp.Float(0.1), sp.Float(0), sp.pi.evalf(50), sp.Float("1e400"), sp.Float("1e-400", 15), sp.Float(1, 3)),
    sp.Symbol("x", positive=True, integer=False) + x + sp.Dummy("x", real=True),
    sp.Tuple(f(x), f(), sp.Function("sin")(x), sp.Function("g", real=True)(x), sp.Function("Plus")(x, y)),
    q * p - p * q * x,
    sp.Derivative(f(x), x, 2) + sp.Integral(f(x), (x, 0, 1)) + sp.Sum(x**y, (y, 1, z)),
    sp.Piecewise((x, (x > 0) & sp.Ne(y, 1)), (sp.Mod(y, 2), True)),
    sp.Lambda((x, y), sp.Max(x, y)),
    sp.ImmutableMatrix([[x, 1], [2, y]]),
    sp.MatrixSymbol("B", 2, 2) * sp.MatrixSymbol("A", 2, 2),
    sp.IndexedBase("a")[sp.Idx("i")],
    sp.Union(sp.Interval.open(0, 1), sp.FiniteSet(x)),
]


@pytest.mark.parametrize("infix", [False, True])
@pytest.mark.parametrize("expression", EXPRESSIONS, ids=str)
def test_expressions_come_back_exactly_even_through_text(expression, infix):
    made = b.from_sympy(expression, infix=infix)
    assert term(str(made)) is made
    assert b.to_sympy(made) == expression


def test_sums_and_products_are_flat_and_orderless_in_the_given_program():
    program = Program()
    subject = b.from_sympy(sp.cos(x * y) ** 2 + z + sp.sin(x * y) ** 2, program=program)
    step = RWRule("Add(Pow(sin(a_), 2), Pow(cos(a_), 2)) :> 1", extension=True)
    assert b.to_sympy(ApplyRule(subject, step, program=program)) == z + 1
    assert ApplyRule(subject, step) is subject


def test_infix_terms_suit_infix_rules():
    subject = b.from_sympy(sp.log(x * y * z), infix=True)
    result = ApplyRule(subject, "Innermost((log(a_ * b_) :> log(a) + log(b)))")
    assert b.to_sympy(result) == sp.log(x) + sp.log(y) + sp.log(z)
    assert b.to_sympy("-sqrt(x) / 2 - y < 1") == (-sp.sqrt(x) / 2 - y < 1)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("head", ["sin", "Add", "List", "f", "Float", "Integer", "Poly", "sympify", "Symbol", "S"])
def test_text_in_a_term_is_never_run(head, tmp_path):
    witness = tmp_path / "ran"
    with suppress(FunLogError):
        b.to_sympy(Symbol(head)(String(f"open({str(witness)!r}, 'w')")))
    assert not witness.exists()


@pytest.mark.parametrize("text", ["sin(x, y)", "x_", 'Symbol("x", 1)', "Function(f)", 'Float("one", 53)'])
def test_a_term_that_is_no_expression_is_refused(text):
    with pytest.raises(FunLogError, match="is not a SymPy expression"):
        b.to_sympy(text)


@pytest.mark.parametrize("value", ["x + 1", sp.Wild("w")])
def test_what_has_no_term_is_refused(value):
    with pytest.raises(FunLogError):
        b.from_sympy(value)


def test_the_other_bridges_work_without_sympy():
    script = "import sys; sys.modules['sympy'] = None; import funlog.bridges as b; print(b.from_ast([])); b.to_sympy"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.stdout == "[]\n"
    assert "funlog-workbench[sympy]" in done.stderr


def test_importing_the_bridges_does_not_import_sympy():
    script = "import sys; from funlog.bridges import rewrite; print(rewrite([1], '[n_] :> n'), 'sympy' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.stdout == "1 False\n"


@pytest.mark.parametrize("infix", [False, True])
@pytest.mark.parametrize("traversal", [str, Innermost])
def test_a_right_side_keeps_the_order_of_factors_that_do_not_commute(infix, traversal):
    def applied(expression, rule):
        b.from_sympy(x * y, infix=True)  # products are orderless already
        return b.to_sympy(ApplyRule(b.from_sympy(expression, infix=infix), traversal(rule)))

    m, n = sp.MatrixSymbol("M", 2, 2), sp.MatrixSymbol("N", 2, 2)
    assert applied(f(p, q), "f(p_, q_) :> p * q - q * p") == p * q - q * p
    assert applied(f(q, p), "f(a_, b_) :> Mul(a, 2 * 3, b, x, a)") == 6 * x * q * p * q
    assert applied((m * n).T.T * m, "MatMul(a_, b_, _) :> Transpose(b) * Transpose(a)") == n.T * m.T


def twins():
    return [type("twin", (sp.Function,), {})(x) for _ in range(2)]


@pytest.mark.parametrize(
    "make",
    [
        lambda: sp.Poly(x**2 + 3, x, modulus=5),
        lambda: sp.Tuple(sp.Poly(x, domain="QQ")),
        lambda: implemented_function("h", abs)(x),
        lambda: implemented_function(sp.Function("implemented"), abs)(x),
        lambda: sp.Add(*twins()),
    ],
)
def test_what_would_not_come_back_is_refused(make):
    with pytest.raises(FunLogError, match="rewrite keeps it"):
        b.from_sympy(make())
