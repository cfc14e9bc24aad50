"""Algebras for the tests, and random expressions that come with their values."""

import operator
from functools import cache
from typing import Any, NamedTuple

from hypothesis import strategies as st

from aps_compat.sorts import Algebra
from tests.support import ROOT

EXAMPLES = ROOT / "examples" / "sorts"
ARITHMETIC = {"({} + {})": operator.add, "({} - {})": operator.sub, "({} * {})": operator.mul}


@cache
def algebra(name):
    """One of our examples, a file of the library, or a path."""
    return Algebra(EXAMPLES / name if (EXAMPLES / name).exists() else name)


def value(name, expression, **options):
    return algebra(name).show(algebra(name).evaluate(expression, **options))


def specified(folder, text):
    (folder / "mine.sort").write_text(text, encoding="utf-8")
    return Algebra(folder / "mine.sort")


class Sample(NamedTuple):
    text: str
    meaning: Any


def expressions(leaves, operations, max_leaves=8):
    """`leaves` maps texts to meanings, `operations` templates to functions. A division by zero is left out."""

    def apply(template, *operands):
        try:
            meaning = operations[template](*[operand.meaning for operand in operands])
        except ZeroDivisionError:
            return operands[0]
        return Sample(template.format(*[operand.text for operand in operands]), meaning)

    def grow(smaller):
        return st.one_of([st.builds(apply, st.just(t), *[smaller] * t.count("{}")) for t in operations])

    return st.recursive(st.sampled_from([Sample(*leaf) for leaf in leaves.items()]), grow, max_leaves=max_leaves)
