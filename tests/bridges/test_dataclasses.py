from dataclasses import dataclass, field, make_dataclass
from datetime import date
from enum import Flag, IntEnum
from typing import NamedTuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

from funlog import ApplyRule, FunLogError, term
from funlog.bridges import from_dataclass, to_dataclass


@dataclass(frozen=True, slots=True)
class Pair:
    left: object
    right: object = field(kw_only=True, default=None)


@dataclass
class List:
    items: list
    length: int = field(init=False)

    def __post_init__(self):
        self.length = len(self.items)


class Point(NamedTuple):
    x: object


Level = IntEnum("Level", "LOW HIGH")
Access = Flag("Access", "READ WRITE")
CLASSES = [Pair, List, Point, Level, Access]

atoms = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(),
    st.floats(),
    st.complex_numbers(),
    st.fractions().filter(lambda value: value.denominator > 1),
    st.text(),
    st.binary(),
    st.sampled_from([..., Level.HIGH, Access.READ, Access.READ | Access.WRITE, Access(0), {1}, frozenset("a")]),
)
values = st.recursive(
    atoms,
    lambda inner: st.one_of(
        st.lists(inner),
        st.tuples(inner, inner),
        st.dictionaries(st.text(max_size=2), inner),
        st.builds(Pair, inner, right=inner),
        st.builds(List, st.lists(inner)),
        st.builds(Point, inner),
    ),
    max_leaves=8,
)


@given(values)
def test_values_come_back_exactly_even_through_text(value):
    text = str(from_dataclass(value))
    assert repr(to_dataclass(text, CLASSES)) == repr(value)


def test_the_shape_of_terms():
    value = Pair(List([1]), right={"k": (Level.LOW, {"b", "a"})})
    assert from_dataclass(value) is term("""Pair(List'([1]), dict(["k", tuple(Level("LOW"), set("a", "b"))]))""")


def test_derived_fields_are_computed_again():
    result = ApplyRule(from_dataclass(List([1, 2])), "List'([xs___]) :> List'([xs, xs])")
    assert to_dataclass(result, List).length == 4


def test_shared_parts_are_converted_once():
    value = None
    for _ in range(5000):
        value = Pair(value, right=value)
    made = from_dataclass(value)
    assert made.args[0] is made.args[1]


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: from_dataclass(Pair(date.min)), "type date cannot be a term"),
        (lambda: from_dataclass([Pair(1), make_dataclass("Pair", [])()]), "two classes are called Pair"),
        (lambda: to_dataclass("Point(1)", [Pair]), r"no class is given for Point\(1\)"),
        (lambda: to_dataclass("Pair(1)", Pair), r"write Pair\(left, right\)"),
        (lambda: to_dataclass('Level("MID")', Level), "its members are: LOW, HIGH"),
        (lambda: to_dataclass("set([1])", []), "unhashable"),
        (lambda: to_dataclass("1", [int]), "is not a dataclass"),
    ],
)
def test_refusals(action, message):
    with pytest.raises(FunLogError, match=message):
        action()
