import io

import pytest

from tests.aps.support import printed

NAMES = "NAMES x,i,j,n,A,P,old;"


@pytest.mark.parametrize(
    ("statements", "result"),
    [
        ("for(i:=1, i<=3, i:=i+1, prn(i))", "1 2 3"),
        ("i:=0; while(i<2, prn(i); i:=i+1)", "0 1"),
        ("dowhile(prn(a), 0); dowhile(prn(b); prn(c))0; dowhile(prn(d), prn(e), 0)", "a b c d e"),
        ("i:=0; loop(i:=i+1; (i==3)->(prn(i); return))", "3"),
        ("2 -> prn(a) else prn(b); a -> prn(c)", "b"),
        ("forall(x=arg(ARRAY(a,b),i), prn(i:x)); prn(i)", "1:a 2:b 3"),
        ("A-->ARRAY(1,2); forall(x=arg(A,i), x:=x*5); prn(A)", "ARRAY(5,10)"),
        ("n:=0; forallw(x=arg(ARRAY(1,2,3),i), n<3, n:=n+x); prn(n)", "3"),
        ("forall(x in list (a,b), forall(i in set (1,2,nil), prn(x:i)))", "a:1 a:2 b:1 b:2"),
        ("n:=0; forallw(x in list (1,2,3), n<3, n:=n+x); prn(n)", "3"),
        ("n:=0; forallw(x in set (1,2,3), 1, n:=n+x); prn(n)", "3"),
        ("branch(0->prn(a); 1->prn(b); prn(c)); branch(0->prn(d)); branch(0->prn(e); prn(f); prn(g))", "b f g"),
        ("x:=2; case(x==(), 1->prn(a); 2->prn(b); prn(c)); case(equ(k,()), j->prn(d); k->prn(e))", "b e"),
        ("P-->'(prn(a); prn(b)); do(P); do('(P))", "a b a b"),
        ("A-->ARRAY(a,b); A(2)-->c; A(1):=d; prn(A(2)); prn(A)", "c ARRAY(d,c)"),
        ("A-->'((n:1; j:(k:2))); A.n-->5; (A.j).k:=6; prn(A.n+(A.j).k)", "11"),
        ("P-->proc(a,b)(return(b:a)); prn(P(1,2,3))", "(2,3):1"),
        ("prn((proc(a)loc(b)(return(a:b)))(1))", "1:()"),
        ("forall(P in list (prn,print), P(a))", "a a"),
        ("x-->f(a); applr(x,rs(y)(f(y) = g(y+0))); prn(yes:rpat); applr(x,rs()()); prn(yes)", "1:g(y+0) 0"),
        ("x-->a; appls(x,rs()(b = c+0, a = b)); prn(yes:rpat); appls(x,rs()(a = b)); prn(yes)", "1:c+0 0"),
        ("x:=5; P-->rs(y)(y = f(x,vl(x),y+1,'(y+1),z)); prn(P(1))", "f(x,5,2,1+1,z)"),
        ("x:=5; P-->rs(y)(k(y) = f(x,vl(x),y+1,'(y+1))); A-->k(1); ntb0(A,P); prn(A)", "f(x,5,2,1+1)"),
        ("P-->rs(y)((y,y) = same, (y>0) -> (y = plus)); prn(P(a,a):P(1):P(a,b))", "same:plus:(a,b)"),
        ("old-->rs(y)(y = y+1); P-->rs(f,y)((f,y) = f(f(y))); prn(P('(old),1))", "3"),
        ("x:=1; prn(VL('(f(x,y)))); prn(vl(x))", "f(1,y) 1"),
        ('put("a\\nb"); line(); prn("c"); prn(prn(d)&prn(e))', 'a b "c" d e 1'),
    ],
)
def test_statement(statements, result):
    assert printed(f"{NAMES} task:=({statements});") == result.split()


def test_compile_adds_statements():
    text = f"""{NAMES} MARK unless(2); old:=VAL compile;
        compile:=rs(a,b,c)(unless(a,b) = '(~a->b), ((a,b)-->c) = '(a-->c; b-->c), give a = '(return a), a = old(a));
        P:=proc(k)loc(m)((k,m)-->k+1; unless(k>2, give m); give big);
        task:=prn(P(1):P(2));"""
    assert printed(text) == ["3:big"]


def test_wait_ent_reads_one_line(monkeypatch):
    monkeypatch.setattr("sys.stdin", given := io.StringIO("one\ntwo\n"))
    assert printed("task:=prn(wait_ent());") == ["1"]
    assert given.read() == "two\n"


@pytest.mark.parametrize(
    "definition",
    [
        "f:=proc(n)((n==0)->return(0); return(f(n-1)+1));",
        "f:=rs(n)(0 = 0, n = f(n-1)+1);",
        "f:=rs(n)(0 = 0, (f(n-1)==n-1) -> (n = n));",
        "MARK m(1); extcan:=rs(n)(m(0) = 0, (n>0) -> (m(n) = m(n-1)+1)); f:=proc(n)(markcan(m(()),ec); return(m(n)));",
        "R:=rs(n)(g(0) = 0, g(n) = f(n-1)+1); f:=proc(n)(n-->g(n); appls(n,R); return(n));",
    ],
)
def test_deep_recursion(definition):
    assert printed(f"NAMES f,R; {definition} task:=prn(f(10000));") == ["10000"]


def test_long_lists_and_deep_brackets():
    size = 10_000
    text = f"""NAMES L,x,n; L:=({",".join(["1"] * size)});
        task:=(n:={"(" * size}0{")" * size}; ntb0(L,rs()(1 = 2)); forall(x in list L, n:=n+x); prn(n));"""
    assert printed(text) == [str(2 * size)]
