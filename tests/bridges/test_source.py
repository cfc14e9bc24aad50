import ast
import io
import runpy
import sys
import sysconfig
import tokenize
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from funlog import (
    ApplyRule,
    BottomUp,
    DeclareRule,
    FunLogError,
    FunLogWarning,
    Innermost,
    LimitExceeded,
    ParseError,
    RuleError,
    RWRule,
    TopDown,
    Try,
    rule,
)
from funlog.bridges import from_ast, python_rule, rewrite, rewrite_source, rewrites, to_ast
from tests.support import ROOT

SWAP = ("x_ == y_", "y == x")
NO_PRINT = ("print(___)", "")
LOG = ("return x_", "log(x)\nreturn x")
UNLOCK = ("with lock:\n    body___", "body")


def everywhere(*sides):
    return TopDown(Try(python_rule(*sides)))


def comments(source):
    tokens = tokenize.tokenize(io.BytesIO(source).readline)
    return Counter(token.string for token in tokens if token.type == tokenize.COMMENT)


EXPRESSIONS = [
    ("if len( a.b ) == 0 :  # empty\n    pass\n", ("len(x_) == 0", "not x"), "if not a.b :  # empty\n    pass\n"),
    ("f(0x10 == 16, 'a' == \"a\", 1_000 == b . c)", SWAP, "f(16 == 0x10, \"a\" == 'a', b . c == 1_000)"),
    ("\ufeffé = 'ü𝄞' == b\r\nc == d\re == f\ng == h", SWAP, "\ufeffé = b == 'ü𝄞'\r\nd == c\rf == e\nh == g"),
    ("\fdef f():\n\f\ta == b\n\tx = 1 \\\n == 2\n", SWAP, "\fdef f():\n\f\tb == a\n\tx = 2 \\\n == 1\n"),
    ("f( a == b ,c ) == d", SWAP, "d == f( b == a ,c )"),
    ("(a + b) == c", SWAP, "c == (a + b)"),
    ("x = (a  # one\n     == b)", SWAP, "x = (b  # one\n     == a)"),
    ("x = (a  # one\n     == b)", ("x_ == y_", "eq(x, y)"), "# one\nx = (eq(a, b))"),
    ("x = f(a +\n      b)", ("f(x_)", "x"), "x = (a +\n      b)"),
    ("x = f('a'  # one\n      'b')", ("f(x_)", "x"), "x = ('a'  # one\n      'b')"),
    ("if(a):pass", ("a", "b"), "if(b):pass"),
    ("x = 1 if[a]else 2", ("[x_]", "x"), "x = 1 if a else 2"),
    ("@wrap(a == b)\nclass C: pass", SWAP, "@wrap(b == a)\nclass C: pass"),
    ("f'{a == b!r:>{c == d}}' 'x'", SWAP, "f'{b == a!r:>{d == c}}' 'x'"),
    ('f"""\n {a == b}\n {c == d}"""', SWAP, 'f"""\n {b == a}\n {d == c}"""'),
    ('f"{g(x)}"', ("g(x_)", "{x}"), 'f"{({x})}"'),
    ('f"{a == b=}"', SWAP, "f'a == b={b == a!r}'"),
    ("2 * f(a + b)", ("f(x_)", "x"), "2 * (a + b)"),
    ("(a + b).twice()", ("x_.twice()", "double(x)"), "double(a + b)"),
    ("f(1, lambda: 2)", ("f(a_, b_)", "a.m() or b"), "(1).m() or (lambda: 2)"),
    ("f(a); g(f(b)); x[f(c)]", ("f(x_)", "x, 0"), "a, 0; g((b, 0)); x[c, 0]"),
    ("with f(a): pass", ("f(x_)", "x, 0"), "with ((a, 0)): pass"),
    ("sum([x for x in y])", ("sum([e_ for v_ in s_])", "sum(e for v in s)"), "sum(x for x in y)"),
    ("sum(x for x in y)", ("sum(g_)", "total(g, 0)"), "total((x for x in y), 0)"),
    ("old(a,*b, k = 1); old()", ("old(args___)", "new(0, args)"), "new(0, a,*b, k = 1); new(0)"),
    ("f(a, j=1, k=2, l=3)", ("f(args___, k=v_)", "f(args, key=v)"), "f(a, j=1, l=3, key=2)"),
    ("f(a, k=1); f(a, b)", ("f(xs___)", "[xs]"), "f(a, k=1); [a, b]"),
    ("old(\n  a,  # one\n  b,\n)", ("old(args___)", "new(0, args)"), "new(\n  0,\n  a,  # one\n  b,\n)"),
    ("len(*a); len(a); a[1:]; a[1]", ("len(x_)", "x.size"), "len(*a); a.size; a[1:]; a[1]"),
    ("a[1:]; a[1]", ("a[i_]", "get(i)"), "a[1:]; get(1)"),
    ("g(a)", ("g(key_)", "f(key=key, x=b.key, s='it')"), "f(key=a, x=b.key, s='it')"),
    ("f(a, b)", ("f(x_, xs___)", "g(xs___, class_=x_)"), "g(b, class_=a)"),
    ("a.size()", ("o_.name_()", "name(o)"), "size(a)"),
    ("[f(a) for a in b]", ("[e_ for v_ in s_]", "map(lambda v: e, s)"), "map(lambda a: f(a), b)"),
    ("f(a, _b); f(a, c)", ("f(_, _b)", "0"), "0; f(a, c)"),
    ("class_(1); other(2)", ("`class_`(arg_)", "`arg`(arg)"), "arg(1); other(2)"),
    ("f(1); f(1.0); f(True)", ("f(1)", "0"), "0; f(1.0); f(True)"),
    ("a = a + 1; del a", ("a", "b.c"), "b.c = b.c + 1; del b.c"),
]
STATEMENTS = [
    ("a.b = a . b + 1\nc = d + 1\n", ("x_ = x_ + y_", "x += y"), "a.b += 1\nc = d + 1\n"),
    ("def f():\n\t# lead\n\tprint(1)  # tail\n", NO_PRINT, "def f():\n\t# lead\n\tpass  # tail\n"),
    ("a\n\nprint(1)  # tail\nb\nprint(2, end='')\nc\n", NO_PRINT, "a\n\n# tail\nb\nc\n"),
    ("if a: print(1); b ;c; print(2)\nfor i in x: print(i)\n", NO_PRINT, "if a: b ;c\nfor i in x: pass\n"),
    ("if a:\n  b\nelse:\n  print(1)\nc\n", NO_PRINT, "if a:\n  b\nc\n"),
    ("try: a\nfinally: print(1)\n", NO_PRINT, "try: a\nfinally: pass\n"),
    ("print(1)\n", NO_PRINT, ""),
    (
        "def f():\r\n\tif a: return 1  # one\r\n\tif b: return\r\n\treturn 2",
        LOG,
        "def f():\r\n\tif a:\r\n\t\tlog(1)\r\n\t\treturn 1  # one\r\n\tif b: return\r\n\tlog(2)\r\n\treturn 2",
    ),
    (
        "with lock:  # hold\n    # first\n    a = '''x\n    y'''\n\n    if b:  # b\n        c(1,\n          2)\nd\n",
        UNLOCK,
        "# hold\n# first\na = '''x\n    y'''\n\nif b:  # b\n    c(1,\n      2)\nd\n",
    ),
    (
        "def f():\n  with lock:\n    @d\n    def g(): pass\n",
        ("with lock:\n    body___", "take()\ntry:\n    body\nfinally:\n    give()"),
        "def f():\n  take()\n  try:\n    @d\n    def g(): pass\n  finally:\n    give()\n",
    ),
    (
        "if a:\n    x\nelif b == c:  # why\n    y\nelif d:\n    z\n",
        ("if p_ == q_:\n    s___\nelse:\n    t___", "if p is q:\n    s\nelse:\n    t"),
        "if a:\n    x\nelif b is c:  # why\n    y\nelif d:\n    z\n",
    ),
    (
        "if a:\n    x\nelif True:\n    y  # y\n    z\n",
        ("if True:\n s___", "s"),
        "if a:\n    x\nelse:\n    y  # y\n    z\n",
    ),
    ("if 0:\n    x\nelif b:\n    y\n", ("if 0:\n ___\nelse:\n s___", "s"), "if b:\n    y\n"),
    (
        "if a:  # A\n    if b or c:  # B\n        x  # X\n",
        ("if a_:\n if b_:\n  s___", "if a and b:\n s"),
        "if a and (b or c):  # A\n    # B\n    x  # X\n",
    ),
    (
        "t = a\n# between\na = b\nb = t\n\nq\nt = c; c = d; d = t; e\n",
        ("t = x_\nx_ = y_\ny_ = t", "x, y = y, x"),
        "# between\na, b = b, a\n\nq\nc, d = d, c; e\n",
    ),
    ("del a\n\n# b\ndel b\n", ("del x_", "x = None\ngc()"), "a = None\ngc()\n\n# b\nb = None\ngc()\n"),
    (
        "@old\n@other(1)\ndef f(a,  b=1):  # head\n    pass\n",
        ("@old\n@d_\ndef f_(args___):\n    s___", "@d\ndef f(args):\n    s"),
        "@other(1)\ndef f(a,  b=1):  # head\n    pass\n",
    ),
    ("class A(object):  # a\n  b\n", ("class C_(object):\n s___", "class C:\n s"), "class A:  # a\n  b\n"),
    ("a; check(b); c\n", ("check(x_)", "if not x:\n    fail()"), "a\nif not b:\n    fail()\nc\n"),
    ("match a:\n  case 1:\n    check(b)\n", ("check(x_)", "assert x"), "match a:\n  case 1:\n    assert b\n"),
]


