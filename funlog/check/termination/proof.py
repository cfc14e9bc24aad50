"""Puts the arguments for termination together, cheapest first."""

from __future__ import annotations

from collections.abc import Generator
from contextlib import suppress
from functools import partial

from funlog.check.first_order.system import System
from funlog.check.first_order.terms import Pair
from funlog.check.orders.logic import Undecided
from funlog.check.orders.paths import path_order
from funlog.check.rules.rulebook import Rulebook
from funlog.check.rules.sketches import Sketch
from funlog.check.rules.wording import listed
from funlog.check.termination.abstraction import Abstraction, Obstacle
from funlog.check.termination.calls import Calls, dependency_pairs
from funlog.check.termination.counting import counts_down
from funlog.check.termination.descents import ATTEMPTS, Descent, by_argument, by_path_order, path_order_phrase
from funlog.check.termination.sorting import only_sort
from funlog.check.termination.weights import SIZE, Weights, candidates, loss, weight_of
from funlog.check.verdicts import Search, Verdict
from funlog.errors import counted

_MOST_RULES_FOR_A_PATH_ORDER = 80
_FIRST_SOLVER_SECONDS = 0.25
_SOLVER_TURNS = 8  # each has three times as long as the one before
_MOST_WEIGHINGS = 8
_MOST_NARROWINGS = 6
_MOST_NARROWED_PAIRS = 120
_MOST_STAGES_SHOWN = 60

_COUNTING = (
    "Wherever calls can lead back to themselves, one argument shrinks to a part of itself,"
    " or is an integer that counts down towards the bound in a guard."
)
_NOT_ONLY_INTEGERS = (
    "The rules count a number down, and would terminate if it were an integer. But a very large real number does not"
    " change when 1 is taken from it. To rule that out, write the variable as in n_Integer."
)
WITHOUT_SOLVER = "With the extra smt (pip install 'funlog-workbench[smt]'), z3 would look for further orders."


def termination_proof(book: Rulebook) -> Search:
    """One argument for all the rules is the easiest to follow, so those are tried first."""
    sketches, lines = book.sketches, list[str]()
    if not sketches:
        yield Verdict(True, "There are no rules.")
    lighter = _lighter(sketches, book)
    if lighter and not lighter[1]:
        yield Verdict(True, f"Every step makes the term {lighter[0]}. That cannot go on for ever.")
    with suppress(Obstacle):
        if lighter and len(sketches) <= _MOST_RULES_FOR_A_PATH_ORDER:
            abstraction = Abstraction(sketches, book)
            yield _in_path_order(abstraction.rules, book, abstraction.notes)
    while lighter:
        phrase, level = lighter
        kept = {id(sketch) for sketch in level}
        names = book.wording.rules(sketch.rule for sketch in sketches if id(sketch) not in kept)
        lines.append(f"These rules make the term {phrase}, and no remaining rule undoes that: {names}.")
        sketches, lighter = level, _lighter(level, book) if level and len(lines) < _MOST_WEIGHINGS else None
        yield None
    if not sketches:
        yield Verdict(True, "Each rule can be applied only finitely often, as these weights show in turn.", lines)
    if only_sort(sketches, book.theory):
        which = "The rules that no weights account for" if lines else "The rules"
        yield Verdict(
            True, f"{which} only rearrange arguments, and the guards sort them a little further each time.", lines
        )
    counts = any(sketch.guards for sketch in sketches) and (yield from counts_down(sketches, book, any_number=True))
    if counts and (yield from counts_down(sketches, book)):
        yield Verdict(True, _COUNTING, lines)
    for verdict in _by_abstraction(sketches, lines, book):
        is_open = verdict is not None and verdict.answer is None
        yield Verdict(None, _NOT_ONLY_INTEGERS) if counts and is_open else verdict


def _by_abstraction(sketches: list[Sketch], lines: list[str], book: Rulebook) -> Search:
    try:
        abstraction = Abstraction(sketches, book)
    except Obstacle as obstacle:
        reason = "No loop was found, and no weights make every step lighter."
        yield Verdict(
            None, f"{reason} The other methods stop at {book.wording.rule(obstacle.rule)}: it {obstacle.what}."
        )
    else:
        yield from first_order_proof(abstraction.rules, book, lines + abstraction.notes)


def _lighter(sketches: list[Sketch], book: Rulebook) -> tuple[str, list[Sketch]] | None:
    """Weights in words, and the rules that do not lose by them."""
    losses: list[Weights] = []
    for sketch in sketches:
        book.budget.spend(20)
        if (lost := loss(sketch, book.theory)) is None:
            return None
        losses.append(lost)
    for weights in candidates(losses):
        level = [sketch for sketch, lost in zip(sketches, losses, strict=True) if weight_of(lost, weights) == 0]
        node = weights.get(None, 0)
        heavy = [f"{book.wording.term(key)} weighs {node + more}" for key, more in weights.items() if key and more]
        phrase = f"lighter, where {', '.join(listed(heavy, 12))} and any other node {node}"
        return ("smaller" if weights == SIZE or not heavy else phrase), level
    return None


def _in_path_order(rules: list[Pair], book: Rulebook, earlier: list[str]) -> Verdict | None:
    if len(rules) > _MOST_RULES_FOR_A_PATH_ORDER or (order := path_order(rules)) is None:
        return None
    phrase = path_order_phrase(order, book.wording)
    reason = (
        f"{'Apart from what is said below, each' if earlier else 'Each'} left side is above its right side in {phrase}."
    )
    return Verdict(True, f"{reason} No term can fall for ever in such an order.", earlier)


def first_order_proof(rules: list[Pair], book: Rulebook, earlier: list[str]) -> Search:
    """`earlier` are the lines that led from the user's rules to these."""
    wording = book.wording
    yield _in_path_order(rules, book, earlier)
    system, lines = System(rules), list[str]()
    waiting = [(calls, 0) for calls in (yield from Calls(dependency_pairs(system), system).cycles())][::-1]
    while waiting:
        calls, narrowed = waiting.pop()
        shown = listed([wording.pair(pair) for pair in calls.pairs[:8]] + [""] * len(calls.pairs[8:]))
        descent = by_argument(calls) or by_path_order(calls, wording)
        if descent is None:
            advice = [] if book.solver.is_installed else [WITHOUT_SOLVER]
            yield Verdict(None, "These calls may follow one another, and nothing was found that falls:", shown + advice)
            descent = yield from _by_solver(calls, narrowed, book)
        if descent is None:
            return
        narrowed += descent.why is _NARROWED
        remaining = set(descent.rest.pairs)
        gone = [pair for pair in calls.pairs if pair not in remaining]
        lines += _stage(descent, gone, book) if len(lines) <= _MOST_STAGES_SHOWN else [""]
        waiting += [(rest, narrowed) for rest in reversed((yield from descent.rest.cycles()))]
        yield None
    reason = "An endless run needs an endless chain of calls from left sides to right sides (dependency pairs)."
    ending = "Each call that could recur does so only finitely often:" if lines else "No call can lead back to itself."
    shown = [line for line in lines if line]
    more = [f"and {counted(lines.count(''), 'more group')} of calls"] if "" in lines else []
    yield Verdict(True, f"{reason} {ending}", [*earlier, *shown, *more])


def _stage(descent: Descent, gone: list[Pair], book: Rulebook) -> list[str]:
    pairs = listed([book.wording.pair(pair) for pair in gone[:8]] + [""] * len(gone[8:]))
    return [*pairs, f"  {descent.why}{':' * bool(descent.details)}", *[f"    {line}" for line in descent.details]]


_NARROWED = "replaced by what comes of the step that must follow"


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
