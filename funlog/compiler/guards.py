"""Decides where in the loops of a match each guard is tested.

By definition guards are tested in order, on complete matches. A guard is moved up to where its variables are bound
if that can only save work: it may overtake others only if none of them can fail with an error, and an error from a
guard that was moved is held back until the match is complete.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import TypeAlias

from funlog.compiler.code import Code
from funlog.compiler.expressions import ExpressionWriter, Slot
from funlog.evaluation.expressions import Expression
from funlog.matching.patterns import Either, Pattern, walk
from funlog.resources.tuples import NamedTuple


class Guards(NamedTuple):
    # Guards not yet tested. An `Either` stands for those of the alternative that is still to be chosen.
    waiting: tuple[Expression | Either, ...]
    repeated: frozenset[str]
    held: str | None = None  # the variable with an error that is held back

    @classmethod
    def of(cls, pattern: Pattern) -> Guards:
        uses = Counter(name for part in walk(pattern) for name in part.names)
        return cls(_in_order(pattern), frozenset(name for name, count in uses.items() if count > 1))

    def choosing(self, either: Either, option: Pattern) -> Guards:
        if either not in self.waiting:
            return self
        index = self.waiting.index(either)
        return self._replace(waiting=(*self.waiting[:index], *_in_order(option), *self.waiting[index + 1 :]))

    def test_early(self, code: Code, slots: dict[str, Slot]) -> Guards:
        writer, held = ExpressionWriter(code, slots), self.held
        left: list[Expression | Either] = []
        for guard in self.waiting:
            may_overtake = not left or all(map(is_total, [*left, guard]))
            if isinstance(guard, Either) or not (may_overtake and self._is_ready(guard, slots)):
                left.append(guard)
            elif guard.total and held is None:
                code.require(writer.holds(guard))
            else:
                earlier, held, passed = held, code.fresh(), code.fresh()
                code.line(f"{held}, {passed} = {earlier}, True")
                with code.nested(f"if {held} is None"):
                    code.line(f"try: {passed} = {writer.holds(guard)}")
                    code.line(f"except Exception as error: {held} = error")
                code.require(passed)
        return self._replace(waiting=tuple(left), held=held)

    def test_rest(self, code: Code, slots: dict[str, Slot]) -> None:
        if self.held:
            code.line(f"if {self.held} is not None: raise {self.held}")
        for guard in self.waiting:
            if isinstance(guard, Expression):
                code.require(ExpressionWriter(code, slots).holds(guard))

    def _is_ready(self, guard: Expression, slots: dict[str, Slot]) -> bool:
        # A later occurrence may yet give a sequence from an orderless symbol its order.
        return all(name in slots and (slots[name].ordered or name not in self.repeated) for name in guard.names)


class Match(NamedTuple):
    """What is known at one point of the generated code. If one of the `loose` conditions holds, the match is loose."""

    slots: dict[str, Slot]
    guards: Guards
    loose: tuple[str, ...] = ()

    def loosened(self, condition: str) -> Match:
        return self._replace(loose=(*self.loose, condition))

    def before_choice(self, code: Code) -> Match:
        return self._replace(guards=self.guards.test_early(code, self.slots))


Then: TypeAlias = Callable[[Match], None]


def _in_order(pattern: Pattern) -> tuple[Expression | Either, ...]:
    inner = [pattern] if isinstance(pattern, Either) else [guard for part in pattern.parts for guard in _in_order(part)]
    return (*inner, *pattern.guards)


def is_total(guard: Expression | Either) -> bool:
    if isinstance(guard, Expression):
        return guard.total
    return all(inner.total for option in guard.parts for part in walk(option) for inner in part.guards)
