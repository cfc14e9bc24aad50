"""Steps on terms that hold variables of any kind, such that each instance of the term can take the same step."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import Any

from funlog.check.first_order.system import Move
from funlog.check.first_order.terms import Pair, sites, size, variables
from funlog.check.rules.rulebook import Rulebook
from funlog.check.rules.sketches import Sketch, built
from funlog.matching.matcher import matches
from funlog.matching.patterns import Pattern, prepare
from funlog.terms import Arity, Term, Variable
from funlog.unify.theories import Terms, Values, is_erasable, is_sequence, substitute
from funlog.workbench.derivation import rewritten

_LARGEST_REDUCT = 200


class Symbolic:
    """Applies some of the sketches. Their conditions are not looked at, and their calls are only built."""

    def __init__(self, book: Rulebook, sketches: list[Sketch]) -> None:
        self._book = book
        self._chosen = {id(sketch) for sketch in sketches}
        self._pattern = cache(self._prepared)

    def _prepared(self, pattern: Term) -> Pattern:
        return prepare(pattern, {}, self._book.linker.environment, None)

    def matches(self, pattern: Term, term: Term) -> Iterator[Values]:
        """The engine's matcher takes a variable of `term` for one term, so those that are not must be sorted out."""
        book, unknowns = self._book, [one for one in variables(pattern) if isinstance(one, Variable)]
        for bindings in matches(self._pattern(pattern), term, book.theory, book.budget):
            given: dict[str, Any] = dict(bindings)
            values = {one: given[one.name] if is_sequence(one) else (given[one.name],) for one in unknowns}
            if all(self._can_take(one.arity, value) for one, value in values.items()):
                yield dict(values.items())

    def _can_take(self, arity: Arity, value: Terms) -> bool:
        if arity is Arity.ONE:  # several arguments of a flat symbol are wrapped in it, but one is not
            is_wrapped = value[0].head in self._book.theory.flat and any(map(is_sequence, value[0].args))
            return not is_sequence(value[0]) and not is_wrapped
        return arity is Arity.ANY or not all(map(is_erasable, value))

    def instance(self, term: Term, values: Values) -> Term:
        theory = self._book.theory
        return theory.canonical(substitute(theory, (built(term),), values)[0])

    def moves(self, term: Term) -> Iterator[Move]:
        for position, part in sites(term):
            for sketch in self._book.index.matching(part):
                for values in self.matches(sketch.left, part) if id(sketch) in self._chosen else ():
                    result = rewritten(term, position, self.instance(sketch.right, values), self._book.theory)[0]
                    yield Move(Pair(sketch.left, sketch.right, sketch.rule), position, result)

    def reducts(self, term: Term, most: int) -> Iterator[tuple[Term, tuple[Move, ...]]]:
        """The results of one step or more from about `most` terms, nearest first, each with the steps to it."""
        seen = {term}
        queue: list[tuple[Term, tuple[Move, ...]]] = [(term, ())]
        for known, way in queue:
            for move in self.moves(known):
                if size(move.result) <= _LARGEST_REDUCT:
                    yield move.result, (*way, move)
                    if move.result not in seen and len(queue) < most:
                        seen.add(move.result)
                        queue.append((move.result, (*way, move)))
