"""One pattern as nested tests and loops. The matches and their order are those of the plain matcher."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import chain

from funlog.compiler.code import Code
from funlog.compiler.expressions import ExpressionWriter, Slot
from funlog.compiler.guards import Guards, Match, Then
from funlog.compiler.modulo.usage import AGENDA, Usage, names_in
from funlog.compiler.sizes import fits as fits
from funlog.compiler.sizes import is_set_of_terms
from funlog.compiler.sizes import loops_in as loops_in
from funlog.compiler.trees import is_rigid
from funlog.matching.matcher import LooseMatch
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
    is_loose,
    minimum,
    walk,
)
from funlog.resources.budget import WIDE, paced
from funlog.terms import Arity
from funlog.terms.bags import Bag
from funlog.terms.core import shape_of

# Among the slots of a left side's match: the condition under which it is loose. Empty if it never is.
LOOSE = HIDDEN + "loose"

_TRIES_IN_A_VIEW = 8  # a longer search goes on in a tuple, which is dear to make but quicker to index


class PatternWriter:
    """Each method writes the code for a part of a match, and calls `then` for what goes inside it."""

    def __init__(self, code: Code, usage: Usage | None = None) -> None:
        self.code = code
        self._usage = usage

    def whole(
        self, pattern: Pattern, subject: str, slots: dict[str, Slot], then: Callable[[dict[str, Slot]], None]
    ) -> None:
        writer = PatternWriter(self.code, Usage(pattern))
        own = {name for name in names_in(pattern) if name[0] == HIDDEN}  # each pattern numbers its tests afresh
        slots = {name: slot for name, slot in slots.items() if name not in own}
        writer.one(pattern, subject, partial(self.finish, then), Match(slots, Guards.of(pattern)))

    def finish(self, then: Callable[[dict[str, Slot]], None], match: Match) -> None:
        match.guards.test_rest(self.code, match.slots)
        if self._usage and self._usage.is_left_side and not self._usage.first_only:
            _doubt(self.code, match.slots)  # later matches may be wanted
        then({LOOSE: Slot(" or ".join(match.loose)), **match.slots})

    def interpreted(self, pattern: Pattern, subject: str, slots: dict[str, Slot]) -> dict[str, Slot]:
        """Opens a loop over the plain matcher's matches, and gives the variables inside it."""
        code = self.code
        found, known = code.fresh(), ExpressionWriter(code, slots).bindings(name for name in slots if name[0] != HIDDEN)
        code.loop(f"{found} in matches({code.constant(pattern)}, {subject}, theory, budget, {known})")
        slots = {LOOSE: Slot(f"type({found}) is {code.constant(LooseMatch)}" if is_loose(pattern) else ""), **slots}
        for part in walk(pattern):
            for name in [*part.names, *([part.context] if isinstance(part, Inside) and part.context else [])]:
                value = f"{found}.get({code.constant(name)})"  # some alternative may not bind it
                length = None if part.arity is Arity.ONE else f"len({value})"
                slots[name] = Slot(value, length)
        return slots

    def bind(self, names: tuple[str, ...], slot: Slot, match: Match, is_context: bool = False) -> Match:
        code, namespace, slots = self.code, self.code.namespace, dict(match.slots)
        for name in names:
            old = slots.setdefault(name, slot)
            if old.code == slot.code:
                continue
            if slot.length is None:
                sides = code.local(old.code), code.local(slot.code)
                code.require(namespace.same(*sides) if is_context or namespace.drafts else " is ".join(sides))
            elif old.ordered and slot.ordered:
                code.require(f"{old.length} == {slot.length} and {namespace.same_items(old.code, slot.code)}")
            else:
                items = ", ".join(namespace.settled_items(side.code) for side in (old, slot))
                code.require(f"{old.length} == {slot.length} and multisets.same_items({items})")
                slots[name] = slot if slot.ordered else old
        return match._replace(slots=slots)

    def one(self, pattern: Pattern, subject: str, then: Then, match: Match) -> None:
        code = self.code
        if not isinstance(pattern, Literal | Blank) or (isinstance(pattern, Blank) and pattern.head_test):
            subject = code.local(subject)
        match = self.bind(pattern.names, Slot(subject), match)
        if isinstance(pattern, Blank):
            if pattern.head_test:
                code.require(self.accepts(pattern, subject))
            then(match)
        elif isinstance(pattern, Literal):
            code.require(code.namespace.same(subject, code.constant(pattern.term)))
            then(match)
        elif isinstance(pattern, Application):
            self._application(pattern, subject, then, match)
        elif isinstance(pattern, AnyHead):
            code.require(f"{subject}.head is not None")
            arguments = partial(self._arguments, pattern, subject, None, then)
            self.one(pattern.parts[0], f"{subject}.head", arguments, match)
        elif isinstance(pattern, Either):
            self._either(pattern, subject, then, match)
        else:
            assert isinstance(pattern, Inside)
            match, context, inner = match.before_choice(code), code.fresh(), code.fresh()
            code.loop(f"{context}, {inner} in contexts({subject})")
            match = self.bind((pattern.context,) if pattern.context else (), Slot(context), match, is_context=True)
            self.one(pattern.parts[0], inner, then, match)

    def accepts(self, blank: Blank, subject: str) -> str:
        assert blank.head_test is not None
        if blank.head_test in ATOM_KINDS:
            return f"isinstance({subject}, {self.code.constant(ATOM_KINDS[blank.head_test])})"
        return f"{subject}.head is {self.code.constant(blank.head_test)}"

    def _either(self, either: Either, subject: str, then: Then, match: Match) -> None:
        if is_set_of_terms(either):
            terms = frozenset(part.term for part in either.parts if isinstance(part, Literal))
            self.code.require(f"{self.code.namespace.settled(subject)} in {self.code.constant(terms)}")
            then(match)
            return
        match = match.before_choice(self.code)
        for option in either.parts:
            with self.code.nested():
                chosen = match._replace(guards=match.guards.choosing(either, option))
                self.one(option, subject, then, chosen)

    def _application(self, pattern: Application, subject: str, then: Then, match: Match) -> None:
        code, count = self.code, len(pattern.parts)
        has_head = f"{subject}.head is {code.constant(pattern.head)}"
        if is_rigid(pattern) and count <= WIDE:
            code.require(f"{subject}.shape_id is {code.constant(shape_of(pattern.head, count))}")
            self._ordered(pattern, 0, f"{subject}.args", str(count), "0", then, match)
        elif not pattern.collapses:
            code.require(has_head)
            self._arguments(pattern, subject, None, then, match)
        elif pattern.flat:
            is_identity = code.namespace.same(subject, code.constant(pattern.identity))
            alone = code.namespace.settled(subject) if pattern.orderless else subject
            items = code.local(f"{subject}.stored_args if {has_head} else () if {is_identity} else ({alone},)")
            self._arguments(pattern, subject, items, then, match.loosened(f"not {has_head}"))
        else:
            match, items = match.before_choice(code), code.fresh()
            code.loop(f"{items} in (({subject}.args, ({subject},)) if {has_head} else (({subject},),))")
            self._arguments(
                pattern, subject, items, then, match.loosened(f"len({items}) == 1 and {items}[0] is {subject}")
            )

    def _arguments(self, parent: Pattern, subject: str, items: str | None, then: Then, match: Match) -> None:
        """The arguments of `subject`, whose head is known to fit, or the `items` that a collapse takes for them."""
        code, first = self.code, isinstance(parent, AnyHead)
        if isinstance(parent, Application) and parent.orderless:
            from funlog.compiler.modulo.unordered import UnorderedWriter  # kept off the start-up path

            assert self._usage is not None
            UnorderedWriter(self, self._usage, parent, then).write(subject, items or f"{subject}.stored_args", match)
            return
        parts = parent.parts[first:]
        stretching = any(self._stretches(parent, part) for part in parts)
        items = items or code.local(f"{subject}.stored_args")
        if first and code.namespace.theory.orderless:
            items = code.local(f"{items}.items() if type({items}) is {code.constant(Bag)} else {items}")
        size = code.local(f"{items}.size if type({items}) is View else len({items})")
        code.require(f"{size} {'>=' if stretching else '=='} {minimum(parts)}")
        self._ordered(parent, first, items, size, "0", then, match)

    def several(self, parent: Pattern, part: Pattern, run: Slot, then: Then, match: Match) -> None:
        """Gives a run of arguments to a sequence variable, or as one term, to a pattern that can stretch."""
        code = self.code
        if part.arity is not Arity.ONE:
            then(self.bind(part.names, run, match))
            return
        items = run.pool or run.code
        if isinstance(parent, Application) and parent.takes_several(part):
            value = f"{code.namespace.builder(parent.head)}.wrapped({items})"
        else:
            value = f"{items}[0]"
        if part.default is not None:
            self.optional(part, value, f"not ({run.length})", then, match)
        elif isinstance(part, Blank) and not (part.names or part.head_test):
            then(match)
        else:
            self.one(part, code.local(value), then, match)

    def optional(self, part: Pattern, value: str, is_absent: str, then: Then, match: Match) -> None:
        assert isinstance(part, Blank)
        value = self.code.local(f"{self.code.constant(part.default)} if {is_absent} else {value}")
        if part.head_test:
            self.code.require(f"{is_absent} or {self.accepts(part, value)}")
        then(self.bind(part.names, Slot(value), match.loosened(is_absent)))

    def require_all(self, part: Pattern, items: str) -> None:
        """The head test of a sequence variable."""
        if isinstance(part, Blank) and part.arity is not Arity.ONE and part.head_test:
            constant = self.code.constant
            self.code.require(f"all(map({constant(part.accepts)}, {constant(paced)}(tuple({items}))))")

    def _ordered(
        self, parent: Pattern, index: int, items: str, size: str, start: str, then: Then, match: Match
    ) -> None:
        if index == len(parent.parts):
            then(match)
            return
        code, part, later = self.code, parent.parts[index], parent.parts[index + 1 :]
        if not self._stretches(parent, part):
            following = partial(self._ordered, parent, index + 1, items, size, _plus(start, 1), then)
            self.one(part, code.local(f"{items}[{start}]"), following, match)
            return
        is_tested = False
        last = _plus(size, -minimum(later))
        if not any(self._stretches(parent, other) for other in later):
            stop = code.local(last)
            if not parent.takes_several(part):
                code.require(f"{stop} <= {_plus(start, 1)}")
        elif known := self._known_length(parent, part, match):
            stop = code.local(f"{start} + ({known})")
            code.require(f"{_plus(start, minimum((part,)))} <= {stop} <= {last}")
        else:
            match, stop = match.before_choice(code), code.fresh()
            patience = code.local(_plus(start, _TRIES_IN_A_VIEW))
            code.loop(f"{stop} in {self._stops(parent, part, start, last)}")
            code.line(f"if {stop} == {patience}: {items} = whole({items})")
            if part.arity is Arity.ONE:  # its value is dear to build
                self._look_ahead(later[0], f"{items}[{stop}]", parent)
            if isinstance(part, Blank) and part.arity is not Arity.ONE and part.head_test:
                code.line(f"if {stop} > {start} and not {self.accepts(part, f'{items}[{stop} - 1]')}: break")
                is_tested = True
        sharing = f"part({items}, {start}, {stop})"
        shorter = {("0", size): items, ("1", size): f"rest({items})"}
        taken = shorter.get((start, stop), f"({items}[{start}:{stop}] if {size} <= {WIDE} else {sharing})")
        run = Slot(taken, f"{stop} - ({start})", under=parent.head if isinstance(parent, Application) else None)
        if not is_tested:
            self.require_all(part, run.code)
        self.several(parent, part, run, partial(self._ordered, parent, index + 1, items, size, stop, then), match)

    def _stretches(self, parent: Pattern, part: Pattern) -> bool:
        """False also for a part that a test keeps to one argument."""
        if isinstance(parent, Application) and part.default is None and self._usage:
            return self._usage.for_all_matches().takes_several(parent, part)
        return parent.stretches(part)

    def _known_length(self, parent: Pattern, part: Pattern, match: Match) -> str | None:
        slot = next((match.slots[name] for name in part.names if name in match.slots), None)
        if slot is None or slot.length or part.default is not None or not isinstance(parent, Application):
            return slot and slot.length
        value = self.code.local(slot.code)
        return f"len({value}.stored_args) if {value}.head is {self.code.constant(parent.head)} else 1"

    def _look_ahead(self, part: Pattern, item: str, parent: Pattern) -> None:
        """A quick test that `item` must pass to match `part`."""
        if parent.stretches(part) or part.collapses:
            return
        if isinstance(part, Application):
            self.code.require(f"{item}.head is {self.code.constant(part.head)}")
        elif isinstance(part, Literal) and part.term.head is None:
            self.code.require(f"{item} is {self.code.constant(part.term)}")

    def _stops(self, parent: Pattern, part: Pattern, start: str, last: str) -> str:
        """Where a run may end. An optional argument is absent last of all."""
        if not parent.takes_several(part):
            return f"(({_plus(start, 1)}, {start}) if {start} < {last} else ({start},))"
        stops = f"range({_plus(start, part.arity is not Arity.ANY)}, {_plus(last, 1)})"
        return stops if part.default is None else f"{self.code.constant(chain)}({stops}, ({start},))"


def require_progress(code: Code, slots: dict[str, Slot], is_unchanged: str) -> None:
    """Passes over a loose match that would give the subject back."""
    with code.nested(f"if ({slots[LOOSE].code}) and {is_unchanged}"):
        _doubt(code, slots)
    code.open("else")


def _doubt(code: Code, slots: dict[str, Slot]) -> None:
    """Keeps the item that is being tried on its agenda."""
    if AGENDA in slots:
        code.line(f"if type({slots[AGENDA].code}) is not tuple: {slots[AGENDA].code}.held.asked = None")


def _plus(position: str, offset: int) -> str:
    """Adds to a position of the form `number`, `name` or `name + number`."""
    name, _, number = position.rpartition(" + ")
    if not number.lstrip("-").isdigit():
        name, number = position, "0"
    total = int(number) + offset
    return str(total) if not name else f"{name} + {total}" if total else name
