"""An antecedent and its predicates, as a pattern for FunLog's matcher."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from funlog.evaluation.builtins import Function
from funlog.evaluation.expressions import Environment, Kind
from funlog.markov.predicates import Membership, Predicate
from funlog.markov.symbols import Alphabet, Word, primed, primes_of, split_name
from funlog.matching.patterns import Pattern, prepare
from funlog.resources.tuples import NamedTuple
from funlog.terms import FALSE, FREE, LIST, TRUE, Arity, Symbol, Term, Variable, compound, forms

_BEFORE = "(before)"  # no variable of a production has a bracket in so long a name


class Instance(dict[str, Word]):
    """The values of the variables where an antecedent matches the register from `start` up to `stop`."""

    def __init__(self, values: Mapping[str, Word], start: int, stop: int) -> None:
        super().__init__(values)
        self.start = start
        self.stop = stop


class Occurrence(NamedTuple):
    """A variable as it is written in an antecedent. The `alphabets` have been primed to suit."""

    base: str
    primes: int
    alphabets: tuple[Alphabet, ...]

    def admits(self, symbol: Term) -> bool:
        for alphabet in self.alphabets:
            if not alphabet.has(symbol):
                return False
        return not self.primes or primes_of(symbol) >= self.primes


def is_alphabet_of_variable(predicate: Predicate) -> bool:
    """Whether the predicate is `x in A` or `x in A*`, which restrict each symbol that `x` matches."""
    return isinstance(predicate, Membership) and predicate.variable is not None and predicate.shape in ("", "*")


def occurrence_of(variable: Variable, predicates: tuple[Predicate, ...]) -> Occurrence:
    base, primes = split_name(variable.name)
    alphabets = []
    for predicate in filter(is_alphabet_of_variable, predicates):
        assert isinstance(predicate, Membership) and predicate.variable is not None
        tested, tested_primes = split_name(predicate.variable.name)
        if tested == base:
            alphabets.append(predicate.alphabet.primed(primes - tested_primes))
    return Occurrence(base, primes, tuple(alphabets))


class FixedAntecedent:
    """One without string variables. `*x -> x*, x in A` has the pattern ``[before___, `*`, x_?inA, ___]``.

    The matcher tries short sequences first, so its first match is the leftmost instance.
    """

    def __init__(self, left: Word, predicates: tuple[Predicate, ...]) -> None:
        self._left = left
        # Aliases such as x and x' are separate variables to the matcher.
        self._occurrences = {item.name: occurrence_of(item, predicates) for item in left if isinstance(item, Variable)}
        self._other_predicates = [predicate for predicate in predicates if not is_alphabet_of_variable(predicate)]

    def pattern(self) -> Pattern:
        functions: dict[Symbol, Function] = {}

        def guarded(pattern: Term, test: Function, names: list[str]) -> Term:
            head = Symbol(f"(guard {len(functions)})")
            functions[head] = test
            return forms.GUARDED(pattern, compound(head, tuple(map(Symbol, names))))

        pattern: Term = compound(LIST, (Variable(_BEFORE, Arity.ANY), *self._left, Variable("", Arity.ANY)))
        for name, occurrence in self._occurrences.items():
            if occurrence.alphabets or occurrence.primes:
                pattern = guarded(pattern, _symbol_test(occurrence), [name])
        has_aliases = len({occurrence.base for occurrence in self._occurrences.values()}) < len(self._occurrences)
        if self._other_predicates or has_aliases:
            pattern = guarded(pattern, Function(self._accepts), list(self._occurrences))
        kinds = {_BEFORE: Kind.SEQUENCE, **dict.fromkeys(self._occurrences, Kind.TERM)}
        return prepare(pattern, kinds, Environment(FREE, functions), None)

    def instance(self, bindings: Mapping[str, Any]) -> Instance:
        """The instance that a match of the pattern stands for."""
        start = len(bindings[_BEFORE])
        values = {base: primed([bindings[name]], -primes) for name, (base, primes, _) in self._occurrences.items()}
        return Instance(values, start, start + len(self._left))

    def _accepts(self, *symbols: Term) -> Term:
        values: dict[str, Word] = {}
        for symbol, (base, primes, _) in zip(symbols, self._occurrences.values(), strict=True):
            value = primed([symbol], -primes)
            if values.setdefault(base, value) != value:
                return FALSE
        return TRUE if all(predicate.holds(values) for predicate in self._other_predicates) else FALSE


def _symbol_test(occurrence: Occurrence) -> Function:
    if not occurrence.alphabets or not occurrence.alphabets[0].is_finite:
        return Function(lambda symbol: TRUE if occurrence.admits(symbol) else FALSE, 1, total=True)
    admitted = frozenset(filter(occurrence.admits, occurrence.alphabets[0].symbols))
    return Function(lambda symbol: TRUE if symbol in admitted else FALSE, 1, total=True)
