"""What a language adds to a program, and whose names win."""

import pickle
from copy import copy

import pytest

from aps_compat.strategies import lmt
from funlog import ApplyRule, Compute, Id, Once, Program, RuleError, Smallest, Symbol, Try, load, strategy, term
from funlog.combinators.primitives import Unary
from funlog.engine.strategy import Derived
from funlog.evaluation.builtins import Function
from funlog.linking import bundled
from funlog.program import Language, by_name
from tests.support import command, texts


class Twice(Derived, Unary):
    def definition(self):
        return self.step >> self.step


def swapped(left, right):
    return Symbol("pair")(right, left)


@pytest.fixture
def extended():
    program = Program()
    program.extend(Language(functions={Symbol("swapped"): Function(swapped, 2)}, strategies=by_name(Twice)))
    return program


def test_a_language_extends_one_program(extended):
    text = "Twice(x_ :> swapped(x, b))"
    for program in (extended, copy(extended), pickle.loads(pickle.dumps(extended))):
        assert ApplyRule("a", text, program=program) is term("pair(b, pair(b, a))")
    assert ApplyRule("a", Try(text), program=extended) is term("pair(b, pair(b, a))")
    with pytest.raises(RuleError, match="unknown strategy Twice"):
        ApplyRule("a", text)


def test_a_copy_of_a_program_is_extended_apart():
    program = Program()
    copy(program).extend(Language(strategies=by_name(Twice)))
    assert not program.strategy_names


def test_the_list_of_bundled_names_is_that_of_the_languages():
    for owner in set(bundled.NAMES.values()):
        combinators = {name for name, meaning in owner().strategies.items() if isinstance(meaning, type)}
        assert combinators == {name for name in bundled.NAMES if bundled.NAMES[name] is owner}


@pytest.mark.parametrize("name", ["lmt", "Within", "Smallest", "FirstOf", "Markov"])
def test_a_label_beats_an_added_combinator_wherever_it_stands(name, tmp_path):
    path = tmp_path / "own.fl"
    path.write_text(f"strategy early(q) = {name}(q)\nstrategy {name}(p) = p >> (x_ :> mine(x))\n")
    read_before = strategy(f"Try({name}(a :> b))")
    program = load(path, program=Program())
    for applied in (f"{name}(a :> b)", "early(a :> b)", read_before, pickle.loads(pickle.dumps(read_before))):
        assert texts("a", applied, program=program) == ["mine(b)"]


def test_a_label_does_not_capture_a_combinator_made_in_python():
    program = Program()
    program.declare("lmt", Id, ["p"])
    program.declare("Smallest", Id, ["p"])
    assert texts("f(a)", lmt("a :> b") >> Smallest("f(x_) :> x"), program=program) == ["b"]


def test_added_combinators_read_back_as_themselves():
    assert strategy("Once(lmt(r))") == Once(lmt("r"))


def test_arguments_that_fit_neither_get_the_usage():
    with pytest.raises(RuleError, match=r"write Within\(depth\)"):
        ApplyRule("a", "Within(Id)")


def test_the_command_knows_the_strategies_of_aps():
    assert command("apply", "ntb(a :> b)", "f(a, a)").stdout == "f(b, b)\n"


def test_compute_gives_way_to_a_label_a_parameter_and_a_rec():
    program, read_before = Program(), strategy("Once(Compute)")
    assert read_before == Once(Compute)
    program.declare("twice", strategy("Compute >> Compute"), ["Compute"])
    assert texts("1 + 2", read_before, program=program) == texts("1 + 2", "Compute", program=program) == ["3"]
    assert texts("a", "twice(x_ :> f(x))", program=program) == ["f(f(a))"]
    assert texts("f(f(a))", "Rec(Compute, (f(x_) :> x) >> Compute | Id)") == ["a", "f(a)", "f(f(a))"]
    program.declare("Compute", strategy("_ :> mine"))
    assert texts("1 + 2", read_before, program=program) == ["mine"]
    assert texts("1 + 2", Compute, program=program) == ["3"]
