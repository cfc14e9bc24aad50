from itertools import islice

import pytest

from aps_compat.solver.rules import solve
from funlog import LimitExceeded, strategy
from tests.aps.support import module, printed, value

AXIOMS = """
MARK c(2); NAMES join, count, odd, small, sunny, loops, parity, own;
join:=ax(h,t,y,z)(pos:( join(e,y,y), join(t,y,z) => join(c(h,t),y,c(h,z)) ));
count:=ax(n)(pos:( count(o), count(n) => count(s(n)) ));
odd:=ax(n)(pos:( odd(1), odd(3) ), neg:( ~odd(2), (n = 4) || (n = 6) => ~odd(n) ));
small:=ax()(pos:( small(1), small(2), small(1) ));
sunny:=ax()(pos: sunny);
loops:=ax(x)(pos:( loops(x) => loops(x) ));
own:=(
  solve_pr: rs(P,x,X)((P(x),X) = (vl(P).pos, make_nil(vl(P).head)) |- (P(x),X));
  solve_eq: rs(E,X)((E,X) = unify(E,X))
);
parity:=(
  solve_pr: rs(P,X)((P,X) = (vl(fr).solve_pr)(P,X));
  solve_eq: rs(x,y,X)((x = y, X) = unify(x = y mod 2, X))
);
"""


@pytest.mark.parametrize(
    ("problem", "answers"),
    [
        ("fr(join(V(1),V(2),c(1,c(2,e))), ARRAY(nil,nil))", "e/c(1,c(2,e)) c(1,e)/c(2,e) c(1,c(2,e))/e"),
        ("fr(join(V(1),V(2),e), ARRAY(V(2),nil,nil))", "e/e/nil"),
        ("fr(join(e,V(1),V(2)), ARRAY(nil,b))", "b/b"),
        ("fr(small(V(1)), ARRAY(nil))", "1 2 1"),
        ("fr(small(V(1)) & (odd(V(1)) || ~odd(V(1))), ARRAY(nil))", "1 2 1"),
        ("fr(~odd(V(1)), ARRAY(nil))", "2 4 6"),
        ("fr(~small(3), ARRAY(nil))", ""),
        ("fr(~(~odd(V(1)) & odd(V(1))), ARRAY(nil))", "1 3 2 4 6"),
        ("fr(~(odd(V(1)) || ~small(V(1))), ARRAY(nil))", "2"),
        ("fr(~(a = b), ARRAY(nil))", ""),
        ("((p(a), small(W(1)) => p(f(W(1)))), ARRAY(nil)) |- (p(V(1)), ARRAY(nil))", "a f(1) f(2) f(1)"),
        ("(p(W(1),W(2)), ARRAY(nil,k)) |- (p(a,V(1)), ARRAY(nil))", "k"),
        ("own(small(V(1)) & (V(1) = 2), ARRAY(nil))", "2"),
        ("fr(sunny, ARRAY(nil))", "nil"),
        ("fr((V(1) = f(V(1))), ARRAY(nil))", ""),
        ("fr(join(e,V(1),f(V(1))), ARRAY(nil))", ""),
        ("fr((V(1)+1 = 3), ARRAY(nil))", ""),
        ("fail | fr(odd(V(1)), ARRAY(nil)) | ARRAY(7)", "1 3 7"),
        ("fr(odd(V(1)), fr(small(V(1)), ARRAY(nil)) | ARRAY(3))", "1 1 3"),
        ("lin_alg((V(1)+V(2) = 1) & (V(1)-V(2)$3 = 0), ARRAY(nil,nil))", "rat(3,4)/rat(1,4)"),
        ("lin_alg((V(1)/2 = 2^2) & (V(1)*V(2) = 8), ARRAY(nil,nil))", "8/1"),
        ("lin_alg((V(1)+V(2) = 1) & (2*(V(2)+V(1)) = 3), ARRAY(nil,nil))", ""),
        ("lin_alg((V(1)+V(2) = 9) & odd(V(2)), ARRAY(nil,nil))", "8/1 6/3"),
        ("lin_alg((V(1)+V(2) = 9) & odd(V(1)), ARRAY(nil,nil))", "1/8 3/6"),
        ("lin_alg((V(2) = V(1)+1), ARRAY(nil,nil))", "nil/1*V(1)+1"),
        ("parity((V(1) = 7) & odd(V(1)), ARRAY(nil))", "1"),
    ],
)
def test_answers(problem, answers):
    loaded = module(AXIOMS)
    assert ["/".join(map(loaded.show, answer)) for answer in loaded.answers(problem)] == answers.split()


def test_answers_come_lazily():
    loaded = module(AXIOMS, max_steps=1000)
    answers = loaded.answers("fr(count(V(1)), ARRAY(nil))")
    assert [loaded.show(first) for (first,) in islice(answers, 3)] == ["o", "s(o)", "s(s(o))"]
    with pytest.raises(LimitExceeded):
        next(loaded.answers("fr(loops(a), ARRAY())"))


def test_the_rest_is_a_term_that_can_be_solved_twice_or_inside_another_problem():
    task = """NAMES S,T; task:=(
        S-->solve('(fr(~odd(V(1)), ARRAY(nil))));  T-->arg(S,2);
        prn(arg(solve(T),1)); prn(arg(solve(copy(T)),1));
        prn(solve(subs(rest=T, '(fr((V(1) = 6), rest)))));  prn(solve(fail)));"""
    assert printed(AXIOMS + task) == ["ARRAY(4)", "ARRAY(4)", "ARRAY(6)", "fail"]


def test_a_long_list():
    loaded = module(AXIOMS)
    items = "".join(f"c({i}," for i in range(5000))
    [(joined,)] = loaded.answers(f"fr(join({items}e{')' * 5000},end,V(1)), ARRAY(nil))")
    assert loaded.show(joined) == f"{items}end{')' * 5000}"


@pytest.mark.parametrize(
    ("expression", "result"),
    [
        ("unify(f(V(1),b) = f(g(V(2)),V(2)), ARRAY(nil,nil,nil))", "ARRAY(g(b),b,nil)"),
        ("unify(V(1) = b, ARRAY(a))", "fail"),
        ("unf(f(V(1),a) = f(g(W(1)),W(1)), ARRAY(nil), ARRAY(nil))", "ARRAY(g(a),a)"),
        ("rename(p(W(1),V(1)), 2, ARRAY())", "p(V(3),V(1))"),
        ("f(make_nil(count.head), count.pos)", "f(ARRAY(nil),count(o),count(W(1))=>count(s(W(1))))"),
    ],
)
def test_the_parts_for_building_other_solvers(expression, result):
    assert value(expression, AXIOMS) == result


def test_the_solver_is_a_combinator_term():
    assert strategy(str(solve().definition())) == solve().definition()
