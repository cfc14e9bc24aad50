"""What a release stored opens in every later one. Each folder here was filled by make.py, run with that release."""

import pickle
from pathlib import Path

import pytest

from funlog import ApplyRuleList, DeclareRule, read_derivations, replay, strategy, term, unifiers

HERE = Path(__file__).parent
RELEASES = sorted(path.parent for path in HERE.glob("*/derivations.json"))


def opened(path):
    return pickle.loads(path.read_bytes())


@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.parametrize("path", sorted(HERE.glob("*/*.pickle")), ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_pickles_give_the_results_that_they_gave(path, compiled):
    subject, applied, program, expected = opened(path)
    found = ApplyRuleList(subject, applied, program=program, compiled=compiled)
    assert [program.notation.show(result) for result in found] == expected != []
    assert strategy(str(applied)) == applied


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
class TestRelease:
    def test_a_term_is_the_same_object(self, release):
        subject = opened(release / "term.pickle")[0]
        assert subject is term('f([1, 2/3, 0.5, "é", True], `a b`, g(), x_, ys__Integer)')

    def test_a_program_takes_new_declarations_and_pickles_again(self, release):
        program = opened(release / "program.pickle")[2]
        program.declare_symbols(flat="t")
        DeclareRule("zero :> 0", "more", program=program)
        program = pickle.loads(pickle.dumps(program))
        assert ApplyRuleList("s(a, neg(a))", "cancel >> more", program=program) == [term(0)]

    def test_unifiers(self, release):
        stored = opened(release / "unifiers.pickled")
        assert stored == list(unifiers("f(xs___, y_)", "f(a, b)", flat="f", depth=3))
        assert {one.apply("f(xs___, y_)") for one in stored} == {term("f(a, b)")}

    def test_an_export_replays(self, release):
        _, _, program, expected = opened(release / "program.pickle")
        stored = read_derivations(release / "derivations.json", program=program)
        assert [str(replay(derivation)) for derivation in stored] == expected
