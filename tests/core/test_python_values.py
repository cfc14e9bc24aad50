"""Terms, strategies and matches as Python values."""

import pickle
import pydoc
from fractions import Fraction
from itertools import islice

import pytest

import funlog
from funlog import (
    ApplyRule,
    ApplyRuleList,
    Compound,
    DeclareFunction,
    DeclareRule,
    EvaluationError,
    FunLogError,
    Innermost,
    LimitExceeded,
    Number,
    Program,
    RuleError,
    RWRule,
    String,
    Symbol,
    Try,
    match,
    matches,
    rule,
    strategy,
    term,
)
from funlog.launch.start import Options

a, b, c, x = map(Symbol, "abcx")


def test_a_match_maps_names_to_terms_and_tuples():
    assert match("f(x_, ys___)", "f(a, b, c)") == {"x": a, "ys": (b, c)}
    assert match("[_, n_Integer] /; n > 1", [0, 2]) == {"n": term(2)}
    assert match("c_<g(x_)>", "f(g(a), b)") == {"c": term("f(Hole, b)"), "x": a}
    assert match(term("f(x_)"), "f(b)") == {"x": b}
    assert match("f(x_)", "g(a)") is None


def test_a_match_that_binds_nothing_is_true():
    assert match("f(_)", "f(a)") == {}
    assert match("f(_)", "f(a)")


def test_matches_are_lazy_distinct_and_modulo_the_program():
    program = Program(orderless="s")
    assert [m["x"] for m in matches("s(x_, ___)", "s(b, a, b)", program=program)] == [a, b]
    assert [m["x"] for m in matches("[___, x_, ___]", "[a, b, a]")] == [a, b]
    wide = Symbol("s")(*range(100))
    assert len(list(islice(matches("s(xs___, ys___)", wide, program=program), 5))) == 5
    with pytest.raises(LimitExceeded):
        list(matches("s(xs___, ys___)", wide, program=program, max_steps=50))


def test_errors_of_a_match_are_located():
    with pytest.raises(RuleError, match="column 7"):
        matches("f(x_, x__)", "f(a)")
    with pytest.raises(EvaluationError, match=r"column 1: division by zero"):
        match("x_ /; 1 / x > 0", 0)


def test_new_names_do_not_shadow_a_users():
    assert not {"match", "matches", "check", "complete"} & {*funlog.__all__}


def test_operators_build_terms():
    assert 2 * x**2 - x / b + -a is term("2 * x^2 - x / b + -a")
    assert term(1) + 2 is term("1 + 2")
    assert 1 - Fraction(1, 2) * 2**x is term("1 - (1/2) * 2^x")
    assert 1.5 / x is term("1.5 / x")


def test_integers_still_repeat_text_and_lists():
    assert ("-" * term(3), term(2) * [0]) == ("---", [0, 0])
    with pytest.raises(TypeError):
        x + "y"


def test_terms_sort_as_orderless_arguments_do():
    items = term('[g(b), b, 2, "s", g(a), 1/2, a]').args
    assert tuple(sorted(items)) == term(Symbol("s")(*items), program=Program(orderless="s")).args
    assert a < b <= b and b > a >= a
    with pytest.raises(TypeError):
        assert term(1) < 2


def test_terms_work_in_a_match_statement():
    def describe(value):
        match value:
            case Compound(Symbol("f"), [Number(n), String(text)]):
                return n, text
            case Compound(Symbol(name), args):
                return name, len(args)

    assert [describe(term(text)) for text in ('f(1, "s")', "f(a)", "g()", "f")] == [(1, "s"), ("f", 1), ("g", 0), None]


def test_only_a_list_iterates_and_no_term_has_a_length():
    first, *rest = term("[a, b, c]")
    assert (first, rest) == (a, [b, c])
    assert term("[]") and term(0)
    with pytest.raises(TypeError, match="args"):
        list(term("f(a)"))
    with pytest.raises(TypeError):
        len(term("[a]"))


def test_a_strategy_can_be_called():
    assert Innermost("a :> b")("f(a)") is term("f(b)")
    assert strategy("a :> b")(c) is c
    assert Try("r")("a", program=program_with_r()) is b