@pytest.mark.parametrize("traversal", [TopDown, BottomUp])
@pytest.mark.parametrize(("source", "sides", "expected"), EXPRESSIONS + STATEMENTS)
def test_text_that_no_rule_touches_stays(source, sides, expected, traversal):
    assert rewrite_source(source, traversal(Try(python_rule(*sides)))) == expected


def test_quotes_in_an_f_string_suit_the_version_of_python():
    written = rewrite_source('f"{g(x)} ü"', everywhere("g(x_)", 'x["k"]'))
    assert written == ('f"{x["k"]} ü"' if sys.version_info >= (3, 12) else "f\"{x['k']} ü\"")
    if sys.version_info >= (3, 12):
        assert rewrite_source('f"{d["#"] == 1:#x}"  # c', everywhere(*SWAP)) == 'f"{1 == d["#"]:#x}"  # c'


@pytest.mark.parametrize("strategy", [Innermost, lambda rules: TopDown(Try(rules)), lambda rules: BottomUp(Try(rules))])
@pytest.mark.parametrize("compiled", [True, False])
def test_several_rules_rewrite_each_occurrence_in_a_block(strategy, compiled):
    DeclareRule([python_rule(*NO_PRINT), python_rule("del x_", "x = 0\ngc()")], "tidy")
    written = rewrite_source("del a\nprint(1)\nb\ndel c\nprint(2)\n", strategy("tidy"), compiled=compiled)
    assert written == "a = 0\ngc()\nb\nc = 0\ngc()\n"


