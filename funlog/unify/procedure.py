"""The unification procedure: its first and last rule, and the combinator term that drives all the rules."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations

from funlog.combinators import IfThenElse, Repeat
from funlog.engine.run import Run
from funlog.engine.stack import Outcome, Stack
from funlog.engine.strategy import Strategy
from funlog.evaluation.evaluate import Bindings
from funlog.terms import Integer, Symbol, Term, compound, forms, integer
from funlog.unify.flat import Decide, Dissolve, Diverge, Loop, Overlap, SequenceLoop, Vanish
from funlog.unify.free import Eliminate, Split
from funlog.unify.inference import FirstOf, UnificationRule
from funlog.unify.pruning import Count, DeadEnd, Gather
from funlog.unify.simplification import Clash, Decompose, Delete, Leftover, Occurs, Solve
from funlog.unify.states import IDENTITY, NO_EQUATIONS, PROBLEM, SOLVED, STATE, UNFINISHED, System, binding, level_of
from funlog.unify.theories import is_erasable, normalise, substitute, variables_in


class _Projection(UnificationRule):
    """For each subset of the `___` variables, smallest first, erase them. From then on none is empty."""

    label = "Projection"

    def rewrites(self, term: Term, run: Run) -> Iterator[tuple[Term, Bindings]]:
        if term.head is not PROBLEM or len(term.args) != 1:
            return
        system = System.of(term.args[0])
        theory = system.theory
        erasable = list(filter(is_erasable, variables_in(system.sides)))
        for size in range(len(erasable) + 1):
            for erased in combinations(erasable, size):
                emptied = substitute(theory, system.sides, dict.fromkeys(erased, ()))
                sides = [normalise(theory, side) for side in emptied]
                projected = System(zip(sides[::2], sides[1::2], strict=True), system.facts)
                substitution: Term = IDENTITY
                for variable in erased:
                    substitution = compound(forms.TIMES, (substitution, binding(variable, ())))
                shown: Bindings = {variable.name: () for variable in erased}
                yield compound(STATE, (integer(1), projected.term, substitution)), shown


class _Success(UnificationRule):
    """No equation is left: the substitution is a unifier."""

    label = "Success"

    def rewrites(self, term: Term, run: Run) -> Iterable[tuple[Term, Bindings]]:
        if term.head is STATE and len(term.args) == 3 and term.args[1] is NO_EQUATIONS:
            return [(compound(SOLVED, term.args[::2]), {})]
        return ()


class _CutOff(UnificationRule):
    """Gives up a state."""

    label = "CutOff"
    gives_up = True

    def rewrites(self, term: Term, run: Run) -> Iterable[tuple[Term, Bindings]]:
        return [(compound(UNFINISHED, term.args[2:]), {})] if term.head is STATE else ()


Projection: Strategy = _Projection()
Success: Strategy = _Success()
CutOff: Strategy = _CutOff()

Simplify = FirstOf(Clash, Leftover, Delete, Decompose, Occurs, Solve, Count)
Free = Eliminate | Split
Flat = SequenceLoop | Overlap | Dissolve | Diverge | Vanish
Choose = FirstOf(Loop, Decide, Free | Flat)

NonSuccess = FirstOf(Simplify, DeadEnd(FirstOf(Simplify, Gather, Choose)), Choose)

Unify = Projection >> Repeat(NonSuccess, Success)


class Within(Strategy):
    """The term itself, unless it is a state below level `depth`."""

    depth: int

    def __init__(self, depth: int) -> None:
        self._set(depth=depth)

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return (term, None, pending) if level_of(term) <= self.depth else None

    def as_term(self) -> Term:
        return Symbol("Within")(self.depth)

    @classmethod
    def from_syntax(cls, arguments: list[Term], options: dict[str, Term], read: Callable[[Term], Strategy]) -> Strategy:
        if len(arguments) != 1 or options or not isinstance(arguments[0], Integer):
            raise TypeError
        return cls(arguments[0].value)


def down_to(depth: int) -> Strategy:
    """`Unify` on the tree down to `depth`. A state below that gives an `Unfinished` result."""
    return Projection >> Repeat(Within(depth) >> NonSuccess, IfThenElse(Within(depth), Success, CutOff))
