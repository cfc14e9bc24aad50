import copy
import gc
import pickle
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest

import funlog
from funlog import (
    NF,
    ApplyRule,
    ApplyRuleList,
    DeclareFunction,
    DeclareRule,
    FunLogError,
    Id,
    Innermost,
    Program,
    Repeat,
    RWRule,
    SetAlias,
    Stats,
    String,
    Symbol,
    results,
    rule,
    strategy,
    term,
    to_python,
)
from tests.support import texts

FIBONACCI = ["fib(n_) :> If(n < 2, n, fib(n - 1) + fib(n - 2))", "m_Integer + n_Integer :> m + n"]


@rule("n_Integer")
def divisors(n):
    yield from (d for d in range(1, n + 1) if n % d == 0)


def test_every_public_name_exists():
    assert all(getattr(funlog, name) is not None for name in funlog.__all__)


def test_the_input_comes_back_when_there_is_no_result():
    assert ApplyRule("f(a)", "b :> c") is term("f(a)")
    assert ApplyRuleList("f(a)", "b :> c") == []


def test_an_alias_sees_later_declarations():
    SetAlias(Repeat("step", Id), "run")
    DeclareRule("a :> b", "step")
    assert str(ApplyRule("a", "run")) == "b"
    DeclareRule("a :> c", "step")
    assert str(ApplyRule("a", "run")) == "c"


def test_a_lazy_run_keeps_the_program_it_began_with():
    DeclareRule("n_ :> n + 1", "step")
    counting = results(0, "Until(Id, step)")
    DeclareRule("n_ :> n + 10", "step")
    assert [int(next(counting)) for _ in range(3)] == [0, 1, 2]


def test_labels_need_not_be_names():
    later = Repeat("β-elim", Id)
    RWRule("a :> b", "β-elim")
    DeclareRule("b :> c", "my_rule")
    assert texts("f(a, a)", later)[0] == "f(b, b)"
    assert texts("a", '"β-elim" >> my_rule') == ["c"]


def test_an_unknown_label_is_reported_even_if_not_reached():
    DeclareRule("a :> b", "simplify")
    with pytest.raises(FunLogError, match=r"(?s)unknown label simplfy.*did you mean simplify"):
        ApplyRule("a", "simplify | simplfy")


def test_programs_are_separate():
    first, second = Program(), Program(orderless=["s"])
    DeclareRule("s(x_, y_) :> x", "r", program=second)
    assert texts("s(b, a)", "r", program=second) == ["a", "b"]
    with pytest.raises(FunLogError):
        ApplyRule("a", "r", program=first)


def test_python_values_convert_both_ways():
    value = [1, True, "text", [Fraction(2, 3), 1.5], []]
    assert str(term(value)) == '[1, True, "text", [2/3, 1.5], []]'
    assert to_python(term(value)) == value
    assert Symbol("f")(1, "s") is term('f(1, "s")')
    with pytest.raises(FunLogError, match="dict"):
        term({})


@pytest.mark.parametrize(
    "text", ["a :> False", "Exhaust(a :> False)", "Innermost(a :> False)", "NF(RWRule(a :> False))"]
)
def test_false_is_a_result_and_is_false(text):
    assert ApplyRule("a", text) is term(False)
    assert not ApplyRule("a", text)


def test_generator_rules():
    assert int(next(results(12, divisors >> "n_ /; n > 3 :> n"))) == 4

    @rule("f(s_String, xs___, t_g)")
    def mixed(s, xs, t):
        yield s.upper()
        yield from s.split()
        yield String(f"<{s}>")
        yield xs[::-1]
        yield f"h({t})"

    assert texts('f("s t", 1, [2], g(a))', mixed) == ['"S T"', '"s"', '"t"', '"<s t>"', "[[2], 1]", "h(g(a))"]
    with pytest.raises(FunLogError, match="takes m"):
        rule("n_")(lambda m: m)


def test_registered_functions():
    DeclareFunction(lambda n: n % 3 == 0, "is_triple")
    DeclareFunction(lambda *items: sum(items), "total")
    assert texts([1, 3, 4, 6], "[___, x_?is_triple, r___] :> total(x, r)") == ["13", "6"]


