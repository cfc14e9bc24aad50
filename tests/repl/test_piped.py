import json
import random

import pytest

from funlog import FunLogError, Program
from funlog.repl.workspace import Workspace
from tests.support import ROOT, command

SORT = ROOT / "examples" / "sort.fl"
PICK = "rule pick: [___, x_, ___] :> x\n"


def test_plain_funlog_prints_only_results():
    script = "# sorting\nrule swap: [a___, m_, n_, b___] /; m > n\n  :> [a, n, m, b]\n\napply NF(swap) to [3,\n 1, 2\n]"
    done = command(stdin=script)
    assert (done.stdout, done.stderr, done.returncode) == ("[1, 2, 3]\n", "", 0)


def test_an_error_names_its_line_and_does_not_stop_what_follows(piped):
    done = piped("apply Id to a\napply Id to f(\n\napply nothing to a\nfrob\napply Id to b\nquit\napply Id to c")
    assert (done.lines, done.status) == (["a", "b"], 2)
    for place in ("line 2, column 14", "line 4, column 7", "line 5, column 1"):
        assert f"standard input, {place}" in done.messages


@pytest.mark.parametrize(
    ("script", "status"),
    [
        ("", 0),
        ("flat f", 0),
        ("apply Fail to a", 1),
        ("apply Fail to a\napply Id to a", 0),
        ("set max-steps 9\napply NF((x_ :> s(x))) to z\napply Id to a", 3),
    ],
)
def test_exit_status(piped, script, status):
    assert piped(script).status == status


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_scripts_saved_on_windows(piped, encoding):
    assert piped("apply Id to\r\n\tλ\r\nnext\r\n".encode(encoding)) == (["λ"], "no more results\n", 0)


def test_declarations_hold_for_unify(piped):
    assert piped("unify f(x_) = f(a, b)\nflat f\nunify f(x_) = f(a, b)").lines == ["{x_ -> f(a, b)}"]


def test_next_goes_on_where_apply_stopped(piped):
    done = piped(PICK + "apply pick to [a, b, a, c, d, e, f]\nnext\nforget pick\nnext 2\nnext all\nnext")
    assert done == (list("abcdef"), "no more results\n", 0)


def test_next_after_a_limited_list(piped):
    assert piped(PICK + "apply all pick to [a, b, c]\nnext 5", "--limit", 2).lines == list("abc")
    assert piped(PICK + "apply all pick to [a, b, c]\nnext") == (list("abc"), "no more results\n", 0)


def test_each_next_has_its_own_budget_and_a_limit_can_be_raised(piped):
    done = piped(
        "apply Until(Id, (n_ :> n + 1)) to 0\nnext 2\nnext 2\nnext 5\nset max-steps 99\nnext", "--max-steps", 3
    )
    assert done.lines == list("012345678")
    assert "limit of 3 steps" in done.messages


def test_next_traces_only_the_new_result(piped):
    done = piped(PICK + "apply pick to [a, b]\nset trace\nnext")
    assert "result 2: 1 step" in done.messages
    assert "result 1" not in done.messages


def test_settings_are_the_flags(piped):
    done = piped(PICK + "set json on\napply pick to [a, b]\nnext\nset json off\nset explain\napply pick to []\nset")
    assert [json.loads(line)["results"] for line in done.lines[:2]] == [["a"], ["b"]]
    assert {"explain on", "json off", "search depth"} < set(done.lines)
    assert "pick" in done.messages


def test_typed_rules_add_to_those_of_a_file_and_can_be_forgotten(piped):
    script = f'load "{SORT}"\nrule perm: a :> b\napply perm to a\nforget perm\napply perm to a\napply sort to [2, 1]'
    assert piped(script).lines == ["b", "[1, 2]"]


def test_what_show_prints_declares_the_same(piped):
    shown = piped(
        'flat f\nrule "β e": f(x_) :> y where y_ := perm @ x\nstrategy two(s) = s >> s\nshow', "-f", SORT
    ).lines
    assert len(shown) == 5
    assert piped("\n".join([*shown, "show"])).lines == shown


def test_terms_follow_the_notation_of_a_loaded_file(piped):
    script = """apply Innermost(rules) to (+ (s 0)
        (s to))
apply all rules | ("to" :> to) to (+ (s a) (s b))
reset
apply Id to s(0) + 1"""
    done = piped(script, "-f", ROOT / "examples" / "peano.ari")
    assert done.lines == ["(s (s to))", "(s (+ a (s b)))", "(s (+ b (s a)))", "s(0) + 1"]


def test_reloading_replaces_rules_unless_the_file_is_broken(tmp_path):
    path = tmp_path / "rules.fl"
    workspace = Workspace(Program())
    for text in ("rule r: a :> b", "rule r: a :> c"):
        path.write_text(text)
        workspace.load(str(path))
    path.write_text("rule r: a :> d\nrule r: x__ :> x")
    with pytest.raises(FunLogError):
        workspace.reload()
    assert list(workspace.declarations()) == ["rule r: a :> c"]


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("aply Id to a", "did you mean apply"),
        ("next", "next follows an apply"),
        ("apply Id to a\nnext 0", "from 1 up"),
        ("1", "begin with step"),
        ("step Id", "a term is missing"),
        ("step Id on a\n1", "there is no step 1"),
        ("step Id on a\nback", "cannot go back"),
        ("load", "write load FILE"),
        ("load absent.fl", "cannot read absent.fl"),
        ("reload now", "takes nothing"),
        ("show x", "unknown label x"),
        (f"load {SORT}\nforget perm", "comes from a file"),
        ("set traces", "did you mean trace"),
        ("set trace 1", "is a switch"),
        ("set timeout", "needs a value"),
        ("set timeout soon", "soon"),
    ],
)
def test_mistakes_are_explained(piped, script, message):
    done = piped(script)
    assert done.status == 2
    assert message in done.messages


def test_mutated_scripts_raise_nothing(piped):
    chance = random.Random(7)
    script = PICK + 'apply pick to [a, b]\nnext 2\nstep pick on [[a]]\n1\npath\nback\nset limit 2\nshow "pick"\nhelp\n'
    statuses = set()
    for _ in range(150):
        start = chance.randrange(len(script))
        insert = chance.choice(["", "(", '"', "\\", "\n", " ", "#", ":", "-", "0", "²", "\x1b", " to "])
        done = piped(script[:start] + insert + script[start + chance.randrange(4) :])
        assert "\x1b" not in done.messages + "".join(done.lines)
        statuses.add(done.status)
    assert {0, 2} <= statuses


def test_next_goes_on_with_a_unify_past_its_default_depth(piped):
    lines = piped("unify [xs___, a] = [a, xs___]\nnext\nnext 2").lines
    assert lines == [f"{{xs___ -> [{', '.join('a' * count)}]}}" for count in range(23)]


def test_next_ends_with_the_unifiers(piped):
    done = piped("restricted_flat f\nset limit 1\nunify f(xs___) = f(a, b)\nnext\nnext all\nnext")
    assert len(set(done.lines)) == len(done.lines) == 5
    assert done.messages.count("no more results") == 1


def test_a_byte_that_is_not_utf8_spoils_only_its_statement(piped):
    done = piped(b"apply Id to a # caf\xe9\napply Id to caf\xe9\napply Id to b\n")
    assert (done.lines, done.status) == (["a", "b"], 2)
    assert "line 2, column 16: the encoding is not UTF-8" in done.messages
