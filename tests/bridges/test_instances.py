from dataclasses import dataclass, field, make_dataclass
from datetime import date
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import NamedTuple

import pytest

from funlog import (
    BottomUp,
    DeclareFunction,
    FunLogError,
    Innermost,
    LimitExceeded,
    Program,
    RuleError,
    RWRule,
    TopDown,
    Try,
    Until,
    load,
    rule,
)
from funlog import program as program_module
from funlog.bridges import rewrite, rewrites


@dataclass
class Num:
    value: object
    notes: list = field(default_factory=list)
    cached: object = field(default=None, init=False, compare=False)


@dataclass(frozen=True)
class Add:
    left: object
    right_side: object


class Point(NamedTuple):
    x: int
    y: int = 7


Colour = Enum("Colour", "RED BLUE")
Plus, Equal, And, Mod = (make_dataclass(name, ["a", "b"]) for name in ("Plus", "Equal", "And", "Mod"))
Not, List, Number, Length, Quote = (
    make_dataclass(name, ["a"]) for name in ("Not", "List", "Number", "Length", "Quote")
)
If = make_dataclass("If", ["test", "then", "otherwise"])
DAY = date(2020, 1, 2)


@pytest.mark.parametrize(
    ("value", "text", "expected"),
    [
        (Add(Num(1), Num(2)), "Add(Num(a_), Num(b_)) :> Num(a + b)", Num(3)),
        (Add(1, 2), "Add(left=a_) :> a", 1),
        (Add(1, 2), "Add(right_side=b_, left=a_) /; a < b :> Add(b, right_side=[a])", Add(2, [1])),
        (Add(1, 2), "Add(___, b_) :> b", 2),
        (Point(1, 2), "Point(y=y_) :> Point(x=y)", Point(2, 7)),
        (Point(1, 2), "All(n_Integer :> n + 1)", Point(2, 3)),
        (Num(Colour.RED), 'Num(Colour("RED")) :> Num(Colour("BLUE"))', Num(Colour.BLUE)),
        (Add(1, 2), "Absent(field=a_) :> Absent(field=a)", Add(1, 2)),
        (Plus(1, 2), "Plus(a_, b_) :> Plus(b, Plus(a, 1))", Plus(2, Plus(1, 1))),
        (Plus(1, 2), "Plus(a_, b_) /; a + b == 3 :> Plus(a + b, 0)", Plus(3, 0)),
        (Plus(1, 2), "Plus(b=b_) :> Plus(a=b, b=b)", Plus(2, 2)),
        (Equal(1, 1), "Equal(a_, b_) /; a == b :> Equal(a, 2)", Equal(1, 2)),
        (Not(And(True, False)), "Not(And(a_, b_)) /; a && !b :> And(Not(a), Not(b))", And(Not(True), Not(False))),
        (If(True, 1, 2), "If(c_, a_, b_) :> If(c, b, a)", If(True, 2, 1)),
        (Mod(7, Length([])), "Mod(a_, Length(b_)) :> Length(Mod(a, 2))", Length(Mod(7, 2))),
        (Quote(1), "Quote(a_) :> Quote(Quote(a + 1))", Quote(Quote(2))),
        (List([1]), "List([a_]) :> [List([a, a])]", [List([1, 1])]),
        ([1, Number(2)], "[___, n_Number, ___] :> n", Number(2)),
        ([1, Plus(1, 2)], "[___, n_, ___] /; Head(n) == Plus :> n", Plus(1, 2)),
        (Add(DAY, date(2020, 1, 2)), "Add(a_, a_) /; AtomQ(a) :> [a]", [DAY]),
        (Add(Decimal("1.0"), Decimal("1.00")), "Add(a_, b_) :> Add(b, a)", Add(Decimal("1.00"), Decimal("1.0"))),
        (Add(Fraction(2), bytearray(1)), "Add(a_, b_) :> Add(b, a)", Add(bytearray(1), Fraction(2))),
        ({"k": (Num(1),)}, "Innermost(Num(1) :> Num(2))", {"k": (Num(2),)}),
    ],
    ids=str,
)
@pytest.mark.parametrize("compiled", [True, False])
def test_rules_name_the_classes_and_their_fields(value, text, expected, compiled):
    assert repr(rewrite(value, text, compiled=compiled)) == repr(expected)


def test_rules_from_a_file_tell_a_class_from_an_operator(tmp_path):
    (tmp_path / "rules.fl").write_text("rule fold: Plus(a_Integer, b_) :> Plus(Not(a + b), 0)\n")
    program = load(tmp_path / "rules.fl", program=Program())
    assert rewrite(Plus(1, 2), "fold", program=program, classes=[Not]) == Plus(Not(3), 0)


