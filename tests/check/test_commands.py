import json
import subprocess
import sys

import pytest

from funlog.cli.main import main
from tests.support import ROOT, SHARED, needs_shared

GROUP_ARI = """(format TRS) (fun e 0) (fun i 1) (fun * 2)
(rule (* e x) x) (rule e (* (i x) x)) (rule (* (* x y) z) (* x (* y z)))"""
MONOID_REC = """REC-SPEC M
SORTS S
CONS z : -> S
OPNS f : S -> S
  g : S -> S
VARS X : S
RULES f(f(X)) -> g(X)
EVAL f(g(f(z)))
END-SPEC
"""


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, **files):
        for extension, text in files.items():
            (tmp_path / f"rules.{extension}").write_text(text, encoding="utf-8")
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


def answers(output):
    report = json.loads(output)
    return report["terminating"], report["confluent"]


def test_labels_choose_the_rules_and_a_no_is_status_1(run):
    text = "rule there: a :> b\nrule back: b :> a\n"
    status, output, _ = run("check", "rules.fl", "--json", fl=text)
    assert (status, answers(output)) == (1, ("no", "yes"))
    steps = json.loads(output)["termination"]["loop"]["steps"]
    assert steps[0] == {"rule": {"label": "there", "file": "rules.fl", "line": 1}, "position": [], "result": "b"}
    assert run("check", "rules.fl", "back")[0] == 0
    status, output, _ = run("check", "rules.fl", "--only", "confluence", "--json")
    assert (status, answers(output)) == (0, ("unknown", "yes"))


def test_bad_input_and_no_time(run):
    assert run("check", "absent.fl")[0] == 2
    status, _, errors = run("check", "rules.fl", "ther", fl="rule there: a :> b\n")
    assert status == 2 and "did you mean there?" in errors
    status, output, _ = run("check", "rules.fl", "--timeout", "0", "--json")
    assert (status, answers(output)) == (0, ("unknown", "unknown"))
    assert "no rules" in run("check", "rules.fl", fl="flat f\n")[2]


def test_a_variable_that_only_the_right_side_has(run):
    status, output, _ = run("check", "rules.ari", "--json", ari="(format TRS) (fun f 1) (fun a 0) (rule a (f x))")
    assert (status, answers(output)) == (1, ("no", "no"))


@pytest.mark.parametrize(("condition", "terminating"), [("(= x a)", "yes"), ("(= (f (s x)) a)", "unknown")])
def test_a_condition_that_may_not_end_gets_no_yes(run, condition, terminating):
    text = f"(format CTRS oriented) (fun f 1) (fun s 1) (fun a 0) (rule (f (s x)) x {condition})"
    assert answers(run("check", "rules.ari", "--json", "--timeout", "1", ari=text)[1])[0] == terminating


def test_a_thousand_rules(run):
    text = "".join(f"rule r: f{number}(s(x_), y_) :> f{number // 2}(x, g(y, y))\n" for number in range(1000))
    assert answers(run("check", "rules.fl", "--json", "--timeout", "120", fl=text)[1]) == ("yes", "yes")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("graph.fl", ("yes", "no")),
        ("groups.fl", ("yes", "no")),
        ("interpreter.fl", ("no", "no")),
        ("jugs.fl", ("no", "no")),
        ("ordered.fl", ("yes", "no")),
        ("smallest.fl", ("no", "no")),
    ],
)
def test_examples(run, name, expected):
    assert answers(run("check", ROOT / "examples" / name, "--json", "--timeout", "60")[1]) == expected


@pytest.mark.parametrize(
    ("extension", "text", "strategy", "subject", "result"),
    [
        ("fl", (ROOT / "examples/groups.fl").read_text(encoding="utf-8"), "group", "i(i(2) * i(3))", "3 * 2"),
        ("ari", GROUP_ARI, "rules", "(* a (i a))", "e"),
        ("rec", MONOID_REC, "rules", "f(g(f(z)))", "g(g(z))"),
    ],
    ids=["fl", "ari", "rec"],
)
def test_complete_prints_a_file_of_the_same_format(run, extension, text, strategy, subject, result):
    path = f"rules.{extension}"
    status, completed, _ = run("complete", path, **{extension: text})
    assert status == 0
    assert answers(run("check", path, "--json", **{extension: completed})[1]) == ("yes", "yes")
    assert run("apply", "-f", path, f"Innermost({strategy})", subject)[1] == result + "\n"


def test_the_statuses_of_complete(run):
    status, output, errors = run("complete", "rules.fl", fl="rule r: f(x_, y_) :> f(y, x)\n")
    assert (status, output) == (1, "") and "cannot be oriented" in errors
    assert run("complete", "rules.fl", "--max-steps", "50", fl="rule r: f(g(f(x_))) :> g(f(x))\n")[:2] == (3, "")
    assert "Orient" in run("complete", "rules.fl", "--trace", fl="rule r: a :> f(a)\n")[2]


def test_check_stays_a_function_once_its_package_is_imported():
    code = """
import sys, funlog
assert "funlog.check" not in sys.modules and "check" not in funlog.__all__
assert funlog.check("a :> b").terminating
from funlog import check, complete
assert check("a :> a").terminating is False and len(complete("a == b")) == 1
"""
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


@needs_shared
@pytest.mark.parametrize(("question", "key"), [("termination", "terminating"), ("confluence", "confluent")])
def test_no_answer_goes_against_the_competitions(run, question, key):
    lines = (SHARED / "check" / f"{question}.jsonl").read_text(encoding="utf-8").splitlines()
    for problem in map(json.loads, lines[:: len(lines) // 8]):
        output = run("check", "rules.ari", "--json", "--only", question, "--timeout", "0.2", ari=problem["ari"])[1]
        assert {json.loads(output)[key], problem["answer"]} != {"yes", "no"}, problem["name"]
