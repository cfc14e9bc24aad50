"""The listings of the two APS papers, read from their scans. Only damage and slips are mended."""

import io
import re
from functools import cache

import pytest

from aps_compat import Module
from funlog import FunLogError
from tests.support import SHARED, needs_shared

pytestmark = needs_shared

GEN_OBJ = "INCLUDE <gen_obj.ap>\n"


@cache
def lines_of(paper):
    return (SHARED / "papers" / paper).read_text(encoding="utf-8").split("\n")


def listing(first, last, *mends, paper="aps-manual.txt"):
    """`mends` are the damaged text and the right one, in turn."""
    text = "\n".join(line for line in lines_of(paper)[first - 1 : last] if not line.startswith("```"))
    for damaged, right in zip(mends[::2], mends[1::2], strict=True):
        assert damaged in text
        text = text.replace(damaged, right)
    return text + "\n"


def declared(text):
    """The manual leaves it to its reader to declare the names."""
    names = re.findall(r"(\w+) ?:= ?(?:proc|rs)", text)
    return f"NAMES {','.join(names)};\n{text}"


def run(*parts):
    output = io.StringIO()
    Module("".join(parts), output=output, max_steps=200_000).run()
    return output.getvalue().split()


def test_fibonacci():
    guarded, start = "NAME R;" + listing(125, 131), listing(86, 87)
    for mark in ("", listing(107, 107)):
        assert run(GEN_OBJ, mark, guarded, start, listing(91, 91)) == ["89"]
    assert run(GEN_OBJ, guarded, start, listing(159, 159)) == ["89"]
    assert run(GEN_OBJ, "NAME R;", listing(175, 179, "R2", "R"), start, listing(229, 236)) == ["F(10)", "89"]
    assert run(GEN_OBJ, guarded, start, listing(244, 258, ")/Y", ")||Y"), listing(91, 91)) == ["89"]


def test_the_table(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO())
    mends = ("(x,y,z, ", "((x,y,z), ", "(F(n)=x,p=y,z, u)", "((F(n)=x,p=y,z), u)")
    assert run(GEN_OBJ, "NAME T; T:=12;", listing(270, 295, *mends))[-2:] == ["F(11)=144", "F(12)=233"]


def test_compile():
    mends = ("((),)) ) ),", "((),()))),", "((),)) )&u ),", "((),()))&u),", "((),()) )&u),", "((),()))&u),")
    task = """NAMES i, s, T; task:=(
        T-->f(a,b); for(i:=1, i<=3, i:=i+1, case(i==(), 1->prn(one); 2->prn(two); prn(many)));
        forall(s in list (p,q), prn(s)); do(compile('(T(1)-->g))); do(compile('(s-->T))); prn(s));"""
    assert run(GEN_OBJ, listing(425, 514, *mends), task) == ["one", "two", "many", "p", "q", "g(a,b)"]
    with pytest.raises(FunLogError, match="defcall is not provided"):
        run(GEN_OBJ, listing(425, 514, *mends), "task:=define f;")


@pytest.mark.parametrize("before", ["", GEN_OBJ])
def test_the_standard_marks(before):
    marks = listing(561, 627, '"\\$"', '"$"', '20, "=="', '20, ":="', '",", )', '",")')
    task = "NAME i; task:=(i:=0; while((i<2)|0, i:=i+1); prn(IFTH(1,i,0)); prn(ART(copy(a+b))); prn(arg(a*b,2)));"
    assert run(before, marks, task) == ["2", "2", "b"]


def test_the_list_of_ac_operations():
    marks = 'INCLUDE <nstd.ap> INCLUDE <ac.ap> MARKS comb(2,50,"><"), combs(2,51,">^"), pars(2,51,"|^");'
    rows = listing(663, 670, "\n  ()", "\n  (()")
    assert run(marks, rows, "task:=(prn(mrg(b >< Delta >< b)); prn(mrg(a || a)));") == ["b>^2", "a|^2"]


def strategies():
    mends = [
        listing(684, 703, "loc(s,i) /*", "loc(s,i)( /*"),
        listing(711, 744, "dowhile(Y,Y:=appl_bt_rec(t,R))Y", "dowhile(Y:=appl_bt_rec(t,R),Y)", "Y;\n);\n\n\n\n", "Y;"),
        listing(752, 764),
        listing(772, 790),
        listing(810, 816),
        listing(825, 837),
        listing(846, 870, "bottom-up", "bottom-up R2 */"),
        listing(879, 887, "ar=", "ar:="),
        listing(889, 912, "0 = ", "0 := ", "ar = ", "ar := ", "    )\n  )\n", "", "~(yes)", "yes"),
        listing(918, 926, "ar=", "ar:="),
        listing(
            932,
            944,
            *("ar = cl_aryty", "ar := ART", "cl_arg", "arg", "i = 1; i <= ar; i++", "i:=1, i<=ar, i:=i+1"),
            *("dep-1);", "dep-1))", "~(yes)", "yes"),
        ),
        listing(950, 958, "m=0", "m:=0", "ar=", "ar:="),
        listing(965, 990, "bottom-up", "bottom-up R2 */"),
        listing(996, 1005, "ar=", "ar:="),
        listing(1011, 1024, "ar=", "ar:=", "loc(ar)", "loc(ar,i)"),
    ]
    return declared("".join(mends))


