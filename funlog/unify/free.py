"""The rules with choice of the free theory. They look at the first arguments of the selected equation.

Under a flat symbol they give the branches in which nothing dissolves, and flat.py adds the others.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from funlog.terms import Symbol, Term
from funlog.unify.inference import Branch, Inference
from funlog.unify.states import System
from funlog.unify.theories import Terms, Values, is_erasable, is_sequence, variables_in


def openings(system: System) -> Iterator[tuple[Term, Term | None, Symbol]]:
    """Each first argument that is a sequence variable, with the one that it faces (if any) and the head above them."""
    if system.selected is not None:
        left, right = system.selected
        for side, other in ((left, right), (right, left)):
            if side.head is not None and side.args and is_sequence(side.args[0]):
                yield side.args[0], other.args[0] if other.args else None, side.head


def choose(system: System, values: Values, new: Terms = (), inner: Terms = ()) -> Branch:
    """A step with choice. It adds a level unless it binds only inner variables that occur once, which cannot go on."""
    shrinks = all(variable in system.facts.inner and system.occurrences[variable] == 1 for variable in values)
    return Branch(partial(system.bound, values, new, inner), values, adds_level=not shrinks)


def beginning_with(variable: Term, items: Terms) -> list[dict[Term, Terms]]:
    """`X ↦ s` and `X ↦ s, X`."""
    return [{variable: items}, {variable: (*items, variable)}]


@Inference
def Eliminate(system: System) -> Iterator[Branch]:
    """`X` and a letter `s` that does not hold `X`: `X` begins with `s`."""
    for variable, facing, head in openings(system):
        if facing is not None and system.is_letter(facing, head) and variable not in variables_in(facing.args):
            for values in beginning_with(variable, (facing,)):
                yield choose(system, values)


@Inference
def Split(system: System) -> Iterator[Branch]:
    """`X` and `Y`, both inner or neither: they are equal, or `X ↦ Y, X`, or `Y ↦ X, Y`."""
    for first, second, head in openings(system):
        if second is None or second is first or not is_sequence(second):
            return
        if system.is_ordinary(first, head) == system.is_ordinary(second, head):
            # Of `xs__` and `ys___`, the one to stay is the one that says it is not empty.
            goes, stays = (second, first) if is_erasable(second) and not is_erasable(first) else (first, second)
            yield choose(system, {goes: (stays,)})
            yield choose(system, {first: (second, first)})
            yield choose(system, {second: (first, second)})
        return
