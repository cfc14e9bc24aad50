"""The ways of writing that Allison's report uses, slips included, each in a program of our own."""

import re

import pytest

from funlog import ApplyRule, FunLogError, FunLogWarning, LimitExceeded, strategy
from funlog.markov import load, parse, to_brackets
from funlog.resources.budget import Budget
from tests.support import SHARED, needs_shared

LETTERS = "A = {p,q};\n"


@pytest.mark.parametrize(
    ("text", "given", "result"),
    [
        ("m [qvar[@]; 1: @x → xx@  x ∈ A; 2: @ → .]", "@pq", "ppqq"),
        ("m [qvar[@]; 1: @x→x'@x∈A]", "@pqr", "p'q'@r"),
        ("m [qvar[]; 1: x'y → y  x' ∈ A′ ∧ y ∈ A]", "r'pq'p", "r'pp"),
        ("m [qvar[]; 1: x →  x in A and x != q]", "pqr", "qr"),
        ("m [qvar[]; 1: x -> .length(x) x in A*]", "pqp", "3"),
        ("m [qvar[]; 1: x -> .x in bag]", "p", "pinbag"),
        ("m [qvar[p]; 1: p -> .y∈A]", "p", "y∈A"),
        ("m [qvar[]; 1: x → xx, x ∈ A*/s 2 f 2; 2: → .!]", "pq", "!pqpq"),
        ("m [qvar[]; 1: x → strip(x), x(s)A]", "r(p(q))", "rpq"),
        ("B = A | {r}\nm [qvar[]; 1: x → , x ∈ B]\nm (pqr)", "rsp", "s"),
    ],
)
def test_spellings(text, given, result):
    assert parse(LETTERS + text).run(given, max_steps=20) == result


@needs_shared
def test_the_reference_file_with_no_commas():
    assert load(SHARED / "faults" / "change.markov").run("ab*ab#c", max_steps=9) == "ab*a'b'#c"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[qvar[]; 1: x → ]", "write NAME [qvar["),
        ("step 2 [qvar[]]", "write step2 [qvar["),
        ("m [qvar[]];\n1: x → ]", "a single ] after the qvar list"),
        ("m [qvar[]; 1: .xx → ]", "the dot that stops a run follows the arrow"),
        ("m [qvar[]; last → .]", "write last: ->"),
        ("m [qvar[]; 1: x → , x ∈ V]", "V = {a,b,c};"),
        ("m [qvar[]; 1: x → , fixp(x)]", "write x in N"),
        ("m [qvar[]; 1: x → p  length(x) > 2 ∧ x ∈ A*]", "write a comma before the first"),
        ("m [qvar[]] k [qvar[]] both = m; k", "call them"),
        ("m [qvar[]] both (R) = m(m(R))", "call them"),
        ("m [qvar[]] (QVAR (P) 1 ((P) ()))", "write MARKOV (NAME (QVAR"),
    ],
)
def test_a_slip_is_told_what_to_write(text, said):
    with pytest.raises(FunLogError, match=re.escape(said)):
        parse(LETTERS + text)


@pytest.mark.parametrize(("text", "said"), [("(QVAR (P)\n1 ((P) ()))", "write MARKOV"), (LETTERS, "write NAME [qvar[")])
def test_a_fragment_is_not_taken_for_plain_lines(text, said):
    with pytest.raises(FunLogError, match=re.escape(said)):
        parse(text)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (LETTERS + "m [qvar[]; 1: <x → x, x ∈ A]", "add < to the qvar list"),
        ("MARKOV (M (QVAR (+) 1 ((+) ()))) QVAR (M (-))", "add + to the qvar list"),
        (LETTERS + "m [qvar[]; 1: x' → x, x ∈ A']", "as in x' in A'"),
        (LETTERS + "m [qvar[]; 1: x' → x, x' ∈ A]", "as in x' in A'"),
        (LETTERS + "m [qvar[]; 1: x → .flip(x), x ∈ A*]", "define flip"),
        (LETTERS + "m [qvar[]] m (m(p))", "run m first"),
        ("CSET (S (P, Q)) MARKOV (M (QVAR ()))", "separate atoms with blanks"),
        ("1: @x → x@, x ∈ A;", "for bracket notation"),
    ],
)
def test_what_can_hardly_be_meant_gets_a_warning(text, said):
    with pytest.warns(FunLogWarning, match=re.escape(said)):
        parse(text)


def adding(test):
    return parse(f"MARKOV (M (QVAR (+) 1 ((X + Y) ((PLUS X Y)) ((X {test} X) (Y {test} Y)))))")


@pytest.mark.parametrize(
    ("test", "result"),
    [("FIXP", "(3 + 0.5 + 0.25)"), ("FLOATP", "(1 + 2 + 0.75)"), ("NUMBERP", "(3.75)")],
)
def test_the_tests_for_numbers(test, result):
    algorithm = adding(test)
    assert algorithm.run("(1 + 2 + 0.5 + 2.5E-1)") == result
    assert algorithm.run("(1 + 2 + 0.5 + 0.25)", compiled=False) == result
    assert strategy(str(algorithm)) == algorithm


def test_floats():
    assert adding("FLOATP").run("1.0e20+2.0e20 3") == "3.0e+20 3"
    assert str(ApplyRule("[0.5, `+`, 1.5]", adding("FLOATP"))) == "[2.0]"
    assert parse("MARKOV (M (QVAR () 1 ((0.5) (HALF))))").run("(1 0.50)") == "(1 HALF)"
    with pytest.raises(FunLogError, match="too large"):
        adding("FLOATP").run("1.0e308+1.0e308")
    with pytest.raises(FunLogError, match="cannot spell FLOATP"):
        to_brackets(adding("FLOATP"))


@pytest.mark.parametrize(
    "text",
    [
        LETTERS + f"m [qvar[]; 1: x -> {'x' * 50}, x in A*]",
        LETTERS + "m [qvar[]; 1: x -> m(xxx), x in A*]",
        f"p -> {'q' * 50_000}p",
    ],
    ids=["wider", "recursive", "plain"],
)
def test_a_growing_register_is_paid_for_by_its_size(text, monkeypatch):
    """A budget that runs out after forty looks at the clock stops the run while it is still small."""
    looks = iter(range(40))

    def check_time(budget, winding_up=0.0):
        if next(looks, None) is None:
            raise LimitExceeded("out of looks")

    monkeypatch.setattr(Budget, "check_time", check_time)
    with pytest.raises(LimitExceeded, match="out of looks"):
        parse(text).run("p", max_steps=200)
