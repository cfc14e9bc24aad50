"""The inference rules of completion, after Bachmair and Dershowitz, and the strategy that drives them."""

from __future__ import annotations

from bisect import insort
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import ClassVar

from funlog.check.completion.states import (
    COMPLETE,
    STUCK,
    TOO_LARGE,
    State,
    equation,
    order_of,
    order_term,
    pair_of,
    rule,
    system_of,
)
from funlog.check.first_order.overlaps import overlaps
from funlog.check.first_order.system import System
from funlog.check.first_order.terms import OUTGROWN, size
from funlog.check.orders.paths import fewest
from funlog.combinators import Exhaust, Repeat
from funlog.engine.run import Run
from funlog.engine.strategy import Direct, Strategy
from funlog.errors import RuleError
from funlog.evaluation.evaluate import Bindings
from funlog.terms import LIST, Symbol, Term, compound, forms
from funlog.unify import FirstOf

_MOST_ORDERS = 40

_Conclusions = Iterator[tuple[Term, Bindings]]


def _is_trivial(given: Term) -> bool:
    return given.args[0] is given.args[1]


def _urgency(given: Term) -> int:
    return 0 if _is_trivial(given) else size(given)


def _simplified(given: Term, system: System) -> Term:
    return equation(*map(system.normal_form, given.args))


def _is_reducible(given: Term, system: System) -> bool:
    return any(system.normal_form(side) is not side for side in given.args)


def _simplify(state: State) -> _Conclusions:
    """Rewrites the new equations, and the smallest of the others, to normal form."""
    system, stale = system_of(state.rules), 0
    while stale < len(state.waiting) and _is_reducible(state.waiting[stale], system):
        stale += 1
    if state.new or stale:
        waiting, known = list(state.waiting[stale:]), set(state.waiting[stale:])
        for given in state.new + state.waiting[:stale]:
            if (simpler := _simplified(given, system)) not in known:
                known.add(simpler)
                insort(waiting, simpler, key=_urgency)
        yield state._replace(new=(), waiting=tuple(waiting)).term, {}


def _delete(state: State) -> _Conclusions:
    """Drops the equations whose sides are the same."""
    count = next((index for index, given in enumerate(state.waiting) if not _is_trivial(given)), len(state.waiting))
    if count:
        yield state._replace(waiting=state.waiting[count:]).term, {}


def _orient(state: State) -> _Conclusions:
    """Makes the smallest equation a rule, in each direction that one of the orders can be extended to allow."""
    for first, second in [given.args for given in state.waiting[:1]]:
        for left, right in ((first, second), (second, first)):
            if orders := fewest(wider for known in state.orders for wider in order_of(known).orienting(left, right)):
                made = rule(left, right)
                oriented = state._replace(waiting=state.waiting[1:], unpaired=(*state.unpaired, made))
                yield oriented._replace(orders=tuple(map(order_term, orders[:_MOST_ORDERS]))).term, {"rule": made}


def _postpone(state: State) -> _Conclusions:
    """Sets the smallest equation aside, until a later rule rewrites it."""
    for given in state.waiting[:1]:
        postponed = state.postponed if given in state.postponed else (*state.postponed, given)
        yield state._replace(waiting=state.waiting[1:], postponed=postponed).term, {"equation": given}


def _collapse(state: State) -> _Conclusions:
    """A rule whose left side the newest rule rewrites is an equation again. So is a postponed one that it rewrites."""
    if not state.unpaired:
        return
    newest = state.unpaired[-1]
    system = system_of((newest,))
    lost = {known: None for known in state.rules if known is not newest and system.moves(known.args[0])}
    revived = {given: None for given in state.postponed if any(map(system.moves, given.args))}
    if lost or revived:
        new = (*state.new, *[equation(*known.args) for known in lost], *revived)
        kept = [tuple([item for item in group if item not in lost and item not in revived]) for group in state[2:5]]
        yield State(new, state.waiting, kept[0], kept[1], kept[2], state.orders).term, {"rules": tuple(lost)}


def _compose(state: State) -> _Conclusions:
    """Rewrites the right sides of the rules to normal form."""
    system = system_of(state.rules)
    sides = {known: system.normal_form(known.args[1]) for known in state.rules}
    if changed := {old: rule(old.args[0], right) for old, right in sides.items() if right is not old.args[1]}:
        unpaired, paired = [tuple([changed.get(old, old) for old in group]) for group in state[3:5]]
        yield state._replace(unpaired=unpaired, paired=paired).term, {"rules": tuple(changed.values())}


def _deduce(state: State) -> _Conclusions:
    """Adds as equations the critical pairs of one more rule with itself and with the earlier ones."""
    for chosen in state.unpaired[:1]:
        paired = (*state.paired, chosen)
        into = overlaps([pair_of(chosen)], system_of(paired))
        out_of = (pair for pair in overlaps(map(pair_of, state.paired), system_of((chosen,))) if not pair.is_at_root)
        found = dict.fromkeys([compound(forms.EQUAL, pair[1:3]) for pair in (*into, *out_of)])
        yield state._replace(new=(*state.new, *found), unpaired=state.unpaired[1:], paired=paired).term, {}


def _finish(state: State) -> _Conclusions:
    """Nothing is left to do. The rules are complete, unless an equation is still postponed."""
    if not (state.new or state.waiting or state.unpaired):
        rules, postponed = compound(LIST, state.paired), compound(LIST, state.postponed)
        yield STUCK(postponed, rules) if state.postponed else COMPLETE(rules, *state.orders[:1]), {}


_RULES = {
    conclude.__name__.strip("_").title(): conclude
    for conclude in (_simplify, _delete, _orient, _postpone, _collapse, _compose, _deduce, _finish)
}


class Inference(Direct):
    """The inference rule of that name. The bindings of its steps are the equations or rules that it made."""

    pure = True
    shows_bindings: ClassVar[bool] = True
    _uncompared = ()
    label: str

    def __init__(self, label: str) -> None:
        if label not in _RULES:
            raise RuleError(f"completion has no rule {label}", mend=f"its rules are {', '.join(_RULES)}")
        self._set(label=label)
        self.__dict__["__doc__"] = _RULES[label].__doc__

    def rewrites(self, term: Term, run: Run) -> Iterable[tuple[Term, Bindings]]:
        state = State.of(term)
        with suppress(*OUTGROWN):
            return [] if state is None else list(_RULES[self.label](state))
        return [(TOO_LARGE, {})]  # no rule goes on from this

    def as_term(self) -> Term:
        return Symbol("Inference")(Symbol(self.label))

    @classmethod
    def from_syntax(cls, arguments: list[Term], options: dict[str, Term], read: Callable[[Term], Strategy]) -> Strategy:
        if len(arguments) != 1 or options:
            raise TypeError
        return cls(str(arguments[0]))


Simplify, Delete, Orient, Postpone, Collapse, Compose, Deduce, Finish = map(Inference, _RULES)

Tidy = Exhaust(FirstOf(Collapse, Compose, Deduce, Simplify, Delete))
Complete = Tidy >> Repeat(FirstOf(Orient, Postpone) >> Tidy, Finish)