def test_a_class_beats_a_declared_function_and_ignores_declared_laws():
    program = Program(flat=["Add"], orderless=["Add"])
    DeclareFunction(lambda *args: 0, "Num", program=program)
    assert rewrite(Add(Add(Num(2), 1), 0), Innermost("Num(2) :> Num(3)"), program=program) == Add(Add(Num(3), 1), 0)


def test_equal_objects_keep_their_places():
    first, second, third = Num(1), Num(1), Num(1)
    changed = rewrite([first, Add(second, Num(0)), Add(Num(5), third)], Innermost("Add(a_, Num(0)) :> a"))
    assert [changed[0] is first, changed[1] is second, changed[2].right_side is third] == [True] * 3


def test_new_objects_are_not_shared_with_others():
    zero = Num(0)
    changed = rewrite([zero, Add(1, 1), Add(2, 2)], Innermost("Add(a_, a_) :> Num(0)"))
    assert len({id(item) for item in changed}) == len({id(item.notes) for item in changed}) == 3


def test_functions_get_and_return_objects():
    made = Num("a + b")
    made.cached = 42

    @rule("Add(a_, b_)")
    def earlier(a, b):
        assert a is DAY
        return made if a < b.value else None

    assert rewrite([Add(DAY, Num(date.max))], BottomUp(Try(earlier)))[0] is made
    DeclareFunction(lambda day: f"{day:%Y} + 1", "year")
    assert rewrite(Num(DAY), "Num(d_) :> Num(year(d))") == Num("2020 + 1")
    assert set(program_module.DEFAULT_PROGRAM.labels) == set()


def test_sequences_and_contexts_reach_a_function_as_objects():
    @rule("c_<[Num(0), rest___]>")
    def drop(c, rest):
        yield c(rest)

    assert rewrite(Add([Num(0), Num(DAY)], 1), drop) == Add([Num(DAY)], 1)


def test_results_come_lazily_and_costs_see_objects():
    grow = "Point(x_, y_) :> Point(x + 1, y)"
    assert next(rewrites(Point(0), Until("p: Point(3) :> p", grow))) == Point(3)
    assert list(rewrites(Add(1, 1), RWRule("1 :> 2"))) == [Add(2, 1), Add(1, 2)]
    moves = [grow, "Point(x_, y_) :> Point(x - 1, y)"]
    found = rewrite(
        Point(0), Until("p: Point(-9) :> p", moves), search="best", cost=lambda p: abs(p.x + 9), max_steps=40
    )
    assert found == Point(-9)


def test_deep_and_shared_values():
    deep = shared = Num(0)
    for _ in range(5000):
        deep = Add(deep, 1)
    for _ in range(100):
        shared = Add(shared, shared)
    changed = rewrite(deep, TopDown(Try("Num(0) :> 2")))
    assert rewrite(changed, Innermost("Add(a_Integer, b_) :> a + b")) == 5002
    changed = rewrite(shared, Innermost("Num(0) :> 2"))
    assert changed.left is changed.right_side


def test_a_result_that_is_too_large_to_build_stops_on_time():
    with pytest.raises(LimitExceeded):
        rewrite(Add(60, 0), Innermost("Add(n_Integer, a_) /; n > 0 :> Add(n - 1, [a, a])"), timeout=0.2)


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        ("Add(lefty=a_) :> a", RuleError, "did you mean left"),
        ("Add(a_, left=b_) :> a", RuleError, "given twice"),
        ("Add(a_, b_, c_) :> a", RuleError, "has 2 fields, not 3"),
        ("Add(a_, _) :> Add(a)", RuleError, "needs its field right_side"),
        ("Add(a___, left=1) :> 0", RuleError, "both a sequence and named fields"),
        ("Add(a_, _) :> Num(value=a)", FunLogError, "add it to classes"),
    ],
)
def test_mistakes(text, kind, message):
    with pytest.raises(kind, match=message):
        rewrite(Add(1, 2), text)


def test_a_class_that_only_a_function_brings_must_be_named_for_its_fields():
    strategy = rule("Add(a_, _)")(lambda a: Num(a)) >> "Num(value=v_) :> v"
    with pytest.raises(FunLogError, match=r"classes=\[Num\]"):
        rewrite(Add(1, 2), strategy)
    assert rewrite(Add(1, 2), strategy, classes=[Num]) == 1
    assert rewrite(Add(1, 2), "Num(value=v_) :> v") == Add(1, 2)
    assert rewrite(Add(1, 2), strategy.operands[0]) == Num(1)
