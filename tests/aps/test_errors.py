import pytest

from aps_compat import Module, load
from funlog import FunLogError, LimitExceeded
from tests.aps.support import printed


@pytest.mark.parametrize(
    ("text", "culprit", "message"),
    [
        ("task:=prn(a+);", "+", "operand is missing"),
        ("task:=return -1;", "return -1", "write return(-1)"),
        ("task:=prn(-a);", "-", "no unary minus"),
        ("task:=prn(a # b);", "#", "sign # is not declared"),
        ("task:=prn(a;", "(", "never closed"),
        ("task:=a); ", ")", "unexpected"),
        ("task:=a; /* open", "/", "close this comment"),
        ('task:=put("open);', '"', "close this string"),
        ("task:=put(“a”);", "“", "typographic"),
        ("task:=a → b;", "→", "write ->"),
        ("task:=arg(a,b,c);", "arg(a,b,c)", "takes 2 arguments, not 3"),
        ("task:=a NAME b;", "NAME", "end the one before it with ;"),
        ("yes:=a\ntask:=b;", "task", "a ; is missing"),
        ("NAME a INCLUDE <ac.ap>", "INCLUDE <ac.ap>", "end the sentence before it with ;"),
        ("NAMES a b;", "b", "list of names"),
        ("MARK f(0);", "f", "does not describe the mark f"),
        ('MARK f(2,5,"a b");', '"a b"', "cannot be an infix"),
        ("prn(a);", "prn", "not a sentence"),
        ("tusk:=a;", "tusk", "did you mean task"),
        ("task:=VAL x;", "x", "x is not declared"),
        ("task:=(x-->1);", "x", "x is not declared"),
        ("task:=forall(x in list a, prn(x));", "x", "x is not declared"),
        ("task:=(1:=2);", "1", "cannot assign to 1"),
        ("task:=prnn(a);", "prnn(a)", "did you mean prn"),
        ("task:=yes(a);", "yes(a)", "not a procedure"),
        ("task:=line;", "line", "to call it, write line(...)"),
        ("stray INCLUDE <ac.ap>", "stray", "not a sentence"),
        ("task:=a+b;", "a+b", "is not a statement"),
        ("task:=prn(2*1/0);", "2*1/0", "division by zero"),
        ("task:=(arg(arg(yes,1),1)-->a);", "arg(yes,1)", "0 has no argument 1"),
        ("task:=(yes.f-->a);", "yes.f", "no field f"),
        ("task:=equ(a);", "equ(a)", "takes 2 arguments, but was given 1"),
        ("task:=ntb(a,R);", "ntb(a,R)", "R is not declared"),
        ("task:=ntb(a,yes);", "ntb(a,yes)", "0 is not a rule system"),
        ("task:=ntb(a,rs()(a == b));", "a == b", "not a rule"),
        ("task:=can_up3(a,rs()(),b);", "can_up3(a,rs()(),b)", "not a whole number"),
        ("task:=proc(1)(a);", "1", "must be an identifier"),
        ("task:=(yes-->a+b; yes(1)-->yes; prn(yes));", "prn(yes)", "contains itself"),
        ("ac_list:=ARRAY(a); task:=merge(a);", "merge(a)", "ill-formed row"),
        ("task:=solve(a);", "solve(a)", "a is not a problem"),
        ("task:=solve('(fr(p,ARRAY())));", "solve('(fr(p,ARRAY())))", "p is not a predicate"),
        ("task:=solve('(z(p,ARRAY())));", "solve('(z(p,ARRAY())))", "z is not an algebra"),
        ("yes:=lin_alg((V(1)^2 = 1),ARRAY(nil)); task:=solve(yes);", "solve(yes)", "not a linear equation"),
        ("INCLUDE <strats.ap>", "INCLUDE <strats.ap>", "did you mean strat.ap"),
        ('INCLUDE "absent.ap"', 'INCLUDE "absent.ap"', "cannot read absent.ap"),
    ],
)
def test_an_error_names_its_place_and_cause(text, culprit, message):
    with pytest.raises(FunLogError) as caught:
        printed(text)
    assert message in str(caught.value)
    assert (caught.value.at.source.name, caught.value.at.text) == ("test.ap", culprit)


def test_a_program_without_inclusions_is_told_of_them():
    with pytest.raises(FunLogError, match=r"INCLUDE <gen_obj\.ap>"):
        Module("task:=prn(1);")


def test_a_file_may_not_include_itself(tmp_path):
    (tmp_path / "a.ap").write_text('INCLUDE "a.ap"')
    with pytest.raises(FunLogError, match="includes itself"):
        load(tmp_path / "a.ap")


def test_a_fault_gives_the_chain_of_calls():
    text = """NAMES R,down,outer;
        R:=rs(n)(f(n) = down(n));
        down:=proc(n)((n>0)->return(down(n-1));
                      return(1/n));
        outer:=proc(t)(ntb(t,R));
        task:=outer(g(f(3)));"""
    with pytest.raises(FunLogError) as caught:
        printed(text)
    assert caught.value.at.line == 4
    assert caught.value.context == [
        "in down, called at test.ap, line 3, column 37 (3 times)",
        "in down",
        "in ntb with R, called at test.ap, line 5, column 24",
        "in outer, called at test.ap, line 6, column 15",
        "in task",
    ]


@pytest.mark.parametrize("limit", [{"max_steps": 100}, {"timeout": 0.02}])
@pytest.mark.parametrize(
    "task",
    ["loop(())", "do(task)", "appls(a,rs()(a = a))", "(f-->rs(x)(x = f(x)); f(1))", "(compile-->rs(x)(x = s(x)); a)"],
)
def test_budgets_stop_endless_programs(task, limit):
    with pytest.raises(LimitExceeded, match="limit of"):
        printed(f"NAME f; task:={task};", **limit)
