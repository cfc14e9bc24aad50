"""`TopDown` and `BottomUp` on syntax trees, where most of a module has nothing for the rules to match.

A rule for several statements leaves those before and after them in lists of their own. The walks take the step on
into these lists, so that one pass rewrites each occurrence in a block, and then splice them.
"""

from __future__ import annotations

from functools import cached_property

from funlog.combinators import All, Arguments, Choice, Compose, Id, IfThenElse, Ref, Try
from funlog.engine.run import Run
from funlog.engine.stack import Frame, Outcome, Stack
from funlog.engine.strategy import Linker, Strategy
from funlog.matching.variables import subpatterns
from funlog.resources.depth import deep_recursion
from funlog.rules.python_rule import PythonRule
from funlog.rules.rule import Rule
from funlog.terms import LIST, String, Term, compound, forms, subterms
from funlog.terms.theory import operands


class Walk(Strategy):
    """Once it is linked, `needs` has the signs of each rule, if `step` leaves alone a term that matches none."""

    step: Strategy
    is_top_down: bool
    needs: frozenset[frozenset[Term]] | None

    def __init__(self, step: Strategy, is_top_down: bool) -> None:
        self._set(step=step, is_top_down=is_top_down, needs=None)

    def linked(self, linker: Linker) -> Strategy:
        return self._replace(step=_AlongBlock(linker.link(self.step)), needs=_needs(self.step, linker))

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        if self.needs is not None and not self._may_match(term, run.scratch.setdefault(id(self), {})):
            return term, None, pending
        first, second = (self.step, self._below) if self.is_top_down else (self._below, self.step)
        return term, first, Stack(second, pending)

    @cached_property
    def _below(self) -> Strategy:
        return All(self)

    @cached_property
    def _bits(self) -> dict[Term | None, int]:
        return {sign: 1 << index for index, sign in enumerate(frozenset[Term]().union(*self.needs or ()))}

    @cached_property
    def _wanted(self) -> list[int]:
        return [sum(self._bits[sign] for sign in signs) for signs in self.needs or ()]

    def _may_match(self, term: Term, known: dict[Term, int]) -> bool:
        if term.args and term not in known:
            with deep_recursion:
                self._survey(term, known)
        found = known[term] if term.args else self._bits.get(term.head or term, 0)
        return any([found & wanted == wanted for wanted in self._wanted])  # noqa: C419 (a generator is slower)

    def _survey(self, term: Term, known: dict[Term, int]) -> int:
        """The bits of the signs that are in `term`."""
        bits = self._bits
        found = bits.get(term.head, 0)
        for item in term.args:
            if not item.args:
                found |= bits.get(item.head or item, 0)
            else:
                found |= known[item] if item in known else self._survey(item, known)
        known[term] = found
        return found


def _needs(step: Strategy, linker: Linker) -> frozenset[frozenset[Term]] | None:
    """The signs of its rules, if it is `Try` of a choice among rules, or several such in turn."""
    attempts = step.operands if isinstance(step, Compose) else [step]
    waiting = [attempt.step for attempt in attempts if isinstance(attempt, Try)]
    if len(waiting) < len(attempts):
        return None
    needs = set()
    while waiting:
        part = waiting.pop()
        if isinstance(part, Rule | PythonRule):
            needs.add(_signs(part.left if isinstance(part, Rule) else part.pattern))
        elif isinstance(part, Choice):
            waiting += part.operands
        elif isinstance(part, Ref) and not linker.is_recursive(part.name):
            waiting.append(linker.lookup(part.name, part.arguments, part.at))
        else:
            return None
    return frozenset(needs)


def _signs(pattern: Term) -> frozenset[Term]:
    """Heads and strings that whatever matches the pattern must have somewhere."""
    parts = subterms(pattern, lambda part: () if part.head is forms.EITHER else subpatterns(part))
    return frozenset(
        part.head or part
        for part in parts
        if isinstance(part, String) or (part.head is not None and not isinstance(part.head, forms.Marker))
    )


class _AlongBlock(Strategy):
    """`step`, and then the same in the lists that it has left at both ends of a block."""

    step: Strategy

    def __init__(self, step: Strategy) -> None:
        self._set(step=step)

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return term, self.step, Stack(_AtEnds(self), pending) if term.head is LIST else pending


class _AtEnds(Frame):
    def __init__(self, along: _AlongBlock) -> None:
        self._along = along

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        args = term.args
        if term.head is not LIST or len(args) < 2 or not (args[0].head is args[-1].head is LIST):
            return term, None, pending
        again = IfThenElse(self._along, Id, Id)
        return term, Arguments(again, *[Id] * (len(args) - 2), again), Stack(SPLICE, pending)


class _Splice(Strategy):
    """Opens the lists in a list. This is no step."""

    def __init__(self) -> None:
        self._set()

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return compound(LIST, tuple(operands(term))) if term.head is LIST else term, None, pending


SPLICE = _Splice()
