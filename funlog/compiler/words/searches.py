"""Prints the search of each window."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

from funlog.compiler.code import Code, Namespace
from funlog.compiler.decisions import Row, write_tree
from funlog.compiler.expressions import Slot
from funlog.compiler.rule_sets import blaming
from funlog.compiler.trees import Goal
from funlog.compiler.words.sweeps import Search, Slider, Sweep
from funlog.compiler.words.windows import Window
from funlog.evaluation.expressions import Expression
from funlog.matching.patterns import minimum
from funlog.rules.rule import LinkedRule
from funlog.terms import Symbol

# Writes one step of a rule, and gives the code for the items that the expressions come to under the head.
StepWriter: TypeAlias = Callable[[Code, LinkedRule, dict[str, Slot], Symbol, list[Expression]], str]


def sweep_of(head: Symbol, windows: list[Window], namespace: Namespace, write_step: StepWriter) -> Sweep:
    def slider(window: Window) -> Slider:
        search = _search(head, window, namespace, write_step)
        sizes = window.width, minimum(window.before), len(window.parts)
        return Slider(search, *sizes, at_start=not window.before, at_end=not window.after)

    return Sweep(list(map(slider, windows)), head if any(window.narrowed for window in windows) else None)


def _search(head: Symbol, window: Window, namespace: Namespace, write_step: StepWriter) -> Search:
    code, rule = Code(namespace, "search", "cells, start, stop, fire, budget"), window.rule
    replacement = window.replacement(head, head in namespace.theory.flat)

    def write(slots: dict[str, Slot]) -> None:
        if replacement is not None:
            with code.nested("if fire"):
                code.line(f"return place, {write_step(code, rule, slots, head, replacement)}")
        code.line("return place, None")

    code.open("for place in range(start, stop)")
    offsets = enumerate(window.parts, start=minimum(window.before))
    goals = [Goal(f"cells[place + {offset}]" if offset else "cells[place]", part) for offset, part in offsets]
    write_tree(code, [Row(rule.pattern, goals, write, partial(blaming, code, rule))])
    return code.function()
