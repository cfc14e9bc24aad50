"""Prints equations as rewriting systems, in the manner of APLAN."""

from __future__ import annotations

from collections.abc import Iterable

from aps_compat.sorts.notation import BRACKETED
from aps_compat.sorts.signs import SIGNS, operation_of
from aps_compat.sorts.specification import Equation, symbol_names, variables_of, with_distinct_variables
from funlog.terms import Term


def show_systems(equations: Iterable[Equation]) -> dict[str, str]:
    """One system for each label."""
    systems: dict[str, list[Equation]] = {}
    for equation in equations:
        systems.setdefault(equation.label, []).append(equation)
    return {name: show_system(name, rules) for name, rules in systems.items()}


def show_system(name: str, rules: list[Equation], reserved: frozenset[str] = frozenset(), *, lazy: bool = False) -> str:
    """APLAN evaluates both operands of `&`. With `lazy`, each conjunct gets an arrow of its own instead."""
    hidden = reserved | symbol_names(*rules)
    rules = [with_distinct_variables(rule, hidden) for rule in rules]
    variables = ", ".join(variable.name for variable in variables_of(*[rule.left for rule in rules]))
    return f"{name} := rs({variables})(\n  " + ",\n  ".join(_show_rule(rule, lazy) for rule in rules) + "\n);"


def _show_rule(rule: Equation, lazy: bool) -> str:
    text = f"{BRACKETED.show(rule.left)} = {BRACKETED.show(rule.right)}"
    conditions = list(map(_show_operand, rule.guard))
    if conditions and not lazy:
        conditions = [" & ".join(conditions)]
    return "".join(f"{condition} -> (" for condition in conditions) + text + ")" * len(conditions)


def _show_operand(term: Term) -> str:
    text = BRACKETED.show(term)
    return f"({text})" if term.head and operation_of(term) in SIGNS else text
