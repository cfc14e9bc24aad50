"""Decides which rules the normaliser takes. The others get stand-ins, so that they cost nothing until they are met."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from funlog.compiler.innermost.computing import ComputingRule, computing_rules
from funlog.compiler.innermost.outlook import nodes
from funlog.compiler.innermost.plan import MOST_PARAMETERS, Plan, root_of, spliced_heads
from funlog.compiler.innermost.stand_ins import stand_ins
from funlog.compiler.modulo.outlook import collapse_of
from funlog.compiler.sizes import fits
from funlog.compiler.trees import is_rigid
from funlog.engine.strategy import Elementary, Linker, Strategy
from funlog.evaluation.builtins import ARITHMETIC
from funlog.evaluation.expressions import Expression, Op
from funlog.matching.patterns import Application, Inside, Literal, Pattern, walk
from funlog.rules.compute import LinkedComputation
from funlog.rules.rule import LinkedRule, MatchingRule
from funlog.terms import Number, Symbol

_MOST_CLAUSES = 12


def plans_for(sources: list[Elementary], linker: Linker, normalises: Callable[[Strategy], bool]) -> Iterator[Plan]:
    """The quickest first. Each is for when the one before has raised `Unsuited`.

    `normalises` tells whether the strategy of a `where` clause is the normalisation by these same rules.
    """
    theory, rules = linker.environment.theory, _matching_rules(sources, linker)
    # Arithmetic with another identity might fold though an operand is no number.
    if not rules or any(head in ARITHMETIC and not isinstance(e, Number) for head, e in theory.identities.items()):
        return
    suited = {rule for rule in rules if isinstance(rule, LinkedRule) and _suits(rule, normalises)}
    drafting = set(filter(_can_match_drafts, suited))
    quick = drafting - _widening(suited)
    for taken in [quick] if quick == suited else [quick, suited]:
        admitted: list[LinkedRule] = []
        for rule in rules:
            admitted += [rule] if isinstance(rule, LinkedRule) and rule in taken else stand_ins(rule, linker)
        if all(map(_has_fixed_roots, admitted)):
            plan = Plan(admitted, theory, drafts=taken <= drafting)
            if all(map(plan.is_normal, theory.identities.values())):
                yield plan


def _matching_rules(sources: list[Elementary], linker: Linker) -> list[MatchingRule]:
    """Empty if one of them is of another kind."""
    linked = [source.linked(linker) for source in sources]
    written = [rule for rule in linked if isinstance(rule, LinkedRule)]
    rules: list[MatchingRule] = []
    for rule in linked:
        if isinstance(rule, LinkedComputation):
            rules += computing_rules(rule, _shapes_in(written), linker)
        elif isinstance(rule, MatchingRule):
            rules.append(rule)
        else:
            return []
    return rules


def _shapes_in(rules: list[LinkedRule]) -> Iterator[tuple[Symbol, int]]:
    """The heads that the rules rewrite or build, each with a number of arguments that is fit for parameters."""
    roots = [root_of(rule.pattern) for rule in rules if isinstance(rule.pattern, Application | Literal)]
    built = [(node.symbol, len(node.args)) for rule in rules for root in rule.expressions() for node in nodes(root)]
    for head, arity in (*roots, *built):
        if isinstance(head, Symbol) and arity is not None and arity <= MOST_PARAMETERS:
            yield head, arity


def _suits(rule: LinkedRule, normalises: Callable[[Strategy], bool]) -> bool:
    clauses = rule.source.strategies
    if len(clauses) > _MOST_CLAUSES or not all(map(normalises, clauses)):
        return False
    if isinstance(rule, ComputingRule) and not rule.is_complete:
        return False
    return _has_fixed_roots(rule) and all(map(_is_foreseeable, rule.expressions()))


def _is_foreseeable(root: Expression) -> bool:
    """Plans rely on the built-in arithmetic, in whose place a language may have put functions of its own."""
    calls = (node for node in nodes(root) if node.op is Op.CALL)
    return root.pure and all(node.function is ARITHMETIC.get(node.symbol, node.function) for node in calls)


def _can_match_drafts(rule: LinkedRule) -> bool:
    """Contexts and very large patterns are handled by code that expects real terms."""
    parts = (part for pattern in rule.patterns for part in walk(pattern))
    return fits(*rule.patterns) and not any(isinstance(part, Inside) for part in parts)


def _widening(rules: set[LinkedRule]) -> set[LinkedRule]:
    """The rules that splice a sequence into a call, and so would cost a function its fixed parameters."""
    splicing = {rule: heads for rule in rules if (heads := spliced_heads(rule)) and not isinstance(rule, ComputingRule)}
    patterns = [rule.pattern for rule in rules if splicing and not isinstance(rule, ComputingRule)]
    fixed = {root_of(pattern)[0] for pattern in patterns}
    fixed -= {pattern.head for pattern in patterns if isinstance(pattern, Application) and not is_rigid(pattern)}
    return {rule for rule, heads in splicing.items() if not fixed.isdisjoint(heads)}


def _has_fixed_roots(rule: LinkedRule) -> bool:
    part = collapse_of(rule)
    return _is_fixed(rule.pattern) and not (part and (part.collapses or not _is_fixed(part)))


def _is_fixed(pattern: Pattern) -> bool:
    """Numbers are taken to be normal."""
    return isinstance(pattern, Application) or (isinstance(pattern, Literal) and not isinstance(pattern.term, Number))
