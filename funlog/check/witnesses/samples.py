"""Small terms made from the left sides of rules, for the engine to run the rules on."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from random import Random

from more_itertools import unique_everseen

from funlog.check.first_order.system import HOLE
from funlog.check.first_order.terms import replace, sites, size, variables, with_args
from funlog.check.rules.rulebook import Rulebook
from funlog.check.rules.sketches import CALL, OPAQUE, Sketch, has_special, parts
from funlog.evaluation.builtins import ARITHMETIC
from funlog.terms import (
    FALSE,
    LIST,
    TRUE,
    Arity,
    Integer,
    Number,
    String,
    Symbol,
    Term,
    Variable,
    compound,
    forms,
    number,
)
from funlog.unify.theories import Terms

_LARGEST = 40
_SMALL = 6
_MOST_LITERALS = 40
_TRIES_PER_SAMPLE = 4
_SAMPLES_PER_LEVEL = 60  # so many are drawn before samples may grow


def compared(*terms: Term) -> set[Term]:
    """The variables that these expressions compare or test. They are most often meant to be numbers."""
    calls = [part for part in parts(*terms) if part.head is CALL and part.args[0] not in ARITHMETIC]
    return {variable for call in calls for variable in variables(call)}


class Sampler:
    """Draws at random, and always the same terms. The early ones are the simplest."""

    def __init__(self, book: Rulebook, constants: list[Term]) -> None:
        self._book = book
        self._random = Random(0)
        self._constants = constants[:3]
        written = [
            part
            for one in book.sketches
            for part in parts(one.left, one.right, *one.guards, *[premise.pattern for premise in one.premises])
            if size(part) <= _SMALL and not variables(part) and not has_special(part)
        ]
        calls = {part.args[0] for one in book.sketches for part in parts(one.right, *one.guards) if part.head is CALL}
        self._literals = [term for term in unique_everseen(written) if term not in calls][:_MOST_LITERALS]
        near = [term.value + step for term in self._literals if isinstance(term, Integer) for step in (0, 1, -1)]
        self._integers: list[Term] = [number(value) for value in unique_everseen([0, 1, 2, 3, *near, -1])]
        self._computes = any(one.guards or one.right is OPAQUE or calls for one in book.sketches)
        self._pieces = [(part, one) for one in book.sketches for part in parts(one.left) if part.args]

    def samples(self, most: int) -> Iterator[Term]:
        return islice(unique_everseen(self._drawn(most * _TRIES_PER_SAMPLE)), most)

    def _drawn(self, tries: int) -> Iterator[Term]:
        sketches = self._book.sketches
        for turn in range(tries if sketches else 0):
            self._book.budget.spend(20)
            level = min(3, turn // max(_SAMPLES_PER_LEVEL, len(sketches)))
            sketch = sketches[turn % len(sketches)]
            term = self._instance(sketch.left, sketch, level)
            if level and self._random.random() < 0.5:
                term = self._overlapped(term)
            if size(term) <= _LARGEST + size(sketch.left):
                yield self._book.theory.canonical(term)

    def _overlapped(self, term: Term) -> Term:
        """With the left side of a rule grafted in where it fits, or merged in under a flat or orderless symbol."""
        position, part = self._random.choice(list(sites(term)))
        fitting = list(islice(self._book.index.unifiable(_top(part)), 50))
        if not fitting:
            return term
        sketch = self._random.choice(fitting)
        other = self._instance(sketch.left, sketch, 0)
        if other.head is part.head is not None and (len(other.args) != len(part.args) or self._stretches(other)):
            shared = self._random.choice([0, 1])
            other = with_args(other, [*part.args, *other.args[shared:]])
        elif other.shape_id is part.shape_id is not None:
            pairs = zip(part.args, other.args, strict=True)
            other = with_args(part, [max(pair, key=self._specificity) for pair in pairs])
        return replace(term, position, other)

    def _stretches(self, term: Term) -> bool:
        return not self._book.theory.is_free(term.head) or term.head is LIST

    def _specificity(self, term: Term) -> float:
        return (term not in self._constants) + self._random.random()

    def _instance(self, pattern: Term, sketch: Sketch, level: int) -> Term:
        values: dict[Term, Terms] = {}
        numeric = compared(sketch.right, *sketch.guards)

        def filled(part: Term) -> Terms:
            if isinstance(part, Variable):
                if part not in values:
                    least = part.arity is not Arity.ANY
                    length = 1 if part.arity is Arity.ONE else self._random.randint(least, 1 + min(level, 2))
                    test = sketch.tests.get(part)
                    values[part] = tuple([self._value(test, level, part in numeric) for _ in range(length)])
                return values[part]
            if part.head is forms.INSIDE:
                return filled(part.args[1])
            args = tuple([item for argument in part.args for item in filled(argument)])
            if part.head is forms.ANY_HEAD:
                return (compound(args[0] if isinstance(args[0], Symbol) else LIST, args[1:]),)
            if part.head in self._book.theory.identities and len(args) == 1:  # an optional argument is absent
                return args
            return (part if part.head is None else compound(part.head, args),)

        return filled(pattern)[0]

    def _value(self, test: Symbol | None, level: int, is_compared: bool) -> Term:
        choice, chance = self._random.choice, self._random.random()
        if test is not None:
            return self._of_kind(test, level)
        if self._computes and self._random.random() < (0.8 if is_compared else 0.25):
            return choice(self._integers)
        if level and self._pieces and chance < 0.4:
            return self._instance(*choice(self._pieces), level - 1)
        return choice(self._literals) if self._literals and chance > 0.7 else choice(self._constants)

    def _of_kind(self, test: Symbol, level: int) -> Term:
        kinds: dict[str, list[Term]] = {
            "Integer": self._integers,
            "Number": [*self._integers, *[term for term in self._literals if isinstance(term, Number)]],
            "Rational": [number(Fraction(1, 2)), number(Fraction(-3, 2))],
            "Real": [number(0.5), number(-1.5), number(0.0)],
            "String": [String("a"), String(""), *[term for term in self._literals if isinstance(term, String)]],
            "Boolean": [TRUE, FALSE],
            "Symbol": [*self._constants, *[term for term in self._literals if isinstance(term, Symbol)]],
        }
        if test.name in kinds:
            return self._random.choice(kinds[test.name])
        length = self._random.randint(0, 2)
        return compound(test, tuple([self._value(None, max(0, level - 1), False) for _ in range(length)]))


def _top(term: Term) -> Term:
    return with_args(term, [HOLE] * len(term.args))
