import re
from itertools import islice

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from aps_compat.solver.rules import solve
from aps_compat.syntax.heads import members
from funlog import ApplyRuleList, LimitExceeded, RuleError, Stats, derivations, replay, results, search_tree, strategy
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


def answers_of(loaded, problem, **options):
    return [answer.args for answer in results(problem, loaded.solver(), program=loaded.program, **options)]


def test_the_strategy_gives_every_answer_in_order():
    loaded = module(AXIOMS)
    found = ApplyRuleList(
        loaded.term("fr(~odd(V(1)) || odd(V(1)), ARRAY(nil))"), loaded.solver(), program=loaded.program
    )
    assert [loaded.show(answer) for answer in found] == ["ARRAY(2)", "ARRAY(4)", "ARRAY(6)", "ARRAY(1)", "ARRAY(3)"]
    with pytest.raises(RuleError, match="pass program="):
        ApplyRuleList("a", loaded.solver())


GRAPH = """NAMES edge, path;
edge:=ax()(pos:( edge(a,b), edge(b,c), edge(c,a), edge(c,d), edge(e,a) ));
path:=ax(x,y,z)(pos:( path(x,y) & edge(y,z) => path(x,z), edge(x,y) => path(x,y) ));
"""


def test_breadth_first_search_answers_a_left_recursive_predicate():
    loaded, problem = module(GRAPH), "fr(path(a,V(1)), ARRAY(nil))"
    found = results(problem, loaded.solver(), program=loaded.program, search="breadth", max_steps=1000)
    assert [loaded.show(answer.args[0]) for answer in islice(found, 4)] == ["b", "c", "a", "d"]
    with pytest.raises(LimitExceeded):
        answers_of(loaded, problem, max_steps=1000)


def test_the_tree_has_a_branch_for_each_axiom_that_fits():
    loaded = module(GRAPH)
    tree = search_tree("fr(edge(c,V(1)) & edge(V(1),b), ARRAY(nil))", loaded.solver(), program=loaded.program)
    [goals] = tree.root.children
    shown = [
        (node.step.rule.label, dict(node.step.bindings), loaded.show(node.term), node.status) for node in goals.children
    ]
    assert shown == [
        ("edge.3", {"V(1)": loaded.term("a")}, "edge(a,b)", None),
        ("edge.4", {"V(1)": loaded.term("d")}, "edge(d,b)", "dead end"),
    ]


def test_a_goal_meets_only_the_axioms_of_its_first_argument():
    loaded, stats = (
        module(f"NAME next; next:=ax()(pos:({','.join(f'next({i},{i + 1})' for i in range(500))}));"),
        Stats(),
    )
    assert answers_of(loaded, "fr(next(250,V(1)), ARRAY(nil))", stats=stats) == [(loaded.term("251"),)]
    assert stats.attempts == 1


@pytest.mark.parametrize(
    ("problem", "solved"),
    [
        ("fr(small(V(1)), ARRAY(nil))", "ARRAY(1)|((small(2),small(1)),ARRAY())|-(small(V(1)),ARRAY(nil))"),
        ("fr((V(1) = a) || odd(V(1)), ARRAY(nil))", "ARRAY(a)|fr(odd(V(1)),ARRAY(nil))"),
        ("fr(odd(1), ARRAY(nil))", "ARRAY(nil)|fail"),
        ("fr(odd(3), ARRAY(nil))", "ARRAY(nil)"),
    ],
)
def test_the_rest_is_in_the_manuals_notation(problem, solved):
    assert value(f"solve('({problem}))", AXIOMS) == solved


def test_a_program_can_change_the_calculus():
    task = """NAME usual; usual:=VAL solve_rs;
        solve_rs:=rs(z,X,p)( z(anything,X) = X, ~equ(usual(p),p) -> (p = usual(p)) );
        task:=prn(arg(solve('(fr(anything & odd(V(1)), ARRAY(nil)))), (1,1)));"""
    assert printed(AXIOMS + task) == ["1"]


