"""What is legal but can hardly be meant gets a warning, and text in another language's manner gets advice."""

import pytest

from funlog import (
    ApplyRule,
    DeclareFunction,
    FunLogError,
    FunLogWarning,
    Program,
    RWRule,
    Symbol,
    derivations,
    explain,
    load,
    match,
    rule,
    strategy,
)
from tests.support import command, texts

ALGEBRA = {"include": ["algebra"]}


@pytest.mark.parametrize(
    ("text", "declared", "place", "hint"),
    [
        ("f(n_int) :> n", {}, "n_int", "write n_Integer"),
        ("f(xs__str) :> [xs]", {}, "xs__str", "write xs__String"),
        ("f(x_number) :> x", {}, "x_number", "write x_Number"),
        ("f(x_1) :> a", {}, "x_1", "write x1_"),
        ("state(not_started) :> a", {}, "not_started", "write `not_started`"),
        ("state(NOT_STARTED) :> a", {}, "NOT_STARTED", "write `NOT_STARTED`"),
        ("f(n_Interger) :> n", {}, "n_Interger", "write n_Integer"),
        ("f(n_) /; IntegerQ(sqrt(n)) :> n", {}, "sqrt", "DeclareFunction"),
        ("f(n_) /; If(odd(n), True, False) :> n", {}, "odd", "write OddQ"),
        ("g(s(x_), y_) :> g(x, y)", {"flat": ["s"]}, "x_", "Head(x) != s"),
        ("g(x_) :> g(Apply(Sequence, x))", {}, "Apply", "where [items___] := Id @ list"),
        ("f(x_) :> y where y_float := Id @ x", {}, "y_float", "write y_Real"),
        ("f(n_) /; abs(n) > 2 :> n", {}, "abs", "write Abs, and switch it on with include <functions>"),
        ("f(n_) /; len(n) == n :> n", {}, "len", "write Length"),
        ("s(s(x_)) :> x", {"flat": ["s"]}, "x_", "Head(x) != s"),
        ("state(q_init) :> state(`q_init`)", {}, "q_init", "write `q_init`"),
        ("f(n_) /; Abs(n) > 2 :> n", {}, "Abs", "include <functions>"),
        ("f(n_) /; max(n, 1) > 2 :> n", ALGEBRA, "max", "write Max"),
        ("f(n_) /; n > 9 && len(n) + 1 == 2 :> n", {}, "len", "write Length"),
        ("f(n_) /; not(n > 0) :> n", {}, "not", "write Not"),
        ("f(n_) /; isPrime(n) :> n", {}, "isPrime", "DeclareFunction"),
        ("f(n_) /; Mod(n) == 0 :> n", {}, "Mod", "give Mod 2 arguments"),
        ("f(total_) /; totl > 0 :> total", {}, "totl", "did you mean total?"),
        ("f(n_) /; true :> n", {}, "true", "did you mean True?"),
        ("s(x_) :> x", {"flat": ["s"]}, "x_", "Head(x) != s"),
        ("x_ + 0 :> x", ALGEBRA, "0", "leave 0 out"),
        ("f(1 * 3) :> a", ALGEBRA, "1", "leave 1 out"),
        ("x_ ^ 1 :> x", ALGEBRA, "1", "leave 1 out"),
        ("g(x_. ^ n_) :> x", ALGEBRA, "x_", "write x_"),
    ],
)
def test_a_doubt_is_reported_once_with_place_and_hint(text, declared, place, hint):
    program = Program(**declared)
    with pytest.warns(FunLogWarning) as caught:
        assert texts("f(3)", text, program=program) == []
        assert texts("f(3)", f"{text}", program=program, compiled=False) == []
        assert list(derivations("f(3)", text, program=program)) == []
        explain("f(3)", text, program=program)
    [warning] = [entry.message for entry in caught]
    assert warning.at.text == place
    assert hint in warning.mend


@pytest.mark.parametrize(
    ("text", "subject", "declared"),
    [
        ("f(n_int) :> n", "f(int(3))", {}),
        ("(f(n_int) :> n) | (g(x_) :> int(x))", "f(a)", {}),
        ("f(tree_node) :> size(tree)", "f(leaf)", {}),
        ("f(t_node, _leaf) :> a", "f(leaf)", {}),
        ("f(x_, y_) /; g(x) == y && x != nil && Head(x) == g :> a", "f(a, b)", {}),
        ("f(p_, x_) /; p(x) == 1 || FreeQ(x, g(a)) :> a", "f(a, b)", {}),
        ("s(x_) /; Head(x) != s :> x", "s(a)", {"flat": ["s"]}),
        ("g(s(x_)) :> x", "g(s(a))", {"flat": ["s"]}),
        ("f(x_Name, y_Ratio, z_Sym) :> a", "f(a)", {}),
        ("f(x_, y_) /; y == abs(x) || y == succ(x) :> a", "f(a, abs(a))", {}),
        ("(f(_int) :> a) | (f(_bool) :> b)", "f(int(3))", {}),
        ("1 ^ x_ :> 1", "1 ^ a", ALGEBRA),
        ("x_ + 0 :> x", "a + 0", {}),
        ("a :> b", "a", {"flat": [Symbol("+")]}),
    ],
)
def test_what_may_be_meant_is_left_alone(text, subject, declared, recwarn):
    ApplyRule(subject, text, program=Program(**declared))
    assert not recwarn.list


