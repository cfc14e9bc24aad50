"""The solver as a strategy: the inference rules of section 7 of the APS manual, under one closure.

A rule has a result for each way to go on, so the choice between them is the engine's. calculus.py says what they do.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, cast

from aps_compat.solver.states import SOLVER, UNTRIED
from aps_compat.syntax.heads import ARRAY, FAIL
from funlog.combinators import Case, Choice, Id, Until
from funlog.engine.run import Run
from funlog.engine.stack import Outcome, Stack, State
from funlog.engine.strategy import Derived, Elementary, Linked, Linker, Strategy
from funlog.errors import RuleError
from funlog.terms import Integer, String, Symbol, Term, Variable, compound

if TYPE_CHECKING:
    from aps_compat.solver.calculus import Inference, Prover, Solver

_NAMES = ("or", "and", "not not", "not and", "not or", "unify", "eliminate", "algebra")


class _Rule(Elementary):
    shows_bindings = True

    def linked(self, linker: Linker) -> Strategy:
        return _OneRule(self, linker)

    @classmethod
    def from_syntax(cls, arguments: list[Term], options: dict[str, Term], read: Callable[[Term], Strategy]) -> Strategy:
        values = [item.value if isinstance(item, String | Integer) else str(item) for item in arguments]
        return cast("Callable[..., Strategy]", cls)(*values, **options)


class inference(_Rule):
    """The rule for a connective or an equation, by its name."""

    name: str

    def __init__(self, name: str) -> None:
        if name not in _NAMES:
            raise RuleError(f"the solver has no rule {name}", mend=f"its rules are {', '.join(_NAMES)}")
        self._set(name=name, label=name)

    def as_term(self) -> Term:
        return Symbol("inference")(String(self.name))


class axioms(_Rule):
    """A result for each axiom whose conclusion unifies with the first goal. Each step is named after its axiom."""

    is_counted = False

    def __init__(self) -> None:
        self._set(label="axiom")


class axiom(_Rule):
    """The case of `axioms()` for one axiom of a predicate, counted from 1. Those of `"~p"` are the negative ones."""

    case_of = axioms()
    predicate: str
    number: int

    def __init__(self, predicate: str, number: int) -> None:
        self._set(predicate=predicate, number=number, label=f"{predicate}.{number}")

    def as_term(self) -> Term:
        return Symbol("axiom")(String(self.predicate), self.number)


RULES: dict[str, Elementary] = {**{name: inference(name) for name in _NAMES}, "axioms": axioms()}
_SOLVED = Case((Variable("", head_test=ARRAY), Id))


class solve(Derived):
    """Every answer to a problem, each an `ARRAY`, in Prolog's order. It runs in the program of an APLAN module."""

    def __init__(self) -> None:
        self._set()

    def definition(self) -> Strategy:
        return Until(_SOLVED, Choice(*RULES.values()))

    def linked(self, linker: Linker) -> Strategy:
        # The first goal decides which rule can apply, so the others need not be tried.
        return linker.link(Until(_SOLVED, _AllRules(Choice(*RULES.values()), linker)))


_SOLVE = solve()


class _AllRules(Linked):
    def __init__(self, source: Strategy, linker: Linker) -> None:
        if SOLVER not in linker.environment.functions:
            mend = "load an APLAN program, and pass program=module.program"
            raise RuleError("the solver has no predicates to work with here", mend=mend)
        self.source = source
        self._solver = cast("Solver", linker.environment.functions[SOLVER].apply())

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        prover = self._solver.prover(run)
        first = prover.first(term, pending)
        if first is None or first.untried is FAIL:  # then no choice point is left behind
            return first and self._take(term, first, pending, run)
        return self._branches(term, first, prover, pending, run)

    def _branches(
        self, term: Term, step: Inference | None, prover: Prover, pending: Stack, run: Run
    ) -> Iterator[State]:
        while step is not None:
            yield self._take(term, step, pending, run)
            step = prover.first(step.untried, pending)

    def _take(self, term: Term, step: Inference, pending: Stack, run: Run) -> State:
        return run.step(step.rule, term, step.result, step.bindings, pending)


class _OneRule(_AllRules):
    source: Elementary

    def unfold(self, term: Term, pending: Stack, run: Run) -> Iterator[State]:
        prover, rule = self._solver.prover(run), self.source
        step = prover.first(term, pending, only=rule.case_of or rule)
        while step is not None:
            if rule.case_of is None or step.rule == rule:
                yield self._take(term, step, pending, run)
            step = prover.first(step.untried, pending)


class Search(_AllRules):
    """`solve()` for one depth-first run. At each answer, `untried` is the problem that has the other answers.

    Unlike the closure it remembers no states, so it runs in steady memory and gives an answer for every proof.
    `has_rest` says that the manual's rules, which use no index, would have alternatives left at that answer.
    """

    def __init__(self, solver: Solver) -> None:
        self.source = _SOLVE
        self.untried: Term = FAIL
        self._passed_over = False
        self._solver = solver

    def __eq__(self, other: object) -> bool:
        """All are the same strategy. Otherwise those who list the strategies that were run would keep each alive."""
        return isinstance(other, Search)

    def __hash__(self) -> int:
        return hash(self.source)

    @property
    def has_rest(self) -> bool:
        return self.untried is not FAIL or self._passed_over

    def parts(self) -> Iterator[Strategy]:
        yield self.source

    def map(self, change: Callable[[Strategy], Strategy]) -> Search:
        return self

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return (term, None, pending) if term.head is ARRAY else super().unfold(term, Stack(self, pending), run)

    def _branches(
        self, term: Term, step: Inference | None, prover: Prover, pending: Stack, run: Run
    ) -> Iterator[State]:
        older, passed_over = self.untried, self._passed_over
        while step is not None:
            self._passed_over = passed_over
            self.untried = older if step.untried is FAIL else compound(UNTRIED, (step.untried, older))
            yield self._take(term, step, pending, run)
            step = prover.first(step.untried, pending)

    def _take(self, term: Term, step: Inference, pending: Stack, run: Run) -> State:
        self._passed_over |= step.passes_over
        return run.step(step.rule, term, step.result, step.bindings, pending)
