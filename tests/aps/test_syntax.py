import contextlib
import io
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from aps_compat import Module, load
from funlog import FunLogError
from tests.aps.support import module, printed, value
from tests.support import ROOT


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("a-b-c", "a-(b-c)"),
        ("a/b*c", "a/(b*c)"),
        ("a*b mod c", "a*(b mod c)"),
        ("n==0 & c", "n==(0 & c)"),
        ("c -> a else b", "c -> (a else b)"),
        ("f g x", "f(g(x))"),
        ("f(x)(y)", "f(x(y))"),
        ("~x & ~f(y)", "(~(x)) & (~(f(y)))"),
        ("x:=-1", "x := (-1)"),
        ("a -1", "a-(1)"),
        ("x-->'y", "x --> ('(y))"),
        ("ADD(a,b)", "a+b"),
        ("+(a,b)", "a+b"),
        ("while(c, a; b)", "while(c, (a; b))"),
        ("h(a,b,c)", "h((a,(b,c)))"),
        ("(a; b;)", "(a; b)"),
        ("a+/* ; ) */b", "a+b"),
    ],
)
def test_reading(text, meaning):
    loaded = module()
    assert loaded.term(text) is loaded.term(meaning)


def test_signs_are_those_declared_so_far():
    text = 'NAMES A,B; A:=a<-1; MARK from(2,30,"<-"); B:=a<-1; task:=(prn(type(A)); prn(type(B)));'
    assert printed(text) == ["()<()", "()<-()"]


def test_a_mark_has_its_own_arguments_and_an_atom_has_a_list():
    assert value("pair(ART(m(a,b,c)), ART(h(a,b,c)), ART(many(a)))", "MARKS m(3), many(UNDEF);") == "pair(3,2,1)"


def test_a_unary_mark_may_also_be_a_variable():
    assert printed("MARK s(1); NAME f; f:=rs(s)(s(s) = s-1); task:=prn(f(s(3)));") == ["2"]


@pytest.mark.parametrize(
    ("declaration", "expression", "result"),
    [
        ("MARK copy(2);", "copy(a,b)", "copy(a,b)"),
        ("MARK ART(1);", "ART(f(a))", "ART(f(a))"),
        ("MARK Plus(2);", "Plus(1,2)", "Plus(1,2)"),
        ("MARK depth(1);", "depth(a)", "depth(a)"),
        ("MARK subs(2);", "subs(x=2,x+x)", "4"),
        ('MARK cons(2,30,"+");', "ADD(1,2)+x", "3+x"),
        ('MARK cons(2,30,"+");', "ADD(x,y)", "ADD(x,y)"),
        ('MARK ADD(2,59,"+");', "2*3+4", "14"),
        ("NAME GCD; GCD:=rs(x)(x = mine);", "GCD(4,6)", "mine"),
        ("NAME equ; equ:=rs(x)(x = mine);", "equ(a,a)", "mine"),
    ],
)
def test_declarations_hide_built_ins(declaration, expression, result):
    assert value(expression, declaration) == result


def test_a_program_may_declare_the_standard_marks_itself():
    loaded = Module('MARKS ADD(2,54,"+"), comma(2,7,","), ART(1);')
    assert loaded.show(loaded.evaluate("f(1+2, ART(a+b))")) == "f(3,2)"


def test_nstd_exchanges_the_bars():
    assert value("f(0|a, 0||a)", "INCLUDE <gen_obj.ap>", "nstd.ap") == "f(a,0||a)"
    assert value("f(0|a, 0||a)") == "f(0|a,a)"


def test_inclusion_is_relative_to_the_file_and_a_library_loads_once(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/a.ap").write_text('INCLUDE <std.ap>\nINCLUDE "b.ap"\nyes:=VAL B;')
    (tmp_path / "lib/b.ap").write_text("NAME B; B:=7;")
    (tmp_path / "main.ap").write_text('INCLUDE "lib/a.ap";\nINCLUDE <gen_obj.ap>')
    assert str(load(tmp_path / "main.ap").evaluate("yes")) == "7"


_SIGNS = st.sampled_from(["+", "-", "*", "^", " mod ", "=", "->", ",", ";", "||", " "])
_TEXTS = st.recursive(
    st.sampled_from(["a", "1", "-3", "()", r'"x\n\"y"']),
    lambda inner: (
        st.builds("({}){}({})".format, inner, _SIGNS, inner)
        | st.builds("arg(({}),({}))".format, inner, inner)
        | inner.map("~({})".format)
    ),
    max_leaves=8,
)
_MODULE = module()


@given(_TEXTS)
def test_what_is_printed_reads_back(text):
    term = _MODULE.term(text)
    assert _MODULE.term(_MODULE.show(term)) is term


def test_damaged_programs_run_or_are_refused():
    chance = random.Random(4)
    texts = [path.read_text() for path in sorted((ROOT / "examples/aps").glob("*.ap"))]
    pieces = [*"();,'~\"-=:.|", "()", ":=", "-->", "/*", " rs", " proc", " VAL ", " NAME ", " 0", "“", " arg", "\0"]
    finished = 0
    for _ in range(100):
        text = chance.choice(texts)
        start = chance.randrange(len(text))
        text = text[:start] + chance.choice(["", *pieces]) + text[start + chance.randrange(4) :]
        with contextlib.suppress(FunLogError):
            Module(text, output=io.StringIO(), max_steps=200).run()
            finished += 1
    assert 0 < finished < 100
