"""The plain matcher: backtracking from an explicit stack, depth first and from the left."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, TypeAlias

from funlog.evaluation.evaluate import Bindings, evaluate
from funlog.evaluation.expressions import Expression
from funlog.matching import multisets
from funlog.matching.multisets import Terms
from funlog.matching.patterns import (
    HIDDEN,
    AnyHead,
    Application,
    Blank,
    Either,
    Inside,
    Literal,
    Pattern,
    copies,
    minimum,
)
from funlog.resources.budget import WIDE, Budget, charge, paced
from funlog.resources.tuples import NamedTuple
from funlog.terms import TRUE, Arity, Term, Theory, compound
from funlog.terms.context import contexts

# Linked lists, so that choice points share them. A goal is a method of `_Matcher` with its arguments.
_Goals: TypeAlias = "tuple[tuple[Any, ...], _Goals] | None"
_Guards: TypeAlias = "tuple[tuple[Expression, ...], _Guards] | None"
_State: TypeAlias = tuple[_Goals, dict[str, Any], _Guards]

_WORK_PER_STATE = 10  # in turns of a compiled loop
_LOOSE = HIDDEN + "loose"  # bound once an argument has been absent, or a pattern has collapsed


class LooseMatch(dict[str, Any]):
    """The bindings of a match by collapse or with an absent argument."""


def is_idle(bindings: Bindings, subject: Term, result: Term) -> bool:
    """A loose match that gives the subject back is no step. Else a rule such as `0 * r___ :> 0` would never end."""
    return result is subject and isinstance(bindings, LooseMatch)


class _Run(NamedTuple):
    """A sequence's value, copied out only when needed. One from an orderless symbol has no order of its own yet."""

    items: Terms
    start: int
    stop: int
    ordered: bool = True

    def value(self) -> Terms:
        if self.stop - self.start > WIDE:
            charge(self.stop - self.start)
        return self.items[self.start : self.stop]


def matches(
    pattern: Pattern, subject: Term, theory: Theory, budget: Budget, known: Bindings | None = None
) -> Iterator[Bindings]:
    """Every match that agrees with the `known` bindings, in order. Guards are tested on complete matches."""
    matcher = _Matcher(theory)
    start = {name: _as_run(value) for name, value in known.items()} if known else {}
    choices: list[Iterator[_State]] = [matcher.one((None, start, None), pattern, subject)]
    while choices:
        state = next(choices[-1], None)
        budget.spend(_WORK_PER_STATE)
        if state is None:
            choices.pop()
            continue
        goals, bound, guards = state
        if goals is not None:
            (method, *args), rest = goals
            choices.append(method((rest, bound, guards), *args))
        elif all(evaluate(guard, _values(bound, guard.names), theory) is TRUE for guard in _in_order(guards)):
            values = _values(bound, [name for name in bound if name[0] != HIDDEN])
            yield LooseMatch(values) if _LOOSE in bound else values


def _as_run(value: Any) -> object:
    return _Run(value, 0, len(value)) if type(value) is tuple else value


def _values(bound: dict[str, Any], names: frozenset[str] | list[str]) -> Bindings:
    return {name: value.value() if type(value := bound[name]) is _Run else value for name in names}


def _in_order(guards: _Guards) -> list[Expression]:
    found: list[Expression] = []
    while guards is not None:
        group, guards = guards
        found += reversed(group)
    return found[::-1]


def _then(state: _State, *goal: object) -> _State:
    return (goal, state[0]), state[1], state[2]


def _loosened(state: _State) -> _State:
    return state[0], {**state[1], _LOOSE: True}, state[2]


def _bind(state: _State, names: tuple[str, ...], value: object) -> _State | None:
    goals, bound, guards = state
    for name in names:
        old = bound.get(name)
        if isinstance(old, _Run) and isinstance(value, _Run):
            if old.stop - old.start != value.stop - value.start:
                return None
            ordered = old.ordered and value.ordered
            if not (old.value() == value.value() if ordered else multisets.same_items(old.value(), value.value())):
                return None
            if old.ordered or not value.ordered:
                continue
        elif old is not None:
            if old != value:
                return None
            continue
        bound = {**bound, name: value}
    return goals, bound, guards


