import io
import json
import os
import sys
from argparse import ArgumentParser

import pytest

from funlog import Program, load, read_derivations, replay, strategy, term
from funlog.cli.main import main
from funlog.console.options import add_run_options
from funlog.console.session import Session
from funlog.engine.trail import Observer
from funlog.syntax.printer import Standard
from tests.support import ROOT, command

ALL_FLAGS = ["--trace", "--tree", "--explain", "--stats"]


def test_a_trace_goes_to_standard_error(funlog):
    assert funlog("Innermost(add)", "f(add(s(0), b))", "--trace") == (
        0,
        "f(s(b))\n",
        [
            "result 1: 2 steps",
            "   f(«add(s(0), b)»)",
            "1. add at [0] with x = 0, y = b",
            "   f(s(«add(0, b)»))",
            "2. add at [0, 0] with y = b",
            "   f(s(b))",
        ],
    )


def test_the_flags_change_neither_output_nor_status(funlog):
    for query in (["Until(Id, perm)", "[3, 2, 1]", "--all", "--json"], ["twin", "pair(a, b)"]):
        assert funlog(*query, *ALL_FLAGS)[:2] == funlog(*query)[:2]


def test_a_run_that_a_limit_stops_shows_and_exports_what_it_did(funlog, tmp_path):
    path = tmp_path / "a.json"
    status, _, lines = funlog("NF(up)", 0, "--max-steps", 50, "--max-drawn", 4, "--export", path, *ALL_FLAGS)
    assert status == 3
    assert {"unfinished: 50 steps", "    … 46 steps left out", "50. up with n = 49", "   up → 50  … open"} < set(lines)
    assert json.loads(path.read_text())["runs"][0]["stopped"] == "stopped at the limit of 50 steps"


def test_a_run_that_an_error_stops_shows_how_it_got_there(funlog):
    status, _, lines = funlog("up >> (x_ :> 1 / x)", -1, "--trace")
    assert (status, lines[:4]) == (2, ["unfinished: 1 step", "   -1", "1. up with n = -1", "   0"])


def test_explain_and_stats(funlog):
    lines = funlog("twin", "pair(a, b)", "--explain", "--stats")[2]
    assert lines[:3] == [
        "twin does not apply to pair(a, b)",
        "  rule: pair(x_, x_) :> x",
        "  expected x_ again, found b",
    ]
    assert "never fired: add, fact, perm, up, twin" in lines
    assert funlog("add", "add(0, a)", "--stats")[2][-2:] == [
        "         1           1  add, line 2: add(0, y_) :> y",
        "never fired: add (line 3), fact, perm, up, twin",
    ]


def test_one_export_has_every_query_of_a_file(tmp_path):
    source = ROOT / "examples" / "sort.fl"
    printed = command("run", source, "--export", tmp_path / "a.json", "--export", tmp_path / "a.html")
    found = read_derivations(tmp_path / "a.json", program=load(source))
    assert [str(replay(derivation)) for derivation in found] == printed.stdout.splitlines()
    assert (tmp_path / "a.html").read_text(encoding="utf-8").count("<section>") == 2


def test_a_bad_export_name_is_refused_before_the_run(funlog, capsys):
    with pytest.raises(SystemExit):
        funlog("NF(up)", 0, "--export", "tree.png")
    assert "end the name with .html, .dot or .json" in capsys.readouterr().err


def test_on_a_terminal_there_is_colour_but_no_control_character_of_a_term():
    pexpect = pytest.importorskip("pexpect")
    subject = r'f("[bold]<script>\" ]; x -> y\u001b]0;t\u0007", `\u009b`)'
    arguments = ["-m", "funlog", "apply", "One((x_String :> [x])) >> Try((g(_) :> b))", subject, *ALL_FLAGS]
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "TERM": "xterm", "NO_COLOR": "", "COLUMNS": "120"}
    screen = pexpect.spawn(sys.executable, arguments, env=environment, encoding="utf-8", timeout=120).read()
    assert '\x1b[33m"[bold]<script>\\" ]; x -> y\\u001b]0;t\\u0007"\x1b[0m' in screen
    assert not {"\x1b]", "\x07", "\x9b"} & {screen[i : i + n] for i in range(len(screen)) for n in (1, 2)}


def test_a_stream_that_cannot_take_the_signs_gets_ascii(funlog, monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    monkeypatch.setattr(sys, "stderr", stream)
    funlog("One(up)", "f(1)", "--tree")
    assert stream.buffer.getvalue().splitlines()[2] == b"`- up > f(<2>)  * result 1"


def test_a_command_may_bring_its_own_notation_trace_and_observer(capsys):
    class Shouting(Standard):
        def atom(self, term, precedence):
            return str(term).upper()

    class Counter(Observer):
        steps = 0

        def reduced(self, step):
            self.steps += 1

    parser, counter = ArgumentParser(), Counter()
    add_run_options(parser)
    with Session(parser.parse_args(["--trace", "--tree"]), own_trace=True) as session:
        found = session.results(term("a"), strategy("a :> b"), Program(), notation=Shouting(), observer=counter)
        assert next(found) is term("b")
    assert capsys.readouterr().err.splitlines()[:3] == ["result 1 is B", "A", "└─ (a :> b) → B  ✓ result 1"]
    assert counter.steps == 1


def test_a_plain_run_imports_none_of_this():
    imported = command("apply", "a :> b", "a", env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "funlog.console.session" in imported
    assert " funlog.workbench" not in imported


def test_the_full_tree_has_a_row_for_every_step(capsys):
    for flag, rows in (("--tree", 17), ("--full-tree", 98)):
        assert main(["run", str(ROOT / "examples" / "jugs.fl"), flag]) == 0
        assert capsys.readouterr().err.count(" → ") == rows
