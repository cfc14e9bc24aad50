"""A shared subterm is reduced once, and nothing but the counts can tell."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aps_compat import strategies
from aps_compat.strategies import applytb, lmt, ntb
from funlog import ApplyRule, LimitExceeded, Program, Stats, derivations, replay, strategy, term
from funlog.combinators import Choice
from tests.aps.support import module, printed
from tests.aps.test_strategies import CALLS, funlog_rules, texts

DOUBLING = "MARKS d(1), p(2); NAMES R, S; R:=rs(x)(d(x) = p(x,x)); S:=rs(x)(d(x) = p(x,x), p(a,a) = a);"
DEPTH = 40
NEST = "d(" * DEPTH + "a" + ")" * DEPTH


def reductions(loaded, built, subject):
    stats = Stats()
    result = ApplyRule(subject, built, program=loaded.program, stats=stats, max_steps=20_000)
    return result, sum(count.reductions for count in stats.rules if count.rule.label.endswith(".1"))


@pytest.mark.parametrize("name", [*CALLS, "nset"])
def test_every_strategy_reduces_a_copied_redex_once(name):
    loaded = module(DOUBLING)
    given_values = [loaded.rules("R") if isinstance(value, str) else value for value in CALLS.get(name, "R")]
    assert reductions(loaded, getattr(strategies, name)(*given_values), NEST)[1] in range(1, DEPTH + 1)


@pytest.mark.parametrize("name", ["applytb", "applybt", "lmt", "ntr", "lisp", "nset"])
def test_also_under_a_rule_that_looks_at_the_copies(name):
    loaded = module(DOUBLING)
    built = getattr(strategies, name)(loaded.rules("S"))
    assert reductions(loaded, built, NEST) == (term("a"), DEPTH)


@pytest.mark.parametrize("name", ["ntb", "nbt", "applytb", "lmt"])
def test_nodes_that_a_program_has_shared(name):
    task = f"""NAMES R,T,i; R:=rs()(a = 1);
        task:=(T-->a; for(i:=1, i<=60, i:=i+1, T-->T+T); {name}(T,R); prn(T); prn(depth(T)));"""
    assert printed(task, max_steps=2000) == [str(2**60), "0"]


@pytest.mark.parametrize("name", ["applr", "appls"])
def test_a_rule_at_the_root_shares_its_variables(name):
    assert printed(f"{DOUBLING} NAME T; task:=(T-->d(d(k)); {name}(T,R); arg(T,(2,1)):=z; prn(T));") == ["p(d(z),d(z))"]


@pytest.mark.parametrize("name", ["ntb", "applybt", "lmt"])
@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("k = prn(seen)", "seen seen f(g(1),g(1))"),
        ("k = next()", "f(g(1),g(2))"),
        ("k = poke()", "f(g(1),g(2))"),
    ],
)
def test_work_with_a_side_effect_is_done_each_time(name, rule, words):
    text = f"""NAMES R,T,N,next,poke,box; N:=0; box:=ARRAY(VAL N); R:=rs()({rule});
        next:=proc()(N:=N+1; return(copy(N)));  poke:=proc()loc(n)(n-->box(1); n:=n+1; return(copy(n)));
        task:=(T-->f(g(k),g(k)); {name}(T,R); prn(T));"""
    assert printed(text) == words.split()


def test_a_failure_is_forgotten_after_a_side_effect():
    text = """NAMES R,T,open,unlock; open:=0; unlock:=proc()(open:=1; return(done));
        R:=rs()(vl(open) -> (door = in), key = unlock()); task:=(T-->f(door,key,door); ntb(T,R); prn(T));"""
    assert printed(text) == ["f(door,done,in)"]


def test_a_python_function_is_skipped_only_if_it_is_pure():
    for pure, expected in ((False, 2), (True, 1)):
        calls = []
        program = Program()
        program.declare_function("noted", lambda calls=calls: calls.append(1) or 0, pure=pure)
        assert ApplyRule("f(a, a)", ntb("a :> noted()"), program=program) is term("f(0, 0)")
        assert len(calls) == expected


def test_without_the_memo_a_term_is_a_tree():
    for memo, expected in ((True, 5), (False, 31)):
        stats = Stats()
        ApplyRule("d(d(d(d(d(a)))))", applytb("d(x_) :> p(x, x)"), stats=stats, memo=memo)
        assert stats.rules[0].reductions == expected


def test_lmt_shows_a_rule_every_stage_of_a_copy():
    rules = strategy("(a :> k(b)) | (b :> c) | (watch(h(k(b))) :> caught)")
    assert str(ApplyRule("f(h(a), watch(h(a)))", lmt(rules))) == "f(h(k(c)), caught)"


def test_a_cycle_of_remembered_steps_meets_the_step_limit():
    with pytest.raises(LimitExceeded, match="200 steps"):
        ApplyRule("f(g(a))", strategies.applybt("(a :> b) | (g(b) :> g(a))"), max_steps=200)


LEFT_SIDES = ["a", "b", "u(x)", "u(a)", "v(x)", "v(u(x))", "pair(x,b)", "pair(u(x),y)", "pair(x,v(u(y)))", "u(1)"]


@st.composite
def copying_rules(draw):
    left = draw(st.sampled_from(LEFT_SIDES))
    return left, draw(texts("b", "c", "1", *[letter for letter in "xy" if letter in left] * 2, size=3))


@settings(max_examples=15)
@given(texts("a", "b", "1", size=4), texts("a", "x", "x", size=5), st.lists(copying_rules(), min_size=2, max_size=5))
def test_the_memo_changes_no_result_and_its_steps_replay(part, whole, system):
    subject, rules = f"pair({part},{whole.replace('x', part)})", Choice(*funlog_rules(system))
    for name, parameters in CALLS.items():
        built = getattr(strategies, name)(*[rules if isinstance(value, str) else value for value in parameters])
        try:
            expected = ApplyRule(subject, built, memo=False, max_steps=40)
        except LimitExceeded:
            continue
        assert replay(next(derivations(subject, built, max_steps=400))) is expected, name