@pytest.mark.parametrize("pure", [False, True])
@pytest.mark.parametrize("text", ["f(x_) :> fail(x)", "Innermost(f(x_) :> g(fail(x)))", "f(___, x_?fail, ___) :> x"])
def test_the_users_exception_arrives_unchanged(text, pure):
    problem = KeyError("mine")

    @DeclareFunction(pure=pure)
    def fail(x):
        raise problem

    with pytest.raises(KeyError) as caught:
        ApplyRule("f(a)", text)
    assert caught.value is problem
    assert caught.traceback[-1].name == "fail"


@pytest.mark.parametrize("text", ["Innermost(r)", "NF(RWRule(r))", "BottomUp(Try(r))", "Outermost(r)"])
def test_an_impure_function_is_called_for_every_redex(text):
    numbers = iter(range(100))
    DeclareFunction(lambda: next(numbers), "fresh")
    DeclareRule("new :> id(fresh())", "r")
    assert str(ApplyRule("f(new, new, g(new))", text)) == "f(id(0), id(1), g(id(2)))"


def test_the_memo_saves_steps_and_keeps_the_result():
    DeclareRule(FIBONACCI, "r")
    remembered, repeated = Stats(), Stats()
    assert int(ApplyRule("fib(20)", Innermost("r"), stats=remembered)) == 6765
    assert int(ApplyRule("fib(20)", Innermost("r"), stats=repeated, memo=False)) == 6765
    assert (remembered.reductions, repeated.reductions) == (40, 32836)


def test_the_memo_comes_back_when_it_begins_to_pay():
    DeclareRule(FIBONACCI, "r")
    previous, current = 0, 1
    for _ in range(20_000):  # the descent has so many misses that the memo is first given up
        previous, current = current, previous + current
    assert int(ApplyRule("fib(20000)", Innermost("r"), max_steps=2_000_000)) == previous


def test_values_pickle_compare_and_stay_unchanged():
    for value in (term("f(x_, [1, 2/3], True)"), strategy("NF(RWRule(a :> b, prohibit=[g])) | r"), divisors >> Id):
        assert pickle.loads(pickle.dumps(value)) == copy.deepcopy(value) == value
        with pytest.raises(AttributeError):
            value.args = ()
    program = Program(flat=["f"])
    DeclareRule("f(x_, b) :> x", "r", program=program)
    assert texts("f(a, a, b)", "r", program=pickle.loads(pickle.dumps(program))) == ["f(a, a)"]


def test_terms_are_freed_after_a_call():
    DeclareRule(["wrap(0, t_) :> t", "wrap(n_, t_) :> wrap(n - 1, box(t))"], "r")
    for text in ("Innermost(r)", "NF(RWRule(r))", "Exhaust(r)", "Outermost(r)"):
        result = ApplyRule("wrap(50, seed(7777))", text)
        inner = weakref.ref(result.args[0])
        del result
        assert inner() is None


def test_interpreter_settings_are_left_as_found():
    before = (sys.getrecursionlimit(), gc.isenabled(), gc.get_threshold())
    counting = results(0, "Until(n_ /; Mod(n, 20000) == 19999 :> n, n_ :> n + 1)")
    next(counting)
    assert (sys.getrecursionlimit(), gc.isenabled(), gc.get_threshold()) == before
    with pytest.raises(FunLogError):
        ApplyRule("a", "Innermost(a :> f(a))", max_steps=50_000)
    assert (sys.getrecursionlimit(), gc.isenabled(), gc.get_threshold()) == before


@pytest.mark.parametrize("shared", [True, False])
def test_threads(shared):
    rules = ["add(z, y_) :> y", "add(s(x_), y_) :> s(add(x, y))"]
    common = Program()
    DeclareRule(rules, "r", program=common)

    def numeral(n):
        return "s(" * n + "z" + ")" * n

    def job(n):
        program = common if shared else Program()
        if not shared:
            DeclareRule(rules, "r", program=program)
        found = ApplyRule(f"add({numeral(n)}, {numeral(n)})", NF(RWRule("r")), program=program)
        return found is term(numeral(2 * n))

    interval, limit = sys.getswitchinterval(), sys.getrecursionlimit()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert all(pool.map(job, [1500, 1501, 1502, 1503] * 5))
    finally:
        sys.setswitchinterval(interval)
    assert sys.getrecursionlimit() == limit