def test_a_deletion_brings_statements_together():
    rules = [python_rule(*NO_PRINT), python_rule("a\nb", "c")]
    assert rewrite_source("a\nprint(1)\nb\n", Innermost(rules)) == "c\n"


@pytest.mark.parametrize(
    ("source", "text", "expected"),
    [
        ("(1 - 3) ** 2, 0x1", "BinOp(Constant(a_), Sub(), Constant(b_)) :> Constant(a - b)", "(-2) ** 2, 0x1"),
        (
            "(a\n .old(1)  # c\n .b)\ndef old(old): pass",
            '"old" :> "new"',
            "(a\n .new(1)  # c\n .b)\ndef new(new): pass",
        ),
        ("while a:  # c\n  b  # d\n", "While(t_, b_, e_) :> If(t, b, e)", "# c\nif a:\n  b  # d\n"),
        ("a[ 0 ] += 'x'", "AugAssign(t_, op_, v_) :> Assign([t], BinOp(t, op, v))", "a[ 0 ] = a[ 0 ] + 'x'"),
        ("x = [ 1,2 ]", "List(elts=e_, ctx=Load()) :> Tuple(e)", "x = (1, 2)"),
        ("x = 4 + y", "Constant(n_Integer) /; Mod(n, 2) == 0 && Not(n < 0) :> Constant(n + 1)", "x = 5 + y"),
    ],
)
def test_rules_over_the_classes_of_nodes(source, text, expected):
    assert rewrite_source(source, Innermost(text)) == expected


