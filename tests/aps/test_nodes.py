import pytest
from hypothesis import given
from hypothesis import strategies as st

from aps_compat.runtime.nodes import Node
from funlog import Symbol
from tests.aps.support import printed

DECLARATIONS = """
MARKS f(2), g(1); NAMES X, Y, Z, twice, apart, first, via, bump, rebind, R;
twice:=rs(x)(x = f(x,x));  apart:=rs(x)(x = f(x,copy(x)));  first:=rs(x,y)(f(x,y) = x);  via:=rs(x)(x = twice(g(x)));
bump:=proc(n)(n:=n+1);  rebind:=proc(n)(n-->n+1);  R:=rs()(a = b);
"""


@pytest.mark.parametrize(
    ("statements", "result"),
    [
        ("X-->a; Y-->X; X:=b", "b"),
        ("X-->a; Y-->X; X-->b", "a"),
        ("X-->(p:(q:a, r:b), s:c); X.p.r-->d; Y-->X.p.r", "d"),
        ("Z-->a; Y-->g(Z); equ(Y,Y); Y:=f(Z,Y); equ(Y,Y); Z:=b", "f(b,g(b))"),
        ("X-->f(g(a),b); Y:=X; arg(X,2)-->c; arg(X,(1,1))-->d", "f(g(d),b)"),
        ("X-->f(g(a),b); Y-->new(X); X(2)-->c; arg(arg(X,1),1):=d", "f(g(d),b)"),
        ("X-->g(g(a)); Y-->copy(X); arg(X,(1,1))-->d", "g(g(a))"),
        ("Y-->a; Y:=g(Y); Y:=f(g(Y),Y)", "f(g(g(a)),g(a))"),
        ("Y-->f(a,b); X-->arg(Y,1); X:=g(Y)", "f(g(f(a,b)),b)"),
        ("Y-->a; Y:=twice(Y)", "f(a,a)"),
        ("X-->1; Y-->(X,nil); X:=X+1", "2,nil"),
        ("Y-->1; bump(Y); rebind(Y)", "2"),
        ("Y-->twice(g(a)); applr(arg(Y,(1,1)),R)", "f(g(b),g(b))"),
        ("Y-->via(a); applr(arg(Y,(1,1)),R)", "f(g(b),g(b))"),
        ("Y-->apart(g(a)); applr(arg(Y,(1,1)),R)", "f(g(b),g(a))"),
        ("Y-->f(g(a),g(a)); applr(arg(Y,(1,1)),R)", "f(g(b),g(a))"),
        ("Y-->f(a,a); X-->first(Y); X:=c", "f(c,a)"),
        ("Y-->g(a); applr(Y,twice); arg(Y,(2,1))-->c", "f(g(c),g(c))"),
        ("Y-->g(g(a)); X-->arg(Y,1); ntb(X,R)", "g(g(b))"),
        ("Y-->g(c); X-->arg(Y,1); ntb(Y,R); X:=d", "g(d)"),
        ("X-->f(a,b); arg(X,2)-->X; Y-->arg(X,(2,2,2,1))", "a"),
    ],
)
def test_sharing(statements, result):
    assert printed(f"{DECLARATIONS} task:=({statements}; prn(Y));") == [result]


def test_val_shares_a_node_but_makes_no_ring():
    text = "NAMES A,B; A:=old; B:=f(VAL A, A, VAL B); task:=(A:=new; prn(B));"
    assert printed(text) == ["f(new,A,())"]


def _unfolded(node):
    return node.term if node.head is None else node.head(*map(_unfolded, node.args))


def _reaches(node, other):
    return node is other or any(_reaches(child, other) for child in node.args)


@given(
    st.lists(st.tuples(st.sampled_from(["build", "child", "set", "assign", "leaf", "look"]), *[st.integers(0, 30)] * 2))
)
def test_kept_terms_are_never_stale(operations):
    pair = Symbol("pair")
    nodes = [Node(Symbol("a")), Node(pair(1, pair(2, 3)))]
    for operation, first, second in operations[:25]:
        one, other = nodes[first % len(nodes)], nodes[second % len(nodes)]
        if operation == "build":
            nodes.append(Node(None, pair, [one, other]))
        elif operation == "child":
            nodes += one.args
        elif operation == "set" and one.args and not _reaches(other, one):
            one.set_argument(second % 2, other)
        elif operation == "assign":
            expected = _unfolded(other)
            one.assign(other)
            assert _unfolded(one) is expected
        elif operation == "leaf":
            one.become(Symbol(f"x{second}"))
        else:
            assert one.frozen() is _unfolded(one)
    assert [node.frozen() for node in nodes] == [_unfolded(node) for node in nodes]
