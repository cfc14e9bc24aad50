"""Normalisation by any strategy, without searching from the root after each step.

A term on which the strategy has failed is taken to stay normal. With `watch`, a walk that comes back to where it
has been gives up, and has no result.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import inf
from typing import NamedTuple

from funlog.compiler.trees import is_rigid
from funlog.engine.scope import Procedure
from funlog.engine.stack import Frame
from funlog.matching.patterns import Application, Blank, Either, Inside, Literal, Pattern, is_loose, walk
from funlog.resources.budget import Budget, too_deep
from funlog.resources.limits import MAX_EVALUATION_DEPTH
from funlog.rules.rule import LinkedRule, MatchingRule
from funlog.syntax.notation import head_of
from funlog.terms import LIST, Symbol, Term, Theory, compound, fold, subterms
from funlog.terms.core import shape_of

_FEWEST_REMEMBERED = 20_000


class Stepper(NamedTuple):
    step: Frame
    first: Callable[[Term, Budget], Term | None] | None  # the first result of `step`, if no engine is needed for it
    prohibit: frozenset[Symbol]
    theory: Theory


class _Cycle:
    """Brent's method: compare each state with the one at the last power of two."""

    __slots__ = ("_count", "_mark")

    def __init__(self) -> None:
        self._count = 0
        self._mark: object = None

    def closes(self, state: object) -> bool:
        if state == self._mark:
            return True
        self._count += 1
        if not self._count & (self._count - 1):
            self._mark = state
        return False


def _still_in_use(normal: set[Term], roots: Iterable[Term]) -> tuple[set[Term], int]:
    """The normal terms under `roots`, and the size at which to look again. This keeps a long run's memory steady."""
    alive = list(subterms(compound(LIST, tuple(roots))))
    return normal.intersection(alive), _FEWEST_REMEMBERED + 3 * len(alive)


def innermost(root: Term, stepper: Stepper, budget: Budget, watch: bool) -> Procedure:
    step, first, prohibit, theory = stepper
    normal: set[Term] = set()
    capacity = _FEWEST_REMEMBERED
    # For each open term: its head, the finished arguments, and the others, last first.
    path: list[tuple[Symbol | None, list[Term], list[Term], _Cycle | None]] = [(None, [], [root], None)]
    head, done, todo, cycle = path.pop()
    while True:
        budget.spend()
        if todo:
            term = todo.pop()
            if term.head is head and head in theory.flat:
                todo += reversed(term.args)
                continue
            if term.args and term not in normal and term.head not in prohibit:
                path.append((head, done, todo, cycle))
                head, done, todo, cycle = term.head, [], list(reversed(term.args)), None
                if len(path) > MAX_EVALUATION_DEPTH:
                    raise too_deep()
                continue
        elif head is None:
            return done[0]
        else:
            term = theory.build(head, tuple(done))
            head, done, todo, cycle = path.pop()
        result = None if term in normal else first(term, budget) if first else (yield step, term)
        if result is None:
            normal.add(term)
            done.append(term)
            if len(normal) > capacity:
                rows = [done, todo, *(row for entry in path for row in entry[1:3])]
                normal, capacity = _still_in_use(normal, (item for row in rows for item in row))
        else:
            if watch and (cycle := cycle or _Cycle()).closes((term, len(done), len(todo))):
                return None
            todo.append(result)


class _Open:
    """A term that the outermost walk is inside. A change down to depth `horizon` may make it or an ancestor a redex."""

    __slots__ = ("args", "head", "horizon", "index", "width")

    def __init__(self, term: Term, horizon: float, width: int) -> None:
        self.head = head_of(term)
        self.args = list(term.args)
        self.index = 0
        self.horizon = horizon
        self.width = width + len(term.args)  # what it costs to build the whole term from here

    def closed(self, argument: Term, theory: Theory) -> Term:
        self.args[self.index] = argument
        return theory.build(self.head, tuple(self.args))


def outermost(root: Term, stepper: Stepper, reach: Callable[[Term], float], budget: Budget, watch: bool) -> Procedure:
    step, first, prohibit, theory = stepper
    normal: set[Term] = set()
    capacity = _FEWEST_REMEMBERED
    path: list[_Open] = []
    cycle, unwatched = _Cycle(), 0
    term = root
    while True:
        budget.spend()
        result = None if term in normal else first(term, budget) if first else (yield step, term)
        if result is not None:
            term = result
            if path and term.head is path[-1].head and term.head in theory.flat:
                term = path.pop().closed(term, theory)
            changed = len(path)
            while path and path[-1].horizon >= changed:
                term = path.pop().closed(term, theory)
            unwatched += 1
            if watch and unwatched > (path[-1].width if path else 0):
                whole, unwatched = term, 0
                for ancestor in reversed(path):
                    whole = ancestor.closed(whole, theory)
                if cycle.closes(whole):
                    return None
        elif term.head and term.args and term not in normal and term.head not in prohibit:
            horizon = inf if term.head in theory.orderless or theory.identities else len(path) + reach(term)
            path.append(
                _Open(term, max(horizon, path[-1].horizon), path[-1].width) if path else _Open(term, horizon, 0)
            )
            term = term.args[0]
            if len(path) > MAX_EVALUATION_DEPTH:
                raise too_deep()
        else:
            normal.add(term)
            while path and path[-1].index == len(path[-1].args) - 1:
                term = path.pop().closed(term, theory)
                normal.add(term)
            if not path:
                return term
            parent = path[-1]
            parent.args[parent.index] = term
            parent.index += 1
            term = parent.args[parent.index]
            if len(normal) > capacity:
                normal, capacity = _still_in_use(normal, (item for ancestor in path for item in ancestor.args))


def reach_of(rules: list[MatchingRule]) -> Callable[[Term], float]:
    """How far down the rules look into a compound to decide whether they apply to it."""
    by_root: dict[object, float] = {None: 0}  # by shape, by head, and for any
    for rule in rules:
        pattern = rule.pattern
        if isinstance(pattern, Literal) and pattern.term.head is None:
            continue
        parts = list(walk(pattern))
        names = [name for part in parts for name in part.names]
        unbounded = (
            is_loose(pattern)
            or len(set(names)) < len(names)
            or any(part.guards or isinstance(part, Inside) for part in parts)
        )
        simple = isinstance(rule, LinkedRule) and not rule.clauses and not unbounded
        root = pattern.term.shape_id if isinstance(pattern, Literal) else None
        if isinstance(pattern, Application) and not pattern.collapses:
            root = shape_of(pattern.head, len(pattern.parts)) if is_rigid(pattern) else pattern.head
        by_root[root] = max(by_root.get(root, 0), _height(parts) if simple else inf)
    return lambda term: max(by_root.get(term.shape_id, 0), by_root.get(term.head, 0), by_root[None])


def _height(parts: list[Pattern]) -> int:
    heights: dict[Pattern, int] = {}
    for part in reversed(parts):
        if isinstance(part, Literal):
            heights[part] = fold(part.term, lambda _, below: 1 + max(below, default=-1))
        elif isinstance(part, Blank):
            heights[part] = 0 if part.head_test else -1
        else:
            below = max([heights[inner] for inner in part.parts], default=-1)
            heights[part] = below + (not isinstance(part, Either))
    return heights[parts[0]]
