"""Questions about the graph of last calls."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TypeVar

N = TypeVar("N")


def leading_to(targets: Iterable[N], edges: dict[N, set[N]]) -> set[N]:
    """The targets, and the nodes from which a path leads to one."""
    sources, seen = _reversed(edges), set(targets)
    reached = list(seen)
    for node in reached:
        reached += (new := set(sources[node]) - seen)
        seen |= new
    return seen


def circles(edges: dict[N, set[N]]) -> Iterator[list[N]]:
    """The strong components, by Kosaraju's two passes."""
    backwards = _reversed(edges)
    finished: list[N] = []
    unseen = set(edges)
    waiting = [(node, False) for node in edges]
    while waiting:
        node, leaving = waiting.pop()
        if leaving:
            finished.append(node)
        elif node in unseen:
            unseen.remove(node)
            waiting.append((node, True))
            waiting += [(target, False) for target in edges[node]]
    unseen = set(edges)
    for node in reversed(finished):
        if node in unseen:
            unseen.remove(node)
            component = [node]
            for member in component:
                component += (sources := unseen.intersection(backwards[member]))
                unseen -= sources
            yield component


def _reversed(edges: dict[N, set[N]]) -> dict[N, list[N]]:
    backwards: dict[N, list[N]] = {node: [] for node in edges}
    for node, targets in edges.items():
        for target in targets:
            backwards[target].append(node)
    return backwards
