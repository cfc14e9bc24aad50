"""A subterm that stands in several places is one node in APS, and is reduced once. Here it is remembered instead."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, cast

from aps_compat.strategies.base import alternatives_of, left_side
from aps_compat.syntax.heads import EFFECTS
from funlog.combinators import Catch, Fail, Once, Shared, Stop
from funlog.combinators.sharing import CATCH_UP
from funlog.compiler.purity import is_pure
from funlog.engine.run import Run
from funlog.engine.scope import branch
from funlog.engine.stack import Frame, Outcome, Stack
from funlog.engine.strategy import Linked, Linker, Strategy, StrategyLike, as_strategy
from funlog.linking.linker import PlainLinker
from funlog.matching.variables import subpatterns
from funlog.terms import Term, fold

_MOST_REMEMBERED = 50_000  # then the table is emptied, so that a long run does not keep every term that it has passed
_LEVELS_THAT_CAN_SEES = 2  # of an operand such as rat(1,2)
_STOP = Stop()


class each_once(Shared):
    """The first result of `step`. A term that comes again goes to the same result in one step.

    Work that has side effects is done each time. Law: `each_once(a)` is `Once(a)`.
    """

    def linked(self, linker: Linker) -> Strategy:
        if counter := linker.environment.functions.get(EFFECTS):
            return self.remembering(linker, cast("Callable[[], int]", counter.apply))
        if is_pure(self.step, cast(PlainLinker, linker)):
            return self.remembering(linker, lambda: 0)
        return linker.link(Once(self.step))

    def remembering(self, linker: Linker, effects: Callable[[], int]) -> Strategy:
        return _Remembering(self, linker.link(self.step), effects)


class catch_up(each_once):
    """`each_once` for a step that ends in `Stop()` and is then begun again from the root, as in `lmt`.

    A term that comes again passes over the stops at which it changed too far down for `rules` to notice from above.
    """

    rules: Strategy

    def __init__(self, step: StrategyLike, rules: StrategyLike) -> None:
        self._set(step=as_strategy(step), rules=as_strategy(rules))

    def remembering(self, linker: Linker, effects: Callable[[], int]) -> Strategy:
        depths = [_depth(left_side(rule)) for rule in alternatives_of(self.rules, linker)]
        return _CatchingUp(self, linker.link(self.step), effects, max([_LEVELS_THAT_CAN_SEES, *depths]))


def _depth(pattern: Term) -> int:
    def deepest(part: Term, depths: list[int]) -> int:
        return 1 + max([depths[part.args.index(inner)] for inner in subpatterns(part)], default=-1)

    return fold(pattern, deepest)


class _Result(NamedTuple):
    term: Term | None  # None if the step failed
    took_steps: bool
    stopped: bool = False


class _Remembering(Linked):
    def __init__(self, source: Strategy, step: Strategy, effects: Callable[[], int]) -> None:
        self.source = source
        self._step = step
        self._effects = effects

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        if not run.memo:
            return branch(term, self._step, None, Fail, pending, run, once=True)
        # What was learnt before a side effect may no longer hold, so it is left behind in the old table.
        tables, effects = run.history(self), self._effects()
        known: dict[Term, _Result] | None = tables.get(effects)
        if known is None:
            tables.clear()
            known = tables[effects] = {}
        if (result := known.get(term)) is not None:
            return self._repeat(term, result, known, pending, run)
        return self._begin(term, _Note(known, term, run.budget.steps), pending, run)

    def _begin(self, term: Term, note: _Note, pending: Stack, run: Run) -> Outcome:
        return branch(term, self._step, note, _Failure(note), pending, run, once=True)

    def _repeat(self, term: Term, result: _Result, known: dict[Term, _Result], pending: Stack, run: Run) -> Outcome:
        if result.term is None:
            return None
        if result.term is not term:
            return run.step(CATCH_UP, term, result.term, {}, pending)
        run.budget.count_steps(result.took_steps)  # so that a cycle meets the step limit
        return term, None, pending


class _Note(Frame):
    __slots__ = ("_before", "_known", "_steps")

    def __init__(self, known: dict[Term, _Result], before: Term, steps: int) -> None:
        self._known = known
        self._before = before
        self._steps = steps

    def write(self, after: Term | None, run: Run, stopped: bool = False) -> None:
        if len(self._known) >= _MOST_REMEMBERED:
            self._known.clear()
        self._known[self._before] = _Result(after, run.budget.steps > self._steps, stopped)

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        self.write(term, run)
        return term, None, pending


class _Failure(Frame):
    __slots__ = ("_note",)

    def __init__(self, note: _Note) -> None:
        self._note = note

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        self._note.write(None, run)
        return None


class _CatchingUp(_Remembering):
    def __init__(self, source: Strategy, step: Strategy, effects: Callable[[], int], levels: int) -> None:
        super().__init__(source, step, effects)
        self._caught = Catch(step, _Stopped(_STOP))
        self._levels = levels

    def _begin(self, term: Term, note: _Note, pending: Stack, run: Run) -> Outcome:
        return term, self._caught, Stack(note, pending)

    def _repeat(self, term: Term, result: _Result, known: dict[Term, _Result], pending: Stack, run: Run) -> Outcome:
        if not result.stopped:
            return super()._repeat(term, result, known, pending, run)
        latest, passed = cast(Term, result.term), {term}
        while latest not in passed and _agree(term, latest, self._levels):
            passed.add(latest)
            if (following := known.get(latest)) is None or not following.stopped:
                break
            run.budget.spend()
            latest = cast(Term, following.term)
        return run.step(CATCH_UP, term, latest, {}, Stack(_STOP, pending))


class _Stopped(Linked):
    """Writes the note that waits after the `Catch`, and lets the `Stop()` go on upwards."""

    def __init__(self, source: Strategy) -> None:
        self.source = source

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        cast(_Note, pending.frame).write(term, run, stopped=True)
        return term, self.source, pending.rest


def _agree(first: Term, second: Term, levels: int) -> bool:
    """Whether two terms are alike on so many levels from the root."""
    pairs = {(first, second)}
    for _ in range(levels):
        differing = [(left, right) for left, right in pairs if left is not right]
        if any(left.head is None or left.shape_id is not right.shape_id for left, right in differing):
            return False
        pairs = {pair for left, right in differing for pair in zip(left.args, right.args, strict=True)}
    return True
