"""Termination by weight. This argument takes any pattern, and holds under flat and orderless symbols and identities.

A term weighs the sum of its nodes. Flattening, sorting and dropping an identity never add to that.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TypeAlias

from funlog.check.rules.sketches import CALL, NUMBER_KINDS, OPAQUE, Sketch
from funlog.evaluation.builtins import ARITHMETIC
from funlog.resources.budget import charge
from funlog.terms import Arity, Number, Symbol, Term, Theory, Variable, forms
from funlog.unify.theories import is_erasable

# For each symbol what it weighs beyond any node, and under None what any node weighs.
Weights: TypeAlias = dict[Symbol | None, int]

SIZE: Weights = {None: 1}

_HEAD = Symbol("Head")  # gives a symbol, which may weigh anything
_MOST_PASSES = 200
_MOST_LOOKS = 20_000


class _Tally:
    """The nodes of one side: at least so many on the left, and at most so many on the right."""

    def __init__(self, sketch: Sketch, theory: Theory, *, is_left: bool) -> None:
        self.symbols: Counter[Symbol | None] = Counter()
        self.variables: Counter[Term] = Counter()
        self.under_flat: Counter[tuple[Term, Symbol]] = Counter()
        self.is_bounded = True
        self._sketch, self._theory, self._is_left = sketch, theory, is_left
        self._values = sketch.values()
        self._add(sketch.left if is_left else sketch.right, None)

    def _add(self, term: Term, flat_parent: Symbol | None) -> None:
        head, args = term.head, term.args
        if term is OPAQUE or (head is CALL and args[0] is _HEAD):
            self.is_bounded = False
        elif isinstance(term, Variable) and not (term in self._values and term.arity is Arity.ONE):
            self.variables[term] += 1
            if flat_parent and term.arity is Arity.ONE:
                self.under_flat[term, flat_parent] += 1
        elif head is None or self._is_number(term):
            self.symbols.update([None, term] if isinstance(term, Symbol) else [None])
        elif isinstance(head, forms.Marker):  # its first argument is the variable for the context or the head
            self.is_bounded &= self._is_left or not self._theory.identities
            for argument in args:
                self._add(argument, None)
        elif head is CALL and isinstance(args[0], Symbol):
            self._add_compound(args[0], args[1:], flat_parent)
        else:
            self._add_compound(head, args, flat_parent)

    def _add_compound(self, head: Symbol, args: tuple[Term, ...], flat_parent: Symbol | None) -> None:
        theory, required = self._theory, sum(not is_erasable(argument) for argument in args)
        if self._is_left:
            counts = head is not flat_parent and (head not in theory.identities or required > 1)
        else:
            counts = head is not flat_parent or not required
            if head in theory.identities and not required:
                self._add(theory.identities[head], None)
        if counts:
            self.symbols.update([None, head])
        for argument in args:
            self._add(argument, head if head in theory.flat else None)

    def _is_number(self, term: Term) -> bool:
        if term.head is CALL:  # a fractional power may stay a term
            computes = term.args[0] in ARITHMETIC and term.args[0] is not forms.POWER
            return computes and all(map(self._is_number, term.args[1:]))
        return isinstance(term, Number) or self._sketch.tests.get(term) in NUMBER_KINDS


def loss(sketch: Sketch, theory: Theory) -> Weights | None:
    """How many nodes and symbols a step takes away at least; a gain is negative. None if gains have no bound."""
    left, right = _Tally(sketch, theory, is_left=True), _Tally(sketch, theory, is_left=False)
    if sketch.premises or not right.is_bounded or right.variables - left.variables:
        return None
    lost = left.symbols
    lost.subtract(right.symbols)
    for variable, count in left.variables.items():
        dropped = count - right.variables[variable]
        cases: list[Weights] = [{None: 0 if is_erasable(variable) else dropped}]
        for (other, flat), inside in left.under_flat.items():
            if other is variable:  # it may stand for two arguments or more, wrapped in a node that the subject lacks
                unwrapped = inside - right.under_flat[variable, flat]
                cases.append({None: 3 * dropped - unwrapped, flat: dropped - unwrapped})
        for key in {key for case in cases for key in case}:
            lost[key] += min(case.get(key, 0) for case in cases)
    return {key: count for key, count in lost.items() if count}


def weight_of(lost: Weights, weights: Weights) -> int:
    return sum(count * weights.get(key, 0) for key, count in lost.items())


def candidates(losses: list[Weights]) -> Iterator[Weights]:
    """Weights under which no rule gains and some lose. Those under which all lose come first."""
    total: Counter[Symbol | None] = Counter()
    for lost in losses:
        total.update(lost)
    for needs in ([(lost, 1) for lost in losses], [*[(lost, 0) for lost in losses], (dict(total), 1)]):
        if (weights := _meeting(needs)) is not None:
            yield weights


def _meeting(needs: list[tuple[Weights, int]]) -> Weights | None:
    """The perceptron's method: move the weights towards each need that they miss."""
    weights = dict(SIZE)
    for _ in range(min(_MOST_PASSES, 2 + _MOST_LOOKS // len(needs))):
        is_met = True
        charge(16 * len(needs))
        for lost, least in needs:
            if weight_of(lost, weights) < least:
                if all(count <= 0 for count in lost.values()) and least:
                    return None
                weights.update({key: max(0, weights.get(key, 0) + count) for key, count in lost.items()})
                is_met = False
        if is_met:
            return weights
    return None
