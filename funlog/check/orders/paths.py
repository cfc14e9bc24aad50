"""Path orders and Knuth-Bendix orders, whose ranking of symbols is filled in as comparisons need it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from funlog.check.first_order.terms import Pair, variables
from funlog.resources.budget import charge
from funlog.terms import Term, Variable

# Pairs of symbols, the higher first.
Ranking: TypeAlias = frozenset[tuple[Term, Term]]
# A comparison holds under any one of these additions to the ranking.
_Ways: TypeAlias = list[Ranking]

MOST_RULES = 80  # for which a path order is looked for

_ALWAYS: _Ways = [frozenset()]
_MOST_WAYS = 6
_MOST_ORDERS = 24
_ITEMS_PER_COMPARISON = 128


class Order(NamedTuple):
    """The lexicographic path order, or with `weights` the Knuth-Bendix order. `ranking` is transitive.

    A symbol that `weights` does not list weighs 1, as a variable does. Only a symbol that always has one argument may
    weigh 0, and it must rank above all others.
    """

    from_right: bool = False
    weights: tuple[tuple[Term, int], ...] | None = None
    ranking: Ranking = frozenset()

    def orienting(self, larger: Term, smaller: Term) -> list[Order]:
        """The least extensions of this order in which the first term is above the second."""
        if not variables(smaller).keys() <= variables(larger).keys():
            return []
        comparison = _Paths(self) if self.weights is None else _Weights(self)
        rankings = [_closed(self.ranking, way) for way in comparison.above(larger, smaller)]
        return [self._replace(ranking=ranking) for ranking in rankings if ranking is not None]

    def chain(self) -> list[Term]:
        """The ranked symbols, highest first, in one of the total orders that extend the ranking."""
        below = {symbol: 0 for pair in self.ranking for symbol in pair}
        for higher, _ in self.ranking:
            below[higher] += 1
        return sorted(below, key=lambda symbol: (-below[symbol], symbol))


def path_order(rules: Sequence[Pair]) -> Order | None:
    """A path order with each left side above its right side. It may miss one."""
    if len(rules) > MOST_RULES:
        return None
    orders = [Order(), Order(from_right=True)]
    for left, right, _ in rules:
        orders = fewest(wider for order in orders for wider in order.orienting(left, right))[:_MOST_ORDERS]
    return orders[0] if orders else None


def fewest(orders: Iterable[Order]) -> list[Order]:
    """Without those that only extend another, and with the least committed first."""
    kept: dict[object, list[Ranking]] = {}
    found = []
    for order in sorted(orders, key=lambda order: len(order.ranking)):
        alike = kept.setdefault(order[:2], [])
        if not any(ranking <= order.ranking for ranking in alike):
            alike.append(order.ranking)
            found.append(order)
    return found


def _closed(ranking: Ranking, additions: Ranking) -> Ranking | None:
    """None if the ranking would go round in a circle."""
    for higher, lower in additions:
        if (lower, higher) in ranking:
            return None
        charge(4 * len(ranking))
        above = [higher, *[one for one, other in ranking if other is higher]]
        below = [lower, *[other for one, other in ranking if one is lower]]
        ranking = ranking.union([(one, other) for one in above for other in below])
    return ranking


def _least(ways: Iterable[Ranking]) -> _Ways:
    kept: _Ways = []
    for way in sorted(ways, key=len):
        if len(kept) < _MOST_WAYS and not any(other <= way for other in kept):
            kept.append(way)
    return kept


def _symbol(term: Term) -> Term:
    return term if term.head is None else term.head


class _Comparison:
    def __init__(self, order: Order) -> None:
        self._order = order

    def _ranked(self, first: Term, second: Term) -> _Ways:
        """Terms with different roots. Of one name, the one with more arguments is higher."""
        higher, lower = _symbol(first), _symbol(second)
        if higher is lower:
            return _ALWAYS if len(first.args) > len(second.args) else []
        if (higher, lower) in self._order.ranking:
            return _ALWAYS
        return [] if (lower, higher) in self._order.ranking else [frozenset([(higher, lower)])]

    def _first_difference(self, first: Term, second: Term) -> tuple[Term, Term]:
        pairs = [(one, other) for one, other in zip(first.args, second.args, strict=True) if one is not other]
        return pairs[-1 if self._order.from_right else 0]


class _Paths(_Comparison):
    def __init__(self, order: Order) -> None:
        super().__init__(order)
        self._known: dict[tuple[Term, Term], _Ways] = {}

    def above(self, first: Term, second: Term) -> _Ways:
        if first is second or type(first) is Variable or not variables(second).keys() <= variables(first).keys():
            return []
        if type(second) is Variable or second in first.args:
            return _ALWAYS
        if (found := self._known.get((first, second))) is None:
            charge(_ITEMS_PER_COMPARISON)
            found = []
            for ways in self._cases(first, second):
                found = _least(found + ways) if found else ways
                if found == _ALWAYS:
                    break
            self._known[first, second] = found
        return found

    def _cases(self, first: Term, second: Term) -> Iterator[_Ways]:
        is_alike = first.shape_id is not None and first.shape_id is second.shape_id
        ways = self.above(*self._first_difference(first, second)) if is_alike else self._ranked(first, second)
        for argument in second.args:
            if ways and (more := self.above(first, argument)) != _ALWAYS:
                ways = _least([way | other for way in ways for other in more])
        yield ways
        for argument in first.args:
            yield self.above(argument, second)


class _Weights(_Comparison):
    def __init__(self, order: Order) -> None:
        super().__init__(order)
        self._weights = dict(order.weights or ())

    def _weight(self, term: Term) -> int:
        return self._weights.get(_symbol(term), 1) + sum(map(self._weight, term.args))

    def above(self, first: Term, second: Term) -> _Ways:
        charge(_ITEMS_PER_COMPARISON)
        counts = variables(first)
        if first is second or any(count > counts.get(variable, 0) for variable, count in variables(second).items()):
            return []
        if difference := self._weight(first) - self._weight(second):
            return _ALWAYS if difference > 0 else []
        if type(second) is Variable:  # which the first term holds, under symbols that weigh nothing
            return _ALWAYS
        if type(first) is Variable:
            return []
        if first.shape_id is not None and first.shape_id is second.shape_id:
            return self.above(*self._first_difference(first, second))
        return self._ranked(first, second)
