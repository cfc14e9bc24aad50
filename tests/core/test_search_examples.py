import runpy

from tests.support import ROOT, command


def test_the_puzzle_is_solved_in_the_fewest_moves(capsys):
    runpy.run_path(str(ROOT / "examples" / "puzzle.py"), run_name="__main__")
    assert capsys.readouterr().out.endswith("[1, 2, 3, 4, 5, 6, 7, 8, 0]\n20 moves\n")


def test_the_smallest_forms():
    assert command("run", ROOT / "examples" / "smallest.fl").stdout == "(d + c) * (b + a)\na * c\n"
