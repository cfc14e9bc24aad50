"""What the APS papers use beside the core of the language: it works, or it says what to write instead."""

import pytest

from aps_compat import Module
from aps_compat.strategies import applytb
from funlog import ApplyRule, FunLogError
from tests.aps.support import module, printed, value
from tests.support import command


@pytest.mark.parametrize("library", ["gen_obj.ap", "rat.ap"])
def test_marks_that_are_declared_as_a_library_does_keep_their_meaning(library):
    marks = 'MARKS GCD(2), quote(2,57,"//"), rat(2);'
    assert value("f(GCD(12,18), 17//5, 2/6)", marks, library) == "f(6,3,rat(1,3))"
    assert value("ART(a+b)", 'MARKS ADD(2,54,"+"), ART(1);', library) == "2"


def test_marks_of_the_same_names_are_otherwise_the_programs_own():
    text = "f(GCD(12,18),2/6,ART(a))"
    assert value(text, "MARKS GCD(2), rat(2), ART(1);", "gen_obj.ap") == text


@pytest.mark.parametrize(
    ("expression", "result"),
    [
        ("canplf((p+q)^2 - p*p)", "q^2+p*q$2"),
        ("canplf((p+1/2)*(p-1/2))", "p^2+rat(-1,4)"),
        ("canplf(f(p+p) = (p-p)*q)", "f(p$2)=0"),
        ("canplf((p*p-1)/(p+1))", "p+-1"),
        ("canplf((p+p)^(n+n))", "(p$2)^(n$2)"),
        ("canplf(k*(1+V(2))+V(1)+V(2))", "V(1)+V(2)$(k+1)+k"),
        ("simp(rat(9,-12))", "rat(-3,4)"),
        ("deration(p$3)", "3*p"),
        ("deration(3/4)", "3/4"),
        ("compat(f(a,g(b)), f((),g(())))", "match"),
        ("compat(f(a,g(b)), f((),g(c)))", "pt(b)"),
        ("compat(f(a,g(b)), f((),h(())))", "pt(g(b))"),
        ("set(1,2,3)", "set(1,2,3)"),
    ],
)
def test_functions(expression, result):
    assert value(expression) == result


@pytest.mark.parametrize(
    ("statements", "result"),
    [
        ("T-->(p+1)*(p+1); canpl(T)", "p$2+p^2+1"),
        ("T-->h(a,b); set(T,2,c)", "h(a,c)"),
        ("T-->h(a,h(b,c)); set(T,(2,1),d)", "h(a,h(d,c))"),
        ("T-->(u:1, v:2); set_comp(T,v,5)", "u:1,v:5"),
        ("setname(T,1+1)", "2"),
        ("set_obj_comp '(T-->(u:1, v:2).v)", "2"),
        ("T-->0; forall(i in (1,2,3), T-->T+i); forall(i in (10,nil), T-->T+i)", "16"),
        ("T-->h(g(g(c)),g(c)); applr(T,R); T-->failset", "1,2,nil"),
        ("T-->h(c,c); applr(T,R); T-->failset", "nil"),
        ("T-->h(g(c),c); T-->(applns(T,R,nil), T)", "2,left"),
        ("T-->h(g(g(c)),c); T-->(applns(T,R), T)", "1,h(b,c)"),
        ("T-->h(g(b),c); T-->(applns(T,R), T)", "0,h(g(b),c)"),
        ("T-->h(g(c),c); T-->(appl_tb_rec(T,R), T)", "1,h(a,c)"),
        ("T-->h(g(c),c); T-->(appl_bt_rec(T,R), appl_bt_rec(T,R), T)", "1,0,left"),
        ("T-->h(g(c),g(c)); T-->(lmt_rec(T,R), T)", "1,h(a,g(c))"),
    ],
)
def test_procedures(statements, result):
    text = "MARKS h(2), g(1); NAMES T,i,R; R:=rs(x)(h(a,x) = left, h(x,a) = right, g(c) = a, g(a) = b);"
    assert printed(f"{text} task:=({statements}; prn(T));") == [result]


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("prn(intr(a,b))", "intr is not provided(?s:.*)write CAN"),
        ("define f", "define is not provided(?s:.*)write NAME f"),
        ("prn(cl_arg(T,1))", r"write arg\(t,i\)"),
        ("prn(setname(T,1))", "is a statement(?s:.*)write T-->1"),
        ("set(T,1,a)", "has no argument 1"),
        ("T = 1", "write T:=1"),
        ("T:=1|0; T->prn(a)", r"not disjunction(?s:.*)write \|\|"),
        ("while(0|0|1, prn(a))", "not disjunction"),
        ("prn(a <+ b)", r'MARK name\(2, priority, "<\+"\)'),
    ],
)
def test_what_is_not_provided_says_what_to_write(statement, message):
    with pytest.raises(FunLogError, match=message):
        printed(f"NAME T; task:=({statement});")


def test_a_rare_word_that_a_left_side_matches_is_data():
    text = """NAMES R,T; R:=rs(x,y,z)(simp(x+0) = x, set(x,y,z) = y, define(x) = x, canplf(x) = x);
        task:=(T-->a; prn(simp(b)); prn(R(set(T,1,2))); prn(R(define(c))); prn(canplf(d+d)));"""
    assert printed(text) == ["simp(b)", "1", "c", "canplf(d+d)"]


@pytest.mark.parametrize(
    "text",
    ["rs(n,m)(f(n,0)=n,n>m->(g(n)=m))", "rs()()", "proc(a)loc(b,c)(b:=a;return(b))", "ax(x)(pos:p(x))"],
)
def test_a_definition_prints_as_it_is_written(text):
    loaded = module()
    assert loaded.show(loaded.term(text)) == text


def test_the_program_of_a_module_reads_text_as_aplan():
    loaded = module("NAME R; R:=rs(n)(twice(n) = n+n);")
    assert ApplyRule("twice 10-3-2", applytb(loaded.rules("R")), program=loaded.program) is loaded.term("19")


def test_the_funlog_command_knows_the_strategies(tmp_path):
    (tmp_path / "r.fl").write_text("rule down: a :> b\nrule up: f(b) :> c + 0\n")
    assert command("apply", "-f", tmp_path / "r.fl", "can_ord(down, up)", "g(f(a))").stdout == "g(c)\n"


@pytest.mark.parametrize("ending", ["/* never closed\ntask:=prn(2);", 'task:=prn("/*"); /* a "string" within'])
def test_an_open_comment_is_refused(ending):
    with pytest.raises(FunLogError, match="close this comment"):
        Module(f"INCLUDE <std.ap> task:=prn(1);\n{ending}")
