"""How reports speak of terms and rules."""

from __future__ import annotations

import os
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from itertools import count
from typing import TypeVar

from funlog.check.first_order.terms import Pair, Values, substitute, variables
from funlog.engine.strategy import Elementary
from funlog.errors import printable
from funlog.program import Program
from funlog.syntax.printer import STANDARD
from funlog.terms import Symbol, Term, Variable, forms

T = TypeVar("T")

_LONGEST_TERM = 160
_LONGEST_RULE = 60
_MOST_LISTED = 6


def short_names(taken: Container[Term] = ()) -> Iterator[str]:
    names = (f"{letter}{number or ''}" for number in count() for letter in "xyzuvw")
    return (name for name in names if Symbol(name) not in taken)


def listed(items: Sequence[T], spell: Callable[[T], str] = str, most: int = _MOST_LISTED) -> list[str]:
    """The first few, and a line for the rest."""
    if len(items) <= most + 1:
        return list(map(spell, items))
    return [*map(spell, items[:most]), f"and {len(items) - most:,} more"]


class Wording:
    def __init__(self, program: Program) -> None:
        self.notation = program.notation

    def term(self, term: Term) -> str:
        return printable(self.notation.show(term, _LONGEST_TERM))

    def terms(self, *terms: Term) -> list[str]:
        """Terms that share variables, which get short names."""
        found = {variable: None for term in terms for variable in variables(term)}
        names: Values = {
            variable: Variable(name, variable.arity)
            for variable, name in zip(found, short_names(), strict=False)
            if isinstance(variable, Variable)
        }
        return [self.term(substitute(term, names)) for term in terms]

    def pair(self, pair: Pair) -> str:
        text = " → ".join(self.terms(pair.left, pair.right))
        return text if pair.origin is None else f"{text}   from {self.rule(pair.origin)}"

    def rule(self, rule: Elementary) -> str:
        """By its label and its place in a file, or else by its text."""
        if rule.at is not None and rule.at.source.name:
            place = f"{os.path.basename(rule.at.source.name)}, line {rule.at.line}"
            return printable(f"{rule.label} ({place})" if rule.label else f"the rule at {place}")
        syntax = rule.as_term()
        text = STANDARD.show(syntax, _LONGEST_RULE)
        return printable(f"{rule.label} {text}" if rule.label and syntax.head is forms.RULE else text)

    def rules(self, rules: Iterable[Elementary | None]) -> str:
        distinct = list({id(rule): rule for rule in rules if rule is not None}.values())
        return ", ".join(listed(distinct, self.rule))

    def overlap(self, terms: Sequence[Term], rules: Sequence[Elementary | None]) -> list[str]:
        """A term and its two results, as a tree."""
        peak, first, second = self.terms(*terms)
        return [peak, f"├─ {self.rules(rules[:1])} → {first}", f"└─ {self.rules(rules[1:])} → {second}"]
