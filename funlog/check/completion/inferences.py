"""The inference rules of completion, after Bachmair and Dershowitz, and the strategy that drives them."""

from __future__ import annotations

from bisect import insort
from collections.abc import Iterable, Iterator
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
from funlog.evaluation.evaluate import Bindings
from funlog.terms import LIST, Symbol, Term, compound, forms
from funlog.unify import FirstOf

_MOST_ORDERS = 40

_Conclusions = Iterator[tuple[Term, Bindings]]


class _Inference(Direct):
    """A rule on states. The bindings of a step are the equations or rules that it made."""

    pure = True
    shows_bindings: ClassVar[bool] = True
    _uncompared = ()

    def as_term(self) -> Term:
        return compound(Symbol(self.label or ""), ())

    def rewrites(self, term: Term, run: Run) -> Iterable[tuple[Term, Bindings]]:
        state = State.of(term)
        with suppress(*OUTGROWN):  # such a branch of the search is given up
            return [] if state is None else list(self.conclude(state))
        return [(TOO_LARGE, {})]

    def conclude(self, state: State) -> _Conclusions:
        raise NotImplementedError


def _is_trivial(given: Term) -> bool:
    return given.args[0] is given.args[1]


def _urgency(given: Term) -> int:
    return 0 if _is_trivial(given) else size(given)


def _simplified(given: Term, system: System) -> Term:
    return equation(*map(system.normal_form, given.args))


def _is_reducible(given: Term, system: System) -> bool:
    return any(system.normal_form(side) is not side for side in given.args)


class _Simplify(_Inference):
    """Rewrites the new equations, and the smallest of the others, to normal form."""

    label = "Simplify"

    def conclude(self, state: State) -> _Conclusions:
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


class _Delete(_Inference):
    """Drops the equations whose sides are the same."""

    label = "Delete"

    def conclude(self, state: State) -> _Conclusions:
        count = next((index for index, given in enumerate(state.waiting) if not _is_trivial(given)), len(state.waiting))
        if count:
            yield state._replace(waiting=state.waiting[count:]).term, {}


class _Orient(_Inference):
    """Makes the smallest equation a rule, in each direction that one of the orders can be extended to allow."""

    label = "Orient"

    def conclude(self, state: State) -> _Conclusions:
        for first, second in [given.args for given in state.waiting[:1]]:
            for left, right in ((first, second), (second, first)):
                if orders := fewest(wider for known in state.orders for wider in order_of(known).orienting(left, right)):
                    made = rule(left, right)
                    oriented = state._replace(waiting=state.waiting[1:], unpaired=(*state.unpaired, made))
                    yield oriented._replace(orders=tuple(map(order_term, orders[:_MOST_ORDERS]))).term, {"rule": made}


class _Postpone(_Inference):
    """Sets the smallest equation aside, until a later rule rewrites it."""

    label = "Postpone"

    def conclude(self, state: State) -> _Conclusions:
        for given in state.waiting[:1]:
            postponed = state.postponed if given in state.postponed else (*state.postponed, given)
            yield state._replace(waiting=state.waiting[1:], postponed=postponed).term, {"equation": given}


class _Collapse(_Inference):
    """A rule whose left side the newest rule rewrites is an equation again. So is a postponed one that it rewrites."""

    label = "Collapse"

    def conclude(self, state: State) -> _Conclusions:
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


class _Compose(_Inference):
    """Rewrites the right sides of the rules to normal form."""

    label = "Compose"

    def conclude(self, state: State) -> _Conclusions:
        system = system_of(state.rules)
        sides = {known: system.normal_form(known.args[1]) for known in state.rules}
        if changed := {old: rule(old.args[0], right) for old, right in sides.items() if right is not old.args[1]}:
            unpaired, paired = [tuple([changed.get(old, old) for old in group]) for group in state[3:5]]
            yield state._replace(unpaired=unpaired, paired=paired).term, {"rules": tuple(changed.values())}


class _Deduce(_Inference):
    """Adds as equations the critical pairs of one more rule with itself and with the earlier ones."""

    label = "Deduce"

    def conclude(self, state: State) -> _Conclusions:
        for chosen in state.unpaired[:1]:
            paired = (*state.paired, chosen)
            into = overlaps([pair_of(chosen)], system_of(paired))
            out_of = (pair for pair in overlaps(map(pair_of, state.paired), system_of((chosen,))) if not pair.is_at_root)
            found = dict.fromkeys([compound(forms.EQUAL, pair[1:3]) for pair in (*into, *out_of)])
            yield state._replace(new=(*state.new, *found), unpaired=state.unpaired[1:], paired=paired).term, {}


class _Finish(_Inference):
    """Nothing is left to do. The rules are complete, unless an equation is still postponed."""

    label = "Finish"

    def conclude(self, state: State) -> _Conclusions:
        if not (state.new or state.waiting or state.unpaired):
            rules, postponed = compound(LIST, state.paired), compound(LIST, state.postponed)
            yield STUCK(postponed, rules) if state.postponed else COMPLETE(rules, *state.orders[:1]), {}


Simplify: Strategy = _Simplify()
Delete: Strategy = _Delete()
Orient: Strategy = _Orient()
Postpone: Strategy = _Postpone()
Collapse: Strategy = _Collapse()
Compose: Strategy = _Compose()
Deduce: Strategy = _Deduce()
Finish: Strategy = _Finish()

Tidy = Exhaust(FirstOf(Collapse, Compose, Deduce, Simplify, Delete))
Complete = Tidy >> Repeat(FirstOf(Orient, Postpone) >> Tidy, Finish)
