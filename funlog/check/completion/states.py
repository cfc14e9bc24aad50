"""The states of a completion, which are terms so that strategies can work on them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from funlog.check.first_order.system import System
from funlog.check.first_order.terms import Pair, renamed
from funlog.check.orders.paths import Order
from funlog.check.rules.sketches import parts
from funlog.terms import LIST, TRUE, Boolean, Integer, Symbol, Term, compound, forms, integer
from funlog.unify.theories import Terms

STATE = Symbol("Completion")
COMPLETE = Symbol("Complete")  # (rules, order)
STUCK = Symbol("Stuck")  # (equations, rules)
TOO_LARGE = Symbol("TooLarge")
RULE = Symbol("Rule")
PATH_ORDER = Symbol("PathOrder")  # (from the right, ranking)
WEIGHT_ORDER = Symbol("WeightOrder")  # (from the right, ranking, weights)

_MOST_WEIGHTED = 8
_HEAVY = 6


class State(NamedTuple):
    """An equation is `l == r`, and a rule `Rule(l, r)`."""

    new: Terms  # equations that may not be in normal form
    waiting: Terms  # the other equations, smallest first
    postponed: Terms  # those that no order could orient
    unpaired: Terms  # rules whose critical pairs are still to come
    paired: Terms
    orders: Terms  # each of them has every left side above its right side

    @classmethod
    def of(cls, term: Term) -> State | None:
        if term.head is not STATE or len(term.args) != len(cls._fields):
            return None
        return cls(*[part.args for part in term.args])

    @property
    def term(self) -> Term:
        return compound(STATE, tuple([compound(LIST, items) for items in self]))

    @property
    def rules(self) -> Terms:
        return self.paired + self.unpaired


def equation(first: Term, second: Term) -> Term:
    """With numbered variables, so that equations that differ only in those are one."""
    return compound(forms.EQUAL, (first, second) if first is second else renamed(Pair(first, second), "r")[:2])


def rule(left: Term, right: Term) -> Term:
    return compound(RULE, renamed(Pair(left, right), "r")[:2])


def pair_of(term: Term) -> Pair:
    return Pair(term.args[0], term.args[1])


@lru_cache(8)
def system_of(rules: Terms) -> System:
    return System(map(pair_of, rules), are_renamed=True)


def order_term(order: Order) -> Term:
    ranking = compound(LIST, tuple([compound(forms.GREATER, pair) for pair in sorted(order.ranking, key=_names)]))
    if order.weights is None:
        return compound(PATH_ORDER, (Boolean(order.from_right), ranking))
    weights = tuple([compound(LIST, (symbol, integer(weight))) for symbol, weight in order.weights])
    return compound(WEIGHT_ORDER, (Boolean(order.from_right), ranking, compound(LIST, weights)))


def _names(pair: tuple[Term, Term]) -> list[str]:
    return [symbol.name if isinstance(symbol, Symbol) else str(symbol) for symbol in pair]


@lru_cache(4096)
def order_of(term: Term) -> Order:
    from_right, ranking, *rest = term.args
    listed = [entry.args for weights in rest for entry in weights.args]
    weights = tuple([(symbol, weight.value) for symbol, weight in listed if isinstance(weight, Integer)])
    pairs = frozenset([(pair.args[0], pair.args[1]) for pair in ranking.args])
    return Order(from_right is TRUE, weights if rest else None, pairs)


def start(equations: Sequence[Pair], orders: Iterable[Order]) -> Term:
    new = tuple([equation(given.left, given.right) for given in equations])
    return State(new, (), (), (), (), tuple(map(order_term, orders))).term


def first_orders(equations: Sequence[Pair]) -> Iterator[Order]:
    """The orders that a completion begins with. Their rankings are empty, or nearly so."""
    arities: dict[Term, set[int]] = {}
    for given in equations:
        for part in parts(given.left, given.right):
            arities.setdefault(part if part.head is None else part.head, set()).add(len(part.args))
    heavy = list(arities)[:_MOST_WEIGHTED]
    unary = [symbol for symbol, counts in arities.items() if counts == {1}][:_MOST_WEIGHTED]
    for from_right in (False, True):
        yield Order(from_right)
        yield Order(from_right, ())
        for symbol in unary:
            yield Order(
                from_right, ((symbol, 0),), frozenset([(symbol, other) for other in arities if other is not symbol])
            )
        if all(max(counts) < 2 for counts in arities.values()):
            break
    for symbol in heavy:
        yield Order(weights=((symbol, _HEAVY),))


def forget() -> None:
    system_of.cache_clear()
    order_of.cache_clear()
