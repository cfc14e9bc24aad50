"""Combinators that apply a strategy to the arguments of a term."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

from funlog.combinators.memo import Descent, Memo
from funlog.combinators.primitives import Unary
from funlog.engine.run import Run
from funlog.engine.scope import branch
from funlog.engine.stack import Focus, Frame, Outcome, Stack, State
from funlog.engine.strategy import Strategy, StrategyLike, as_strategy
from funlog.errors import RuleError
from funlog.syntax.notation import head_of
from funlog.terms import Symbol, Term, compound, from_python, to_python

# Finished arguments, last first. Linked, so that a wide term is not copied for each of them.
_Done: TypeAlias = "tuple[Term, _Done] | None"


class Argument(Focus):
    """Puts a result back as argument `index` of `parent`."""

    __slots__ = ("index", "parent")

    def __init__(self, parent: Term, index: int) -> None:
        self.parent = parent
        self.index = index

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return run.theory.replace(self.parent, self.index, term), None, pending

    def surround(self, term: Term) -> tuple[Term, int]:
        args, index = self.parent.args, self.index
        return compound(head_of(self.parent), (*args[:index], term, *args[index + 1 :])), index


class WatchedArgument(Argument):
    """Notes the first result that passes in a memo. Its maker calls `finish` once no more can come."""

    __slots__ = ("_memo",)

    def __init__(self, parent: Term, index: int, memo: Memo) -> None:
        self.parent = parent
        self.index = index
        self._memo: Memo | None = memo

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        self.finish(term)
        return super().unfold(term, pending, run)

    def finish(self, result: Term | None = None) -> None:
        if self._memo:
            self._memo.note(self.parent.args[self.index], result)
            self._memo = None


class One(Descent, Unary):
    """`step` on any one argument, from the left. Fails on an atom. Law: `One(a | b)` has the results of both."""

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return self._states(term, pending, self.memo(self.step, pending, run)) if term.args else None

    def _states(self, term: Term, pending: Stack, memo: Memo | None) -> Iterator[State]:
        for index, item in enumerate(term.args):
            if not (memo and item.args):
                yield item, self.step, Stack(Argument(term, index), pending)
            elif item in memo.first:
                yield item, memo, Stack(Argument(term, index), pending)
            else:
                yield item, self.step, Stack(watched := WatchedArgument(term, index, memo), pending)
                watched.finish()


class At(Strategy):
    """`step` at a position: a list of argument indices from 0, or one index. Fails if the term has no such place."""

    path: tuple[int, ...]
    step: Strategy

    def __init__(self, path: int | Iterable[int], step: StrategyLike) -> None:
        indices = tuple(path) if isinstance(path, Iterable) else (path,)
        if not all(type(index) is int and index >= 0 for index in indices):
            raise RuleError(f"{path} is not a position", mend="give argument indices from 0, such as [0, 2]")
        self._set(path=indices, step=as_strategy(step))

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        for index in self.path:
            if index >= len(term.args):
                return None
            term, pending = term.args[index], Stack(Argument(term, index), pending)
        return term, self.step, pending

    def as_term(self) -> Term:
        return Symbol("At")(from_python(self.path), self.step.as_term())

    @classmethod
    def from_syntax(cls, arguments: list[Term], options: dict[str, Term], read: Callable[[Term], Strategy]) -> Strategy:
        if len(arguments) != 2 or options:
            raise TypeError
        return cls(to_python(arguments[0]), read(arguments[1]))


class _Sweep(Focus):
    """Waits for the result on one argument, and goes on to the next. `owing`: `Some` has not yet succeeded."""

    __slots__ = ("combinator", "done", "index", "memo", "owing", "parent")

    def __init__(self, combinator: All | Arguments | Some, parent: Term, index: int, done: _Done, owing: bool) -> None:
        self.combinator = combinator
        self.parent = parent
        self.index = index
        self.done = done
        self.owing = owing
        self.memo: Memo | None = None  # where the first outcome is still to be noted

    def stand_in(self, step: Strategy, pending: Stack, run: Run) -> Frame:
        """What to apply to a compound argument: `step`, or the memo if that knows the argument."""
        memo = self.combinator.memo(step, pending, run)
        if memo and self.parent.args[self.index] in memo.first:
            return memo
        self.memo = memo
        return step

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        if self.memo:
            self.memo.note(self.parent.args[self.index], term)
            self.memo = None
        return self.advance(term, False, pending, run)

    def advance(self, term: Term, owing: bool, pending: Stack, run: Run) -> Outcome:
        parent, index = self.parent, self.index + 1
        if index < len(parent.args):
            return self.combinator.visit(_Sweep(self.combinator, parent, index, (term, self.done), owing), pending, run)
        if owing:
            return None
        args = self._so_far(term)
        return parent if args == parent.args else run.theory.build(head_of(parent), args), None, pending

    def _so_far(self, term: Term) -> tuple[Term, ...]:
        items, done = [term], self.done
        while done is not None:
            item, done = done
            items.append(item)
        return tuple(reversed(items))

    def surround(self, term: Term) -> tuple[Term, int]:
        return compound(head_of(self.parent), self._so_far(term) + self.parent.args[self.index + 1 :]), self.index


class All(Descent, Unary):
    """`step` on every argument; the leftmost varies slowest. Succeeds on an atom. Law: `All(Id)` is `Id`."""

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return self.visit(_Sweep(self, term, 0, None, False), pending, run) if term.args else (term, None, pending)

    def visit(self, sweep: _Sweep, pending: Stack, run: Run) -> Outcome:
        item = sweep.parent.args[sweep.index]
        return item, sweep.stand_in(self.step, pending, run) if item.args else self.step, Stack(sweep, pending)


class Arguments(Descent):
    """The first of `steps` on the first argument, and so on; the last serves for all the rest.

    Law: `Arguments(a)` is `All(a)`.
    """

    steps: tuple[Strategy, ...]

    def __init__(self, first: StrategyLike, *others: StrategyLike) -> None:
        self._set(steps=tuple(map(as_strategy, (first, *others))))

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return self.visit(_Sweep(self, term, 0, None, False), pending, run) if term.args else (term, None, pending)

    def visit(self, sweep: _Sweep, pending: Stack, run: Run) -> Outcome:
        item, step = sweep.parent.args[sweep.index], self.steps[min(sweep.index, len(self.steps) - 1)]
        return item, sweep.stand_in(step, pending, run) if item.args else step, Stack(sweep, pending)


class Some(Descent, Unary):
    """`step` on all arguments where it succeeds, which must be at least one.

    Law: it is `Test(One(step)) >> All(Try(step))`.
    """

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return self.visit(_Sweep(self, term, 0, None, True), pending, run) if term.args else None

    def visit(self, sweep: _Sweep, pending: Stack, run: Run) -> Outcome:
        item = sweep.parent.args[sweep.index]
        step = sweep.stand_in(self.step, pending, run) if item.args else self.step
        return branch(item, step, None, _SKIP, Stack(sweep, pending), run, once=False)


class _Skip(Frame):
    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        sweep = pending.frame
        assert isinstance(sweep, _Sweep)
        if sweep.memo:
            sweep.memo.note(term, None)
        return sweep.advance(term, sweep.owing, pending.rest, run)


_SKIP = _Skip()