def test_a_function_may_be_declared_after_its_rule():
    guarded = strategy("f(n_) /; abs(n) > 2 :> n")
    DeclareFunction(abs)
    assert texts("f(-3)", guarded) == ["-3"]


def test_the_pattern_of_a_match_is_reviewed():
    with pytest.warns(FunLogWarning, match="s_str") as caught:
        assert match("f(s_str)", 'f("a")') is match("f(s_str)", 'f("b")') is None
    assert len(caught) == 1


def test_the_pattern_of_a_python_rule_is_reviewed():
    with pytest.warns(FunLogWarning, match="n_int"):
        assert texts("f(1)", rule("f(n_int)")(lambda n: n)) == []


@pytest.mark.parametrize(
    ("declared", "hint"),
    [({"flat": ["+"]}, "write Plus"), ({"identity": {"*": 1}}, "write Times"), ({"orderless": "f, g"}, "separately")],
)
def test_a_sign_is_not_the_name_of_its_symbol(declared, hint):
    with pytest.warns(FunLogWarning, match=hint):
        Program(**declared)


def test_the_command_notes_a_doubt_and_goes_on():
    done = command("apply", "Id", "a + b", "--flat", "+")
    assert (done.returncode, done.stdout, done.stderr.count("write Plus")) == (0, "a + b\n", 1)


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("x_ :> x ** 2", "with ^"),
        ("f(Colour.RED) :> a", "enum member"),
        ("x_ :> x % 2", "Mod(a, b)"),
        ("x_ :> x // 2", "Quotient(a, b)"),
        ("x_ /; x > 0 and x < 9 :> x", "&&"),
        ("x_ /; x > 0 or x < 9 :> x", "||"),
        ("x_ /; not x > 0 :> x", "write ! for not"),
        ("x_ /; x not in [1] :> x", "MemberQ"),
        ("x_ /; 0 < x < 9 :> x", "join two comparisons"),
        ("f(x_) if x > 0 :> x", "/; condition"),
        ("x_ :> a if x else b", "If(condition, a, b)"),
        ("f(*xs) :> a", "xs___"),
        ("f(x_, ...) :> a", "xs___"),
        ("x_ :> 2x", "2 * x"),
        ("x_ :> (x, x)", "[a, b]"),
        ("f(x_?EvenQ:0) :> x", "x_:0?test"),
        ("x_ :> f[x] /. x -> a", "ReplaceAll"),
        ("f(x_1) :> g(x_1)", "name ends at the underscore"),
        ("a -> b", ":>"),
        ("Innermost(a -> b)", ":>"),
        ("Innermost(f(x_) → b)", ":>"),
        ("swap[x_, t_] := t", "DeclareFunction"),
        ('"a" o "b"', "a >> b"),
        ("x_ :> x /; x ↛ r", "NFQ(r)"),
        ("x_ :> compose[x, {a -> b}]", "[[old, new]]"),
        ("x_ :> Replace[x, a :> b]", "where y_ :="),
        ("x_ :> Block[{r}, r /; x > 0]", "put the guard after"),
        ('SetAlias[Id, "same"]', "strategy NAME = STRATEGY"),
        ('RWRule["r", "anywhere", Traversal -> "LeftmostOut"]', 'strategy "anywhere" = RWRule("r"'),
        ("β :: a :> b", "rule LABEL:"),
        ("RWRule[“β”]", 'write "'),
        ("f(x = 1) :> a", "=="),
        ("x_ :> If(x = 1, a, b)", "=="),
    ],
)
def test_advice(text, hint):
    with pytest.raises(FunLogError) as caught:
        ApplyRule("a", f"({text})")
    assert hint in caught.value.mend
    assert caught.value.at


def test_the_papers_spelling_of_options():
    ours = strategy('RWRule("β", traversal="LeftmostOut", prohibit=[λ])')
    assert strategy('RWRule["β", Traversal -> "LeftmostOut", Prohibit → {λ}]') == ours


def test_a_prohibited_sign_is_not_its_symbol():
    with pytest.warns(FunLogWarning, match="write Times"):
        RWRule("r", prohibit=["*"])


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ('DeclareRule[a :> b, "r1"];', "rule LABEL: LEFT :> RIGHT"),
        ('next := ApplyRule[t, "r1"]', "apply STRATEGY to TERM"),
        ("t := f[a];", "terms have no names"),
        ("swap[{x_, y_}] := {y, x};", "DeclareFunction"),
        ("r1 :: a :> b", "rule LABEL:"),
        ("f(x_) -> x", "rule LABEL:"),
        ("flat f, +", "as in Plus"),
        ("include algebra", "include <algebra>"),
        ("unify f(x_) ≃ f(a)", "unify LEFT = RIGHT"),
    ],
)
def test_a_line_that_is_no_statement_gets_the_one_to_write(line, hint, tmp_path):
    (path := tmp_path / "paper.fl").write_text(line, encoding="utf-8")
    with pytest.raises(FunLogError) as caught:
        load(path)
    assert hint in caught.value.mend
