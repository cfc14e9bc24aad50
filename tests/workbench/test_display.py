"""Every view prints, is drawn by rich and displays in Jupyter."""

import html
import io
import re

import pytest
from rich.console import Console
from rich.panel import Panel

from funlog import Program, Stats, derivations, explain, results, rule_usage, search_tree, unifiers
from funlog.cli.main import main
from funlog.engine.strategy import Direct
from funlog.terms import Symbol

MARKUP = '"[bold]<b>"'
RULE = f"f({MARKUP}) :> g({MARKUP})"


def usage():
    list(results(f"f({MARKUP})", RULE, stats=(stats := Stats())))
    return rule_usage(stats, RULE, program=Program())


VIEWS = {
    "tree": lambda: search_tree(f"f({MARKUP})", RULE),
    "derivation": lambda: next(derivations(f"f({MARKUP})", RULE)),
    "explanation": lambda: explain("f(a)", RULE),
    "miss": lambda: explain("f(a)", RULE)[0],
    "usage": usage,
    "unifier": lambda: next(unifiers("x_", MARKUP)),
    "unifiers": lambda: unifiers("[xs___, ys___]", f"[{MARKUP}]"),
    "tree of unifiers": lambda: unifiers("f(x_)", f"f({MARKUP})").tree(),
}


def drawn(view, **options):
    console = Console(file=io.StringIO(), **options)
    console.print(view)
    return console.file.getvalue()


@pytest.mark.parametrize("name", VIEWS)
def test_rich_and_jupyter_show_what_print_does(name):
    view = VIEWS[name]()
    assert MARKUP in str(view)
    assert drawn(view, width=80) == f"{view}\n"
    assert max(map(len, drawn(Panel.fit(view), width=44).splitlines())) <= 44
    page = view._repr_html_()
    assert "<b>" not in page
    assert MARKUP in html.unescape(re.sub("<.*?>", "", page))


def test_rich_draws_in_colour_and_to_its_own_width():
    tree = search_tree([*range(100)], "[_, xs___] :> [xs]")
    assert "\x1b[1;32m" in drawn(tree, force_terminal=True, color_system="standard", no_color=False)
    assert 120 < max(map(len, drawn(tree, width=150).splitlines())) <= 150


def test_unifiers_give_the_tree_that_the_command_draws(capsys):
    for sides in (["f(xs___, x_)", "f(a, b)"], ["f(xs___, a)", "f(a, xs___)"]):
        main(["unify", *sides, "--tree"])
        tree = str(unifiers(*sides).tree())
        assert capsys.readouterr().err.startswith(tree)
        assert not re.search(r"State|Problem|Solved", tree)


def test_showing_unifiers_takes_none_of_them_and_ends():
    found = unifiers("f(xs___, a)", "f(a, xs___)", max_steps=1000)
    assert str(found).endswith("10 unifiers; more may exist")
    assert len(found.tree(3).results) == 3
    assert str(next(found)) == "{xs___ -> []}"
    assert "limit of 5 steps" in unifiers("f(xs___, a)", "f(a, xs___)", max_steps=5).tree().stopped


class Guess(Direct):
    shows_bindings = True

    def __init__(self):
        self._set(label="guess")

    def rewrites(self, term, run):
        return [(Symbol("done"), {"X": Symbol("a"), "Y": Symbol("b")})]


@pytest.mark.parametrize("extension", ["html", "dot"])
def test_a_rule_may_have_its_bindings_on_the_edge(extension, tmp_path):
    tree = search_tree("goal", Guess())
    assert "guess {X = a, Y = b} → done" in str(tree)
    tree.export(tmp_path / f"tree.{extension}")
    assert "{X = a, Y = b}" in (tmp_path / f"tree.{extension}").read_text(encoding="utf-8")
