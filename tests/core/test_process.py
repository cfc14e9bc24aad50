"""A command ends with a true status whatever its streams are, and a call leaves the host process alone."""

import gc
import os
import re
import subprocess
import sys
import threading

import pytest

from funlog import ApplyRule
from funlog.console.process import guarded
from funlog.errors import Source, warn
from funlog.syntax.tables import load_tables
from tests.support import ROOT, command

posix = pytest.mark.skipif(sys.platform == "win32", reason="this needs a POSIX shell")


def shell(line, folder):
    """`funlog` is the command, and its status is the last line of what comes back."""
    script = f'funlog() {{ "{sys.executable}" -m funlog "$@"; echo $? >&3; }}; exec 3>&1; {line}'
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    done = subprocess.run(["sh", "-c", script], cwd=folder, env=environment, capture_output=True, text=True, timeout=60)
    return done.stdout, done.stderr


@posix
@pytest.mark.parametrize(
    ("line", "output"),
    [
        ("funlog apply 'a :> b' a >&-", "0\n"),
        ("funlog apply 'a :> b' a --trace 2>&-", "b\n0\n"),
        ("funlog apply 'a :> b' 'c(' <&- >&- 2>&-", "2\n"),
        ("funlog apply 'Exhaust(n_ /; n < 150 :> n + 1)' 0 --trace 2>&1 | true", "0\n"),
        ("funlog apply 'a :> b' c --json 2>&1 | true", "1\n"),
        ("funlog apply 'Exhaust(n_ :> n + 1)' 0 --json --max-steps 9 2>&1 | true", "3\n"),
    ],
)
def test_closed_streams_leave_the_status_true(line, output, tmp_path):
    assert shell(line, tmp_path) == (output, "")


@posix
def test_an_export_is_written_whole_or_not_at_all(tmp_path):
    (tmp_path / "old.html").write_text("good")
    output, errors = shell("ulimit -f 2; funlog apply 'a :> b' a --export old.html --export new.dot", tmp_path)
    assert (output, errors) == ("b\n2\n", "funlog: cannot write old.html: file too large\n")
    assert sorted(os.listdir(tmp_path)) == ["new.dot", "old.html"]
    assert (tmp_path / "old.html").read_text() == "good"


@posix
def test_an_export_keeps_links_and_permissions(tmp_path):
    (tmp_path / "real.dot").touch(0o600)
    (tmp_path / "link.dot").symlink_to("real.dot")
    assert command("apply", "a :> b", "a", "--export", tmp_path / "link.dot").returncode == 0
    assert "digraph" in (tmp_path / "real.dot").read_text()
    assert (tmp_path / "real.dot").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("encoding", ["cp1252", "cp932"])
def test_piped_output_is_utf8_in_every_locale(encoding):
    assert command("apply", "Id", "λ(x, é)", env={"PYTHONIOENCODING": encoding}).stdout == "λ(x, é)\n"


def test_a_warning_is_one_located_note(capsys):
    def action():
        warn("odd", Source("f(x)", "a.fl").whole(), "mend it")
        return 0

    assert guarded("aps", lambda: action() + guarded("aps", action)) == 0
    note = "aps: warning: a.fl, line 1, column 1: odd\n    f(x)\n    ^^^^\n    hint: mend it\n"
    assert capsys.readouterr().err == note


@pytest.mark.parametrize("strategy", ["Innermost({})", "Repeat({}, Id)"])
def test_another_thread_sees_no_change_of_the_collector(strategy, monkeypatch):
    changes = []
    for name in ("disable", "set_threshold", "freeze"):
        monkeypatch.setattr(gc, name, lambda *_, name=name: changes.append(name))
    done = threading.Event()
    threading.Thread(target=done.wait).start()
    try:
        assert str(ApplyRule("c(5000)", strategy.format("c(n_) /; n > 0 :> c(n - 1)"))) == "c(0)"
    finally:
        done.set()
    assert changes == []


@posix
def test_a_child_that_a_rule_forks_has_the_usual_collector():
    script = """
import gc, os, funlog
usual = gc.get_threshold()
@funlog.rule("0")
def fork():
    return os.wait()[1] if os.fork() else os._exit(gc.get_threshold() != usual)
print(funlog.ApplyRule(5000, funlog.Repeat("n_ /; n > 0 :> n - 1", fork)))
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True).stdout == "0\n"


def test_damaged_parser_tables_are_built_anew(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    grammar = tmp_path / "tiny.lark"
    grammar.write_text('start: "a" start | "b"\n')
    tables = load_tables(str(grammar), ("start",))
    (cached,) = (tmp_path / "cache" / "funlog").iterdir()
    assert sorted(os.listdir(tmp_path)) == ["cache", "tiny.lark"]
    for place in (0, 20, -3, -40, -90):
        data = bytearray(cached.read_bytes())
        data[place] ^= 1
        cached.write_bytes(data)
        assert load_tables(str(grammar), ("start",)).scanner == tables.scanner
        assert cached.read_bytes() != data


def test_every_possessive_group_is_atomic():
    """Python 3.11.2 keeps what the failed last round of `(?:...)*+` had taken. It gets `(?>...)*+` right."""
    wrong = []
    for path in [*ROOT.glob("funlog/**/*.*"), *ROOT.glob("aps_compat/**/*.*")]:
        for line in path.read_text(encoding="utf-8").splitlines() if path.suffix in (".py", ".lark") else ():
            opened = []
            for sign in re.findall(r"\\.|\[(?:\\.|[^]])*]|\(\?>|\(|\)(?:[*+?]|{.*?})\+|\)", line):
                if sign[0] == "(":
                    opened.append(sign)
                elif sign[0] == ")" and opened and opened.pop() == "(" and sign != ")":
                    wrong.append(f"{path.name}: {line}")
    assert wrong == []


@pytest.mark.parametrize(("name", "text"), [("a.ap", "task := prn(1);\n/* open\n"), ("a.sort", " /* open")])
def test_a_comment_that_is_never_closed_is_an_error(name, text, tmp_path):
    (tmp_path / name).write_text(text)
    done = command("-i", tmp_path / name, module="aps_compat")
    assert (done.returncode, done.stdout, "/* open" in done.stderr) == (2, "", True)
