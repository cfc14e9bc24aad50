import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.aps.support import module, printed, value


@pytest.mark.parametrize(
    ("expression", "result"),
    [
        ("f(10-3-2, 24/2*3, 5*7 mod 4, 2^3^2, 17//5, GCD(84,36))", "f(9,4,15,512,3,12)"),
        ("f(x+0, 0+x, x-0, 0-x, x*1, 1*x, x/1, x^1, x*0, 0*x, x^0, 0^x)", "f(x,x,x,0-x,x,x,x,x,0,0,1,0^x)"),
        ("f(1/2+1/3, 6/(-4), (2/3)^(-2), 4/2, 2^(1/2))", "f(rat(5,6),rat(-3,2),rat(9,4),2,2^rat(1,2))"),
        ("f(1<2, 2<=1, 1/2>1/3, (2==2), (a==a), a<1)", "f(1,0,1,1,a==a,a<1)"),
        ("f(1&x, x&1, 0&x, x&0, 0||x, x||1, ~0, ~1, ~2)", "f(x,x,0,0,x,1,1,0,~(2))"),
        ("f(arg(a+b,2), arg(a+b,3), ART(a), IFTH(0,a,b), IFTH(c,a,b))", "f(b,arg(a+b,3),0,b,IFTH(c,a,b))"),
        ("f(can('(1+2*3)), can('(1+2)), CAN('(1+2*3)))", "f(1+2*3,3,7)"),
        ("subs((x=y, y=2), f(x, y*y))", "f(y,4)"),
        ("f(isint(1/2), isnum(1/2), israt(1/2), isnum(a))", "f(0,1,1,0)"),
        ("f(type(a+b), is_type(a+b,c+d), is_type(a,b), (mark(ARRAY(a))==mark_ar))", "f(()+(),1,0,1)"),
        ("f(conc((a,b),(c,d)), starg(ARRAY(a,b),2,c), make_nil(x,y))", "f((a,b,c,d),ARRAY(a,c),ARRAY(nil,nil))"),
        ("f(mrg(2+a+b$2+a$2+3+b$(-2)), mrg(a+a$(-1)), mrg(a*b*a^n))", "f(a$3+5,0,a^(n+1)*b)"),
        ("f(mrg(q&p&q), mrg(p&~p&q), mrg(p||~~~p), mrg(p&(p||q)))", "f(p&q,0,1,p&(p||q))"),
        ("depth(f(a+b*c))", "3"),
    ],
)
def test_value(expression, result):
    assert value(expression) == result


def test_without_fractions_inexact_division_stays():
    assert value("f(6/3, 1/2)", library="std.ap") == "f(2,1/2)"


_MODULE = module("NAME tidy; tidy:=proc(t)(ord(t); return(t));")


@given(st.data(), st.sampled_from(["+", "*", "&", "||"]))
def test_merging_forgets_order_and_brackets(data, sign):
    operands = ["a", "b", "(a$2)", "b^2", "~a", "f(b+a)", "f(a+b)", *(["2", "rat(1,2)"] if sign in "+*" else [])]
    items = data.draw(st.lists(st.sampled_from(operands), min_size=2, max_size=6))
    shuffled = data.draw(st.permutations(items))
    to_the_left = "(" * len(items) + f"){sign}".join(shuffled) + ")"
    assert _MODULE.evaluate(f"tidy('({sign.join(items)}))") is _MODULE.evaluate(f"tidy('({to_the_left}))")


def test_a_program_may_describe_its_own_ac_operation():
    declarations = 'MARKS bag(2,50,"><"), many(2,52,">^"); ac_list:=ARRAY((()><(), ()>^(), none, all, nil));'
    assert value("f(mrg(y><none><x><y), mrg(x><all), mrg(b+a))", declarations) == "f(x><y>^2,all,b+a)"


def test_markcan_puts_extcan_first_or_turns_an_operation_off():
    text = """extcan:=rs(x)(2+x = two);
        task:=(prn(2+1); markcan(()+(),ec); prn(2+1); prn(3+1); markcan(()+(),can0); prn(3+1);
               markcan(()+(),add); prn(2+1));"""
    assert printed(text) == ["3", "two", "4", "3+1", "3"]


def test_polist_comes_after_the_internal_interpreter_and_before_extcan():
    declarations = """MARK v(1); NAME plus; plus:=rs(x,y)(v(x)+v(y) = v(x+y), x+0 = never, a+b = never);
        polist:=ARRAY((()+(),plus), (v(()),0)); extcan:=rs(x,y)(x+y = last);"""
    assert value("f(v(1)+v(2), v(1)+0, v(1)+a, a+b)", declarations) == "f(v(3),v(1),last,a+b)"


def test_prnpl_writes_coefficients_and_fractions_naturally():
    assert printed("task:=prnpl(x$3+1/2);") == ["3*x+1/2"]
