"""Prints the synthesised rules as rewriting systems, one for each label of each sort."""

from __future__ import annotations

from collections.abc import Iterable

from aps_compat.sorts.notation import BRACKETED
from aps_compat.sorts.signs import SIGNS, operation_of
from aps_compat.sorts.specification import Equation, symbol_names, variables_of, with_distinct_variables
from funlog.terms import Term


def show_systems(equations: Iterable[Equation]) -> dict[str, str]:
    systems: dict[str, list[Equation]] = {}
    for equation in equations:
        systems.setdefault(equation.label, []).append(equation)
    return {name: _show_system(name, rules) for name, rules in systems.items()}


def _show_system(name: str, rules: list[Equation]) -> str:
    symbols = symbol_names(*rules)
    rules = [with_distinct_variables(rule, symbols) for rule in rules]
    variables = ", ".join(variable.name for variable in variables_of(*[rule.left for rule in rules]))
    return f"{name} := rs({variables})(\n  " + ",\n  ".join(map(_show_rule, rules)) + "\n);"


def _show_rule(rule: Equation) -> str:
    equation = f"{BRACKETED.show(rule.left)} = {BRACKETED.show(rule.right)}"
    return f"{' & '.join(map(_show_operand, rule.guard))} -> ({equation})" if rule.guard else equation


def _show_operand(term: Term) -> str:
    text = BRACKETED.show(term)
    return f"({text})" if term.head and operation_of(term) in SIGNS else text
