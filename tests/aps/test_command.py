import os
import signal
import subprocess
import sys

import pytest

from aps_compat.cli import main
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
    assert aps("--stats")[2] == "attempts: 5, reductions: 2, ratio: 2.50\n"
    assert aps("--stats", "-t", "task", "-e", "twice(1)")[2].splitlines() == [
        "attempts: 6, reductions: 3, ratio: 2.00",
        "R: attempts: 5, reductions: 2, ratio: 2.50",
        "twice: attempts: 1, reductions: 1, ratio: 1.00",
    ]


def test_the_trace_has_the_steps_of_strategies_and_of_calls(aps):
    assert aps("--trace", "-t", "task", "-e", "twice(1)")[2] == "R.1: a → b\nR.2: b → c\ntwice.1: 1 → 2\n"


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
