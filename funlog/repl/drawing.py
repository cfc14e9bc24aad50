"""Draws the stepper's choices and single derivations, on standard error."""

from __future__ import annotations

from funlog.errors import counted
from funlog.repl.stepper import Outlook, Stepper
from funlog.workbench.derivation import Derivation, rewritten
from funlog.workbench.views.excerpt import excerpt
from funlog.workbench.views.lines import MAX_DRAWN, Line, width_of
from funlog.workbench.views.phrases import position_text, rule_name
from funlog.workbench.views.terminal import Terminal
from funlog.workbench.views.trace import trace_lines


def draw_derivation(title: str, derivation: Derivation, most: int | None) -> None:
    terminal = Terminal()
    terminal.draw([[(f"{title}: {counted(len(derivation.steps), 'step')}", "heading")]])
    terminal.draw(trace_lines(derivation, terminal.width, most or MAX_DRAWN))


def draw_outlook(stepper: Stepper, outlook: Outlook) -> None:
    """Each step as the term that it would give, with the new part marked."""
    terminal, setting = Terminal(), stepper.derivation.setting
    lines: list[Line] = []
    digits = len(str(len(outlook.steps)))
    for number, step in enumerate(outlook.steps, 1):
        place = f" at {position_text(step.position)}" if step.position else ""
        name = rule_name(step.rule, terminal.width // 3)
        line = [(f"  {number:>{digits}}. ", "heading"), (name, "rule"), (f"{place} → ", "faint")]
        after, marked = rewritten(step.before, step.position, step.reduct, setting.program.theory)
        lines.append(line + excerpt(after, setting.notation, terminal.width - width_of(line), marked, step.redex))
    if outlook.is_result and not stepper.is_free:
        lines.append([("  a result of the strategy", "result")])
    if outlook.stopped:
        lines.append([(f"  {outlook.stopped}", "faint")])
    elif not lines:
        lines.append([("  a normal form", "result") if stepper.is_free else ("  a dead end", "dead-end")])
    terminal.draw(lines)