class _Matcher:
    """Each method yields the states that follow from one goal."""

    def __init__(self, theory: Theory) -> None:
        self._theory = theory

    def _enter(self, state: _State, pattern: Pattern, value: Term | _Run) -> _State | None:
        # Guards are queued after those of the parts, so inner ones are tested first.
        return _bind(_then(state, self._queue, pattern.guards) if pattern.guards else state, pattern.names, value)

    def _queue(self, state: _State, guards: tuple[Expression, ...]) -> Iterator[_State]:
        yield state[0], state[1], (guards, state[2])

    def one(self, before: _State, pattern: Pattern, term: Term) -> Iterator[_State]:
        state = self._enter(before, pattern, term)
        if state is None:
            return
        if isinstance(pattern, Blank):
            if pattern.accepts(term):
                yield state
        elif isinstance(pattern, Literal):
            if term is pattern.term:
                yield state
        elif isinstance(pattern, Application):
            if term.head is pattern.head:
                yield self._arguments(state, pattern, term.args)
            if pattern.collapses and not (pattern.flat and term.head is pattern.head):
                yield self._arguments(_loosened(state), pattern, pattern.collapsed(term))
        elif isinstance(pattern, AnyHead):
            if term.head is not None:
                state = _then(state, self._ordered, pattern, 1, term.args, 0)
                yield _then(state, self.one, pattern.parts[0], term.head)
        elif isinstance(pattern, Either):
            for option in pattern.parts:
                yield _then(state, self.one, option, term)
        else:
            assert isinstance(pattern, Inside)
            for context, inner in contexts(term):
                if found := _bind(state, (pattern.context,) if pattern.context else (), context):
                    yield _then(found, self.one, pattern.parts[0], inner)

    def _arguments(self, state: _State, pattern: Application, items: Terms) -> _State:
        if pattern.orderless:
            return _then(state, self._unordered, pattern, 0, items)
        return _then(state, self._ordered, pattern, 0, items, 0)

    def _absent(self, state: _State, part: Pattern) -> Iterator[_State]:
        if part.default is not None and (found := self._enter(_loosened(state), part, part.default)):
            yield found

    def _several(self, state: _State, parent: Pattern, part: Pattern, run: _Run) -> _State | None:
        """Gives a run of arguments to a sequence variable, or wrapped, to a pattern under a flat symbol."""
        if part.arity is not Arity.ONE:
            return self._enter(state, part, run)
        items = run.value()
        if len(items) == 1:
            return _then(state, self.one, part, items[0])
        assert isinstance(parent, Application)
        return _then(state, self.one, part, compound(parent.head, items))

    def _ordered(self, state: _State, parent: Pattern, index: int, items: Terms, start: int) -> Iterator[_State]:
        if index == len(parent.parts):
            if start == len(items):
                yield state
            return
        part = parent.parts[index]
        if not parent.stretches(part):
            if start < len(items):
                yield from self.one(
                    _then(state, self._ordered, parent, index + 1, items, start + 1), part, items[start]
                )
            return
        later = parent.parts[index + 1 :]
        first, last = start + (part.arity is not Arity.ANY), len(items) - minimum(later)
        if not parent.takes_several(part):
            last = min(last, start + 1)
        if isinstance(part, Blank) and part.arity is not Arity.ONE and part.head_test:
            last = next((i for i in paced(range(start, last)) if not part.accepts(items[i])), last)
        if not any(map(parent.stretches, later)):
            first = max(first, len(items) - len(later))
        for stop in paced(range(first, last + 1)):
            following = _then(state, self._ordered, parent, index + 1, items, stop)
            if found := self._several(following, parent, part, _Run(items, start, stop)):
                yield found
        yield from self._absent(_then(state, self._ordered, parent, index + 1, items, start), part)

    def _unordered(self, state: _State, parent: Application, index: int, items: Terms) -> Iterator[_State]:
        if index == len(parent.parts):
            if not items:
                yield state
            return
        part = parent.parts[index]
        for taken, rest in self._shares(state[1], parent, index, items):
            charge(len(items))
            following = _then(state, self._unordered, parent, index + 1, rest)
            if found := self._several(following, parent, part, _Run(taken, 0, len(taken), ordered=False)):
                yield found
        yield from self._absent(_then(state, self._unordered, parent, index + 1, items), part)

    def _shares(
        self, bound: dict[str, Any], parent: Application, index: int, items: Terms
    ) -> Iterator[tuple[Terms, Terms]]:
        """The ways in which one part of an orderless pattern can take from `items`, each with what is left."""
        part, later = parent.parts[index], parent.parts[index + 1 :]
        least, most = int(part.arity is not Arity.ANY), len(items) - minimum(later) if parent.takes_several(part) else 1
        if not any(map(parent.stretches, later)):
            least = max(least, len(items) - len(later))
        pool = items
        if isinstance(part, Blank) and part.arity is not Arity.ONE:
            pool = tuple(filter(part.accepts, paced(items)))
        known = part.term if isinstance(part, Literal) else next((bound[n] for n in part.names if n in bound), None)
        if known is None:
            yield from multisets.splits(items, least, most, pool, copies(parent, index))
            return
        if isinstance(known, _Run):
            taken = multisets.of(known.value())
        else:
            taken = known.args if parent.flat and known.head is parent.head else (known,)
        rest = multisets.without(items, taken)
        if rest is not None and least <= len(taken) <= most and set(taken) <= set(pool):
            yield taken, rest
