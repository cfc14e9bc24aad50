"""Graphs whose nodes are numbers, given as the targets of each node."""

from __future__ import annotations

from collections.abc import Iterator


def components(edges: list[list[int]]) -> Iterator[list[int]]:
    """The strongly connected components, by Tarjan's method."""
    done = len(edges)
    lowest: dict[int, int] = {}
    open_nodes: list[int] = []
    path: list[tuple[int, int, Iterator[int]]] = [(-1, 0, iter(range(len(edges))))]
    while True:
        node, height, targets = path[-1]
        for target in targets:
            if target not in lowest:
                lowest[target] = len(open_nodes)
                path.append((target, len(open_nodes), iter(edges[target])))
                open_nodes.append(target)
                break
        else:
            path.pop()
            if not path:
                return
            lowest[node] = min([height, *[lowest[target] for target in edges[node]]])
            if lowest[node] == height:
                yield open_nodes[height:]
                lowest.update(dict.fromkeys(open_nodes[height:], done))
                del open_nodes[height:]
