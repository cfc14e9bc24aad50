"""What the strategies have in common: parameters that are not strategies, and looking into a rule system."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar

from funlog.combinators import Choice, Exhaust, Fail, Once, Ref
from funlog.engine.strategy import Deferred, Derived, Linker, Strategy
from funlog.errors import RuleError
from funlog.rules.python_rule import PythonRule
from funlog.rules.rule import Rule
from funlog.terms import Integer, Symbol, Term, Variable, compound, from_python

ANY = Variable("")


def applied(rules: Strategy) -> Strategy:
    """`appls` where it sets `yes`: it fails if no rule applies at all."""
    return Once(rules) >> Exhaust(rules)


def count(value: object) -> int:
    if not isinstance(value, int | Integer):
        raise RuleError(f"{value} is not a whole number")
    return int(value)


class Parametric(Derived):
    """A strategy whose first parameters, so many as `systems`, are strategies. The others are numbers or terms."""

    systems: ClassVar[int] = 1

    def as_term(self) -> Term:
        values = self._fields().values()
        parts = [value.as_term() if isinstance(value, Strategy) else from_python(value) for value in values]
        return compound(Symbol(self.written_name()), tuple(parts))

    @classmethod
    def from_syntax(cls, arguments: list[Term], options: dict[str, Term], read: Callable[[Term], Strategy]) -> Strategy:
        constructor: Any = cls
        made: Strategy = constructor(*map(read, arguments[: cls.systems]), *arguments[cls.systems :], **options)
        return made


class Specialised(Parametric):
    """A strategy whose definition is made to fit its `rules`. Labels among them are looked up first."""

    rules: Strategy

    def definition(self) -> Strategy:
        return self.fitted(alternatives_of(self.rules, None))

    def fitted(self, alternatives: list[Strategy]) -> Strategy:
        raise NotImplementedError

    def linked(self, linker: Linker) -> Strategy:
        return Deferred(self, lambda: linker.link(self.fitted(alternatives_of(self.rules, linker))), is_closure=False)


def alternatives_of(rules: Strategy, linker: Linker | None) -> list[Strategy]:
    found, waiting = [], [rules]
    while waiting:
        part = waiting.pop()
        if isinstance(part, Choice):
            waiting += reversed(part.operands)
        elif isinstance(part, Ref) and linker is not None and not linker.is_recursive(part.name):
            waiting.append(linker.lookup(part.name, part.arguments, part.at))
        elif part != Fail:
            found.append(part)
    return found


def left_side(rule: Strategy) -> Term:
    """`_` for a strategy that is no rule."""
    return rule.left if isinstance(rule, Rule) else rule.pattern if isinstance(rule, PythonRule) else ANY
