"""Termination of recursion that counts an integer down to a bound, as in `f(n_Integer) /; n > 0 :> f(n - 1)`.

The calls are those of the dependency pair method, told apart by their symbols alone. An integer that has a lower bound
can be counted down only finitely often, just as a term can be taken apart.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator

from funlog.check.first_order.system import HOLE, System
from funlog.check.first_order.terms import Pair, Private, root, with_args
from funlog.check.rules.rulebook import Rulebook
from funlog.check.rules.sketches import CALL, OPAQUE, Sketch, parts, stretches
from funlog.check.termination.calls import Calls
from funlog.check.termination.descents import by_argument
from funlog.terms import Integer, Number, Symbol, Term, Variable, forms

_INTEGER = Symbol("Integer")
_MORE = Private("more")
_ANY_STEP = System([Pair(HOLE, HOLE)], are_renamed=True)


def counts_down(sketches: list[Sketch], book: Rulebook, *, any_number: bool = False) -> Generator[None, None, bool]:
    """With `any_number`, whether they would if all their counters were integers."""
    defined = {root(sketch.left) for sketch in sketches}
    heads = {sketch.left.head or sketch.left for sketch in sketches}
    if book.theory.identities or not all(_is_suitable(sketch, heads, book) for sketch in sketches):
        return False
    pairs = []
    for sketch in sketches:
        counters = set(_counters(sketch, any_number))
        left, right = [_counted(side, counters) for side in (sketch.left, sketch.right)]
        pairs += [Pair(left, call) for call in parts(right) if root(call) in defined]
    waiting = yield from Calls(pairs, _ANY_STEP).cycles()
    while waiting:
        if (descent := by_argument(waiting.pop())) is None:
            return False
        waiting += yield from descent.rest.cycles()
    return True


def _is_suitable(sketch: Sketch, heads: set[Term], book: Rulebook) -> bool:
    """Each call that a step makes is written on the right side, with its arguments in their places."""
    left = sketch.left
    if sketch.premises or not (left.head or isinstance(left, Symbol)) or not sketch.is_exact:
        return False
    if any(stretches(part, book.theory) for part in parts(left)):
        return False
    for part in parts(sketch.right):
        if (
            part is OPAQUE
            or isinstance(part.head, forms.Marker)
            or (part.head in heads and stretches(part, book.theory))
        ):
            return False
        if part.head is CALL and (part.args[0] in heads or part.args[0] is Symbol("Head")):
            return False
    return True


def _counters(sketch: Sketch, any_number: bool) -> Iterator[Term]:
    for first, sign, second in sketch.comparisons():
        larger, bound = (first, second) if sign in (forms.GREATER, forms.GREATER_EQUAL) else (second, first)
        is_integer = sketch.tests.get(larger) is _INTEGER or CALL(Symbol("IntegerQ"), larger) in sketch.guards
        if isinstance(larger, Variable) and isinstance(bound, Number) and (is_integer or any_number):
            yield larger


def _counted(term: Term, counters: set[Term]) -> Term:
    """A counter `n` becomes `more(n)`, and `n - 1` becomes `n`, which is a part of that."""
    if term.head is CALL and term.args[0] is forms.SUBTRACT:
        _, counter, step = term.args
        if counter in counters and isinstance(step, Integer) and step.value > 0:
            return counter
    return _MORE(term) if term in counters else with_args(term, [_counted(part, counters) for part in term.args])
