import ast
import sysconfig
import tokenize
from pathlib import Path

import pytest

from funlog import ApplyRule, FunLogError, Innermost, TopDown, Try, rule, term
from funlog.bridges import from_ast, rewrite, to_ast

STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib"))


def rewritten(source, rule):
    return ast.unparse(to_ast(ApplyRule(from_ast(ast.parse(source)), f"Innermost(({rule}))")))


def check_round_trip(tree):
    made = from_ast(tree)
    assert ast.dump(to_ast(made)) == ast.dump(tree)
    assert term(str(made)) is made


@pytest.mark.parametrize("module", ["dataclasses", "asyncio/tasks", "json/encoder", "base64", "traceback", "fractions"])
def test_modules_of_the_standard_library_come_back_exactly(module):
    with tokenize.open(STANDARD_LIBRARY / f"{module}.py") as file:
        tree = ast.parse(file.read())
    check_round_trip(tree)
    compile(to_ast(from_ast(tree)), module, "exec")


@pytest.mark.parametrize(
    "source",
    [
        "None, ..., True, 1, 1.0, 1e100, 1e-320, 1e999, 2j, 1e999j, 0x" + "f" * 500,
        r"b'\x00\xff\"', '', u'x', 'None', '\ud800', '\ud83d\ude00', '\U0001f600', 'e\u0301', '\x1b\n'",
        "[], [[]], [a, b], [[a], b]; [x, y] = z; del [x, y]",
        "{**a, 1: 2}; f'{x!r:>{w}}'; not a or b and c; a % b if c else d",
        "def f(a, /, b=1, *c, d, e=2, **g) -> int: global h, i",
        "match x:\n case [1, *_] | {'a': None, **r} | C(y, z=True) if y: pass",
        "from . import a as b\nx = 1 # type: int\ny = 2 # type: ignore[all]",
    ],
)
def test_every_kind_of_constant_and_field_comes_back_exactly(source):
    check_round_trip(ast.parse(source, type_comments=True))


@pytest.mark.parametrize("value", [-0.0, -1, float("-inf"), float("nan"), complex(-0.0, -1), (1, (2,)), frozenset([1])])
def test_constants_that_only_an_optimiser_makes(value):
    check_round_trip(ast.Constant(value))


def test_the_shape_of_terms():
    tree = ast.parse("f(x) + 1", mode="eval").body
    assert str(from_ast(tree)) == 'BinOp(Call(Name("f", Load()), [Name("x", Load())], []), Add(), Constant(1, None))'


@pytest.mark.parametrize(
    ("source", "rule", "expected"),
    [
        ("a and b", "BoolOp(And(), xs_) :> BoolOp(Or(), xs)", "a or b"),
        ("a or b", "BoolOp(Or(), xs_) :> BoolOp(And(), xs)", "a and b"),
        ("-a", "UnaryOp(USub(), x_) :> UnaryOp(Not(), x)", "not a"),
        ("a + b", "BinOp(x_, Add(), y_) :> BinOp(x, Mod(), y)", "a % b"),
        ("[a, (b, c)]", "Tuple(xs_, c_) :> List(xs, c)", "[a, [b, c]]"),
        ("[a, b]", "List(xs_, Load()) :> Set(xs)", "{a, b}"),
        ("while a: b", "While(t_, b_, e_) :> If(t, b, e)", "if a:\n    b"),
        ("1 + 2", "BinOp(Constant(m_, _), Add(), Constant(n_, _)) :> Constant(m + n, None)", "3"),
    ],
)
def test_rules_may_use_the_classes_whose_names_funlog_also_has(source, rule, expected):
    assert rewritten(source, rule) == expected


def test_optional_fields_may_be_left_off():
    assert ast.unparse(to_ast('Call(Name("f"), [Constant(1)])')) == "f(1)"
    assert str(from_ast(ast.Call(ast.Name("f")))) == 'Call(Name("f", Load()), [], [])'


def test_equal_subtrees_become_separate_nodes():
    left, right = to_ast(from_ast(ast.parse("x\nx"))).body
    assert left is not right