@pytest.mark.parametrize(
    ("equations", "answer"),
    [
        ("(4*V(1)+k = 0)", "ARRAY(rat(-1,4)*k,nil)"),
        ("(k*V(1) = k*m+k)", "ARRAY(m+1,nil)"),
        ("(V(1)+V(2) = p) & (V(1)-V(2) = q)", "ARRAY(rat(1,2)*p+rat(1,2)*q,rat(1,2)*p+rat(-1,2)*q)"),
        ("(V(1) = p) & (V(1) = q)", "fail"),
    ],
)
def test_other_symbols_are_constants_of_linear_equations(equations, answer):
    assert value(f"solve('(lin_alg({equations}, ARRAY(nil,nil))))") == answer


def data(*variables):
    return st.recursive(
        st.sampled_from(["a", "b", *variables * 2]),
        lambda inner: st.builds("f({})".format, inner) | st.builds("c({},{})".format, inner, inner),
        max_leaves=2,
    )


def formulas(predicates, *variables):
    atoms = st.builds("{}({},{})".format, st.sampled_from(predicates), data(*variables), data(*variables))
    return st.recursive(
        atoms | atoms | st.builds("({} = {})".format, st.sampled_from(variables), data(*variables)),
        lambda inner: st.builds("({} {} {})".format, inner, st.sampled_from(["&", "&", "||"]), inner),
        max_leaves=3,
    )


@st.composite
def horn_programs(draw):
    """A predicate calls only earlier ones, and `r` calls itself on a smaller term if that is given, so most end."""
    text = "MARK c(2); NAMES p, q, r;"
    for name, earlier in (("p", ""), ("q", "p"), ("r", "pq")):
        fact = st.builds(f"{name}({{}},{{}})".format, data("x", "y"), data("x", "y"))
        clause = st.builds("{} => {}".format, formulas(earlier, "x", "y", "z"), fact) if earlier else fact
        recursive = st.just("r(x,y) => r(f(x),y)") if name == "r" else fact
        axioms = draw(st.lists(fact | clause | recursive, min_size=2, max_size=4))
        text += f"{name}:=ax(x,y,z)(pos:({', '.join(axioms)}));"
    return text


ALL_ANSWERS = """NAMES all, rules, apart;
all:=proc(S,next)loc(found)(
  found-->nil; S-->next(S);
  while(is_type(S,()|()), found-->(arg(S,1),found); S-->next(arg(S,2)));
  ~equ(S,fail) -> found-->(S,found);
  return(found));
rules:=proc(S)(S-->copy(S); appls(S,solve_rs); return(S));
apart:=proc(S)(return(solve(fail|S)));
"""


def up_to_renaming(answer):
    """Further entries, and the numbers of unknowns that stay free, are open."""
    values = [f"V({i})" if str(value) == "nil" else value for i, value in enumerate(answer[:2], 1)]
    names = {}
    text = " ".join(str(value).replace("Apply(V, ", "V(") for value in values)
    return re.sub(r"V\(\d+\)", lambda found: names.setdefault(found[0], f"_{len(names)}"), text)


@settings(max_examples=25)
@given(horn_programs(), formulas("pqr", "V(1)", "V(2)"))
def test_on_horn_programs_all_ways_of_solving_agree_and_derivations_replay(text, goal):
    loaded, problem = module(text + ALL_ANSWERS, max_steps=100_000), f"fr({goal}, ARRAY(nil,nil))"
    try:
        expected = answers_of(loaded, problem, distinct=False, max_steps=100)
    except LimitExceeded:
        reject()
    assert list(loaded.answers(problem)) == expected
    assert answers_of(loaded, problem) == list(dict.fromkeys(expected))
    for way in ("apart", "rules"):  # each rest is written out and solved anew; the library's rules do all the work
        found = members(loaded.evaluate(f"all('({problem}), {way})"))[-2::-1]
        assert [up_to_renaming(answer.args) for answer in found] == list(map(up_to_renaming, expected))
    assert [replay(way).args for way in derivations(problem, loaded.solver(), program=loaded.program)] == list(
        dict.fromkeys(expected)
    )