def test_the_strategies_do_what_the_built_in_ones_do():
    alone = ["ntb", "nbt", "applytb", "applybt", "ntr", "lmt", "can_right", "ntb0", "ntb0s", "lisp", "stb"]
    calls = [*map("{}(T,R)".format, alone), "can_ord(T,R,R)", "can_ord2(T,R,R)", "can_ord3(T,R,R)", "can_atr(T,R,R,1)"]
    calls = [f"T-->k(g(u(a)), g(b)+u(c)); {call}; prn(T)" for call in calls]
    task = f"MARKS k(2), g(1), u(1); NAMES R,T; R:=rs(x)(u(x) = g(x), g(g(x)) = x, a = b); task:=({';'.join(calls)});"
    start = "INCLUDE <nstd.ap>" + GEN_OBJ
    assert run(start, strategies(), task) == run(start, task)
    with pytest.raises(FunLogError, match="is not disjunction"):
        run(GEN_OBJ, strategies(), task)


def test_logic():
    mends = ("(~x -> y) || ~(y", "~(x -> y) || ~(y", "(x || y) & z || u = (x & z", "(x || y) & (z || u) = (x & z")
    task = "task:=(prn(is_id((a->b) <=> (~b -> ~a))); prn(is_id(a->b)); prn(cnf(a || b&c)); prn(dnf(~(a || b&c))));"
    assert run(listing(1036, 1228, *mends), task) == ["1", "0", "(a||b)&(a||c)", "~(a)&~(b)||~(a)&~(c)"]


def test_polynomials():
    own = listing(1242, 1299, "q^a", "q$a")
    assert run(own) == run("INCLUDE <rat.ap>", listing(1292, 1299))


def fractions():
    rows = listing(1334, 1349, "(())", "(()", "sub)", "subt)")
    return listing(1315, 1331) + rows + listing(1351, 1392, "markcan()/(),div_rat)", "markcan(()/(),div_rat)")


def test_fractions():
    task = "task:=(prn(1/2+1/3); prn_rat(a$(1/2)); prn(simp(rat(6,4))); prn(israt(2/4)); prn(GCD(4,6)); prn(7//2));"
    results = ["rat(5,6)", "(1/2)*a", "rat(3,2)", "1", "2", "3"]
    assert run(fractions(), task) == run(fractions(), declared(listing(1400, 1499)), task) == results


def solver():
    rules = listing(1535, 1544) + listing(1550, 1552) + listing(1545, 1549) + listing(1553, 1564)
    return declared(rules) + listing(1571, 1579)


ALL_ANSWERS = """NAMES S; task:=(
    S-->solve(G); while(is_type(S,()|()), prn(arg(S,(1,1))); S-->solve(arg(S,2))); ~equ(S,fail) -> prn(arg(S,1)));"""


@pytest.mark.parametrize("is_typed", [False, True])
def test_the_solver(is_typed):
    predicates = "NAMES P1,P2,P3,G;" + listing(1585, 1595, "~(P2(y,z) =>", "~(P2(y,z)) =>")
    predicates += "P2:=ax()(neg: ~P2(k,l)); P3:=ax()(pos: P3(m,m));"
    goal = "G:=fr(P1(A,V(1)) || ~P1(a,V(1),b), ARRAY(nil));"
    assert run(GEN_OBJ, solver() * is_typed, predicates, goal, ALL_ANSWERS) == ["B", "A+A", "m"]


@pytest.mark.parametrize("is_typed", [False, True])
def test_linear_equations(is_typed):
    algebra = listing(1607, 1617) + declared(listing(1623, 1648, "sub(", "subs("))
    task = "task:=prn(solve('(lin_alg((V(1) = 3) & (2*V(2)+b*V(1) = 0), ARRAY(nil,nil)))));"
    assert run("INCLUDE <rat.ap>", solver() * is_typed, algebra, task) == ["ARRAY(3,rat(-3,2)*b)"]


def test_call_by_need():
    mends = ("cont1,1,q", "cont1,l,q", "(1 in", "(l in", "(t,1)", "(t,l)")
    procedures = declared(listing(234, 261, *mends, paper="rewriting-strategies.txt"))
    task = """NAMES R,L,T; R:=rs(x,y)(first(pair(x,y)) = x, from(x) = pair(x,from(s(x))), rest(pair(x,y)) = y);
        L:=(first(pair((),())), from(()), rest(pair((),()))); T:=first(rest(from(z))); task:=(nset(T,R,L); prn(T));"""
    for marks in ("", "MARKS first(1), rest(1), pair(2), from(1);"):
        assert run(GEN_OBJ, marks, procedures, task) == ["s(z)"]
