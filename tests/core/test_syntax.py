"""What is printed reads back, and no text makes a parser crash."""

import contextlib
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from funlog import ApplyRule, Compound, FunLogError, LimitExceeded, Program, String, Symbol, Variable, strategy, term
from funlog.formats import queries_of
from funlog.formats.queries import Apply
from funlog.syntax.printer import OPERATORS
from funlog.terms.forms import Marker
from tests.core.generators import random_strategy, random_term, seeds
from tests.support import ROOT

names = st.one_of(st.sampled_from(["a", "λ", "x'", "True", "where", "to", "a_b"]), st.text(max_size=4)).map(Symbol)
atoms = st.one_of(
    names,
    st.text(max_size=5).map(String),
    st.sampled_from("xy").map(Variable),
    st.one_of(st.integers(), st.fractions(), st.floats(allow_nan=False, allow_infinity=False), st.booleans()).map(term),
)
heads = st.one_of(names, st.sampled_from(sorted((h for h in OPERATORS if not isinstance(h, Marker)), key=str)))
terms = st.recursive(atoms, lambda inner: st.builds(Compound, heads, st.lists(inner, max_size=3)), max_leaves=12)


@settings(max_examples=5 * settings.default.max_examples)
@given(terms)
def test_terms_read_back(value):
    assert str(value).isprintable()
    assert term(str(value)) is value


@given(seeds)
def test_strategies_read_back(rng):
    value = strategy(random_strategy(rng, random_term(rng), 3))
    assert strategy(str(value)) == value


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("f[a, {b, c}]", "f(a, [b, c])"),
        ("Plus(a, Times(b, Power(c, 2)))", "a + b * c ^ 2"),
        ("Times(Plus(a, b), Subtract(c, Subtract(d, e)))", "(a + b) * (c - (d - e))"),
        ("[4/6, 4 / 6, x^2/3, -2^2, (-2)^2]", "[2/3, 4 / 6, x ^ 2 / 3, -2 ^ 2, (-2) ^ 2]"),
        ("f(a,\u00a0b) # a comment", "f(a, b)"),
        ("cafe\u0301", "caf\u00e9"),
        ('"\x1b[31m"', '"\\u001b[31m"'),
    ],
)
def test_canonical_print(text, printed):
    assert str(term(text)) == printed


def test_operators_on_strategies():
    assert strategy("a ∘ b | c") == (strategy("a") >> "b") | "c"
    assert str(strategy("(a | b) >> c")) == "(a | b) >> c"


def test_long_numbers():
    digits = "9876543210" * 500
    assert int(term(digits)) == 9876543210 * (10**5000 - 1) // (10**10 - 1)
    assert str(term(f"-{digits}")) == f"-{digits}"
    assert term(str(term(Fraction(1, 10**5000)))) is term(Fraction(1, 10**5000))


SAMPLES = sorted([*(ROOT / "examples").glob("*.fl"), *(ROOT / "benchmarks" / "programs").glob("*.rec")])
PIECES = [
    *'()[]{}<>,:|_?"`#=@\n -/\\\0é→',
    ":>",
    "/;",
    "__",
    ">>",
    " where ",
    "rule ",
    "\nstrategy ",
    "True",
    "_<",
    "1e999",
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


@pytest.mark.filterwarnings("ignore::funlog.FunLogWarning")
@settings(max_examples=6 * settings.default.max_examples)
@given(rng=seeds)
def test_damaged_files_load_or_are_refused(rng, folder):
    sample = rng.choice(SAMPLES)
    text = sample.read_text(encoding="utf-8")
    for _ in range(rng.randint(1, 3)):
        place, other = rng.randrange(len(text)), rng.randrange(len(text))
        piece = rng.choice(["", rng.choice(PIECES), text[other : other + rng.randrange(12)]])
        text = text[:place] + piece + text[place + rng.randrange(4) :]
    path = folder / sample.name
    path.write_text(text, encoding="utf-8")
    program = Program()
    try:
        for query in queries_of(path, program):
            if isinstance(query, Apply):
                with contextlib.suppress(LimitExceeded):
                    ApplyRule(query.subject, query.strategy, program=program, max_steps=100, timeout=0.1)
    except FunLogError as error:
        assert str(error).replace("\n", "").isprintable()
