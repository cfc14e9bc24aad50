"""`funlog run` and `funlog apply`, and the files that they read."""

import hashlib
import json
import os
import signal
import subprocess
import sys

import pytest

from funlog.cli.main import main
from tests.support import ROOT, SHARED, command, needs_shared, shared_json

SOURCE = "# café\nrule r: λ(x_) :>\n\t[x, é]\napply r to λ(1)\n"
PEANO = """REC-SPEC Peano
SORTS Nat
CONS z : -> Nat  s : Nat -> Nat
OPNS Plus : Nat Nat -> Nat  max' : Nat Nat -> Nat
VARS M N : Nat
RULES
  Plus(z, N) -> N
  Plus (s(M), N) -> s(Plus(M, N))
  max'(M, N) -> M if M <> z and-if Plus(N, N) = z
EVAL s(z)
END-SPEC
"""


@pytest.fixture
def funlog(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, **files):
        for name, content in files.items():
            path = tmp_path / name.replace("_", ".")
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        status = main([*map(str, arguments)])
        return status, *capsys.readouterr()

    return run


def test_statuses_and_streams(funlog):
    assert funlog("apply", "a :> b", "a") == (0, "b\n", "")
    assert funlog("apply", "a :> b", "c") == (1, "", "no result\n")
    assert funlog("apply", "a :> ", "a")[:2] == (2, "")
    assert funlog("apply", "Until(Id, n_ :> n + 1)", "-1/2", "--all", "--max-steps", "1")[:2] == (3, "-1/2\n1/2\n")
    assert funlog("apply", "Until(Id, n_ :> n + 1)", "0", "--limit", "2") == (0, "0\n1\n", "")


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (["--all"], {"results": ["a", "b"], "complete": True}),
        ([], {"results": ["a"], "complete": True}),
        (["--limit", "1"], {"results": ["a"], "complete": False}),
        (["--all", "--max-steps", "1"], {"results": ["a"], "complete": False}),
    ],
)
def test_json(funlog, flags, expected):
    assert json.loads(funlog("apply", "p(x_, _) :> x", "p(b, a)", "--orderless", "p", "--json", *flags)[1]) == expected


def test_statements(funlog):
    library = "flat seq\nrule r: a :> b\napply r to a\n"
    source = (
        'include "lib.fl"\ninclude "lib.fl"\nrule r: b :> c\nstrategy twice(s) = s >> s\n'
        "strategy star(s) = Id | s >> star(s)\nstrategy everywhere(s) = Rec(r, All(r) >> Try(s))\n"
        "apply twice(r) to a\napply all star(r) to a\napply everywhere(r) to seq(rule, seq(to,\n    a\n))\n"
    )
    assert funlog("run", "main.fl", main_fl=source, lib_fl=library) == (0, "c\na\nb\nc\nseq(rule, to, b)\n", "")
    assert funlog("apply", "twice(r)", "a", "-f", "main.fl") == (0, "c\n", "")


@pytest.mark.parametrize(
    ("source", "place", "words"),
    [
        ("rule r: a :> b\nrule s: f(a :> b\n", "line 2, column 10", "never closed"),
        ("rule r: a :> b\napply rr to a", "line 2, column 7", "did you mean r"),
        ("rule r: x_ :> x / 0\napply r to 1", "line 1, column 1", "division by zero"),
        ('include "absent.fl"', "line 1, column 9", "cannot read absent.fl"),
        ('include "main.fl"', "line 1, column 9", "circular"),
        ("apply Id to f(x_)", "line 1, column 15", "pattern variable"),
        ("rule r: a :> “b”", "line 1, column 14", "typographic"),
        ("rule r: a :>\nb", "line 1, column 13", "ends too early"),
        ("rule r: é :> b".encode("cp1252"), "line 1, column 9", "encoding"),
    ],
)
def test_mistakes_in_a_file(funlog, source, place, words):
    status, _, errors = funlog("run", "main.fl", main_fl=source)
    assert status == 2
    assert f"main.fl, {place}" in errors
    assert words in errors