def test_a_function_may_change_its_node_in_place():
    @rule('c: Call(Name("f"))')
    def reverse(c):
        c.args.reverse()
        return c

    assert rewrite_source("f( 0x1, 'b' )  # c", BottomUp(Try(reverse))) == "f( 'b', 0x1 )  # c"


def test_bytes_keep_their_encoding():
    source = "# coding: latin-1\r\na == 'é'\r\n".encode("latin-1")
    assert rewrite_source(source, everywhere(*SWAP)) == "# coding: latin-1\r\n'é' == a\r\n".encode("latin-1")
    assert rewrite_source(b"\xef\xbb\xbfa == b", everywhere(*SWAP)) == b"\xef\xbb\xbfb == a"
    with pytest.raises(FunLogError, match="encoding"):
        rewrite_source(source, everywhere("a", "'λ'"))


def test_long_chains_and_long_blocks():
    chain = " + ".join(["a"] + ["b"] * 800)
    assert rewrite_source(chain, everywhere("a", "c")) == "c" + chain[1:]
    branches = "if b: b\n" + "elif b: b\n" * 300
    assert rewrite_source(branches + "else: a\n", everywhere("a", "c")) == branches + "else: c\n"
    assert rewrite_source("a\nprint(1)\n" * 400, everywhere(*NO_PRINT)) == "a\n" * 400


OPERANDS = ["a", "1", "-a", "a ** b", "a * b", "a | b", "a < b", "not a", "a and b", "a or b", "a if b else c"]
OPERANDS += ["lambda: a", "(a := b)", "(yield)", "(a, b)", "await a", "(a for a in b)", "{a}"]
PLACES = ["{} ** c", "c ** {}", "-{}", "c - {}", "{} < c", "not {}", "c and {}", "{} if c else d", "c if {} else d"]
PLACES += ["{}.c", "{}(c)", "c({})", "c(*{})", "c(k={})", "c[{}]", "c[{}:]", "[c for c in {} if {}]", "{{**{}}}"]
PLACES += ["await {}", "lambda: {}", "c = {}", "return {}", "{}, c", "with {}: pass", "assert {}", "f'{{ {}}}'"]


@given(st.sampled_from(PLACES), st.sampled_from(OPERANDS), st.sampled_from(PLACES[:20]))
def test_brackets_keep_the_meaning(outer, operand, inner):
    source = outer.replace("{}", "f({0})").format(operand)
    expected = outer.replace("{}", "({0})").format(inner.replace("{}", "({0})").format(operand))
    written = rewrite_source(source, everywhere("f(x_)", inner.replace("{}", "{0}").format("x")))
    assert ast.dump(ast.parse(written)) == ast.dump(ast.parse(expected))


class Swap(ast.NodeTransformer):
    def visit_Compare(self, node):
        self.generic_visit(node)
        if [type(operator) for operator in node.ops] == [ast.Eq]:
            node.left, node.comparators = node.comparators[0], [node.left]
        return node


