"""Chooses the part of a search tree that is drawn, and counts what is not."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence

from funlog.errors import counted
from funlog.resources.tuples import NamedTuple
from funlog.workbench.tree import Node, SearchTree
from funlog.workbench.views.lines import GAP


class Omission(NamedTuple):
    steps: int
    results: int

    def __str__(self) -> str:
        results = f" and {counted(self.results, 'result')}" if self.results else ""
        return f"{GAP} {counted(self.steps, 'step')}{results} left out"


class Row(NamedTuple):
    """`revisits` are the children of the node that are folded into it."""

    item: Node | Omission
    leads_to_result: bool
    revisits: Sequence[Node] = ()


class Branch(NamedTuple):
    """Steps that follow one another with no choice between them, and the branches after the last."""

    rows: list[Row]
    branches: list[Branch]


def outline(tree: SearchTree, most: int, *, folded: bool, deepest: int | None = None) -> Branch:
    """About `most` rows: those on the way to the first results, and then those nearest to the root."""
    return _Outliner(tree, folded).outline(most, deepest)


def numbered(top: Branch) -> list[tuple[int | None, Row]]:
    """The rows from top to bottom, each with the index of its parent."""
    rows: list[tuple[int | None, Row]] = []
    waiting: list[tuple[int | None, Branch]] = [(None, top)]
    while waiting:
        parent, branch = waiting.pop()
        for row in branch.rows:
            rows.append((parent, row))
            parent = len(rows) - 1
        waiting += [(parent, child) for child in reversed(branch.branches)]
    return rows


class _Outliner:
    def __init__(self, tree: SearchTree, folded: bool) -> None:
        self._root = tree.root
        self._folded = {node for node in tree.nodes[1:] if folded and node.revisit and node.status == "revisit"}
        self._children = {
            node: [child for child in node.children if child not in self._folded]
            for node in tree.nodes
            if node not in self._folded
        }
        self._sizes = _sizes(tree)
        self._chains = {node: self._chain(node) for node in self._children if not self._goes_straight_on(node.parent)}

    def outline(self, most: int, deepest: int | None) -> Branch:
        # A long chain keeps its two ends. The more chains there are to share the room, the shorter these are.
        fits = len(self._children) <= most + 1
        ends = most if fits else max(1, most // min(2 * (len(self._chains) - 1), 20))
        rows = {first: self._shortened(chain, ends) for first, chain in self._chains.items()}
        chosen = self._choose({first: len(row) for first, row in rows.items()}, most)
        top = Branch(rows[self._root], [])
        waiting = [(self._root, top, 0)]
        while waiting:
            first, branch, depth = waiting.pop()
            last = self._chains[first][-1]
            hidden = [Omission(last.unrecorded_steps, last.unrecorded_results)]
            for child in self._children[last]:
                if child in chosen and depth != deepest:
                    branch.branches.append(Branch(rows[child], []))
                    waiting.append((child, branch.branches[-1], depth + 1))
                else:
                    hidden.append(self._sizes[child])
            if (rest := _total(hidden)).steps:
                if branch.branches or last is self._root:
                    branch.branches.append(Branch([Row(rest, bool(rest.results))], []))
                else:
                    branch.rows.append(Row(rest, bool(rest.results)))
        return top

    def _chain(self, first: Node) -> list[Node]:
        """The run of only children that begins with `first`. The root is a run of its own."""
        chain = [first]
        while self._goes_straight_on(chain[-1]):
            chain.append(self._children[chain[-1]][0])
        return chain

    def _goes_straight_on(self, node: Node | None) -> bool:
        if node is None or node is self._root:
            return False
        return len(self._children[node]) == 1 and not node.unrecorded_steps

    def _shortened(self, chain: list[Node], ends: int) -> list[Row]:
        middle = chain[ends:-ends]
        if len(middle) < 2:
            return list(map(self._row, chain))
        first, after = self._sizes[middle[0]], self._sizes[chain[-ends]]
        gap = Row(Omission(first.steps - after.steps, first.results - after.results), bool(first.results))
        return [*map(self._row, chain[:ends]), gap, *map(self._row, chain[-ends:])]

    def _row(self, node: Node) -> Row:
        return Row(node, bool(self._sizes[node].results), [child for child in node.children if child in self._folded])

    def _choose(self, costs: dict[Node, int], room: int) -> set[Node]:
        first_of = {node: first for first, chain in self._chains.items() for node in chain}
        chosen = {self._root}
        results = [node for node in first_of if node.result and not node.repeated]
        for result in sorted(results, key=lambda node: node.result or 0):
            way, first = [], first_of[result]
            while first not in chosen and first.parent is not None:
                way.append(first)
                first = first_of[first.parent]
            if (cost := sum(costs[first] for first in way)) > room:
                break
            chosen.update(way)
            room -= cost
        waiting = deque(self._children[self._root])
        while waiting:
            first = waiting.popleft()
            if first not in chosen and room > 0:
                chosen.add(first)
                room -= costs[first]
            if first in chosen:
                waiting += self._children[self._chains[first][-1]]
        return chosen


def _sizes(tree: SearchTree) -> dict[Node, Omission]:
    steps = {node: 1 + node.unrecorded_steps for node in tree.nodes}
    results = {node: (node.result is not None and not node.repeated) + node.unrecorded_results for node in tree.nodes}
    for node in reversed(tree.nodes):
        if node.parent is not None:
            steps[node.parent] += steps[node]
            results[node.parent] += results[node]
    return dict(zip(steps, map(Omission, steps.values(), results.values()), strict=True))


def _total(parts: list[Omission]) -> Omission:
    return Omission(sum(part.steps for part in parts), sum(part.results for part in parts))
