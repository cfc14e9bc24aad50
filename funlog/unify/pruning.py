"""Rules that fail a state which has no solution, so that most searches with nothing more to find come to an end."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import gcd

from funlog.engine.run import Run
from funlog.engine.strategy import Strategy
from funlog.errors import RuleError
from funlog.terms import Symbol, Term, Theory, Variable, compound
from funlog.unify.flat import as_each_f_term
from funlog.unify.free import openings
from funlog.unify.inference import FAILURE, Branch, Inference, is_inferential, moves
from funlog.unify.states import System, are_lists
from funlog.unify.theories import dissolves, flattens, flattens_any, is_sequence, occurrences

# A graph with more systems than this is given up: its first state is searched like any other.
_LARGEST_GRAPH = 20_000
_LARGEST_GROWING_GRAPH = 30


@Inference
def Count(system: System) -> Iterator[Branch]:
    """Fail if no values could give both sides the same length, or the same number of each symbol."""
    for left, right in system.equations:
        if are_lists(left, right):
            surplus = _surplus(left, right)
            if not (_lengths_can_agree(system, left, right) and _symbols_can_agree(surplus, system.theory)):
                yield FAILURE
                return


def _surplus(left: Term, right: Term) -> dict[Term, int]:
    """How much more often each subterm occurs on the left."""
    surplus = dict(occurrences(left.args))
    for part, count in occurrences(right.args).items():
        surplus[part] = surplus.get(part, 0) - count
    return surplus


def _lengths_can_agree(system: System, left: Term, right: Term) -> bool:
    factors: dict[Term, int] = defaultdict(int)
    least = len(left.args) - len(right.args)
    for side, sign in ((left, 1), (right, -1)):
        for item in side.args:
            if type(item) is Variable and not system.is_letter(item, side.head):
                factors[item] += sign
                least -= sign * system.can_vanish(item, side.head)
    return _can_cancel([least], factors.values())


def _symbols_can_agree(surplus: dict[Term, int], theory: Theory) -> bool:
    """Flat heads come and go, so they are not counted, except in the `f()` of a restricted `f`."""
    factors = []
    symbols: dict[object, int] = defaultdict(int)
    for part, count in surplus.items():
        if type(part) is Variable:
            factors.append(count)
        elif not dissolves(theory, part, part.head):
            symbols[part if part.head is None else (part.head,)] += count
    return _can_cancel(symbols.values(), factors)


def _can_cancel(constants: Iterable[int], factors: Iterable[int]) -> bool:
    """Whether signs and the gcd allow each of `constants` plus some natural multiples of `factors` to be zero."""
    divisor, lowest, highest = gcd(*factors), min(factors, default=0), max(factors, default=0)
    return all(
        (lowest < 0 if constant > 0 else highest > 0) and constant % divisor == 0 for constant in constants if constant
    )


@Inference
def Gather(system: System) -> Iterator[Branch]:
    """A first `X` under `f` is each f-term. If `X` occurs only under `f`, that loses unifiers but keeps solvability."""
    for variable, _, head in openings(system):
        if system.is_ordinary(variable, head):
            yield from as_each_f_term(system, variable, head)
            return


class DeadEnd(Inference):
    """Fail if `step` leads from the system to no solved one.

    Where no variable occurs more than twice and no sequence variable in two theories, systems do not grow, so they
    form a finite graph. If that is not so of the whole system, its equations are tried one by one. Under flat symbols
    a growing system gets a short try too, since `Gather` takes away most of its endless branches.
    """

    step: Strategy

    def __init__(self, step: Strategy) -> None:
        if not is_inferential(step):
            raise RuleError(f"DeadEnd cannot follow {step}", mend="join inference rules with | and FirstOf")
        self._set(step=step, label="DeadEnd")

    def as_term(self) -> Term:
        return compound(Symbol("DeadEnd"), (self.step.as_term(),))

    def branches(self, system: System, run: Run) -> Iterator[Branch]:
        verdicts: dict[Term, bool] = run.scratch.setdefault(self, {})
        if verdicts.get(system.term) and len(system.equations) == 1:
            return
        if not all(self._may_be_solved(part, most, verdicts, run) for part, most in _parts_to_try(system)):
            yield FAILURE

    def _may_be_solved(self, start: System, most: int, verdicts: dict[Term, bool], run: Run) -> bool:
        if len(verdicts) > 10 * _LARGEST_GRAPH:
            verdicts.clear()
        start = _up_to_names(start)
        seen: set[Term] = set()
        path: list[Term] = []
        waiting: list[Iterator[System]] = [iter([start])]
        while waiting:
            run.budget.spend()
            for system in waiting[-1]:
                if system.term in seen or verdicts.get(system.term) is False:
                    continue
                if not system.equations or system.term in verdicts:
                    verdicts.update(dict.fromkeys(path, True))
                    return True
                if len(seen) > most:  # after a short try, what was seen still deserves a try of its own
                    verdicts.update(dict.fromkeys(seen if most == _LARGEST_GRAPH else [start.term], True))
                    return True
                seen.add(system.term)
                path.append(system.term)
                following = (move.worked_out().system for move in moves(self.step, system, run))
                waiting.append(map(_up_to_names, filter(None, following)))
                break
            else:
                waiting.pop()
                del path[-1:]
        verdicts.update(dict.fromkeys(seen, False))
        return False


def _up_to_names(system: System) -> System:
    """The free rules bring in no new variables, so there the names do no harm."""
    return system.renamed if flattens_any(system.theory) else system


def _parts_to_try(system: System) -> Iterator[tuple[System, int]]:
    """Each with the number of systems to look at."""
    if _has_no_variable_in_two_theories(system):
        if not any(count > 2 and type(part) is Variable for part, count in system.occurrences.items()):
            yield system, _LARGEST_GRAPH
            return
        if flattens_any(system.theory):
            yield system, _LARGEST_GROWING_GRAPH
    if len(system.equations) > 1:
        for equation in system.equations:
            yield from _parts_to_try(System([equation], system.facts))


def _has_no_variable_in_two_theories(system: System) -> bool:
    if not flattens_any(system.theory):
        return True
    theory_of: dict[Term, Symbol | None] = {}
    for part in system.occurrences:
        theory = part.head if flattens(system.theory, part.head) else None
        if any(theory_of.setdefault(item, theory) is not theory for item in part.args if is_sequence(item)):
            return False
    return True
