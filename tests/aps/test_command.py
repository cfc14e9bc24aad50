import json
import os
import signal
import subprocess
import sys

import pytest

from aps_compat import load
from aps_compat.cli import main
from funlog import read_derivations, replay
from tests.support import ROOT

PROGRAM = """INCLUDE <gen_obj.ap>
NAMES R, twice, other, broken, endless;
R:=rs()(a = b, b = c);  twice:=rs(x)(x = 2*x);
task:=(yes-->a+k; ntb(yes,R); prn(yes));
other:=proc()(prn(twice(4)));
broken:=(prn(before); prn(1/0));
endless:=loop(());
"""


@pytest.fixture
def aps(tmp_path, capsys):
    def run(*arguments, text=PROGRAM, encoding="utf-8"):
        (tmp_path / "p.ap").write_bytes(text.encode(encoding))
        return main(["-i", str(tmp_path / "p.ap"), *arguments]), *capsys.readouterr()

    return run


def test_what_is_run(aps):
    assert aps() == (0, "c+k\n", "")
    assert aps("-t", "other") == (0, "8\n", "")
    assert aps("-e", "-1+twice(3)") == (0, "5\n", "")
    assert aps("-t", "task", "-e", "ART(yes)") == (0, "c+k\n2\n", "")


def test_stats_count_attempts_of_whole_systems(aps):
    assert aps("--stats", "-t", "task", "-e", "twice(1)")[2].splitlines()[:3] == [
        "attempts: 6, reductions: 3, ratio: 2.00",
        "R: attempts: 5, reductions: 2, ratio: 2.50",
        "twice: attempts: 1, reductions: 1, ratio: 1.00",
    ]


def test_stats_count_each_rule_and_name_those_that_never_fired(aps):
    text = PROGRAM + "NAMES idle, bad; idle:=rs()(a = b); bad:=rs()(a); other:=(prn(R(b)); prn(R(k)));"
    assert aps("--stats", "-t", "other", text=text)[2].splitlines() == [
        "attempts: 2, reductions: 1, ratio: 2.00",
        "  attempts  reductions  rule",
        "         2           0  R.1",
        "         2           1  R.2",
        "never fired: R.1, twice.1, idle.1",
    ]


def test_the_trace_has_the_steps_of_strategies_and_of_calls(aps):
    assert aps("--trace", "-t", "task", "-e", "twice(1)")[2].splitlines() == [
        "ntb with R, line 4: 2 steps",
        "   «a»+k",
        "1. R.1 at [0]",
        "   «b»+k",
        "2. R.2 at [0]",
        "   c+k",
        "",
        "twice: 1 step",
        "   1",
        "1. twice.1 with x = 1",
        "   2",
    ]


@pytest.mark.parametrize("flag", ["--trace", "--tree"])
def test_a_large_term_is_shortened_around_the_redex(aps, flag):
    text = PROGRAM + f"yes:=g({', '.join(['f(k)'] * 200 + ['f(b)'] + ['f(k)'] * 200)}); task:=(twice(yes); ntb(yes,R));"
    errors = aps(flag, text=text)[2]
    assert max(map(len, errors.splitlines())) <= 80
    assert ("f(«b»),f(k)" if flag == "--trace" else "f(«c»),f(k)") in errors


def test_the_trace_of_an_endless_strategy_is_bounded(aps):
    status, _, errors = aps("--trace", "--max-steps", "900", "--max-drawn", "4", "-e", "appls(1,twice)")
    assert status == 3
    assert "appls with twice: 900 steps, unfinished" in errors
    assert "896 steps left out" in errors


LOGIC = """INCLUDE <rat.ap>  NAMES p, q;
p:=ax(x)(pos:( p(a), q(x) => p(f(x)), p(z) ));  q:=ax()(pos:( q(b) ));
task:=solve('(fr(p(f(V(1))) & (V(2)=V(1)), ARRAY(nil,nil))));
"""


@pytest.mark.parametrize("flag", ["--trace", "--tree"])
def test_the_solver_shows_goals_and_bindings(aps, flag):
    errors = aps(flag, text=LOGIC)[2]
    for shown in ("p.2", "q(V(1)) & (V(2)=V(1))", "q.1", "V(2)=b", "unify", "ARRAY(b,b)"):
        assert shown in errors
    assert "solver's" not in errors


def test_stats_count_the_solver_and_its_axioms(aps):
    lines = aps("--stats", text=LOGIC)[2].splitlines()
    assert lines[0] == "attempts: 4, reductions: 4, ratio: 1.00"
    assert [line.split() for line in lines[2:4]] == [["1", "1", "p.2"], ["1", "1", "q.1"]]
    assert lines[-1] == "never fired: p.1, p.3"


def test_statuses(aps):
    status, output, errors = aps("-t", "broken")
    assert (status, output) == (2, "before\n")
    assert "p.ap, line 6, column 27: division by zero" in errors
    assert aps("-t", "absent")[0] == aps("-e", "1+")[0] == aps(text="INCLUDE <std.ap>")[0] == 2
    assert aps("-t", "endless", "--max-steps", "50")[0] == aps("-t", "endless", "--timeout", "0.05")[0] == 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_line_ends(aps, encoding):
    assert aps(text=("/* café */\t" + PROGRAM).replace("\n", "\r\n"), encoding=encoding) == (0, "c+k\n", "")


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("nesting", [0, 2500])
def test_ctrl_c(tmp_path, nesting):
    (tmp_path / "p.ap").write_text(
        f"""INCLUDE <gen_obj.ap> NAMES R,f; R:=rs(n)(g(n) = f(n));
        f:=proc(n)((n==0)->(prn(ready); loop(())); appls(g(n-1),R));  task:=f({nesting});"""
    )
    command = [sys.executable, "-m", "aps_compat", "-i", tmp_path / "p.ap", "--timeout", "60"]
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env=environment) as run:
        assert run.stdout.readline() == "ready\n"
        run.send_signal(signal.SIGINT)
        assert (run.stderr.read(), run.wait()) == ("aps: interrupted\n", 130)


CALLS = """INCLUDE <gen_obj.ap> MARKS d(1), p(2); NAMES R, T;
R:=rs(x)(d(x) = p(x,R(x)));
task:=(T-->d(d(k)); applr(T,R); arg(T,(1,1)):=z; prn(T); appls(T,R); prn(yes));
"""


@pytest.mark.parametrize("flag", ["--trace", "--tree", "--full-tree", "--explain", "--stats"])
def test_watching_calls_changes_nothing(aps, flag):
    status, output, errors = aps(flag, text=CALLS)
    assert (status, output) == aps(text=CALLS)[:2] == (0, "p(d(z),p(z,z))\n0\n")
    assert "R.1" in errors
    assert aps(flag, "--stats", text=CALLS)[2].count("attempts: 4, reductions: 2") == 1


def test_applr_and_calls_are_exported_and_replay(aps, tmp_path):
    aps("--export", str(tmp_path / "steps.json"), text=CALLS)
    runs = json.loads((tmp_path / "steps.json").read_text())["runs"]
    assert [(run["strategy"], run["steps"], run["complete"]) for run in runs] == [
        *[("applr(R)", steps, True) for steps in (1, 1, 0)],
        ("appls(R)", 0, True),
    ]
    loaded = load(tmp_path / "p.ap")
    rules, outer = loaded.rules("R"), read_derivations(tmp_path / "steps.json", program=loaded.program)[0]
    assert loaded.show(replay(outer, rules, program=loaded.program)) == "p(d(k),p(k,k))"
