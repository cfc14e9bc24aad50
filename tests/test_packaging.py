"""Installs the project as a user would, into a clean environment, and runs it away from the checkout.

These tests need the package index, so only `make test-install` runs them.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.packaging

PACKAGES = ("funlog", "aps_compat")
FILES = {
    "sum.ap": "INCLUDE <rat.ap>\ntask:=prn(1/2+1/3);\n",
    "lists.txt": "[2, 1]\n[3, 1, 2]\n",
    "flip.rec": "REC-SPEC Flip\nSORTS B\nCONS\n  on : -> B\n  off : -> B\nOPNS\n  flip : B -> B\nVARS\n"
    "RULES\n  flip(on) -> off\nEVAL\n  flip(on)\nEND-SPEC\n",
    "flip.ari": "(format TRS)\n(fun on 0)\n(fun off 0)\n(fun flip 1)\n(rule (flip on) off)\n",
}
# Between them, these read every grammar and a file of each library.
COMMANDS = [
    (["funlog", "apply", "a :> b", "a"], "b\n"),
    (["funlog", "apply", "sort", "-f", "examples/sort.fl", "--each", "lists.txt"], "[1, 2]\n[1, 2, 3]\n"),
    (["funlog", "run", "flip.rec"], "off\n"),
    (["funlog", "apply", "rules", "(flip on)", "-f", "flip.ari"], "off\n"),
    (["funlog", "unify", "f(x_, b)", "f(a, y_)"], "{x_ -> a, y_ -> b}\n"),
    (["funlog", "markov", "examples/markov/tally.markov", "101"], "|||||\n"),
    (["funlog", "markov", "examples/markov/calculator.markov", "2*(1+2)!"], "12\n"),
    (["funlog", "markov", "examples/markov/flag.markov", "(BLUE RED)"], "(RED BLUE)\n"),
    (["funlog", "apply", "Innermost(c(n_) /; n > 0 :> c(n - 1))", "c(3000000)"], "c(0)\n"),  # long, with no llvmlite
    (["funlog", "complete", "flip.ari"], FILES["flip.ari"]),
    (["aps", "-i", "sum.ap"], "rat(5,6)\n"),
    (["aps", "-i", "multitrig.sort", "-e", "Sin(x) ^ 2 + Cos(x) ^ 2"], "1\n"),
]


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "VIRTUAL_ENV")}
    environment["XDG_CACHE_HOME"] = str(cwd / "cache")  # so that the installed grammars are really compiled
    done = subprocess.run(
        command, cwd=cwd, env=environment, input="", capture_output=True, encoding="utf-8", timeout=900, check=False
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel_of_checkout(folder):
    """Built from a copy, since what earlier builds left in the checkout could stand in for a missing file."""
    source = folder / "source"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist"))
    run(folder / "bin" / "pip", "wheel", "--no-deps", "--wheel-dir", folder, source, cwd=folder)
    files = {path.relative_to(source) for name in PACKAGES for path in (source / name).rglob("*") if path.is_file()}
    shutil.rmtree(source)
    (wheel,) = folder.glob("*.whl")
    return wheel, files


def git_url_of_checkout(folder):
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("this needs git and a repository")
    commit = run("git", "-C", ROOT, "rev-parse", "HEAD", cwd=folder).strip()
    names = run("git", "-C", ROOT, "ls-tree", "-r", "--name-only", commit, *PACKAGES, cwd=folder)
    return f"git+{ROOT.as_uri()}@{commit}", set(map(Path, names.splitlines()))


@pytest.fixture(scope="module", params=[wheel_of_checkout, git_url_of_checkout], ids=["wheel", "git"])
def installed(request, tmp_path_factory):
    """A new environment with the project in it, and the files that it should have."""
    folder = tmp_path_factory.mktemp("environment")
    run(sys.executable, "-m", "venv", folder, cwd=folder)
    requirement, files = request.param(folder)
    run(folder / "bin" / "pip", "install", requirement, cwd=folder)
    return folder, files


@pytest.fixture
def use(installed, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    return lambda name, *arguments: run(installed[0] / "bin" / name, *arguments, cwd=tmp_path)


def test_every_file_of_the_packages_is_installed(installed, use):
    folder, files = installed
    site = Path(use("python", "-c", "import funlog; print(funlog.__file__)").strip()).parent.parent
    assert site.resolve().is_relative_to(folder.resolve())
    assert Path("funlog/syntax/funlog.lark") in files
    assert sorted(name for name in files if not (site / name).is_file()) == []


@pytest.mark.parametrize(("command", "output"), COMMANDS, ids=[" ".join(command[:3]) for command, _ in COMMANDS])
def test_command(use, command, output):
    assert use(*command) == output


def test_rules_are_checked_without_z3(use):
    assert use("funlog", "check", "flip.rec").startswith("terminating: yes")


def test_the_exported_page(use, tmp_path):
    use("funlog", "apply", "before :> after", "before", "--trace", "--export", "run.html")
    assert "after" in (tmp_path / "run.html").read_text(encoding="utf-8")


def test_every_module_but_the_sympy_bridge_and_the_native_back_end_imports_without_the_extras(use):
    script = f"""
import importlib, pkgutil
for package in {PACKAGES}:
    for module in pkgutil.walk_packages(importlib.import_module(package).__path__, package + "."):
        if not any(part in module.name for part in ("__main__", "bridges.symbolic", "compiler.native.")):
            print(importlib.import_module(module.name).__name__)
"""
    assert "funlog.cli.repl" in use("python", "-c", script).split()
