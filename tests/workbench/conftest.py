import pytest

from funlog import Program, load
from funlog.cli.main import main

RULES = """
rule add: add(0, y_) :> y
rule add: add(s(x_), y_) :> s(add(x, y))
rule fact: fact(0) :> 1
rule fact: fact(n_) /; n > 0 :> n * m where m_ := fact @ fact(n - 1)
rule perm: [x___, m_, y___, n_, z___] /; m > n :> [x, n, y, m, z]
rule up: n_Integer :> n + 1
rule twin: pair(x_, x_) :> x
"""


@pytest.fixture
def rules_file(tmp_path):
    path = tmp_path / "rules.fl"
    path.write_text(RULES, encoding="utf-8")
    return path


@pytest.fixture
def program(rules_file):
    return load(rules_file, program=Program())


@pytest.fixture
def funlog(capsys, monkeypatch, rules_file):
    """Runs `funlog apply` with the rules above, and gives its status, its output and its lines of standard error."""
    for name in ("COLUMNS", "FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)

    def apply(*arguments):
        status = main(["apply", "-f", str(rules_file), *map(str, arguments)])
        printed = capsys.readouterr()
        return status, printed.out, printed.err.splitlines()

    return apply
