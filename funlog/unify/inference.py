"""What an inference rule is, and how the engine runs one.

In a breadth-first search every step of an ordinary rule sends its result to the back of the queue. Here only the
steps that add a level wait there, so the engine's levels are those of the unification tree.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from typing import TypeVar

from funlog.combinators import Choice, Fail, OrElse
from funlog.engine.run import Run
from funlog.engine.stack import Outcome, Stack, State
from funlog.engine.strategy import Derived, Direct, Linked, Linker, Strategy, StrategyLike, as_strategy
from funlog.evaluation.evaluate import Bindings
from funlog.resources.tuples import NamedTuple
from funlog.terms import Integer, Symbol, Term, Variable, compound, forms, integer
from funlog.unify.states import FAILED, STATE, System, binding
from funlog.unify.theories import Values, is_sequence

T = TypeVar("T")

_MOST_REMEMBERED = 50_000  # systems, in each table of a run


class Branch(NamedTuple):
    """One conclusion of a rule: the system that is left (None is failure) and the bindings that led there.

    A function may stand in for the system. It is called only if the search gets that far, and most branches lie below.
    """

    system: System | Callable[[], System | None] | None
    values: Values = {}  # noqa: RUF012 (never changed)
    adds_level: bool = False


FAILURE = Branch(None)


class UnificationRule(Direct):
    """A named rule with finitely many results, which stay on the level of the term that they came from."""

    pure = True
    _uncompared = ()

    def as_term(self) -> Term:
        return compound(Symbol(self.label or ""), ())  # a bare name would be a label of the user's program

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        run.attempt(self, term, pending)
        rewrites = self.rewrites(term, run)
        return self._steps(term, rewrites, pending, run) if rewrites else None

    def _steps(
        self, term: Term, rewrites: Iterable[tuple[Term, Bindings]], pending: Stack, run: Run
    ) -> Iterator[State]:
        for after, bindings in rewrites:
            run.step(self, term, after, bindings, pending)
            yield after, None, pending


class Inference(UnificationRule):
    """A rule on states that looks only at their system. `conclude` yields its branches, or none if it does not apply.

    It serves as a decorator. Results are remembered for each system, so `conclude` must have no side effects.
    """

    conclude: Callable[[System], Iterable[Branch]]

    def __init__(self, conclude: Callable[[System], Iterable[Branch]]) -> None:
        self._set(conclude=conclude, label=conclude.__name__)
        self.__dict__["__doc__"] = conclude.__doc__

    def branches(self, system: System, run: Run) -> Iterable[Branch]:
        return self.conclude(system)

    def rewrites(self, term: Term, run: Run) -> Iterable[tuple[Term, Bindings]]:
        return [(move.after(term), move.shown) for move in self._moves(term, run)]

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        run.attempt(self, term, pending)
        return _Moves(self._moves(term, run)).take(term, pending, run)

    def _moves(self, term: Term, run: Run) -> Sequence[Move]:
        return moves(self, System.of(term.args[1]), run) if term.head is STATE and len(term.args) == 3 else ()

    def __reduce_ex__(self, protocol: object) -> str | tuple[object, ...]:
        """A decorated function's name leads to the rule, so that is what is pickled."""
        if "conclude" not in self._names:
            return super().__reduce_ex__(2)
        return _rule_named, (self.conclude.__module__, self.conclude.__name__)


def _rule_named(module: str, name: str) -> Inference:
    from importlib import import_module

    found = getattr(import_module(module), name)
    return found if isinstance(found, Inference) else Inference(found)


