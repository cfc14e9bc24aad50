"""What a strategy may come to apply, through its operands and labels."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from funlog.combinators import Case, Ref
from funlog.engine.strategy import Derived, Strategy
from funlog.program import Definition
from funlog.rules.python_rule import PythonRule
from funlog.rules.rule import Rule
from funlog.terms import Term


def reached(root: Strategy, definitions: Mapping[str, Definition], *, unfolding: bool = False) -> Iterator[Strategy]:
    """Each part once, as written. With `unfolding`, also those of the definitions of derived strategies.

    A label's parameters are not filled in: what is passed for them is reached from the call.
    """
    seen, waiting = {root}, [root]
    while waiting:
        yield (strategy := waiting.pop())
        inner = list(strategy.parts())
        if isinstance(strategy, Ref) and strategy.name in definitions:
            inner.append(definitions[strategy.name].body)
        elif unfolding and isinstance(strategy, Derived):
            inner.append(strategy.definition())
        waiting += [part for part in reversed(dict.fromkeys(inner)) if part not in seen]
        seen.update(inner)


def terms_of(strategy: Strategy) -> tuple[Term, ...]:
    """Its own patterns and expressions, without those of its parts."""
    if isinstance(strategy, Rule):
        return (strategy.left, strategy.right, *strategy.patterns, *strategy.subjects)
    if isinstance(strategy, PythonRule):
        return (strategy.pattern,)
    return strategy.patterns if isinstance(strategy, Case) else ()
