"""What an inference rule is, and how the engine runs one.

A breadth-first search puts the state after any other rule's step at the back of its queue. These rules let it do so
only when the step adds a level, so the engine's levels are those of the unification tree.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce
from typing import NamedTuple, TypeAlias

from funlog.combinators import Choice, Fail, OrElse
from funlog.engine.run import Run
from funlog.engine.stack import Outcome, Stack, State
from funlog.engine.strategy import (
    Derived,
    Elementary,
    Linked,
    Linker,
    Strategy,
    StrategyLike,
    as_strategy,
    combinator,
    label_term,
)
from funlog.evaluation.evaluate import Bindings
from funlog.terms import Term, Variable, compound, integer
from funlog.unify.states import FAILED, STATE, System, binding, extended, level_of
from funlog.unify.theories import Values, is_sequence

_MOST_REMEMBERED = 50_000  # systems, in each table of a run


class Branch(NamedTuple):
    """One conclusion of a rule: the system that is left (None is failure) and the bindings that led there."""

    system: System | None
    values: Values = {}  # noqa: RUF012 (never changed)
    adds_level: bool = False


FAILURE = Branch(None)


class UnificationRule(Elementary):
    """A named rule with finitely many results, which stay on their level unless they say otherwise."""

    pure = True
    _uncompared = ()

    def as_term(self) -> Term:
        return label_term(self.label or "")

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        run.attempt(self, term, pending)
        rewrites = self.rewrites(term, run)
        return self._steps(term, rewrites, pending, run) if rewrites else None

    def _steps(
        self, term: Term, rewrites: Iterable[tuple[Term, Bindings]], pending: Stack, run: Run
    ) -> Iterator[State]:
        for after, bindings in rewrites:
            state = run.step(self, term, after, bindings, pending)
            yield state if level_of(after) > level_of(term) > 0 else (after, None, pending)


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
        if not _is_state(term):
            return ()
        return [(move.after(term), move.shown) for move in moves(self, System.of(term.args[1]), run)]

    def __reduce_ex__(self, protocol: object) -> str | tuple[object, ...]:
        """A decorated function's name leads to the rule, so that is what is pickled."""
        if "conclude" not in self._names:
            return super().__reduce_ex__(2)
        return _rule_named, (self.conclude.__module__, self.conclude.__name__)


def _rule_named(module: str, name: str) -> Inference:
    from importlib import import_module

    found = getattr(import_module(module), name)
    return found if isinstance(found, Inference) else Inference(found)


def _is_state(term: Term) -> bool:
    return term.head is STATE and len(term.args) == 3


class Move:
    """A branch of a rule, ready for any state that has the system it came from."""

    __slots__ = ("adds_level", "bindings", "rule", "shown", "system")

    def __init__(self, rule: Inference, branch: Branch) -> None:
        self.rule = rule
        self.system, values, self.adds_level = branch
        self.bindings = [binding(variable, value) for variable, value in values.items()]
        self.shown: Bindings = {
            variable.name: value if is_sequence(variable) else value[0]
            for variable, value in values.items()
            if isinstance(variable, Variable)
        }

    def after(self, state: Term) -> Term:
        level, _, substitution = state.args
        substitution = extended(substitution, self.bindings)
        if self.system is None:
            return compound(FAILED, (substitution,))
        if self.adds_level:
            level = integer(level_of(state) + 1)
        return compound(STATE, (level, self.system.term, substitution))


@combinator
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


_Table: TypeAlias = dict[Term, Sequence[Move]]


def moves(strategy: Strategy, system: System, run: Run) -> Sequence[Move]:
    """What an inferential strategy does to a system."""
    if isinstance(strategy, Inference):
        return [Move(strategy, branch) for branch in strategy.branches(system, run)]
    if isinstance(strategy, Choice):
        return [move for operand in strategy.operands for move in moves(operand, system, run)]
    assert isinstance(strategy, FirstOf)
    table: _Table = run.scratch.setdefault(strategy, {})
    found = table.get(system.term)
    if found is None:
        run.budget.spend(10)
        found = ()
        for operand in strategy.operands:
            if found := moves(operand, system, run):
                break
        if len(table) > _MOST_REMEMBERED:
            table.clear()
        table[system.term] = found
    return found


class _Indexed(Linked):
    def __init__(self, source: FirstOf) -> None:
        self.source = source

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        if not _is_state(term):
            return None
        table: _Table | None = run.scratch.get(self)
        if table is None:
            table = run.scratch[self] = run.scratch.setdefault(self.source, {})
        found = table.get(term.args[1])
        if found is None:
            found = moves(self.source, System.of(term.args[1]), run)
        return _take(found, term, pending, run) if found else None


def _take(found: Sequence[Move], state: Term, pending: Stack, run: Run) -> Iterator[State]:
    rule = None
    for move in found:
        if move.rule is not rule:
            rule = move.rule
            run.attempt(rule, state, pending)
        following = run.step(rule, state, move.after(state), move.shown, pending)
        yield following if move.adds_level else (following[0], None, pending)
