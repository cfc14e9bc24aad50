"""Puts the arguments for termination together, cheapest first."""

from __future__ import annotations

from contextlib import suppress

from funlog.check.orders.paths import MOST_RULES
from funlog.check.rules.rulebook import Rulebook
from funlog.check.rules.sketches import Sketch
from funlog.check.rules.wording import listed
from funlog.check.termination.abstraction import Abstraction, Obstacle
from funlog.check.termination.counting import counts_down
from funlog.check.termination.first_order import first_order_proof, in_path_order
from funlog.check.termination.sorting import only_sort
from funlog.check.termination.weights import SIZE, Weights, candidates, loss, weight_of
from funlog.check.verdicts import Search, Verdict

_MOST_WEIGHINGS = 8

_COUNTING = (
    "Wherever calls can lead back to themselves, one argument shrinks to a part of itself,"
    " or is an integer that counts down towards the bound in a guard."
)
_NOT_ONLY_INTEGERS = (
    "The rules count a number down, and would terminate if it were an integer. But a very large real number does not"
    " change when 1 is taken from it. To rule that out, write the variable as in n_Integer."
)
_SORTING = "only rearrange arguments, and their guards see to it that each step sorts them a little further."
_NO_WEIGHTS = "No loop was found, and no weights make every step lighter."


def termination_proof(book: Rulebook) -> Search:
    """One argument for all the rules is the easiest to follow, so those are tried first."""
    sketches, lines = book.sketches, list[str]()
    if not sketches:
        yield Verdict(True, "There are no rules.")
    lighter = _lighter(sketches, book)
    if lighter and not lighter[1]:
        yield Verdict(True, f"Every step makes the term {lighter[0]}. That cannot go on for ever.")
    with suppress(Obstacle):
        if lighter and len(sketches) <= MOST_RULES:
            abstraction = Abstraction(sketches, book)
            yield in_path_order(abstraction.rules, book, abstraction.notes)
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
        yield Verdict(True, f"{which} {_SORTING}", lines)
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
        name = book.wording.rule(obstacle.rule)
        yield Verdict(None, f"{_NO_WEIGHTS} The other methods stop at {name}: it {obstacle.what}.")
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
        phrase = f"lighter, where {', '.join(listed(heavy, most=12))} and any other node {node}"
        return ("smaller" if weights == SIZE or not heavy else phrase), level
    return None
