"""Where rules modulo a theory can apply, and which of their variables hold normal terms."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from funlog.evaluation.expressions import Op
from funlog.matching.patterns import Application, Either, Literal, Pattern, minimum, walk
from funlog.rules.rule import KEPT, LinkedRule
from funlog.terms import Arity, Symbol


def collapse_of(rule: LinkedRule) -> Pattern | None:
    """What a term must match for the rule to rewrite it by a collapse at the root. None if that never happens."""
    pattern = rule.pattern
    if not pattern.collapses:
        return None
    part = next((part for part in pattern.parts if minimum((part,))), Pattern())
    is_idle = isinstance(part, Literal) and rule.right.op is Op.CONSTANT and rule.right.term is part.term
    return None if is_idle and not rule.clauses and not any(inner.guards for inner in walk(pattern)) else part


def extended_heads(rules: list[LinkedRule]) -> set[Symbol]:
    """The flat heads whose rules are all `Extended`, so that any part of a normal term with such a head is normal."""
    extended = {rule.source for rule in rules if _is_extension(rule)}
    roots = [(head_of_pattern(rule.pattern), rule) for rule in rules]
    heads = {head for head, rule in roots if head and _is_extension(rule)}
    for head, rule in roots:
        if rule.source not in extended or rule.pattern.collapses:
            heads -= {head, head_of_pattern(collapse_of(rule))}
    return heads


def _is_extension(rule: LinkedRule) -> bool:
    return any(name.startswith(KEPT) for name in rule.kinds)


def head_of_pattern(pattern: Pattern | None) -> Symbol | None:
    if isinstance(pattern, Literal):
        return pattern.term.head
    return pattern.head if isinstance(pattern, Application) else None


def wrapped_names(pattern: Pattern, extended: Collection[Symbol], is_normal: bool) -> Iterator[tuple[str, Symbol]]:
    """The variables that may hold several arguments of a flat head as one term that is not normal, with that head."""
    waiting: list[tuple[Pattern, Symbol | None, bool]] = [(pattern, None, is_normal)]
    while waiting:
        part, wrapper, is_normal = waiting.pop()
        if wrapper and not is_normal:
            yield from ((name, wrapper) for name in part.names)
        for inner in part.parts:
            if isinstance(part, Either):
                waiting.append((inner, wrapper, is_normal))
            elif isinstance(part, Application) and inner.arity is Arity.ONE and part.takes_several(inner):
                waiting.append((inner, part.head, is_normal and part.head in extended))
            else:
                waiting.append((inner, wrapper, is_normal) if part.collapses and wrapper else (inner, None, True))
