"""Ties strategies to a program. This is the plain path; the compiler is a linker that also optimises."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from funlog.combinators import COMBINATORS
from funlog.combinators.references import Ref, free_references, substitute
from funlog.engine.strategy import Linked, Strategy
from funlog.errors import RuleError, Span, counted, suggest
from funlog.linking.review import Reviewer
from funlog.linking.strategy_text import in_program, meaning_of, misfit
from funlog.program import Program
from funlog.syntax.advice import statement_for
from funlog.syntax.reader import locate
from funlog.terms import String, Symbol

# A label that is reached through more labels than this is linked only when a run gets to it.
_EAGER_DEPTH = 30


class PlainLinker:
    def __init__(self, program: Program) -> None:
        self.environment = program.environment
        self.definitions = {
            label: definition._replace(body=in_program(definition.body, program))
            for label, definition in program.definitions.items()
        }
        self.reviewer = Reviewer(self.environment, self.definitions, program.settled_doubts)
        self._linked: dict[object, Strategy] = {}
        self._reachable: dict[str, set[str]] = {}
        self._checked: set[str] = set()

    def __len__(self) -> int:
        return len(self._linked)

    def link(self, strategy: Strategy) -> Strategy:
        if isinstance(strategy, Linked):
            return strategy
        key = _identity(strategy)
        linked = self._linked.get(key)
        return self._linked.setdefault(key, self._link(strategy)) if linked is None else linked

    def _link(self, strategy: Strategy) -> Strategy:
        return strategy.linked(self)

    def check(self, strategy: Strategy) -> None:
        """Reports an unknown label now, even if a run would come to it late or never."""
        labels = set()
        waiting = free_references(strategy)
        while waiting:
            reference = waiting.pop(0)
            self._check_reference(reference.name, len(reference.arguments), reference.at)
            if reference.name not in labels and reference.name not in self._checked:
                labels.add(reference.name)
                waiting += self._references(reference.name)
        self._checked |= labels

    def lookup(self, name: str, arguments: tuple[Strategy, ...], at: Span | None) -> Strategy:
        self._check_reference(name, len(arguments), at)
        body, parameters = self.definitions[name]
        return substitute(body, dict(zip(parameters, arguments, strict=True))) if parameters else body

    def is_recursive(self, label: str) -> bool:
        """Whether the label leads back to itself, or through so long a chain that it is better treated so."""
        if label not in self._reachable:
            reached: set[str] = set()
            level: Iterable[str] = [label]
            for _ in range(_EAGER_DEPTH):
                level = {reference.name for name in level for reference in self._references(name)} - reached
                reached |= level
            self._reachable[label] = reached | {label} if level else reached
        return label in self._reachable[label]

    def _references(self, label: str) -> list[Ref]:
        if label not in self.definitions:
            return []
        body, parameters = self.definitions[label]
        return [ref for ref in free_references(body) if ref.arguments or ref.name not in parameters]

    def _check_reference(self, name: str, count: int, at: Span | None) -> None:
        if name not in self.definitions:
            known = [*self.definitions, *(COMBINATORS if count else ["Id", "Fail"])]
            problem = f"unknown {'strategy' if count else 'label'} {name}"
            mend = statement_for(name) or suggest(name, known) or _known_labels(list(self.definitions))
            if count and isinstance(combinator := meaning_of(name, None), type):
                raise misfit(combinator).located(locate(at, Symbol(name)))
            if name in COMBINATORS:
                problem, mend = f"{name} needs arguments", f"write {name}(...)"
        elif count != (wanted := len(self.definitions[name].parameters)):
            problem, mend = f"{name} takes {counted(wanted, 'argument')}, not {count}", None
        else:
            return
        place = locate(at, Symbol(name))
        raise RuleError(problem, locate(at, String(name)) if place == at else place, mend)


def _known_labels(labels: list[str]) -> str:
    if not labels:
        return "declare it first; no label is declared yet"
    return f"the labels are {', '.join(labels[:8])}" + (f" and {len(labels) - 8} more" if labels[8:] else "")


class _Identity:
    """Equal strategies may differ in their labels and places, which traces and errors must keep apart."""

    __slots__ = ("_hash", "_key")

    def __init__(self, strategy: Strategy) -> None:
        self._key = (type(strategy), *map(_identity, strategy._fields().values()))
        self._hash = hash(self._key)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and self._key == other._key


def _identity(value: Any) -> object:
    if type(value) is tuple:
        return tuple(map(_identity, value))
    if not isinstance(value, Strategy) or isinstance(value, Linked):
        return value
    return value.__dict__.get("_identity") or value.__dict__.setdefault("_identity", _Identity(value))
