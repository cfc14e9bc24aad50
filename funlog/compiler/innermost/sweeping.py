"""Sweeps in the normaliser, where the items that a step puts into a list or word are normalised at once."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from funlog.compiler.code import Code, Namespace
from funlog.compiler.drafts import Draft
from funlog.compiler.expressions import Slot
from funlog.compiler.innermost.lowering import lower_items
from funlog.compiler.innermost.plan import Function, Plan
from funlog.compiler.innermost.right_sides import ValueWriter, count_step
from funlog.compiler.words.searches import sweep_of
from funlog.compiler.words.windows import windows_for
from funlog.evaluation.expressions import Expression
from funlog.rules.rule import LinkedRule
from funlog.terms import Symbol


def sweeper(plan: Plan, function: Function, namespace: Namespace, counting: bool) -> Callable[[Any], Any] | None:
    """For a `whole` function: takes its term, and gives it after any number of steps, and whether it is normal."""
    head, values = function.root, namespace.values
    assert isinstance(head, Symbol)
    if not (windows := windows_for(head, function.rules, plan.theory)):
        return None

    def write_step(code: Code, rule: LinkedRule, slots: dict[str, Slot], _: Symbol, nodes: list[Expression]) -> str:
        code.declare("global fuel")
        count_step(code, rule, counting)
        return ValueWriter(code, slots, plan.proven(rule)).items(head, lower_items(plan, rule, head, nodes))

    made, builder = cache(partial(sweep_of, head, windows, namespace, write_step)), values[namespace.builder(head)]

    def swept(term: Any) -> tuple[Any, bool]:
        if len(term.stored_args) < made().shortest:
            return term, False
        given = values["admitted"](term.stored_args) if type(term) is Draft else term.stored_args
        items, is_normal = made().run(given, values["budget"])
        return term if items is given else builder.term(items), is_normal

    return swept
