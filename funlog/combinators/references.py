"""Strategies by name: labels, and recursion."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from funlog.engine.strategy import (
    Deferred,
    Derived,
    Linker,
    Strategy,
    StrategyLike,
    as_strategy,
    label_term,
)
from funlog.errors import Span
from funlog.terms import Symbol, Term, compound


class Ref(Strategy):
    """The strategy that has this label when a run begins, or the `Rec` or parameter of this name."""

    name: str
    arguments: tuple[Strategy, ...]
    at: Span | None

    def __init__(self, name: str, *arguments: StrategyLike, at: Span | None = None) -> None:
        self._set(name=name, arguments=tuple(map(as_strategy, arguments)), at=at)

    def linked(self, linker: Linker) -> Strategy:
        def body() -> Strategy:
            return linker.link(linker.lookup(self.name, self.arguments, self.at))

        if not linker.is_recursive(self.name):
            return body()
        # Wherever it is mentioned, it must be one closure.
        return linker.link(self._replace(at=None)) if self.at else Deferred(self, body, is_closure=True)

    def as_term(self) -> Term:
        if self.arguments:
            return compound(Symbol(self.name), tuple([argument.as_term() for argument in self.arguments]))
        return label_term(self.name)


class Rec(Derived):
    """`body`, in which the label `name` stands for the whole. Like a closure, it ends on cycles.

    Law: `Rec("x", a >> "x" | b)` is `Repeat(a, b)`.
    """

    is_closure = True
    name: str
    body: Strategy

    def __init__(self, name: str, body: StrategyLike) -> None:
        self._set(name=name, body=as_strategy(body))

    def definition(self) -> Strategy:
        return substitute(self.body, {self.name: self})

    def as_term(self) -> Term:
        return Symbol("Rec")(label_term(self.name), self.body.as_term())

    @classmethod
    def from_syntax(cls, arguments: list[Term], options: dict[str, Term], read: Callable[[Term], Strategy]) -> Strategy:
        if len(arguments) != 2 or options or not (name := _bare_name(read(arguments[0]))):
            raise TypeError
        return cls(name, read(arguments[1]))


def _bare_name(strategy: Strategy) -> str | None:
    label = strategy.as_label or strategy
    return label.name if isinstance(label, Ref) and not label.arguments else None


def free_references(strategy: Strategy) -> list[Ref]:
    found = [reference for part in strategy.parts() for reference in free_references(part)]
    if isinstance(strategy, Rec):
        return [reference for reference in found if reference.name != strategy.name or reference.arguments]
    return [strategy, *found] if isinstance(strategy, Ref) else found


def substitute(strategy: Strategy, values: Mapping[str, Strategy]) -> Strategy:
    """`strategy` with `values` for its free labels. A `Rec` that would capture one of theirs is renamed."""
    if name := _bare_name(strategy):
        return values.get(name, strategy)
    if isinstance(strategy, Rec):
        values = {name: value for name, value in values.items() if name != strategy.name}
        taken = {reference.name for value in (strategy, *values.values()) for reference in free_references(value)}
        name = strategy.name
        while name in taken:
            name += "'"
        return Rec(name, substitute(strategy.body, {**values, strategy.name: Ref(name)}))
    return strategy.map(lambda part: substitute(part, values)) if any(True for _ in strategy.parts()) else strategy