def test_a_deep_tree():
    tree = ast.Name("x", ast.Load())
    for _ in range(20_000):
        tree = ast.UnaryOp(ast.Not(), tree)
    made = from_ast(tree)
    assert from_ast(to_ast(made)) is made


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('BinOP(Name("x"))', "did you mean BinOp"),
        ('BinOp(Name("x"), Add(), 1)', "1 cannot be the right of BinOp"),
        ('BinOp(Name("x"), Add, Name("y"))', r"Add\(\) for a node"),
        ("Name(x)", 'write "x"'),
        ('BinOp(Name("x"))', "too few fields"),
        ("Pass(1)", "too many fields"),
        ('Module([Name("x")], [])', "cannot be the body of Module"),
        ("Constant(1/2)", "cannot be the value"),
        ('Constant(bytes("λ"))', "is not a Python value"),
    ],
)
def test_a_term_that_is_no_syntax_tree_is_refused(text, message):
    with pytest.raises(FunLogError, match=message):
        to_ast(text)


def test_what_is_no_tree_is_refused():
    with pytest.raises(FunLogError, match=r"ast\.parse"):
        from_ast("x + 1")
    loop = ast.Expr(None)
    loop.value = loop
    with pytest.raises(FunLogError, match="contains itself"):
        from_ast(loop)


FOLD = "BinOp(Constant(m_, _), Sub(), Constant(n_, _)) :> Constant(m - n, None)"


@pytest.mark.parametrize("source", ["(1 - 3) ** 2", "(1 - 3).bit_length()", "(0.5 - 2.5) ** 2", "2 ** (1 - 3)"])
def test_a_negative_constant_keeps_its_value_in_source(source):
    assert eval(rewritten(source, FOLD)) == eval(source)
    assert eval(ast.unparse(rewrite(ast.parse(source), Innermost(FOLD)))) == eval(source)


@pytest.mark.parametrize(
    ("source", "rule", "expected"),
    [
        ("a[i].b += 1", "AugAssign(t_, op_, v_) :> Assign([t], BinOp(t, op, v))", "a[i].b = a[i].b + 1"),
        ("f([a, (b, *c)])", "Expr(Call(_, [x_], _)) :> For(x, x, [Pass()])", "for [a, (b, *c)] in [a, (b, *c)]: pass"),
        ("a, b = c", "Assign([t_], ___) :> Delete([t])", "del (a, b)"),
        ("del a", 'Delete(_) :> Assign([Name("r")], Constant(1))', "r = 1"),
        ("def f(): a", "[xs___, Expr(_), ys___] :> [xs, ys]", "def f(): pass"),
        ("try: a\nfinally: b", "[xs___, Expr(_), ys___] :> [xs, ys]", "try: pass\nfinally: pass"),
        ("try: a\nexcept: b\nelse: c", "[xs___, Expr(_), ys___] :> [xs, ys]", "try: pass\nexcept: pass"),
        ("if a: del b", "Delete(_) :> [Pass(), Pass()]", "if a: pass; pass"),
    ],
)
def test_what_a_rule_leaves_compiles(source, rule, expected):
    by_terms = to_ast(ApplyRule(from_ast(ast.parse(source)), Innermost(rule)))
    for tree in (by_terms, rewrite(ast.parse(source), Innermost(rule))):
        assert ast.dump(tree) == ast.dump(ast.parse(expected))
        compile(tree, "tree", "exec")


def test_guards_and_repeated_variables_compare_trees_and_not_nodes():
    tree = ast.parse("f(a.b, a.b); f(a, b); g(a.b, [a.b]); g(a, [b])")
    rules = ['Call(Name("f"), [x_, x_]) :> x', 'Call(Name("g"), [x_, y_]) /; !FreeQ(y, x) :> y']
    assert ast.unparse(rewrite(tree, Innermost(rules))) == "a.b\nf(a, b)\n[a.b]\ng(a, [b])"


def test_a_function_gets_the_nodes_of_the_tree_and_nothing_else():
    seen = []

    @rule("x_")
    def note(x):
        seen.append(x)

    tree = ast.parse("a\na", mode="exec")
    assert rewrite(tree.body, TopDown(Try(note))) == tree.body
    assert [node.lineno for node in seen if isinstance(node, ast.Name)] == [1, 2]
    assert {type(node) for node in seen} == {list, ast.Expr, ast.Name, str, ast.Load}
