import json

import pytest

from funlog.cli.main import main
from tests.support import ROOT, command

EXAMPLES = ROOT / "examples" / "markov"


@pytest.fixture
def markov(capsys, tmp_path):
    def run(text, *arguments):
        path = tmp_path / "rules.markov"
        path.write_text(text, encoding="utf-8")
        status = main(["markov", str(path), *arguments])
        output, errors = capsys.readouterr()
        return status, output, [" ".join(line.split()) for line in errors.splitlines()]

    return run


def test_a_trace_marks_the_replaced_text_without_colour(markov):
    assert markov("[b] -> \n -> .x", "a[b]c", "--trace") == (
        0,
        "xac\n",
        ["1 [b] -> a«[b]»c → ac", "2 -> .x «»ac → xac"],
    )


def test_a_trace_follows_calls_inside_calls(markov):
    text = "none [qvar[]] m [qvar[]; 1: x -> .length(none(none(x)))]"
    assert markov(text, "a", "--trace")[2][1:] == [
        "return «none(a)» → a",
        "return «none(a)» → a",
        "return «length(a)» → 1",
    ]


def test_a_terminal_gets_colour():
    errors = command(
        "markov", EXAMPLES / "sort.markov", "ba", "--trace", env={"FORCE_COLOR": "1", "TERM": "xterm"}
    ).stderr
    assert "mba\x1b[0m" in errors


def test_a_trace_cannot_drive_the_terminal(markov):
    assert markov("a -> \x1b", "a", "--trace")[2] == ["1 a -> \\x1b «a» → \\x1b"]


def test_the_steps_before_a_limit_are_traced(markov):
    status, output, errors = markov("a -> aa", "a", "--trace", "--max-steps", "1")
    assert (status, output) == (3, "")
    assert errors[:2] == ["1 a -> aa «a» → aa", "funlog: stopped at the limit of 1 step"]


def test_display_and_trace_commands_write_to_standard_error(markov):
    text = """MARKOV (INNER (QVAR (A) 1 ((A) (B))))
              MARKOV (OUTER (QVAR () GO ((X) (STOP ((INNER X) X)))))
              DISPLAY (INNER) DELRULE (INNER 1) ADDRULE (INNER NIL (2 ((A) (C))))
              TRACE ((INNER OUTER)) UNTRACE ((INNER))"""
    assert markov(text, "(A)") == (
        0,
        "(C A)\n",
        ["1 ((A) (B))", "1 OUTER GO ((X) (STOP ((INNER X) X))) («A») → (INNER(A) A)", "return («INNER(C)» A) → (C A)"],
    )


@pytest.mark.parametrize("given", ["-", "-a", "--", "--a", "->", ""])
def test_an_input_may_look_like_a_flag(markov, given):
    assert markov("z -> y", *["--"] * (given == "--"), given)[:2] == (0, given + "\n")


def test_an_empty_file_changes_nothing_and_says_so(markov):
    assert markov("", "a") == (0, "a\n", ["funlog: note: rules has no productions"])


def test_an_unknown_name_is_bad_input(markov):
    status, _, errors = markov("rotate [qvar[]]", "a", "--name", "rotat")
    assert (status, errors) == (2, ["funlog: unknown algorithm rotat", "hint: did you mean rotate?"])


def test_counts_trees_and_exports_come_with_it(markov, tmp_path):
    exported = tmp_path / "run.json"
    text = (EXAMPLES / "calculator.markov").read_text(encoding="utf-8")
    status, output, errors = markov(text, "(2)!", "--stats", "--tree", "--export", str(exported))
    assert (status, output) == (0, "2\n")
    assert "2 2 product.more" in errors
    assert "never fired: value.3, value.4" in errors
    assert "value.2 → product(2 1 1)" in errors
    assert "product.done" in json.dumps(json.loads(exported.read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    ("name", "given", "result"),
    [
        ("sort", "cabca", "aabcc"),
        ("tally", "101", "|||||"),
        ("words", "abc", "aabbcc"),
        ("calculator", "2*(1+2)!+(4!)*10", "252"),
        ("flag", "(BLUE RED WHITE RED)", "(RED RED WHITE BLUE)"),
    ],
)
def test_the_examples(name, given, result, capsys):
    assert main(["markov", str(EXAMPLES / f"{name}.markov"), given]) == 0
    assert capsys.readouterr().out == result + "\n"


def test_json(tmp_path, capsys):
    (path := tmp_path / "sort.markov").write_text("ba -> ab")
    assert main(["markov", str(path), 'bba"', "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"results": ['abb"'], "complete": True}
    assert main(["markov", str(path), "bba", "--json", "--max-steps", "1"]) == 3
    assert json.loads(capsys.readouterr().out) == {"results": [], "complete": False}