def test_200_modules_of_the_standard_library():
    """The smallest that compare anything, so that the suite stays quick."""
    library = Path(sysconfig.get_path("stdlib"))
    paths = [path for depth in ("*.py", "*/*.py", "*/*/*.py") for path in library.glob(depth)]
    paths = sorted((path.stat().st_size, path) for path in paths if not {"site-packages", "data"} & set(path.parts))
    sources = (source for _, path in paths if b" == " in (source := path.read_bytes()) and "bad" not in path.name)
    swap, idle = everywhere(*SWAP), everywhere("no_such_name(x_)", "x")
    for index, source in zip(range(200), sources, strict=False):
        written = rewrite_source(source, swap)
        assert ast.dump(ast.parse(written)) == ast.dump(Swap().visit(ast.parse(source)))
        assert comments(written) == comments(source)
        assert index % 4 or rewrite_source(source, idle) == source
    assert index == 199


@pytest.mark.parametrize(
    ("action", "kind", "message"),
    [
        (lambda: python_rule("f(x_", "x"), ParseError, "the left side, line 1, column 2"),
        (lambda: python_rule("f(x_)", "g(y_)"), RuleError, "write `y_`"),
        (lambda: python_rule("f(xs__)", "xs + 1"), RuleError, r"write \[xs\]"),
        (lambda: python_rule("-xs__", "0"), RuleError, "one underscore"),
        (lambda: python_rule("f(x_, x__)", "0"), RuleError, "number of underscores"),
        (lambda: python_rule("x_", "0"), RuleError, "more than a variable"),
        (lambda: rewrite_source("a\r\nb = = 1", everywhere(*SWAP)), ParseError, "line 2, column 5"),
        (lambda: rewrite_source(Path("a.py"), everywhere(*SWAP)), FunLogError, "read_bytes"),
        (lambda: rewrite_source("a.b = 1", everywhere("a.b", "f()")), FunLogError, "cannot assign"),
        (lambda: rewrite_source("a", Innermost('"a" :> "b.c"')), FunLogError, "would not mean"),
        (lambda: rewrite_source("f(a)", everywhere("f(x_)", "g(f(x))"), max_steps=50), LimitExceeded, "50 steps"),
    ],
)
def test_mistakes(action, kind, message):
    with pytest.raises(kind, match=message):
        action()


def test_a_rule_without_a_traversal_gets_a_warning():
    with pytest.warns(FunLogWarning, match="TopDown"):
        assert rewrite_source("a == b", python_rule(*SWAP)) == "a == b"


def test_a_syntax_tree_keeps_its_nodes_and_lines():
    tree = ast.parse("a = 1\nif a:\n    b = 0\n    a += 1 / b\n")
    before = ast.dump(tree, include_attributes=True)
    changed = rewrite(tree, everywhere("x_ += y_", "x = x + y"))
    assert ast.dump(changed) == ast.dump(ast.parse("a = 1\nif a:\n    b = 0\n    a = a + 1 / b\n"))
    assert changed.body[0] is tree.body[0]
    assert changed.body[1].body[1].lineno == 4
    assert ast.dump(tree, include_attributes=True) == before
    with pytest.raises(ZeroDivisionError):
        exec(compile(changed, "tree", "exec"), {})


def test_each_result_comes_once():
    found = rewrites(ast.parse("print(1)\na\nprint(2)\nprint(2)"), RWRule(python_rule(*NO_PRINT)))
    assert [ast.unparse(tree) for tree in found] == ["a\nprint(2)\nprint(2)", "print(1)\na\nprint(2)"]


def test_a_rule_in_python_also_applies_to_the_terms_of_trees():
    result = ApplyRule(from_ast(ast.parse("if [a] == b: print(1)")), everywhere(*NO_PRINT) >> everywhere("[x_]", "x"))
    assert ast.unparse(to_ast(result)) == "if a == b:\n    pass"


def test_the_example_reaches_a_normal_form():
    example = runpy.run_path(str(ROOT / "examples" / "bridges" / "refactor.py"))
    tidy = example["refactor"](example["SAMPLE"])
    assert example["refactor"](tidy) == tidy != example["SAMPLE"]
    assert comments(tidy.encode()) == comments(example["SAMPLE"].encode())
