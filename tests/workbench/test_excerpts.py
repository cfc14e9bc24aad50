import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from funlog import Compound, Symbol, term
from funlog.syntax.notation import Notation
from funlog.syntax.printer import STANDARD
from funlog.workbench.views.excerpt import excerpt
from funlog.workbench.views.lines import plain

terms = st.recursive(
    st.sampled_from(["a", "-1", "2/3", '"漢字"', "averyveryverylongnameforasymbol"]).map(term),
    lambda parts: st.builds(Compound, st.sampled_from(["f", "List", "Plus", "Minus"]), st.lists(parts, max_size=5)),
    max_leaves=30,
)


def shown(subject, width, position=(), other=None, notation=STANDARD):
    return plain([excerpt(term(subject), notation, width, position, other and term(other))])


@given(terms, st.lists(st.integers(0, 4), max_size=6), st.integers(14, 120))
def test_an_excerpt_fits_and_is_whole_where_that_fits(subject, choices, width):
    position, redex = (), subject
    for choice in choices:
        if redex.args:
            position += (choice % len(redex.args),)
            redex = redex.args[position[-1]]
    text = shown(subject, width, position)
    assert cell_len(text) <= width
    assert text.count("«") == text.count("»") == bool(position)
    if cell_len(str(subject)) + 2 <= width:
        assert text.replace("«", "").replace("»", "") == str(subject)
        assert not position or text[text.index("«") + 1 : text.index("»")] in (str(redex), f"({redex})")


@pytest.mark.parametrize(
    ("subject", "position", "other", "expected"),
    [
        ("f(a, a, a)", (1,), None, "f(a, «a», a)"),
        ("(a + b) * c", (0,), None, "«(a + b)» * c"),
        ([*range(1000)], (500,), None, "[…, 499, «500», 501, …]"),
        ([*range(1000)], (), [*range(700), 0], "[…, 699, 700, 701, …]"),
        ("f(" * 50 + "g(x, y)" + ")" * 50, (0,) * 51, None, "… f(f(f(f(g(«x», y))))) …"),
    ],
)
def test_what_is_kept(subject, position, other, expected):
    assert shown(subject, 27, position, other) == expected


def test_a_notation_that_spells_its_arguments_itself():
    class Word(Notation):
        def layout(self, term, precedence):
            return ["".join(map(str, term.args)) + "\x1b"]

    assert shown(Symbol("w")(*[1] * 3), 20, (1,), notation=Word()) == "111\\x1b"
    assert shown(Symbol("w")(*[1] * 99), 24, (1,), notation=Word()) == "111111111…"
