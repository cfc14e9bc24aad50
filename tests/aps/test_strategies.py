import pickle
import re
from functools import cache
from itertools import pairwise

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from aps_compat import Module, strategies
from aps_compat.strategies import applybt, can, can_ord, can_up2, depth, lmt, nset, ntb
from funlog import (
    ApplyRule,
    ApplyRuleList,
    DeclareRule,
    LimitExceeded,
    Program,
    Stats,
    derivations,
    rule,
    strategy,
    term,
)
from funlog.combinators import Choice
from tests.aps import procedural
from tests.aps.support import module, printed
from tests.support import SHARED, needs_shared

# The arguments after the term. R and S are rule systems.
CALLS = {
    **dict.fromkeys(
        [
            "applr",
            "appls",
            "ntb",
            "nbt",
            "ntb0",
            "ntb0s",
            "stb",
            "applytb",
            "applybt",
            "lmt",
            "ntr",
            "ntb2",
            "can_right",
            "lisp",
        ],
        ("R",),
    ),
    **dict.fromkeys(["can_ord", "can_ord2", "can_ord3"], ("R", "S")),
    **{"can_up": ("R",), "can_up2": ("R", 0), "can_up3": ("R", 3), "can_atr": ("R", "S", 1), "can_atr_up": ("R", 1, 2)},
}


def texts(*leaves, size):
    """Text that means the same in both languages."""
    return st.recursive(
        st.sampled_from(leaves),
        lambda inner: (
            st.builds("{}({})".format, st.sampled_from("uv"), inner)
            | st.builds("pair({},{})".format, inner, inner)
            | st.builds("({}{}{})".format, inner, st.sampled_from("+*"), inner)
        ),
        max_leaves=size,
    )


@st.composite
def rules(draw):
    """No variable comes twice on the right: a procedure would see shared nodes there, and a built-in sees a tree."""
    left = draw(st.sampled_from(["a", "b", "2", "u(x)", "u(a)", "v(x)", "v(u(x))", "pair(x,y)", "pair(x,x)", "(x+y)"]))
    right = draw(texts("a", "b", "c", "0", "1", *re.findall("[xy]", left), size=3))
    if any(right.count(variable) > 1 for variable in "xy") or right.startswith(left[:2]):
        right = "c"
    return left, right


SUBJECTS = texts("a", "b", "c", "0", "1", "2", size=7)
SYSTEMS = st.lists(rules(), min_size=1, max_size=4)


def funlog_rules(system):
    return [strategy(re.sub("([xy])", r"\1_", left) + f" :> {right}") for left, right in system]


@settings(max_examples=40)
@given(SUBJECTS, SYSTEMS, SYSTEMS)
def test_terms_agree_with_plain_recursion(subject, first, second):
    systems = {"R": funlog_rules(first), "S": funlog_rules(second)}
    for name, parameters in CALLS.items():
        given_values = [systems.get(parameter, parameter) for parameter in parameters]
        try:
            oracle = getattr(procedural.Procedures(fuel=80), name)
            expected = oracle(term(subject), *[term(0) if (name, v) == ("can_up2", 0) else v for v in given_values])
        except procedural.GaveUp:
            continue
        built = getattr(strategies, name)(*[Choice(*v) if isinstance(v, list) else v for v in given_values])
        assert ApplyRuleList(subject, built, max_steps=10_000) == [expected], name


@cache
def reference_module():
    files = sorted((SHARED / "aps/programs").glob("strat_*.ap"))
    procedures = "".join(path.read_text().split("\nMARKS")[0] for path in files)
    return Module(f"{procedures} MARKS u(1), v(1), pair(2);", max_steps=400)


@needs_shared
@pytest.mark.parametrize("name", [name for name in CALLS if name not in ("applr", "appls")])
@settings(max_examples=12)
@given(SUBJECTS, SYSTEMS, SYSTEMS)
def test_built_ins_agree_with_the_reference_procedures(name, subject, first, second):
    def run(procedure):
        systems = [f"rs(x,y)({','.join(f'{left} = {right}' for left, right in rules)})" for rules in (first, second)]
        body = f"{procedure}(t,{','.join(map(str, CALLS[name]))}); return(t)"
        return reference_module().evaluate(f"(proc(t,R,S)({body}))('({subject}),{','.join(systems)})")

    try:
        expected = run(f"ref_{name}")
    except LimitExceeded:
        reject()
    assert run(name) is expected


@given(SUBJECTS)
def test_depth(subject):
    assert ApplyRule(subject, depth()) is term(procedural.depth(term(subject)))


@pytest.mark.parametrize("name", [*CALLS, "nset"])
def test_a_strategy_and_its_definition_read_back_and_pickle(name):
    system = strategy("(f(g(a), x_) :> h(x, b)) | (b :> c)")
    built = getattr(strategies, name)(*[system if isinstance(p, str) else p for p in CALLS.get(name, "R")])
    assert str(built).split("(")[0].strip("`") == name
    for form in (built, built.definition()):
        assert strategy(str(form)) == form == pickle.loads(pickle.dumps(form))
        assert ApplyRule("f(g(a), b)", form) is ApplyRule("f(g(a), b)", built)


