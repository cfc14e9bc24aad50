"""Proofs of termination for first-order rules."""

from __future__ import annotations

from collections.abc import Generator
from functools import partial
from itertools import chain

from funlog.check.first_order.system import System
from funlog.check.first_order.terms import Pair
from funlog.check.orders.logic import Undecided
from funlog.check.orders.paths import path_order
from funlog.check.rules.rulebook import Rulebook
from funlog.check.rules.wording import listed
from funlog.check.termination.calls import Calls, dependency_pairs
from funlog.check.termination.descents import ATTEMPTS, Descent, by_argument, by_path_order, path_order_phrase
from funlog.check.verdicts import Search, Verdict
from funlog.errors import counted

WITHOUT_SOLVER = "With the extra smt installed, the solver z3 would look for further orders."

_FIRST_SOLVER_SECONDS = 0.25
_SOLVER_TURNS = 8  # each has three times as long as the one before
_MOST_NARROWINGS = 6
_MOST_NARROWED_PAIRS = 120
_MOST_STAGES_SHOWN = 12
_NARROWED = "is replaced by what comes of the step that must follow it"


def in_path_order(rules: list[Pair], book: Rulebook, earlier: list[str]) -> Verdict | None:
    if (order := path_order(rules)) is None:
        return None
    phrase = path_order_phrase(order, book.wording)
    reason = f"{'With the changes below, each' if earlier else 'Each'} left side is above its right side in {phrase}."
    return Verdict(True, f"{reason} No term can fall for ever in such an order.", earlier)


def first_order_proof(rules: list[Pair], book: Rulebook, earlier: list[str]) -> Search:
    """`earlier` are the lines that led from the user's rules to these."""
    wording = book.wording
    yield in_path_order(rules, book, earlier)
    system, stages = System(rules), list[list[str]]()
    waiting = [(calls, 0) for calls in reversed((yield from Calls(dependency_pairs(system), system).cycles()))]
    while waiting:
        calls, narrowed = waiting.pop()
        descent = by_argument(calls) or by_path_order(calls, wording)
        if descent is None:
            lines = listed(calls.pairs, wording.pair) + ([] if book.solver.is_installed else [WITHOUT_SOLVER])
            yield Verdict(None, "These calls may follow one another, and nothing was found that falls:", lines)
            descent = yield from _by_solver(calls, narrowed, book)
        if descent is None:
            return
        narrowed += descent.why is _NARROWED
        stages.append(_stage(calls, descent, book) if len(stages) < _MOST_STAGES_SHOWN else [])
        waiting += [(rest, narrowed) for rest in reversed((yield from descent.rest.cycles()))]
        yield None
    reason = "An endless run needs an endless chain of calls from left sides to right sides (dependency pairs)."
    ending = "Each call that could recur does so only finitely often:" if stages else "No call can lead back to itself."
    more = [f"and {counted(stages.count([]), 'more group')} of calls"] if [] in stages else []
    yield Verdict(True, f"{reason} {ending}", [*earlier, *chain(*stages), *more])


def _stage(calls: Calls, descent: Descent, book: Rulebook) -> list[str]:
    remaining = set(descent.rest.pairs)
    pairs = listed([pair for pair in calls.pairs if pair not in remaining], book.wording.pair)
    return [*pairs, f"  {descent.why}{':' * bool(descent.details)}", *[f"    {line}" for line in descent.details]]


def _by_solver(calls: Calls, narrowed: int, book: Rulebook) -> Generator[None, None, Descent | None]:
    attempts = ATTEMPTS if book.solver.is_installed else []
    for turn in range(_SOLVER_TURNS):
        undecided = []
        for attempt in attempts:
            yield None
            try:
                found = book.solver.solve(partial(attempt, calls, book.wording), _FIRST_SOLVER_SECONDS * 3**turn)
            except Undecided:
                undecided.append(attempt)
                book.budget.check_time()
                continue
            if found is not None:
                return found()
        if narrowed < _MOST_NARROWINGS and (descent := _narrowed(calls)):
            return descent
        if not (attempts := undecided):
            break
    return None


def _narrowed(calls: Calls) -> Descent | None:
    pairs: dict[Pair, None] = {}
    for pair in calls.pairs:
        results = calls.narrowings(pair)
        pairs |= dict.fromkeys([pair] if results is None else results)
    if len(pairs) > _MOST_NARROWED_PAIRS or pairs.keys() == set(calls.pairs):
        return None
    return Descent(Calls(list(pairs), calls.system), _NARROWED, [])
