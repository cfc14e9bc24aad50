import json
import sys

import pytest

from funlog.cli.main import main
from tests.support import command


@pytest.fixture
def unify(capsys):
    return lambda *arguments: (main(["unify", *arguments]), *capsys.readouterr())


def test_json_from_a_real_process():
    done = command("unify", "-", "f(a, b, c)", "--json", stdin="f(x_, ys___)")
    assert json.loads(done.stdout) == {"unifiers": [{"x_": "a", "ys___": ["b", "c"]}], "complete": True}
    assert (done.returncode, done.stderr) == (0, "")


def test_json_escapes_text(unify):
    answer = json.loads(unify("[x_, ys__]", r'["q\"}", `λ y`]', "--json")[1])
    assert answer["unifiers"] == [{"x_": r'"q\"}"', "ys__": ["`λ y`"]}]


def test_no_unifier(unify):
    assert unify("x_", "f(x_)") == (1, "", "no unifier\n")
    assert json.loads(unify("x_", "f(x_)", "--json")[1]) == {"unifiers": [], "complete": True}


@pytest.mark.parametrize(
    ("sides", "flags", "count", "note"),
    [
        (("f(xs___, a)", "f(a, xs___)"), [], 20, "stopped at depth 20; more may exist"),
        (("f(xs__, ys__)", "f(ys__, xs__)"), [], 100, "stopped at 100 unifiers; more may exist"),
        (("f(xs___, a)", "f(a, xs___)"), ["--limit", "30"], 30, "stopped at 30 unifiers"),
        (("f(xs__, ys__)", "f(ys__, xs__)"), ["--depth", "8"], 127, "stopped at depth 8"),
        (("f(xs___, a)", "f(a, xs___)"), ["--search", "depth", "--increment", "4", "--limit", "9"], 9, "at 9 unifiers"),
    ],
)
def test_bounds(unify, sides, flags, count, note):
    status, out, err = unify(*sides, *flags, "--json")
    answer = json.loads(out)
    assert (status, len(answer["unifiers"]), answer["complete"]) == (0, count, False)
    assert note in err


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_what_was_found_before_a_limit_is_printed(unify, flags):
    status, out, err = unify("f(xs___)", "f(a)", "--flat", "f", "--all", "--max-steps", "60", *flags)
    assert status == 3
    assert "f(a)" in out
    assert "60 steps" in err


def test_the_command_drops_what_a_later_answer_covers(unify):
    assert len(unify("f(xs___, a, ys___)", "f(b, a, c, zs___)", "--most-general")[1].splitlines()) == 2


def test_several_equations(unify):
    assert unify("x_", "g(y_)", "y_", "-1") == (0, "{x_ -> g(-1), y_ -> -1}\n", "")


def test_a_table_on_a_terminal_keeps_markup_as_text(unify, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    out = unify("f(xs___, ys___)", "f(bold)")[1]
    assert "│" in out
    assert out.count("[bold]") == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["xs___", "a"], "xs___ cannot be a whole side"),
        (["f(x_)", "f(a)", "--flat", "f", "--restricted-flat", "f"], "both flat and restricted flat"),
        (["f(x_)", "f(a)", "--flat", "f", "--orderless", "f"], "f is orderless"),
        (["a", "a", "b"], "only one side"),
        (["f(a", "a"], "line 1, column"),
    ],
)
def test_bad_input(unify, arguments, message):
    status, out, err = unify(*arguments)
    assert (status, out) == (2, "")
    assert message in err


def test_the_statement_uses_the_declarations_before_it(tmp_path, capsys):
    path = tmp_path / "problems.fl"
    path.write_text("unify f(x_) = f(a)\nrestricted_flat f\nunify f(x_) = f(a), y_ = x_\nunify a = zs__\n")
    assert main(["run", str(path)]) == 2
    out, err = capsys.readouterr()
    assert out.splitlines() == ["{x_ -> a}", "{x_ -> a, y_ -> a}", "{x_ -> f(a), y_ -> f(a)}"]
    assert "line 4, column 11: the sequence variable zs__ cannot be a whole side" in err


def test_the_tree_names_the_rules_and_marks_what_is_cut_off(unify):
    err = unify("f(xs___, a)", "f(a, xs___)", "--depth", "2", "--tree")[2]
    assert all(text in err for text in ("Projection", "Eliminate", "Solved(2", "CutOff", "Unfinished"))
