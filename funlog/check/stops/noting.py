"""Keeps what a stopped run knows. It is made into an explanation only if the error is shown."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from functools import cached_property
from itertools import islice
from traceback import walk_tb
from typing import Any, NamedTuple

from funlog.engine.run import Run
from funlog.engine.stack import Focus, Stack
from funlog.engine.strategy import Elementary, Strategy
from funlog.errors import LimitExceeded
from funlog.program import Program
from funlog.terms import Symbol, Term, compound

_MOST_FRAMES = 40
_MOST_NODES = 400
_DEEPEST = 40
_CUT = Symbol("…")


class Stop(NamedTuple):
    subject: Term
    strategy: Strategy
    program: Program
    steps: int
    recent_rules: list[Elementary]
    recent_steps: list[tuple[Elementary, Term, Term]]  # none, if their terms are large
    late_terms: dict[Term, bool]  # what was being rewritten at the end, and whether each is uncut
    is_late: bool  # whether the time is up


def note_stop(strategy: Strategy, program: Program, run: Run, error: BaseException) -> None:
    if "context" in vars(error) or "__notes__" in vars(error):
        return  # a run within this one has explained it
    late = {(top := _top(term)): top is term for term in _late_terms(run, error)}
    rules = [rule for rule, _, _ in run.recent]
    recent = list(run.recent) if all(_top(after) is after for _, _, after in run.recent) else []
    is_late = run.budget.seconds_left() < 1
    stop = Stop(run.subject, strategy, copy(program), run.budget.steps, rules, recent, late, is_late)
    if isinstance(error, LimitExceeded):
        error.context = _Explanation(stop)
    else:
        for line in _Explanation(stop):
            error.add_note(line)


class _Explanation(Sequence[str]):
    def __init__(self, stop: Stop) -> None:
        self._stop = stop

    @cached_property
    def _lines(self) -> list[str]:
        from funlog.check.stops.explaining import explanation

        return explanation(self._stop)

    def __getitem__(self, index: Any) -> Any:
        return self._lines[index]

    def __len__(self) -> int:
        return len(self._lines)

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (self._lines,)


def _late_terms(run: Run, error: BaseException) -> Iterator[Term]:
    """The engine's loops all call the term in hand `term`. Reading it from their frames costs them nothing."""
    if run.last_term is not None:
        yield run.last_term
    for frame, _ in reversed(list(islice(walk_tb(error.__traceback__), _MOST_FRAMES))):
        if frame.f_globals.get("__name__", "").startswith("funlog.") and "term" in frame.f_code.co_varnames:
            term, pending = frame.f_locals.get("term"), frame.f_locals.get("pending")
            if isinstance(term, Term) and term is not run.subject:
                yield _surrounded(term, pending) if isinstance(pending, Stack) else term
    yield from (after for _, _, after in list(run.recent)[-1:])


def _surrounded(term: Term, pending: Stack) -> Term:
    for frame in islice(pending, _DEEPEST):
        if isinstance(frame, Focus):
            term = frame.surround(term)[0]
    return term


def _top(root: Term) -> Term:
    """`root` if it is small, and else its top. An error must not keep a huge term alive."""
    allowance = _MOST_NODES

    def kept(term: Term, depth: int) -> Term:
        nonlocal allowance
        if term.head is None:
            return term
        is_costly = type(term.stored_args) is not tuple  # reading a view or a bag would copy all of it
        if depth == _DEEPEST or allowance <= 0 or is_costly:
            return _CUT
        args = term.args[:allowance]
        allowance -= len(args)
        return compound(term.head, tuple([kept(argument, depth + 1) for argument in args]))

    return kept(root, 0)
