import itertools
import json
import re
import sys

import pytest

from funlog import read_derivations, replay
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


def test_a_trace_shows_equations_and_the_substitution_so_far(unify):
    _, out, err = unify("g(x_, f(ys__), Failed(x_))", "g(h(z_), f(a, z_), Failed(h(b)))", "--trace")
    states = [line.strip() for line in err.splitlines() if line.startswith("   ")]
    assert states[0] == "{g(x_, f(ys__), Failed(x_)) = g(h(z_), f(a, z_), Failed(h(b)))}"
    assert "{h(z_) = h(b)} with {x_ -> h(z_), ys__ -> [a, z_]}" in states
    assert states[-1] == out.strip() == "{x_ -> h(b), ys__ -> [a, b], z_ -> b}"


def test_the_tree_shows_marks_and_failures(unify):
    err = unify("f(x_)", "f(a)", "--flat", "f", "--tree")[2]
    assert "Decide → {f(x_) = f(a), x_ is not f(___)}" in err
    assert "Leftover → no solution  ✗ dead end" in err


def test_a_state_at_the_depth_bound_is_neither_a_result_nor_a_dead_end(unify):
    _, out, err = unify("f(xs___)", "f(a)", "--flat", "f", "--depth", "2", "--tree", "--trace")
    assert err.count("✓ result") == len(re.findall(r"result \d+:", err)) == len(out.splitlines()) == 2
    assert "CutOff → below the depth bound  … open" in err
    assert all("no solution" in line for line in err.splitlines() if "dead end" in line)


def test_an_exported_search_replays_from_the_file_alone(unify, tmp_path):
    out = unify("f(xs___)", "f(a)", "--flat", "f", "--depth", "3", "--export", str(tmp_path / "search.json"))[1]
    solved = [replay(derivation) for derivation in read_derivations(tmp_path / "search.json")]
    assert [state.head.name for state in solved] == ["Solved"] * len(out.splitlines()) != []


def test_the_default_bounds_end_a_search_whose_tree_is_too_large(unify, monkeypatch):
    monkeypatch.setattr("funlog.console.unifying.DEFAULT_SECONDS", 0.3)
    problem = ("[f(x___, a, x___, b), z_]", "[f(y___, x___, y___), c]", "--restricted-flat", "f", "--json")
    status, out, err = unify(*problem)
    assert (status, json.loads(out)) == (1, {"unifiers": [], "complete": False})
    assert "stopped after 0.3 s; unifiers may exist" in err
    assert unify(*problem, "--timeout", "0.5")[0] == 3


def test_what_was_found_before_the_default_time_is_printed(unify, monkeypatch):
    # A clock that moves only when it is read, so that a pause of the machine cannot use the time up.
    monkeypatch.setattr("funlog.console.unifying.process_time", itertools.count(step=0.2).__next__)
    monkeypatch.setattr("funlog.console.unifying.DEFAULT_LIMIT", 10**9)
    status, out, err = unify("f(xs___)", "f(ys___)", "--flat", "f")
    assert status == 0
    assert "{xs___ -> [ys___]}" in out.splitlines()
    assert "stopped after 5 s; more may exist" in err


def test_a_letter_that_was_meant_as_a_variable_gets_a_hint(unify):
    assert "hint: x is a constant; write x_" in unify("f(x, b)", "f(a, b)")[2]
    assert "hint: ȳ is a constant" in unify("f[ȳ]", "f[a]")[2]
    assert unify("f(x, y_)", "f(a, b)")[2] == unify("f(c)", "f(a)")[2] == "no unifier\n"
