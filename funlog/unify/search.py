"""Runs the procedure on the engine and hands out its answers."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, suppress
from functools import partial
from itertools import count, islice
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from funlog.engine.stats import Stats
from funlog.engine.strategy import Strategy
from funlog.errors import FunLogError, LimitExceeded, counted
from funlog.launch.start import start_run
from funlog.program import Program
from funlog.resources.budget import Budget
from funlog.terms import Symbol, Term
from funlog.unify.instances import Answer
from funlog.unify.minimal import Antichain
from funlog.unify.problem import Problem
from funlog.unify.procedure import Unify, down_to
from funlog.unify.states import SOLVED, level_of
from funlog.unify.unifier import Unifier
from funlog.workbench.drawable import Drawable

if TYPE_CHECKING:
    from funlog.workbench.tree import SearchTree
    from funlog.workbench.views.lines import Line

# Takes a subject, a strategy, a program and `search=`, and gives the results.
Runner: TypeAlias = Callable[..., Generator[Term, None, None]]

DEFAULT_INCREMENT = 20
# What bounds a search that is run for a person to look at, if they have set no bound.
DEFAULT_DEPTH = 20
DEFAULT_LIMIT = 100
DEFAULT_SECONDS = 5

_MOST_DRAWN = 10


class Unifiers(Drawable, Iterator[Unifier]):
    """The answers of one search, found as they are asked for.

    `complete` becomes true when they have run out and no bound has cut anything off. Printing it and `tree` make
    searches of their own, so they take no answer from this one.
    """

    def __init__(
        self,
        problem: Problem,
        runner: Runner,
        budget: Budget,
        *,
        depth: int | None = None,
        search: Literal["breadth", "depth"] = "breadth",
        increment: int = DEFAULT_INCREMENT,
        minimize: bool = True,
        most_general: bool = False,
    ) -> None:
        if search not in ("breadth", "depth"):
            raise FunLogError(f"unknown search {search!r}", mend='write "breadth" or "depth"')
        _check_count("depth", depth, 0)
        _check_count("increment", increment, 1)
        self.problem = problem
        self.complete = False
        self._runner = runner
        self._budget = budget
        self._depth = depth
        self._again = partial(
            Unifiers, problem, search=search, increment=increment, minimize=minimize, most_general=most_general
        )
        self._latest: Answer = ()
        self._kept: Antichain | None = None
        if most_general or (minimize and not problem.is_plain):
            self._kept = Antichain(problem.theory, budget, erasing=most_general)
        self._solved = self._by_level(depth) if search == "breadth" else self._deepening(depth, increment)

    def __next__(self) -> Unifier:
        for solved in self._solved:
            unifier = self.problem.unifier(solved)
            if self._kept is None:
                return unifier
            self._latest = tuple([unifier.sequences.get(one, (one,)) for one in self.problem.variables])
            if self._kept.admit(self._latest):
                return unifier
        raise StopIteration

    def minimal(self, limit: int | None = None) -> list[Unifier]:
        """The remaining answers, or `limit` of them, without those that a later one covers."""
        _check_count("limit", limit, 0)
        return list(self.uncovered(limit))

    def uncovered(self, limit: int | None, patience: int | None = None) -> Iterator[Unifier]:
        """Holds answers back in case a later one covers them, but no more than `patience`. An error lets them out."""
        if self._kept is None or limit == 0:
            yield from islice(self, limit)
            return
        held: dict[Answer, Unifier] = {}
        try:
            for unifier in self:
                for covered in self._kept.covered_by(self._latest, held):
                    del held[covered]
                held[self._latest] = unifier
                if len(held) == limit:
                    break
                if limit is None and patience is not None and len(held) > patience:
                    yield held.pop(next(iter(held)))
        except (FunLogError, KeyboardInterrupt):
            yield from held.values()
            raise
        yield from held.values()

    def tree(self, limit: int | None = None, *, full: bool = False) -> SearchTree:
        """The tree of the search for all answers, or `limit` of them, as `funlog unify --tree` draws it.

        With no `limit` and no `depth`, it stops where that command does. `full` is as for `search_tree`.
        """
        from funlog.unify.recording import RecordingRunner

        _check_count("limit", limit, 1)
        unbounded = limit is None and self._depth is None
        budget = self._budget.renewed(DEFAULT_SECONDS if unbounded else None)
        runner = RecordingRunner(self.problem, budget, full)
        found = self._again(runner, budget, depth=DEFAULT_DEPTH if unbounded else self._depth)
        with suppress(LimitExceeded), closing(found):
            found.minimal(DEFAULT_LIMIT if unbounded else limit)
        return runner.tree

    def lines(self, width: int) -> Iterator[Line]:
        budget, count = self._budget.renewed(DEFAULT_SECONDS), 0
        found = self._again(
            partial(_run, budget=budget), budget, depth=DEFAULT_DEPTH if self._depth is None else self._depth
        )
        with suppress(LimitExceeded), closing(found):
            for unifier in found.uncovered(_MOST_DRAWN):
                count += 1
                yield from unifier.lines(width)
        yield [(counted(count, "unifier") + "; more may exist" * (not found.complete), "faint")]

    def close(self) -> None:
        """Ends the search and frees what it holds."""
        self._solved.close()

    def _results(self, strategy: Strategy, search: str) -> closing[Generator[Term, None, None]]:
        # A state names its own theories. Under the user's program the engine would flatten the state itself.
        return closing(self._runner(self.problem.start, strategy, Program(), search=search))

    def _by_level(self, depth: int | None) -> Generator[Term, None, None]:
        with self._results(Unify if depth is None else down_to(depth), "breadth") as found:
            for state in found:
                if state.head is not SOLVED:  # it is cut off, and so is all that follows it
                    return
                yield state
        self.complete = True

    def _deepening(self, depth: int | None, increment: int) -> Generator[Term, None, None]:
        for reached in count(0, increment):
            bound = reached + increment if depth is None else min(reached + increment, depth)
            cut_off = False
            with self._results(down_to(bound), "depth") as found:
                for state in found:
                    if state.head is not SOLVED:
                        cut_off = True
                    elif level_of(state) > reached:
                        yield state
            if not cut_off or bound == depth:
                self.complete = not cut_off
                return


def _check_count(name: str, value: object, least: int) -> None:
    if value is not None and not (type(value) is int and value >= least):
        raise FunLogError(f"{name} must be a whole number from {least} up, not {value!r}")


def unifiers(
    left: Any,
    right: object = None,
    *,
    flat: Iterable[str | Symbol] = (),
    restricted_flat: Iterable[str | Symbol] = (),
    program: Program | None = None,
    depth: int | None = None,
    search: Literal["breadth", "depth"] = "breadth",
    increment: int = DEFAULT_INCREMENT,
    minimize: bool = True,
    most_general: bool = False,
    max_steps: int | None = None,
    timeout: float | None = None,
    stats: Stats | None = None,
) -> Unifiers:
    """The unifiers of `left` and `right`, or of a list of such pairs. docs/unification.md describes the options."""
    equations = left if right is None else [(left, right)]
    problem = Problem(equations, flat=flat, restricted_flat=restricted_flat, program=program)
    budget = Budget(max_steps, timeout)
    return Unifiers(
        problem,
        partial(_run, budget=budget, stats=stats),
        budget,
        depth=depth,
        search=search,
        increment=increment,
        minimize=minimize,
        most_general=most_general,
    )


def _run(subject: Term, strategy: Strategy, program: Program, **options: Any) -> Generator[Term, None, None]:
    return start_run(subject, strategy, program=program, **options)[1]
