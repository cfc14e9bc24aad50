"""One pattern as nested tests and loops. The matches and their order are those of the plain matcher."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from math import prod
from typing import NamedTuple, TypeAlias

from funlog.compiler.code import Code
from funlog.compiler.expressions import ExpressionWriter, Slot
from funlog.compiler.guards import Guards
from funlog.matching.patterns import (
    ATOM_KINDS,
    HIDDEN,
    AnyHead,
    Application,
    Blank,
    Either,
    Inside,
    Literal,
    Pattern,
    copies,
    is_loose,
    minimum,
    walk,
)
from funlog.terms import Arity

# Python allows 20 nested loops and 100 levels of indentation. Larger patterns go to the plain matcher.
_MOST_TESTS = 36
_MOST_LOOPS = 12
_MOST_BRANCHES = 24


class Match(NamedTuple):
    """What is known at one point of the generated code."""

    slots: dict[str, Slot]
    guards: Guards


Then: TypeAlias = Callable[[Match], None]


def loops_in(pattern: Pattern) -> int:
    """At most how many loops the code for `pattern` has."""
    total = 0
    for part in walk(pattern):
        choices = sum(part.stretches(item) or (isinstance(part, Application) and part.orderless) for item in part.parts)
        total += max(0, choices - 1) + isinstance(part, Inside)
    return total


def fits(*patterns: Pattern) -> bool:
    """Whether these patterns can be compiled one inside the other."""
    if sum(pattern.size for pattern in patterns) > 4 * _MOST_TESTS or any(map(is_loose, patterns)):
        return False
    parts = [part for pattern in patterns for part in walk(pattern)]
    names = [name for part in parts for name in part.names]
    tests = len(names) - len(set(names)) + sum(len(part.guards) + _tests_at(part) for part in parts)
    loops = sum(map(loops_in, patterns))
    branches = prod(len(part.parts) for part in parts if isinstance(part, Either) and not _is_set_of_terms(part))
    return tests + loops <= _MOST_TESTS and loops <= _MOST_LOOPS and branches <= _MOST_BRANCHES and len(parts) < 100


def _tests_at(part: Pattern) -> int:
    if isinstance(part, Blank):
        return part.head_test is not None
    return (
        1 + sum(map(part.stretches, part.parts)) + len(part.parts) * (isinstance(part, Application) and part.orderless)
    )


def _is_set_of_terms(either: Either) -> bool:
    terms = {part.term for part in either.parts if isinstance(part, Literal) and not (part.names or part.guards)}
    return len(terms) == len(either.parts)


class PatternWriter:
    """Each method writes the code for a part of a match, and calls `then` for what goes inside it."""

    def __init__(self, code: Code) -> None:
        self.code = code

    def whole(
        self, pattern: Pattern, subject: str, slots: dict[str, Slot], then: Callable[[dict[str, Slot]], None]
    ) -> None:
        self.one(pattern, subject, partial(self.finish, then), Match(slots, Guards.of(pattern)))

    def finish(self, then: Callable[[dict[str, Slot]], None], match: Match) -> None:
        match.guards.test_rest(self.code, match.slots)
        then(match.slots)

    def interpreted(self, pattern: Pattern, subject: str, slots: dict[str, Slot]) -> dict[str, Slot]:
        """Opens a loop over the plain matcher's matches, and gives the variables inside it."""
        code = self.code
        found, known = code.fresh(), ExpressionWriter(code, slots).bindings(name for name in slots if name[0] != HIDDEN)
        code.loop(f"{found} in matches({code.constant(pattern)}, {subject}, theory, budget, {known})")
        slots = dict(slots)
        for part in walk(pattern):
            for name in [*part.names, *([part.context] if isinstance(part, Inside) and part.context else [])]:
                value = f"{found}.get({code.constant(name)})"  # some alternative may not bind it
                length = None if part.arity is Arity.ONE else f"len({value})"
                slots[name] = Slot(value, length)
        return slots

    def bind(self, names: tuple[str, ...], slot: Slot, match: Match) -> Match:
        slots = dict(match.slots)
        for name in names:
            old = slots.setdefault(name, slot)
            if old is slot:
                continue
            if slot.length is None:
                self.code.require(self.code.namespace.same(self.code.local(old.code), self.code.local(slot.code)))
            elif old.ordered and slot.ordered:
                self.code.require(f"{old.length} == {slot.length} and {old.code} == {slot.code}")
            else:
                self.code.require(f"multisets.same_items({old.code}, {slot.code})")
                slots[name] = slot if slot.ordered else old
        return match._replace(slots=slots)

    def _before_choice(self, match: Match) -> Match:
        return match._replace(guards=match.guards.test_early(self.code, match.slots))

    def one(self, pattern: Pattern, subject: str, then: Then, match: Match) -> None:
        code = self.code
        if not isinstance(pattern, Literal | Blank) or (isinstance(pattern, Blank) and pattern.head_test):
            subject = code.local(subject)
        match = self.bind(pattern.names, Slot(subject), match)
        if isinstance(pattern, Blank):
            if pattern.head_test:
                code.require(self._accepts(pattern, subject))
            then(match)
        elif isinstance(pattern, Literal):
            code.require(code.namespace.same(subject, code.constant(pattern.term)))
            then(match)
        elif isinstance(pattern, Application):
            code.require(f"{subject}.head is {code.constant(pattern.head)}")
            self.arguments(pattern, subject, then, match)
        elif isinstance(pattern, AnyHead):
            code.require(f"{subject}.head is not None")
            arguments = partial(self.arguments, pattern, subject, then)
            self.one(pattern.parts[0], f"{subject}.head", arguments, match)
        elif isinstance(pattern, Either):
            self._either(pattern, subject, then, match)
        else:
            assert isinstance(pattern, Inside)
            match, context, inner = self._before_choice(match), code.fresh(), code.fresh()
            code.loop(f"{context}, {inner} in contexts({subject})")
            match = self.bind((pattern.context,) if pattern.context else (), Slot(context), match)
            self.one(pattern.parts[0], inner, then, match)

    def _accepts(self, blank: Blank, subject: str) -> str:
        assert blank.head_test is not None
        if blank.head_test in ATOM_KINDS:
            return f"isinstance({subject}, {self.code.constant(ATOM_KINDS[blank.head_test])})"
        return f"{subject}.head is {self.code.constant(blank.head_test)}"

    def _either(self, either: Either, subject: str, then: Then, match: Match) -> None:
        if _is_set_of_terms(either):
            terms = frozenset(part.term for part in either.parts if isinstance(part, Literal))
            self.code.require(f"{self.code.namespace.settled(subject)} in {self.code.constant(terms)}")
            then(match)
            return
        match = self._before_choice(match)
        for option in either.parts:
            with self.code.nested():
                chosen = match._replace(guards=match.guards.choosing(either, option))
                self.one(option, subject, then, chosen)

    def arguments(self, parent: Pattern, subject: str, then: Then, match: Match) -> None:
        """The arguments of `subject`, whose head is known to fit."""
        first = isinstance(parent, AnyHead)
        parts, items = parent.parts[first:], self.code.local(f"{subject}.args")
        size = self.code.local(f"len({items})")
        self.code.require(f"{size} {'>=' if any(map(parent.stretches, parts)) else '=='} {minimum(parts)}")
        if isinstance(parent, Application) and parent.orderless:
            self._unordered(parent, 0, items, then, match)
        else:
            self._ordered(parent, first, items, size, "0", then, match)

    def _several(self, parent: Pattern, part: Pattern, run: Slot, then: Then, match: Match) -> None:
        if part.arity is not Arity.ONE:
            then(self.bind(part.names, run, match))
        elif isinstance(part, Blank) and not (part.names or part.head_test):
            then(match)
        else:
            assert isinstance(parent, Application)
            items = self.code.local(run.code)
            wrapped = f"{items}[0] if len({items}) == 1 else compound({self.code.constant(parent.head)}, {items})"
            self.one(part, self.code.local(wrapped), then, match)

    def _ordered(
        self, parent: Pattern, index: int, items: str, size: str, start: str, then: Then, match: Match
    ) -> None:
        if index == len(parent.parts):
            then(match)
            return
        code, part, later = self.code, parent.parts[index], parent.parts[index + 1 :]
        if not parent.stretches(part):
            following = partial(self._ordered, parent, index + 1, items, size, _plus(start, 1), then)
            self.one(part, code.local(f"{items}[{start}]"), following, match)
            return
        tested = part if isinstance(part, Blank) and part.arity is not Arity.ONE and part.head_test else None
        known = next((match.slots[name].length for name in part.names if name in match.slots), None)
        last = _plus(size, -minimum(later))
        if not any(map(parent.stretches, later)):
            stop = code.local(last)
        elif known:
            stop = code.local(f"{start} + ({known})")
            code.require(f"{_plus(start, minimum((part,)))} <= {stop} <= {last}")
        else:
            match, stop = self._before_choice(match), code.fresh()
            code.loop(f"{stop} in range({_plus(start, minimum((part,)))}, {_plus(last, 1)})")
            if tested:
                code.line(f"if {stop} > {start} and not {self._accepts(tested, f'{items}[{stop} - 1]')}: break")
                tested = None
        run = Slot(f"{items}[{start}:{stop}]", f"{stop} - ({start})")
        if tested:
            code.require(f"all(map({code.constant(tested.accepts)}, {run.code}))")
        self._several(parent, part, run, partial(self._ordered, parent, index + 1, items, size, stop, then), match)

    def _unordered(self, parent: Application, index: int, items: str, then: Then, match: Match) -> None:
        """`items` is an expression, so that the rest of a multiset is copied only once the part before has matched."""
        if index == len(parent.parts):
            then(match)
            return
        code, part, later = self.code, parent.parts[index], parent.parts[index + 1 :]
        stretches = parent.stretches(part)
        tested = part if isinstance(part, Blank) and part.arity is not Arity.ONE and part.head_test else None
        if stretches and not later:
            taken, rest = items, "()"
        elif known := self._known_share(parent, part, match):
            taken = code.local(known)
            rest = code.local(f"multisets.without({code.local(items)}, {taken})")
            enough = f"len({taken}) >= {minimum((part,))}" if stretches else f"len({taken}) == 1"
            code.require(f"{rest} is not None and {enough} and len({rest}) >= {minimum(later)}")
        else:
            match = self._before_choice(match)
            items, taken, rest = code.local(items), code.fresh(), code.fresh()
            if not stretches:
                place = rest
                code.loop(f"{place}, {taken} in multisets.first_places({items}, {copies(parent, index)[0]})")
                rest = f"({items}[:{place}] + {items}[{place} + 1:])"
                self.one(part, taken, partial(self._unordered, parent, index + 1, rest, then), match)
                return
            pool = f"tuple(filter({code.constant(tested.accepts)}, {items}))" if tested else items
            sizes = f"{minimum((part,))}, len({items}) - {minimum(later)}"
            code.loop(f"{taken}, {rest} in multisets.splits({items}, {sizes}, {pool}, {copies(parent, index)})")
        if tested:
            code.require(f"all(map({code.constant(tested.accepts)}, {taken}))")
        following = partial(self._unordered, parent, index + 1, rest, then)
        self._several(parent, part, Slot(taken, f"len({taken})", ordered=False), following, match)

    def _known_share(self, parent: Application, part: Pattern, match: Match) -> str | None:
        """The arguments that `part` must take, if its value is known already."""
        known = next((match.slots[name] for name in part.names if name in match.slots), None)
        if isinstance(part, Literal):
            known = Slot(self.code.constant(part.term))
        if known is None:
            return None
        if known.length:
            return f"multisets.of({known.code})"
        value = self.code.local(known.code)
        if parent.flat:
            return f"({value}.args if {value}.head is {self.code.constant(parent.head)} else ({value},))"
        return f"({value},)"


def _plus(position: str, offset: int) -> str:
    """Adds to a position of the form `number`, `name` or `name + number`."""
    name, _, number = position.rpartition(" + ")
    if not number.lstrip("-").isdigit():
        name, number = position, "0"
    total = int(number) + offset
    return str(total) if not name else f"{name} + {total}" if total else name
