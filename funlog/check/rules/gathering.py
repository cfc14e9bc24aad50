"""Finds the rules that a strategy or a file holds."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator

from funlog.combinators import Extended, Ref, RWRule
from funlog.engine.strategy import Elementary, Linker, Strategy, StrategyLike
from funlog.errors import RuleError, Span
from funlog.formats import ari, format_of, load
from funlog.launch.start import strategy_of
from funlog.linking.linker import PlainLinker
from funlog.program import Program
from funlog.rules.compute import Compute
from funlog.rules.rule import Rule
from funlog.terms import Symbol, Term, Variable, compound, forms, subterms, transform


class OpenRule(Elementary):
    """A rule whose right side has a variable that the left lacks, and that may stand for any term."""

    left: Term
    right: Term

    def __init__(self, left: Term, right: Term, at: Span | None = None) -> None:
        self._set(left=left, right=right, label="rules", at=at)

    def as_term(self) -> Term:
        return compound(forms.RULE, (self.left, self.right))

    def linked(self, linker: Linker) -> Strategy:
        raise RuleError("the right side has a variable that the left side lacks", self.at)


def as_rule(left: Term, right: Term, called: Container[Symbol | None]) -> Rule:
    """The rule that only substitutes, even into the symbols that are `called`. Both sides have `Variable`s."""
    written = transform(right, lambda part: Symbol(part.name) if isinstance(part, Variable) else part)
    return Rule(left, forms.QUOTE(written) if any(part.head in called for part in subterms(right)) else written)


def program_in(path: str) -> Program:
    """The declarations of a file, even if it has rules that cannot be run."""
    program = Program()
    if format_of(path) == "ari":
        ari.load(path, program, OpenRule)
        return program
    return load(path, program=program)


def components(strategies: Iterable[Strategy], program: Program) -> Iterator[tuple[Strategy, bool]]:
    """Each strategy within these, down to rules and no further, and whether it stands under `Extended`."""
    seen: set[object] = set()
    waiting = [(strategy, False) for strategy in strategies][::-1]
    while waiting:
        strategy, extended = waiting.pop()
        # Equal rules in two places are two rules.
        key = (strategy.label, strategy.at, strategy) if isinstance(strategy, Elementary) else id(strategy)
        if (key, extended) in seen:
            continue
        seen.add((key, extended))
        yield strategy, extended
        inner = [] if isinstance(strategy, Elementary) else list(strategy.parts())
        if isinstance(strategy, Ref) and strategy.name in program.definitions:
            inner.append(program.definitions[strategy.name].body)
        extended |= isinstance(strategy, Extended) or (isinstance(strategy, RWRule) and strategy.extension)
        waiting += [(part, extended) for part in reversed(inner)]


def rules_in(strategies: Iterable[Strategy], program: Program) -> list[tuple[Elementary, bool]]:
    """The rules in the order of their first mention, and whether any mention is under `Extended`."""
    found: dict[object, tuple[Elementary, bool]] = {}
    for rule, extended in components(strategies, program):
        if isinstance(rule, Elementary) and (extended or (rule.label, rule.at, rule) not in found):
            found[rule.label, rule.at, rule] = rule, extended
    return list(found.values())


def rules_of(given: StrategyLike | Program, program: Program) -> list[tuple[Elementary, bool]]:
    """Those of a strategy, or all that a program declares."""
    if isinstance(given, Program):
        return [entry for entry in rules_in(given.labels.values(), program) if entry[0] is not Compute]
    strategy = strategy_of(given, program)
    PlainLinker(program).check(strategy)
    return rules_in([strategy], program)
