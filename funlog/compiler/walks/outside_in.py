"""The leftmost outermost walk. After a step, it goes back only to the ancestors whose rules can see the change."""

from __future__ import annotations

from collections.abc import Callable
from math import inf

from funlog.compiler.trees import is_rigid
from funlog.compiler.walks.memory import Cycle, Known, Parent, Stepper
from funlog.engine.scope import Procedure
from funlog.matching.patterns import Application, Blank, Either, Inside, Literal, Pattern, is_loose, walk
from funlog.resources.budget import Budget, too_deep
from funlog.resources.limits import MAX_EVALUATION_DEPTH
from funlog.rules.rule import LinkedRule, MatchingRule
from funlog.syntax.notation import head_of
from funlog.terms import Term, Theory, fold
from funlog.terms.core import shape_of


class _Open(Parent):
    """A term that the outermost walk is inside. A change down to depth `horizon` may make it or an ancestor a redex."""

    __slots__ = ("args", "head", "horizon", "index", "width")

    def __init__(self, term: Term, horizon: float, width: int) -> None:
        self.head = head_of(term)
        self.args = list(term.args)
        self.index = -1
        self.horizon = horizon
        self.width = width + len(term.args)  # what it costs to build the whole term from here
        self.place = None

    def next_argument(self, depth: int, stepper: Stepper, known: Known) -> Term:
        """The next argument, or its normal form if that was reached before with no change that is visible from here."""
        self.index += 1
        term = self.args[self.index]
        if not (stepper.remembers and term.args) or self.horizon == inf or term in known.normal:
            return term
        self.place = (term, self.head in stepper.theory.flat and self.head, max(self.horizon - depth, -1))
        return known.outcomes.get(self.place, term)

    def closed(self, argument: Term, theory: Theory) -> Term:
        self.args[self.index] = argument
        return theory.build(self.head, tuple(self.args))


def outermost(root: Term, stepper: Stepper, reach: Callable[[Term], float], budget: Budget, watch: bool) -> Procedure:
    step, first, prohibit, theory, _ = stepper
    known, path = Known(), list[_Open]()
    normal, cycle, unwatched = known.normal, Cycle(), 0
    term = root
    while True:
        budget.spend()
        result = None if term in normal else first(term, budget) if first else (yield step, term)
        if result is not None:
            term = _climbed(result, path, theory)
            unwatched += 1
            if watch and unwatched > (path[-1].width if path else 0):
                whole, unwatched = term, 0
                for ancestor in reversed(path):
                    whole = ancestor.closed(whole, theory)
                if cycle.closes(whole):
                    return None
        elif term.head and term.args and term not in normal and term.head not in prohibit:
            reshapes = term.head in theory.orderless or term.head in theory.identities
            horizon = inf if reshapes else len(path) + reach(term)
            path.append(
                _Open(term, max(horizon, path[-1].horizon), path[-1].width) if path else _Open(term, horizon, 0)
            )
            term = path[-1].next_argument(len(path), stepper, known)
            if len(path) > MAX_EVALUATION_DEPTH:
                raise too_deep()
        else:
            normal.add(term)
            while path and path[-1].index == len(path[-1].args) - 1:
                if path[-1].place:
                    known.note(path[-1], term)
                term = path.pop().closed(term, theory)
                normal.add(term)
            if not path:
                return term
            parent = path[-1]
            known.note(parent, term)
            parent.args[parent.index] = term
            term = parent.next_argument(len(path), stepper, known)
            if len(normal) > known.room:
                known.keep_under(item for ancestor in path for item in ancestor.args)


def _climbed(term: Term, path: list[_Open], theory: Theory) -> Term:
    """After a step has given `term`, closes the ancestors that it may have made redexes. Gives the topmost."""
    changed = len(path)
    while path:
        parent = path[-1]
        merges = changed == len(path) and term.head is parent.head and term.head in theory.flat
        if not merges and parent.horizon < changed:
            break
        term = path.pop().closed(term, theory)
        if merges or parent.head in theory.identities:  # which may have collapsed
            changed = len(path)
    return term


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
