import json
import os
import signal
import sys

import pexpect
import psutil
import pytest

from funlog.errors import ParseError
from funlog.syntax.files import LineDecoder
from tests.parallel.support import ENDLESS, ENVIRONMENT, is_gone, started, wait_until
from tests.support import ROOT, command

SORT = ("apply", "sort", "-f", ROOT / "examples" / "sort.fl")


def test_bad_lines_and_limits_are_reported_by_number_and_lose_nothing(tmp_path):
    path = tmp_path / "my lists.TXT"
    path.write_bytes(b"[2, 1]\n\n  # caf\xe9\n[3, 1\n[6, 5, 4, 3, 2, 1]\ncaf\xe9\n[3, 1, 2]  # last")
    done = command(*SORT, "--each", path, "--max-steps", 5, "--jobs", 2, "--stats")
    assert (done.returncode, done.stdout) == (2, "[1, 2]\n[1, 2, 3]\n")
    assert f"{path}, line 4, column 1: this [ is never closed" in done.stderr
    assert f"{path}, line 5, column 1: stopped at the limit of 5 steps" in done.stderr
    assert f"{path}, line 6, column 4: the encoding is not UTF-8" in done.stderr
    assert "reductions: 8" in done.stderr


def test_json_has_one_record_for_each_term():
    strategy = "[___, x_, ___] :> x"
    done = command("apply", strategy, "--each", "-", "--all", "--json", "--max-steps", 2, stdin="[a]\n\nb\n[c, d, e]")
    assert list(map(json.loads, done.stdout.splitlines())) == [
        {"line": 1, "results": ["a"], "complete": True},
        {"line": 3, "results": [], "complete": True},
        {"line": 4, "results": ["c", "d"], "complete": False, "error": "stopped at the limit of 2 steps"},
    ]
    assert done.returncode == 3


@pytest.mark.parametrize(("lines", "status"), [("b\na\n", 0), ("b\n", 1), ("", 0)])
def test_status_tells_whether_any_line_had_a_result(lines, status):
    done = command("apply", "a :> b", "--each", "-", stdin=lines)
    assert done.returncode == status
    assert done.stderr == ("standard input, line 1: no result\n" if lines else "")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "either a TERM or --each"),
        (["a", "--each", "-"], "either a TERM or --each"),
        (["a", "--jobs", "2"], "--search breadth"),
        (["--each", "-", "--trace"], "--trace does not go with --each"),
        (["--each", "missing.txt"], "cannot read missing.txt"),
    ],
)
def test_wrong_use(arguments, message):
    done = command("apply", "Id", *arguments)
    assert done.returncode == 2
    assert message in done.stderr


def test_a_closed_input_is_an_empty_one():
    done = command("apply", "Id", "--each", "-", preexec_fn=lambda: os.close(0))
    assert (done.returncode, done.stderr) == (0, "")


def test_breadth_first_search_prints_the_same_with_jobs():
    search = ("apply", "Until(Id, perm)", *SORT[2:], "[5, 4, 3, 2, 1]", "--all", "--search", "breadth")
    alone = command(*search).stdout
    assert len(alone.splitlines()) == 120
    assert command(*search, "--jobs", 2).stdout == alone


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("size", [1, 3, 1000])
def test_lines_are_decoded_wherever_the_blocks_end(encoding, size):
    data, decoder = "λ\r\nb\r\rf(𝑥)\nd".encode(encoding), LineDecoder("file")
    blocks = [*(data[start : start + size] for start in range(0, len(data), size)), b""]
    lines = [(line.first_line, line.text) for block in blocks for line in decoder.feed(block)]
    assert lines == [(1, "λ"), (2, "b"), (3, ""), (4, "f(𝑥)"), (5, "d")]


def test_utf16_without_a_mark_is_named():
    with pytest.raises(ParseError, match="UTF-16"):
        LineDecoder("file").feed("a\nb\n".encode("utf-16-le"))


def converse(process, line):
    print(line, file=process.stdin)
    return process.stdout.readline().strip()


def test_answers_each_line_of_a_pipe_as_it_comes_and_survives_a_killed_worker():
    with started("n_ :> n + 1", "--each", "-", "--jobs", "2") as process:
        assert converse(process, 1) == "2"
        psutil.Process(process.pid).children()[0].kill()
        assert [converse(process, n) for n in (2, 3)] == ["3", "4"]
        assert process.communicate(timeout=60) == ("", "")
        assert process.returncode == 0


@pytest.mark.parametrize("ending", ["Ctrl-C", "kill", "closed pipe"])
def test_no_worker_outlives_the_command(ending):
    with started(ENDLESS, "--each", "-", "--jobs", "3") as process:
        assert converse(process, "a") == "a"
        workers = psutil.Process(process.pid).children(recursive=True)
        assert len(workers) >= 3
        if ending == "closed pipe":
            process.stdout.close()
        process.stdin.write("b\nloop(0)\nloop(0)\n")
        if ending != "closed pipe":
            assert process.stdout.readline() == "b\n"
            os.killpg(process.pid, signal.SIGINT) if ending == "Ctrl-C" else process.kill()
        expected = {"Ctrl-C": (130, "funlog: interrupted\n"), "kill": (-signal.SIGKILL, ""), "closed pipe": (0, "")}
        assert (process.wait(60), process.stderr.read()) == expected[ending]
        wait_until(lambda: all(map(is_gone, workers)))


def test_progress_on_a_terminal(tmp_path):
    (path := tmp_path / "terms").write_text("a\nf(\nloop(0)\n")
    arguments = ["-m", "funlog", "apply", ENDLESS, "--each", str(path), "--jobs", "1"]
    with pexpect.spawn(sys.executable, arguments, env={**ENVIRONMENT, "TERM": "xterm"}, timeout=60) as terminal:
        terminal.expect("2 terms done, 1 with an error")
        terminal.sendintr()
        terminal.expect("interrupted")
        assert b"Traceback" not in terminal.before + terminal.read()
