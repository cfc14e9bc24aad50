"""Matching, unification and substitution where each variable is one term and no symbol has a law.

A proof search does these millions of times, on small terms. So they recurse, and use neither the engine's matcher nor
`funlog.unify`, whose generality costs a hundred times as much.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple, TypeAlias

from funlog.engine.strategy import Elementary
from funlog.resources.budget import charge
from funlog.terms import Symbol, Term, Variable, compound

Position: TypeAlias = tuple[int, ...]
Values: TypeAlias = dict[Term, Term]

LARGEST = 4000  # nodes of a term that is worked on
_REMEMBERED = 2**17
_ITEMS_PER_NODE = 16


class TooLarge(Exception):
    """A term has outgrown what a method can work on."""


# What ends a method, and leaves the others to go on.
OUTGROWN = (TooLarge, RecursionError)


class Private(Symbol):
    """A symbol that a proof makes up. It equals no other, whatever its name."""

    __slots__ = ()

    def __new__(cls, name: str) -> Private:
        return cls._create(name)


class Pair(NamedTuple):
    """Two terms with variables: a rule or an equation. `origin` is the user's rule that it stems from."""

    left: Term
    right: Term
    origin: Elementary | None = None

    def reversed(self) -> Pair:
        return Pair(self.right, self.left, self.origin)

    @property
    def is_rule(self) -> bool:
        """Whether it is a rule in the strict sense that the theorems ask for."""
        return type(self.left) is not Variable and variables(self.right).keys() <= variables(self.left).keys()


def root(term: Term) -> object:
    """What tells a symbol with its number of arguments from all others."""
    return term.shape_id or term


def with_args(term: Term, args: list[Term]) -> Term:
    return term if term.head is None else compound(term.head, tuple(args))


@lru_cache(_REMEMBERED)
def size(term: Term) -> int:
    charge(_ITEMS_PER_NODE)
    return 1 + sum(map(size, term.args))


@lru_cache(_REMEMBERED)
def variables(term: Term) -> dict[Term, int]:
    """How often each variable occurs, from the left. The table is shared, and must not be changed."""
    if type(term) is Variable:
        return {term: 1}
    if len(term.args) == 1:
        return variables(term.args[0])
    charge(_ITEMS_PER_NODE)
    counts: dict[Term, int] = {}
    for argument in term.args:
        for variable, count in variables(argument).items():
            counts[variable] = counts.get(variable, 0) + count
    return counts


def forget() -> None:
    """Lets go of the terms that have been measured."""
    size.cache_clear()
    variables.cache_clear()


def is_linear(term: Term) -> bool:
    return all(count == 1 for count in variables(term).values())


def sites(term: Term, position: Position = ()) -> Iterator[tuple[Position, Term]]:
    """The subterms that are not variables, outermost first."""
    waiting = [(position, term)]
    while waiting:
        position, term = waiting.pop()
        if type(term) is not Variable:
            yield position, term
            args = term.args
            waiting += [((*position, index), args[index]) for index in range(len(args) - 1, -1, -1)]


def subterm(term: Term, position: Position) -> Term:
    for index in position:
        term = term.args[index]
    return term


def replace(term: Term, position: Position, new: Term) -> Term:
    if not position:
        return new
    args = list(term.args)
    args[position[0]] = replace(args[position[0]], position[1:], new)
    return with_args(term, args)


def substitute(term: Term, values: Values) -> Term:
    if term.head is None:
        return values.get(term, term)
    return compound(term.head, tuple([substitute(argument, values) for argument in term.args]))


def match(pattern: Term, term: Term) -> Values | None:
    """The variables of `term` count as constants, even those that `pattern` has too."""
    values: Values = {}
    return values if _matches(pattern, term, values) else None


def _matches(pattern: Term, term: Term, values: Values) -> bool:
    if pattern.head is None:
        return (values.setdefault(pattern, term) if type(pattern) is Variable else pattern) is term
    if pattern.shape_id is not term.shape_id:
        return False
    for index, part in enumerate(pattern.args):  # noqa: SIM110 (a generator costs more)
        if not _matches(part, term.args[index], values):
            return False
    return True


def unify(first: Term, second: Term) -> Values | None:
    """The most general unifier. No value holds a variable that is bound."""
    values: Values = {}
    waiting = [(first, second)]
    while waiting:
        one, other = waiting.pop()
        one, other = values.get(one, one), values.get(other, other)
        if one is other:
            continue
        if type(other) is Variable:
            one, other = other, one
        if type(one) is Variable:
            if not _bind(values, one, other):
                return None
        elif one.shape_id is None or one.shape_id is not other.shape_id:
            return None
        else:
            waiting += zip(one.args, other.args, strict=True)
    return values


def _bind(values: Values, variable: Term, value: Term) -> bool:
    if not values.keys().isdisjoint(variables(value)):
        value = bounded(substitute(value, values))
    if variable in variables(value):
        return False
    binding = {variable: value}
    for other, earlier in values.items():
        if variable in variables(earlier):
            values[other] = bounded(substitute(earlier, binding))
    values[variable] = value
    return True


def bounded(term: Term) -> Term:
    if size(term) > LARGEST:
        raise TooLarge
    return term


@cache
def numbered(prefix: str, number: int) -> Variable:
    return Variable(f"{prefix}{number}")


def renamed(pair: Pair, prefix: str) -> Pair:
    """With its variables numbered from the left. Pairs with different prefixes share none."""
    charge(size(pair.left) + _ITEMS_PER_NODE)
    found = {**variables(pair.left), **variables(pair.right)}
    names: Values = {variable: numbered(prefix, number) for number, variable in enumerate(found)}
    return Pair(substitute(pair.left, names), substitute(pair.right, names), pair.origin)
