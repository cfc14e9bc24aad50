"""The wording of a search tree, which its three drawings share."""

from __future__ import annotations

from collections.abc import Iterator

from funlog.errors import counted
from funlog.workbench.derivation import as_data, rewritten
from funlog.workbench.tree import Node, SearchTree
from funlog.workbench.views.excerpt import excerpt, short
from funlog.workbench.views.lines import GAP, Line, clipped, width_of
from funlog.workbench.views.outline import Omission, Row
from funlog.workbench.views.phrases import binding_texts, rule_name

_SIGNS = {"result": "✓", "repeated result": "=", "revisit": "↺", "dead end": "✗", "test": "?", "open": GAP}
_MOST_LISTED = 10


def summary(tree: SearchTree) -> str:
    ending = "" if tree.complete else f"; {tree.stopped or 'no more were asked for'}"
    return f"{counted(tree.steps, 'step')}, {counted(len(tree.results), 'result')}{ending}"


def result_lines(tree: SearchTree, width: int) -> Iterator[Line]:
    for number, result in enumerate(tree.results[:_MOST_LISTED], 1):
        title = f"result {number} is "
        yield [(title, "result"), (short(result, tree.retracer.setting.notation, width - len(title)), "")]
    if (others := len(tree.results) - _MOST_LISTED) > 0:
        yield [(f"{GAP} and {others:,} more", "faint")]


def row_line(row: Row, width: int) -> Line:
    """The rule, the term that it led to with the rewritten part marked, and how the search went on from there."""
    node = row.item
    if isinstance(node, Omission):
        return [(str(node), "faint")]
    start, end = step_title(node, width // 3), verdict(row)
    end = [("  ", ""), *end] if end else []
    if bindings := edge_bindings(node, (width - width_of(start + end)) * 3 // 5):
        start.append((f" {bindings}", "binding"))
    start += [(": " if node.level else " → ", "faint")] if start else []
    return [*start, *term_line(node, width - width_of(start + end)), *end]


def step_title(node: Node, width: int) -> Line:
    if node.reduction is None:
        return []
    level = node.level
    where = [(f"where{f' ×{level}' * (level > 1)}: ", "faint")] if level else []
    return [*where, (rule_name(node.reduction.rule, width - width_of(where) // 2), "rule")]


def edge_bindings(node: Node, width: int) -> str:
    if node.reduction is None or not node.reduction.rule.shows_bindings or not node.reduction.bindings:
        return ""
    bindings = as_data(node.reduction.bindings)
    texts = binding_texts(bindings, node.tree.retracer.setting.notation, max(12, width // len(bindings) - 8))
    return f"{{{clipped(' '.join(texts), width - 2)}}}"


def term_line(node: Node, width: int) -> Line:
    setting, seen = node.tree.retracer.setting, node.glimpse(width)
    if seen is None:
        return excerpt(node.term, setting.notation, width)
    step = seen.step
    # In a clause, the row above shows another term than the one that was rewritten.
    start = [*excerpt(step.before, setting.notation, width // 2, step.position), (" → ", "faint")] if node.level else []
    after, place = rewritten(step.before, step.position, step.reduct, setting.program.theory)
    return [*start, *excerpt(after, setting.notation, width - width_of(start), place, step.redex)]


def verdict(row: Row) -> Line:
    node, marks = row.item, list[tuple[str, str]]()
    if isinstance(node, Node) and (status := node.status):
        words = f"result {node.result}" if node.result else status
        marks.append((f"{_SIGNS[status]} {words}", status.replace(" ", "-")))
    if row.revisits:
        marks.append((f"{'  ' * len(marks)}{_SIGNS['revisit']} {counted(len(row.revisits), 'revisit')}", "revisit"))
    return marks
