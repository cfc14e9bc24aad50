"""Chooses the part of a search tree that is drawn, and counts what is not."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

from funlog.errors import counted
from funlog.workbench.derivation import rewritten
from funlog.workbench.tree import Node, SearchTree
from funlog.workbench.views.excerpt import excerpt
from funlog.workbench.views.lines import GAP, Line, width_of
from funlog.workbench.views.phrases import rule_name

_SIGNS = {"result": "✓", "repeated result": "=", "revisit": "↺", "dead end": "✗", "test": "?", "open": GAP}


class Omission(NamedTuple):
    steps: int
    results: int

    def __str__(self) -> str:
        results = f" and {counted(self.results, 'result')}" if self.results else ""
        return f"{GAP} {counted(self.steps, 'step')}{results} left out"


class Branch(NamedTuple):
    """Steps that follow one another with no choice between them, and the branches after the last."""

    rows: list[Node | Omission]
    branches: list[Branch]


def outline(tree: SearchTree, most: int, deepest: int | None = None) -> Branch:
    """About `most` nodes: those on the way to the first results, and then those nearest to the root."""
    chains = _chains(tree)
    # A long chain keeps its two ends. The more chains there are to share the room, the shorter these are.
    ends = most if len(tree.nodes) <= most + 1 else max(1, most // min(2 * (len(chains) - 1), 20))
    rows = {first: _shortened(chain, ends) for first, chain in chains.items()}
    chosen = _choose(tree, chains, {first: len(row) for first, row in rows.items()}, most)
    sizes = _sizes(tree)
    top = Branch(rows[tree.root], [])
    waiting = [(tree.root, top, 0)]
    while waiting:
        first, branch, depth = waiting.pop()
        last = chains[first][-1]
        hidden = [Omission(last.unrecorded_steps, last.unrecorded_results)]
        for child in last.children:
            if child in chosen and depth != deepest:
                branch.branches.append(Branch(rows[child], []))
                waiting.append((child, branch.branches[-1], depth + 1))
            else:
                hidden.append(sizes[child])
        if (rest := _total(hidden)).steps:
            if branch.branches or last is tree.root:
                branch.branches.append(Branch([rest], []))
            else:
                branch.rows.append(rest)
    return top


def numbered(top: Branch) -> list[tuple[int | None, Node | Omission]]:
    """The rows from top to bottom, each with the index of its parent."""
    rows: list[tuple[int | None, Node | Omission]] = []
    waiting: list[tuple[int | None, Branch]] = [(None, top)]
    while waiting:
        parent, branch = waiting.pop()
        for row in branch.rows:
            rows.append((parent, row))
            parent = len(rows) - 1
        waiting += [(parent, child) for child in reversed(branch.branches)]
    return rows


def _chains(tree: SearchTree) -> dict[Node, list[Node]]:
    """The runs of only children, by their first node. The root is a run of its own."""
    chains: dict[Node, list[Node]] = {}
    for first in tree.nodes:
        if first.parent is None or not _goes_straight_on(first.parent):
            chain = chains[first] = [first]
            while _goes_straight_on(chain[-1]):
                chain.append(chain[-1].children[0])
    return chains


def _goes_straight_on(node: Node) -> bool:
    return len(node.children) == 1 and node.parent is not None and not node.unrecorded_steps


def _shortened(chain: list[Node], ends: int) -> list[Node | Omission]:
    middle = chain[ends:-ends]
    if len(middle) < 2:
        return list(chain)
    return [*chain[:ends], Omission(len(middle), sum(node.status == "result" for node in middle)), *chain[-ends:]]


def _choose(tree: SearchTree, chains: dict[Node, list[Node]], costs: dict[Node, int], room: int) -> set[Node]:
    first_of = {node: first for first, chain in chains.items() for node in chain}
    chosen = {tree.root}
    for result in sorted((node for node in tree.nodes if node.status == "result"), key=lambda node: node.result or 0):
        way, first = [], first_of[result]
        while first not in chosen and first.parent is not None:
            way.append(first)
            first = first_of[first.parent]
        if (cost := sum(costs[first] for first in way)) > room:
            break
        chosen.update(way)
        room -= cost
    waiting = deque(tree.root.children)
    while waiting:
        first = waiting.popleft()
        if first not in chosen and room > 0:
            chosen.add(first)
            room -= costs[first]
        if first in chosen:
            waiting += chains[first][-1].children
    return chosen


def _sizes(tree: SearchTree) -> dict[Node, Omission]:
    sizes: dict[Node, Omission] = {}
    for node in reversed(tree.nodes):
        own = Omission(1 + node.unrecorded_steps, (node.status == "result") + node.unrecorded_results)
        sizes[node] = _total([own, *(sizes[child] for child in node.children)])
    return sizes


def _total(parts: list[Omission]) -> Omission:
    return Omission(sum(part.steps for part in parts), sum(part.results for part in parts))


def summary(tree: SearchTree) -> str:
    ending = "" if tree.complete else f"; {tree.stopped or 'no more were asked for'}"
    return f"{counted(tree.steps, 'step')}, {counted(len(tree.results), 'result')}{ending}"


def row_line(row: Node | Omission, width: int) -> Line:
    """The rule, the term that it led to with the rewritten part marked, and how the search went on from there."""
    if isinstance(row, Omission):
        return [(str(row), "faint")]
    start, end = step_title(row, width // 3), verdict(row)
    end = [("  ", ""), *end] if end else []
    start += [(": " if row.level else " → ", "faint")] if start else []
    return [*start, *term_line(row, width - width_of(start + end)), *end]


def step_title(node: Node, width: int) -> Line:
    if node.reduction is None:
        return []
    level = node.level
    where = [(f"where{f' ×{level}' * (level > 1)}: ", "faint")] if level else []
    return [*where, (rule_name(node.reduction.rule, width - width_of(where) // 2), "rule")]


def term_line(node: Node, width: int) -> Line:
    setting, seen = node.tree.retracer.setting, node.glimpse(width)
    if seen is None:
        return excerpt(node.term, setting.notation, width)
    step = seen.step
    # In a clause, the row above shows another term than the one that was rewritten.
    start = [*excerpt(step.before, setting.notation, width // 2, step.position), (" → ", "faint")] if node.level else []
    after, place = rewritten(step.before, step.position, step.reduct, setting.program.theory)
    return [*start, *excerpt(after, setting.notation, width - width_of(start), place, step.redex)]


def verdict(node: Node) -> Line:
    status = node.status
    if status is None:
        return []
    words = f"result {node.result}" if node.result else status
    return [(f"{_SIGNS[status]} {words}", status.replace(" ", "-"))]
