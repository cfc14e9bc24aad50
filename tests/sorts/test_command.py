import pytest

from tests.sorts.support import EXAMPLES, algebra
from tests.support import command


def aps(*arguments, **options):
    return command(*arguments, module="aps_compat", **options)


def test_a_value_goes_to_standard_output_and_counts_to_standard_error():
    done = aps("-i", "rat.sort", "-e", "-1//2 + 1//3", "--stats")
    assert (done.returncode, done.stdout) == (0, "-1 // 6\n")
    assert ["1", "1", "Rat_Add"] in map(str.split, done.stderr.splitlines())
    assert "Rat_Mult" in done.stderr.partition("never fired:")[2]


def test_the_expression_may_come_from_standard_input_and_the_file_from_windows(tmp_path):
    path = tmp_path / "BAGS.SORT"
    path.write_text((EXAMPLES / "bags.sort").read_text(), encoding="utf-16", newline="\r\n")
    assert aps("-i", path, "-e", "-", stdin="x + y\n  + x /* again */\n").stdout == "y ++ 2 $ x\n"


def test_synthesize_prints_every_system():
    assert aps("--synthesize", "boolalg.sort").stdout.splitlines() == [
        line for text in algebra("boolalg.sort").systems.values() for line in text.splitlines()
    ]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ([], 0, "well formed"),
        (["-e", "1 / 0"], 2, "cannot evaluate 1 / 0: Division by zero"),
        (["-t", "task"], 2, "no tasks"),
        (["-e", "(1 / 2) ^ 2", "--max-steps", "3"], 3, "3 steps"),
    ],
)
def test_exit_statuses(arguments, status, message):
    done = aps("-i", "rat.sort", *arguments)
    assert (done.returncode, done.stdout) == (status, "")
    assert message in done.stderr
