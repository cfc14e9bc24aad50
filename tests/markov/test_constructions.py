import pytest
from hypothesis import assume, example, given, settings

from funlog import FunLogError, RuleError
from funlog.markov import compose, focus, load, parse, to_brackets
from tests.markov.generators import algorithm_text, normal_algorithms, result_or_none, words
from tests.support import ROOT

INPUTS = words("ab", 4)
MANY_STEPS = 5000


def run_briefly(text, given):
    result = result_or_none(parse(text), given, max_steps=8)
    assume(result is not None)
    return result


@given(normal_algorithms(), normal_algorithms(), INPUTS)
@example(algorithm_text(["a -> b"]), algorithm_text(["b -> .*"]), "a")  # the first stalemates
@example(algorithm_text(["a -> .b"]), algorithm_text(["* -> .a"]), "a")  # the second does
@example(algorithm_text(["x -> "]), algorithm_text([" -> .a"]), "ab")  # the register is empty in between
@example(algorithm_text(["a -> *"]), algorithm_text(["*x -> .x*"]), "ab")  # they share a marker
@example(algorithm_text(["x -> x', x in A"]), algorithm_text(["x' -> xα"]), "ab")
def test_a_composition_runs_one_after_the_other(first, second, given):
    expected = run_briefly(second, run_briefly(first, given))
    composed = compose(parse(first), parse(second), "ab")
    assert composed.run(given, max_steps=MANY_STEPS) == expected


@settings(max_examples=settings().max_examples // 4)
@given(normal_algorithms(), normal_algorithms(), normal_algorithms(), INPUTS)
def test_a_printed_composition_can_be_composed_again(first, second, third, given):
    expected = run_briefly(third, run_briefly(second, run_briefly(first, given)))
    inner = parse(to_brackets(compose(parse(second), parse(third), "ab*#αa'b'*'#'α'")))
    assert compose(parse(first), inner, "ab").run(given, max_steps=MANY_STEPS) == expected


@given(normal_algorithms(), INPUTS, INPUTS, INPUTS)
@example(algorithm_text([" -> .*#"]), "", "", "")
@example(algorithm_text(["a -> b"]), "a", "aa", "a")
def test_focussing_changes_only_the_marked_part(text, before, part, after):
    changed = run_briefly(text, part)
    focussed = focus(parse(text), "ab")
    assert focussed.run(f"{before}*{part}#{after}", max_steps=MANY_STEPS) == f"{before}*{changed}#{after}"
    assert focussed.run(f"{before}*{part}", max_steps=MANY_STEPS) == f"{before}*{changed}"
    from_start = focus(parse(text), "ab", from_start=True)
    assert from_start.run(f"{part}#{after}", max_steps=MANY_STEPS) == f"{changed}#{after}"


def test_plain_algorithms_compose_with_blanks_digits_and_primes():
    composed = compose(parse('" " -> \'1'), parse("'1 -> x\n1 -> 0"), "a 1")
    assert composed.run("a 1 ") == "ax0x"
    assert parse(to_brackets(composed)).run("1a") == "0a"


@pytest.mark.parametrize(
    ("production", "fault"),
    [
        ("a -> b / S 0", "sequence field"),
        ("x -> m(x)", "a call"),
        ("x -> .a, x in A*", "string variable"),
        ("x -> a, x in N", "infinite alphabet"),
        ("*x -> x'*", "adds primes to x"),
    ],
)
def test_only_normal_algorithms_are_taken(production, fault):
    with pytest.raises(RuleError, match=fault):
        focus(parse(algorithm_text([production])), "ab")


def test_the_marks_of_a_focus_are_not_data():
    with pytest.raises(RuleError, match="mark the focus"):
        focus(parse("a -> b"), "ab#")


@pytest.mark.parametrize(
    ("text", "given"),
    [
        ((ROOT / "examples/markov/calculator.markov").read_text(encoding="utf-8"), "2*(1+2)!+10"),
        ('m [qvar[-]; 1: "x"†- -> .†"x"-">"","length"(", † != b]', "xa-"),
        ("m [qvar[]; a: in -> .ni, i n != a n d / S a F b; b: -> .length(ab)]", "ab"),
        ("MARKOV (A-B (QVAR (+) 1+ ((ONE + TWO) (TWO 12 ONE) /S 1+)))", "1+2"),
        ('#\n"#" -> .;[\n-" -> \'', '-"#'),
    ],
)
def test_any_algorithm_prints_as_one_that_does_the_same(text, given):
    algorithm = parse(text)
    again = parse(to_brackets(algorithm))
    assert again.run(given).replace(" ", "") == algorithm.run(given) != given
    assert to_brackets(again) == to_brackets(parse(to_brackets(again)))


def test_atoms_of_several_letters_have_no_bracket_notation():
    with pytest.raises(FunLogError, match="cannot spell the atom"):
        to_brackets(load(ROOT / "examples/markov/flag.markov"))
