import pytest

from funlog import LimitExceeded
from funlog.cli.main import main
from funlog.markov import compose, focus, load, parse, to_brackets
from tests.support import SHARED, needs_shared, shared_json

FOLDER = SHARED / "markov"
CASES = shared_json("markov/cases.json")
SHORT_CASES = [case for case in CASES if case["steps"] < 10_000]


def title(case):
    return f"{case['file']}-{case['name']}-{case['input'][:12]}"


@pytest.mark.parametrize("case", CASES, ids=title)
def test_the_command_takes_exactly_the_given_steps(case, capsys):
    def run(steps):
        naming = ["--name", case["name"]] if case["name"] else []
        status = main(["markov", str(FOLDER / case["file"]), case["input"], *naming, "--max-steps", str(steps)])
        return status, capsys.readouterr().out

    assert run(case["steps"]) == ((3, "") if case["output"] is None else (0, case["output"] + "\n"))
    assert run(case["steps"] - 1) == (3, "")


@pytest.mark.parametrize("case", [case for case in SHORT_CASES if case["output"] is not None], ids=title)
def test_the_plain_engine_agrees(case):
    algorithm = load(FOLDER / case["file"], case["name"])
    assert algorithm.run(case["input"], max_steps=case["steps"], compiled=False) == case["output"]
    with pytest.raises(LimitExceeded):
        algorithm.run(case["input"], max_steps=case["steps"] - 1, compiled=False)


@needs_shared
def test_the_constructions_give_the_reference_algorithms():
    focussed = focus(load(FOLDER / "rev.markov"), "abc", name="focusrev")
    assert focussed == load(FOLDER / "focus-rev.markov")
    composed = compose(focussed, load(FOLDER / "test-strings.markov", "comp"), "abc", name="test")
    assert parse(to_brackets(composed)) == load(FOLDER / "test-composed.markov")