class Move:
    """A branch of a rule, ready for any state that has the system it came from."""

    __slots__ = ("_branch", "adds_level", "bindings", "rule", "shown", "system")

    def __init__(self, rule: Inference, branch: Branch) -> None:
        self.rule = rule
        self.adds_level = branch.adds_level
        self._branch: Branch | None = branch

    def worked_out(self) -> Move:
        """This move, with its `system`, `bindings` and `shown`."""
        if self._branch is not None:
            system, values, _ = self._branch
            self.system: System | None = system() if callable(system) else system
            self.bindings = [binding(variable, value) for variable, value in values.items()]
            self.shown: Bindings = {
                variable.name: value if is_sequence(variable) else value[0]
                for variable, value in values.items()
                if isinstance(variable, Variable)
            }
            self._branch = None
        return self

    def after(self, state: Term) -> Term:
        if self._branch is not None:
            self.worked_out()
        level, _, substitution = state.args
        for one in self.bindings:
            substitution = compound(forms.TIMES, (substitution, one))
        if self.system is None:
            return compound(FAILED, (substitution,))
        if self.adds_level and type(level) is Integer:
            level = integer(level.value + 1)
        return compound(STATE, (level, self.system.term, substitution))

    def take(self, state: Term, pending: Stack, run: Run) -> State:
        after = self.after(state)
        run.step(self.rule, state, after, self.shown, pending)
        return after, None, pending


class _Moves:
    """The moves from one system, parted into those that a breadth-first search takes now and those that wait."""

    __slots__ = ("every", "later", "now", "rules")

    def __init__(self, every: Sequence[Move]) -> None:
        self.every = every
        self.now = [move for move in every if not move.adds_level]
        self.later = [move for move in every if move.adds_level]
        self.rules = list(dict.fromkeys([move.rule for move in every]))

    def take(self, state: Term, pending: Stack, run: Run) -> Outcome:
        now = self.every
        if self.later and pending.scope.fair:
            run.defer(_take_each(self.later, state, pending, run), pending.scope)
            if run.observer is not None:
                run.observer.postponed(run.trail)
            now = self.now
        if len(now) == 1:  # which needs no choice point
            return now[0].take(state, pending, run)
        return _take_each(now, state, pending, run) if now else None


def _take_each(found: Sequence[Move], state: Term, pending: Stack, run: Run) -> Iterator[State]:
    for move in found:
        yield move.take(state, pending, run)


class FirstOf(Derived):
    """The results of the first of `operands` that has any. Law: `FirstOf(a, b, c)` is `OrElse(a, OrElse(b, c))`.

    Many states of a search have the same system. Where all operands are made of inference rules, the choice among
    them is made once for each system.
    """

    operands: tuple[Strategy, ...]

    def __init__(self, *operands: StrategyLike) -> None:
        self._set(operands=tuple(map(as_strategy, operands)))

    def definition(self) -> Strategy:
        return reduce(lambda later, first: OrElse(first, later), reversed(self.operands or (Fail,)))

    def linked(self, linker: Linker) -> Strategy:
        return _Indexed(self) if is_inferential(self) else super().linked(linker)


def is_inferential(strategy: Strategy) -> bool:
    """Whether it is made of inference rules with `|` and `FirstOf` alone."""
    if isinstance(strategy, Choice | FirstOf):
        return all(map(is_inferential, strategy.operands))
    return isinstance(strategy, Inference)


def moves(strategy: Strategy, system: System, run: Run) -> Sequence[Move]:
    """What an inferential strategy does to a system."""
    if isinstance(strategy, Inference):
        return [Move(strategy, branch) for branch in strategy.branches(system, run)]
    if isinstance(strategy, Choice):
        return [move for operand in strategy.operands for move in moves(operand, system, run)]
    assert isinstance(strategy, FirstOf)
    table: dict[Term, Sequence[Move]] = run.scratch.setdefault(strategy, {})
    if system.term in table:
        return table[system.term]
    run.budget.spend(10)
    for operand in strategy.operands:
        if found := moves(operand, system, run):
            return _remember(table, system.term, found)
    return _remember(table, system.term, ())


class _Indexed(Linked):
    def __init__(self, source: FirstOf) -> None:
        self.source = source

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        if term.head is not STATE or len(term.args) != 3:
            return None
        table: dict[Term, _Moves] = run.scratch.get(self) or run.scratch.setdefault(self, {})
        system = term.args[1]
        found = table.get(system) or _remember(table, system, _Moves(moves(self.source, System.of(system), run)))
        for rule in found.rules:
            run.attempt(rule, term, pending)
        return found.take(term, pending, run)


def _remember(table: dict[Term, T], system: Term, found: T) -> T:
    if len(table) > _MOST_REMEMBERED:
        table.clear()
    table[system] = found
    return found
