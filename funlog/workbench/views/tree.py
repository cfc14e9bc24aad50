"""A search tree as lines. Only a choice indents, so a long derivation stays in one column."""

from __future__ import annotations

from collections.abc import Iterator

from funlog.workbench.tree import SearchTree
from funlog.workbench.views.lines import MAX_DRAWN, WIDTH, Line, clipped
from funlog.workbench.views.outline import outline, row_line, summary


def tree_lines(tree: SearchTree, width: int = WIDTH, most: int = MAX_DRAWN) -> Iterator[Line]:
    waiting = [(outline(tree, most), "", "")]
    while waiting:
        branch, guides, below = waiting.pop()
        for row in branch.rows:
            margin = _margin(guides, width // 3)
            yield [(margin, "faint"), *row_line(row, width - len(margin))]
            guides = below
        for index, child in enumerate(reversed(branch.branches)):
            waiting.append((child, below + ("├─ " if index else "└─ "), below + ("│  " if index else "   ")))
    yield [(clipped(summary(tree), width), "faint")]


def _margin(guides: str, width: int) -> str:
    """Where the guides would crowd out the terms, the outer ones give way to their number."""
    levels, fitting = len(guides) // 3, max(4, width // 3)
    if levels <= fitting:
        return guides
    stride = fitting - 2
    dropped = (levels - 3) // stride * stride
    return f"+{dropped}".ljust(6) + guides[3 * dropped :]