@pytest.mark.parametrize(
    "data",
    [
        SOURCE.encode("utf-8-sig"),
        SOURCE.encode("utf-16"),
        SOURCE.replace("\n", "\r\n").encode(),
        SOURCE.replace("\n", "\r").encode(),
        SOURCE.replace("é", "e\u0301").replace(" ", "\u00a0").encode(),
        SOURCE.encode().replace("café".encode(), "café".encode("cp1252")),
    ],
)
def test_ways_of_saving_a_file(funlog, data):
    assert funlog("run", "my rules.FL", **{"my rules_FL": data}) == (0, "[1, é]\n", "")


def test_rec(funlog):
    user = (
        "REC-SPEC User : Peano\nSORTS CONS OPNS VARS RULES\nEVAL Plus(s(z),\n s(z)) max'(s(z), z) max'(z, z)\nEND-SPEC"
    )
    assert funlog("run", "user.REC", user_REC=user, peano_rec=PEANO) == (0, "s(s(z))\ns(z)\nmax'(z, z)\n", "")
    status, _, errors = funlog(
        "run", "meta.rec", meta_rec=PEANO.replace("END-SPEC", "META\nprint 1\nEND-META\nEND-SPEC")
    )
    assert status == 2
    assert "META" in errors


@needs_shared
@pytest.mark.parametrize(
    "name", [name for name, case in dict(shared_json("rec/expected.json")).items() if case.get("rewrites", 0) < 400_000]
)
@pytest.mark.parametrize("flags", [[], ["--no-memo"]], ids=["memo", "no-memo"])
def test_reference_specifications(funlog, name, flags):
    case = shared_json("rec/expected.json")[name]
    # Those without a count of rewrites are too long for Maude, and for us without the memo.
    status, output, _ = funlog("run", SHARED / "rec" / f"{name}.rec", *(flags if "rewrites" in case else []))
    assert (status, hashlib.sha256("".join(output.split()).encode()).hexdigest()) == (0, case["sha256"])


def test_standard_input_under_an_ascii_locale():
    locale = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    done = command("apply", "λ(x_) :> [x, é]", "-", stdin="λ(β)", env=locale)
    assert (done.returncode, done.stdout, done.stderr) == (0, "[β, é]\n", "")


def started(strategy):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    arguments = [sys.executable, "-m", "funlog", "apply", strategy, "c(0)", "--all"]
    return subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, cwd=ROOT, env=environment)


def test_a_closed_pipe_ends_the_run_quietly():
    with started("Until(Id, c(n_) :> c(n + 1))") as process:
        assert process.stdout.readline() == b"c(0)\n"
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (0, b"")


def test_ctrl_c_in_compiled_code_keeps_the_results():
    with started("Id | (c(_) :> d) | Innermost(c(n_) :> c(n + 1))") as process:
        assert [process.stdout.readline() for _ in range(2)] == [b"c(0)\n", b"d\n"]
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stderr.readline()) == (130, b"funlog: interrupted\n")


def test_a_short_run_imports_no_heavy_library():
    command("apply", "a :> b", "a")  # fills the cache of parse tables
    imports = command("apply", "a :> b", "a", env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "funlog.api" in loaded
    assert not loaded & {"lark", "rich", "prompt_toolkit", "dataclasses", "inspect"}


def test_rec_arguments_may_be_separated_by_semicolons(funlog, tmp_path):
    (tmp_path / "p.rec").write_text(PEANO.replace("EVAL s(z)", "EVAL Plus(s(z); Plus (z ; s(z)))"))
    assert funlog("run", tmp_path / "p.rec")[:2] == (0, "s(s(z))\n")


@pytest.mark.parametrize(("name", "meant"), [("a.ap", "aps -i"), ("a.markov", "funlog markov")])
def test_a_file_of_another_language_is_sent_to_its_command(name, meant, funlog, tmp_path):
    (tmp_path / name).write_text("NAMES R;\n")
    status, _, errors = funlog("run", tmp_path / name)
    assert (status, f"write {meant} " in errors) == (2, True)
