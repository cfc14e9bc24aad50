"""`funlog markov` with no INPUT."""

from functools import partial

import pytest

from funlog.cli.main import main
from tests.support import ROOT, SHARED, command, needs_shared

SORT = ROOT / "examples" / "markov" / "sort.markov"
DROP = """CSET (LETTERS (P Q))
MARKOV (DROP (QVAR (-)
1 ((X -) () ((X MEMBER X LETTERS)))
2 ((-) (STOP (NONE)))))
"""


@pytest.fixture
def typed(piped):
    return partial(piped, command="markov")


def test_an_algorithm_is_called_by_its_name_as_it_is_then(typed):
    script = DROP + "DROP ((P Q - -)) DROP ((- P))\nDELRULE (DROP 2)\nDROP ((- P))\nCSET (LETTERS (Q)) DROP ((P - Q -))"
    assert typed(script) == (["(DROP)", "()", "(NONE P)", "(- P)", "(P -)"], "", 0)


def test_the_commands_edit_and_trace_an_algorithm_in_brackets(typed):
    script = """V = {a,e}
        strip2 [qvar[];
        1: x → , x ∈ V]
        ADDRULE (strip2 NIL (2 (() (STOP (!)))))
        DISPLAY (strip2)
        TRACE ((strip2)) strip2 (b(a)) UNTRACE ((strip2)) strip2()"""
    lines, messages, _ = typed(script)
    assert lines == ["1: x → , x ∈ V", "2 (() (STOP (!)))", "!b()", "!"]
    assert [line.split()[-3] for line in messages.splitlines()] == ["b(«a»)", "«»b()"]


def test_an_algorithm_may_call_one_in_the_other_notation(typed):
    assert typed(DROP + "twice [qvar[]; 1: x -> .DROP(xxx-)]\ntwice (P)").lines[-1] == "PP"


def test_a_definition_that_is_not_ready_spoils_no_other(typed):
    lines, messages, status = typed(
        "MARKOV (LATER (QVAR () 1 ((X) () ((X MEMBER X S)))))\n" + DROP + "DROP (NIL) LATER ((A))"
    )
    assert (lines, status) == (["(LATER)", "(DROP)", "()"], 2)
    assert "CSET (S (" in messages


def test_each_call_has_its_own_budget(typed):
    lines, _, status = typed("set max-steps 2\nsort (cba)\nsort (bca)\nsort(bca)\nquit\nsort (a)", SORT)
    assert (lines, status) == (["abc", "abc"], 3)


def test_a_command_that_lacks_a_bracket_ends_at_the_next(typed):
    lines, messages, _ = typed(DROP + "ADDRULE (DROP 1 (0 ((Q) ()))\nDELRULE (DROP 1)\nDISPLAY (DROP)")
    assert lines[1:] == ["2 ((-) (STOP (NONE)))"]
    assert "line 5, column 9: this ( is never closed" in messages


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("DROP (P Q)", "write DROP ((A B C))"),
        ("drop ((P))", "did you mean DROP"),
        ("DROP ((P)", "never closed"),
        ("DROP ((P)))", "closes nothing"),
        ("TRACE (DROP)", "write TRACE ((NAME ...))"),
        ("PQ-", "call an algorithm as DROP (INPUT)"),
        ("set limit 3", "unknown setting limit"),
        ("load absent.markov", "cannot read"),
    ],
)
def test_mistakes_are_explained(typed, text, said):
    _, messages, status = typed(DROP + text)
    assert said in messages
    assert status == 2


def test_the_calls_of_a_file_leave_standard_output_to_an_input(typed, tmp_path, capsys):
    (path := tmp_path / "drop.markov").write_text(DROP + "DROP ((Q P -))")
    assert typed("DROP ((P))", path).lines == typed(f"load {path}\nDROP ((P))").lines == ["(Q)", "(P)"]
    assert main(["markov", str(path), "--max-steps", "5", "PP-"]) == 0
    assert capsys.readouterr() == ("P\n", "(Q)\n")


@pytest.mark.skipif(not (ROOT.parents[-1] / "dev" / "stdin").exists(), reason="needs /dev/stdin")
def test_the_file_itself_may_be_piped():
    assert command("markov", "/dev/stdin", "ba", stdin="ba -> ab").stdout == "ab\n"


@needs_shared
def test_the_reference_session(typed):
    assert typed((SHARED / "faults" / "invoke.markov").read_bytes()) == (["(COPY)", "(A B C A B C)"], "", 0)
