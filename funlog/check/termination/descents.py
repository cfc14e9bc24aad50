"""Shows that in a group of calls something falls, so that some of them happen only finitely often."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple, TypeAlias

from funlog.check.first_order.system import System
from funlog.check.first_order.terms import Pair, root, sites, with_args
from funlog.check.orders.filtered import FilteredPaths
from funlog.check.orders.interpretations import Linear, Maximum, Template
from funlog.check.orders.logic import Logic, Truth
from funlog.check.orders.paths import Order, path_order
from funlog.check.rules.wording import Wording, listed, short_names
from funlog.check.termination.calls import Calls
from funlog.errors import counted
from funlog.resources.budget import charge
from funlog.terms import Symbol, Term, Variable

_MOST_CHOICES = 5000
_MOST_MEANINGS = 24


class Descent(NamedTuple):
    """`rest` is what remains to be shown. `why` is a phrase, and `details` are lines below it."""

    rest: Calls
    why: str
    details: list[str]


def by_argument(calls: Calls) -> Descent | None:
    """The subterm criterion of Hirokawa and Middeldorp: one argument of each symbol is passed on, whole or in part."""
    pairs = calls.pairs
    lefts = {root(pair.left): pair.left for pair in pairs}
    symbols = list(lefts)
    place = {symbol: number for number, symbol in enumerate(symbols)}
    due: list[list[Pair]] = [[] for _ in symbols]  # the pairs that can be tested once so many symbols have a choice
    for pair in pairs:
        due[max(place[root(pair.left)], place[root(pair.right)])].append(pair)
    chosen: list[int] = [-1]

    def sides(pair: Pair) -> list[Term]:
        return [side.args[chosen[place[root(side)]]] for side in pair[:2]]

    for _ in range(_MOST_CHOICES + 4 * len(symbols)):
        chosen[-1] += 1
        charge(64 * len(due[len(chosen) - 1]))
        if chosen[-1] == len(lefts[symbols[len(chosen) - 1]].args):
            chosen.pop()
            if not chosen:
                break
        elif all(_holds(*sides(pair)) for pair in due[len(chosen) - 1]):
            if len(chosen) < len(symbols):
                chosen.append(-1)
            elif len(level := [pair for pair in pairs if len(set(sides(pair))) == 1]) < len(pairs):
                names = [
                    f"argument {index + 1} of {left.head}" for index, left in zip(chosen, lefts.values(), strict=True)
                ]
                return Descent(
                    Calls(level, calls.system), f"{', '.join(listed(names))} shrinks to a part of itself", []
                )
    return None


def _holds(whole: Term, part: Term) -> bool:
    return whole is part or any(_holds(argument, part) for argument in whole.args)


def by_path_order(calls: Calls, wording: Wording) -> Descent | None:
    if (order := path_order(calls.pairs + calls.usable_rules())) is None:
        return None
    return Descent(Calls([], calls.system), f"falls in {path_order_phrase(order, wording)}", [])


def path_order_phrase(order: Order, wording: Wording) -> str:
    side = "right" if order.from_right else "left"
    ranking = " > ".join(listed(order.chain(), wording.term, _MOST_MEANINGS))
    return f"the path order that {f'ranks {ranking} and ' if ranking else ''}compares arguments from the {side}"


Attempt: TypeAlias = Callable[[Calls, Wording, Logic], Callable[[], Descent]]


def _by_order(
    family: Callable[[Logic], Template], calls: Calls, wording: Wording, logic: Logic
) -> Callable[[], Descent]:
    """No pair rises and some fall. Nor may a rule rise that can be applied in an argument that counts."""
    order, system, usable = family(logic), calls.system, calls.usable_rules()
    flags = {rule: logic.flag("usable", number) for number, rule in enumerate(usable)}

    @cache
    def is_covered(term: Term) -> Truth:
        if isinstance(term, Variable):
            return True
        below = [logic.implies(order.regards(term, index), is_covered(part)) for index, part in enumerate(term.args)]
        return logic.all([*below, *[flags[rule] for rule in system.may_rewrite(system.cap_below(term))]])

    for rule, flag in flags.items():
        if flag:
            logic.require(logic.implies(flag, logic.all([order.compare(*rule[:2]).weak, is_covered(rule.right)])))
    comparisons = [order.compare(*pair[:2]) for pair in calls.pairs]
    logic.require(logic.all([found.weak for found in comparisons] + [is_covered(pair.right) for pair in calls.pairs]))
    logic.require(logic.any(found.strict for found in comparisons))

    def descent() -> Descent:
        level = [pair for pair, found in zip(calls.pairs, comparisons, strict=True) if not found.strict]
        meanings = _meanings(order, calls.pairs, [rule for rule in usable if flags[rule]], wording)
        return Descent(Calls(level, system), f"falls, and nothing rises, under {order.title}", meanings)

    return descent


def _by_monotone_order(largest: int, calls: Calls, wording: Wording, logic: Logic) -> Callable[[], Descent]:
    """Where every argument counts, a rule that falls is applied only finitely often too."""
    order, usable = Linear(logic, 1, largest, monotone=True), calls.usable_rules()
    comparisons = {pair: order.compare(*pair[:2]) for pair in calls.pairs + usable}
    logic.require(logic.all(found.weak for found in comparisons.values()))
    if len(usable) == len(calls.system.rules):
        logic.require(logic.any(found.strict for found in comparisons.values()))

    def descent() -> Descent:
        pairs, rules = [[one for one in group if not comparisons[one].strict] for group in (calls.pairs, usable)]
        dropped = counted(len(calls.system.rules) - len(rules), "rule")
        why = f"nothing rises under {order.title}; what falls or plays no part is set aside, with {dropped}"
        return Descent(Calls(pairs, System(rules)), why, _meanings(order, calls.pairs, usable, wording))

    return descent


def _meanings(order: Template, pairs: list[Pair], rules: list[Pair], wording: Wording) -> list[str]:
    terms = {root(part): part for pair in pairs + rules for side in pair[:2] for _, part in sites(side)}
    calls = {root(side) for pair in pairs for side in pair[:2]}

    def lines() -> Iterator[str]:
        for key, term in terms.items():
            names = [name for name, _ in zip(short_names(), term.args, strict=False)]
            call = wording.term(with_args(term, [Symbol(name) for name in names]))
            yield f"{'the call ' * (key in calls)}{call} = {order.meaning(term, names)}"

    return listed(list(lines()), most=_MOST_MEANINGS)


# What the solver is asked for, cheapest first.
ATTEMPTS: list[Attempt] = [
    partial(_by_order, Linear),
    partial(_by_monotone_order, 2),
    partial(_by_order, Maximum),
    partial(_by_order, FilteredPaths),
    partial(_by_order, partial(Linear, largest=2)),
    partial(_by_order, partial(Linear, dimension=2)),
]