@pytest.mark.parametrize("built", [ntb, lmt, applybt, nset, lambda label: can_ord(label, label)])
def test_every_step_is_in_the_derivation(built):
    DeclareRule(["double(x_) :> pair(x, x)", "a :> b"], "R")
    steps = next(derivations("top(double(a), a)", built("R"))).steps
    assert str(steps[-1].after) == "top(pair(b, b), b)"
    assert all(earlier.after is later.before for earlier, later in pairwise(steps))


def test_any_funlog_rule_serves():
    @rule("half(n_Integer)")
    def half(n):
        yield n // 2

    system = half | "[x___, m_, n_, y___] /; m > n :> [x, n, m, y]"
    for built in (lmt(system), applybt(system), nset(system)):
        assert str(ApplyRule("[half(half(20)), 3, 1]", built)) == "[1, 3, 5]"
    assert str(ApplyRule("half(8)", can_up2(system))) == "4"


def test_can_and_merge_work_on_funlog_terms():
    assert str(ApplyRule("1/2 + 1", can())) == "3/2"
    assert ApplyRuleList("a + b", can()) == []
    program = Program(flat=["Times"])
    assert ApplyRule("b * a * b", "merge()", program=program) is term("a * b ^ 2")


def test_an_aplan_system_runs_under_funlog_combinators():
    loaded = module(
        "MARK F(1); NAMES R,less; less:=proc(n)(return(n-1)); R:=rs(n)(F(0) = 1, (n>0)->(F(n) = n*F(less n)));"
    )
    for compiled in (True, False):
        result = ApplyRule(loaded.term("F(5)"), lmt(loaded.rules("R")), program=loaded.program, compiled=compiled)
        assert result is term(120)


def test_nset_reduces_a_shared_redex_once():
    text = "NAMES R,T; R:=rs(x)(d(x) = same(x,x), same(a,a) = a); T:=" + "d " * 60 + "a; task:=(nset(T,R); prn(T));"
    assert printed(text, max_steps=500) == ["a"]


def test_nset_leaves_alone_what_is_not_needed():
    DeclareRule(["first(pair(x_, y_)) :> x", "make(x_) :> pair(x, costly)", "costly :> done"], "R")
    stats = Stats()
    assert ApplyRule("first(make(a))", nset("R"), stats=stats) is term("a")
    assert stats.reductions == 2


def test_nset_tells_the_functions_of_applications_apart():
    text = "NAMES R,T; R:=rs(x,y)(f(z,y) = 1, g(x,z) = x, id(x) = x, noisy = prn(no)); T:=f(id(z),noisy);"
    assert printed(text + "task:=(nset(T,R); prn(T));") == ["1"]


def test_an_endless_nset_meets_its_step_limit():
    with pytest.raises(LimitExceeded, match="100 steps"):
        ApplyRule("spin", nset("spin :> spin"), max_steps=100)


# Any choice of these left sides is regular. They include Berry's, and some with defined symbols inside.
LEFT_SIDES = [
    "B(a,b,x)",
    "B(b,x,a)",
    "B(x,a,b)",
    "f(g(a))",
    "f(s(x))",
    "g(b)",
    "g(s(x))",
    "h(x,a)",
    "h(a,b)",
    "f(h(x,s(y)))",
    "k",
]


def regular_texts(*leaves, size):
    return st.recursive(
        st.sampled_from(["a", "b", "k", "spin", *leaves]),
        lambda inner: (
            st.builds("{}({})".format, st.sampled_from("fgsi"), inner)
            | st.builds("h({},{})".format, inner, inner)
            | st.builds("B({},{},{})".format, inner, inner, inner)
        ),
        max_leaves=size,
    )


@st.composite
def regular_systems(draw):
    lefts = [left for left in LEFT_SIDES if draw(st.integers(0, 4)) < 4]
    drawn = [(left, draw(regular_texts(*re.findall("[xy]", left) * 2, size=2))) for left in lefts]
    return [*drawn, ("spin", "i(spin)"), ("i(x)", "x")]


@settings(max_examples=50)
@given(regular_systems(), st.lists(regular_texts("i(a)", "i(b)", size=6), min_size=4, max_size=4))
def test_nset_finds_the_normal_form_whenever_parallel_outermost_does(system, subjects):
    step = Choice(*funlog_rules(system))
    parallel_outermost = strategy(f"Rec(again, OrElse({step}, Some(again)))")
    for subject in subjects:
        current = term(subject)
        for _ in range(12):
            if not (following := ApplyRuleList(current, parallel_outermost)):
                assert ApplyRule(subject, nset(step), max_steps=100_000) is current
                break
            current = following[0]