def program_with_r():
    program = Program()
    DeclareRule("a :> b", "r", program=program)
    return program


def test_a_list_of_rules_is_their_choice():
    assert ApplyRuleList("a", ["r", strategy("a :> c")], program=program_with_r()) == [b, c]
    assert Innermost(["a :> b", "b :> c"]) == strategy("Innermost((a :> b) | (b :> c))")
    assert ApplyRuleList("a", []) == []


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda s: "1" + s, "123"),
        (lambda s: "f(" + s + ")", "f(23)"),
        (lambda s: s.zfill(3), "023"),
        (lambda s: s.partition("2")[2], "3"),
        (lambda s: s.join(["1", "4"]), "1234"),
        (max, "3"),
    ],
)
def test_what_is_made_of_a_string_atom_is_an_atom(change, expected):
    DeclareFunction(change, "change")
    assert ApplyRule('"23"', "s_ :> change(s)") is String(expected)


def test_a_string_atom_is_not_read_again_as_a_subject():
    @rule("say(s_)")
    def say(s):
        yield ApplyRule(s, "t_ :> seen(t)")
        yield match("t_String", s)["t"]

    assert ApplyRuleList('say("a + b")', say) == [term('seen("a + b")'), String("a + b")]


def quoted(n):
    return f"{n} + 1"


def test_strings_can_all_be_atoms():
    DeclareFunction(quoted, "source")
    DeclareFunction(name="text", strings="atoms")(quoted)
    assert ApplyRule(2, "n_ :> [source(n), text(n)]") is term('[2 + 1, "2 + 1"]')
    as_rule = pickle.loads(pickle.dumps(rule("n_", strings="atoms")(quoted)))
    assert as_rule(2) is String("2 + 1")
    with pytest.raises(RuleError, match='"source" or "atoms"'):
        rule("n_", strings="atom")(quoted)


@pytest.mark.parametrize(
    ("first", "second"), [("a :> b", "a"), (strategy("a :> b"), [1, 2]), ("r", "f(a)"), ("Innermost(r)", term("f(a)"))]
)
def test_swapped_arguments_get_a_hint(first, second):
    with pytest.raises(FunLogError, match="swapped"):
        ApplyRule(first, second, program=program_with_r())


def test_an_unknown_label_is_not_taken_for_a_swap():
    with pytest.raises(RuleError, match="did you mean r"):
        ApplyRule("f(a)", "rr", program=program_with_r())


@pytest.mark.parametrize(
    "make",
    [
        lambda: Innermost("r", "s"),
        lambda: strategy("Innermost(r, s)"),
        lambda: RWRule(strategy("r"), strategy("s")),
        lambda: strategy("RWRule(r, s)"),
    ],
)
def test_several_rules_where_one_strategy_is_due(make):
    with pytest.raises(RuleError, match=r"\(a \| b\)"):
        make()


def test_the_papers_names_for_the_options_of_rwrule():
    usual = RWRule("r", traversal="LeftmostOut", prohibit=["λ"])
    assert RWRule("r", Traversal="LeftmostOut", Prohibit=["λ"]) == usual
    assert strategy('RWRule(r, Traversal="LeftmostOut", Prohibit=[λ])') == usual


@pytest.mark.parametrize("name", [*funlog.__all__, "match", "matches"])
def test_every_public_name_has_help(name):
    assert len(getattr(funlog, name).__doc__ or "") > 20


@pytest.mark.parametrize("name", ["ApplyRule", "ApplyRuleList", "results", "derivations", "search_tree"])
def test_help_lists_the_options(name):
    shown = pydoc.render_doc(getattr(funlog, name))
    assert [option for option in Options.__annotations__ if option not in shown] == []


def test_jupyter_shows_an_error_without_our_frames():
    with pytest.raises(EvaluationError) as caught:
        ApplyRule("f(0)", Innermost("f(x_) :> 1 / x"))
    caller, message = caught.value._render_traceback_()
    assert __file__ in caller
    assert message.startswith("EvaluationError: line 1")
