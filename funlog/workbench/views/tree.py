"""A search tree as lines. Only a choice indents, so a long derivation stays in one column."""

from __future__ import annotations

from collections.abc import Iterator

from more_itertools import all_equal

from funlog.workbench.tree import SearchTree
from funlog.workbench.views.lines import MAX_DRAWN, WIDTH, Line, clipped, width_of
from funlog.workbench.views.outline import numbered, outline
from funlog.workbench.views.rows import result_lines, row_line, summary

_ON_THE_WAY = ("● ", "result")


def tree_lines(tree: SearchTree, width: int = WIDTH, most: int | None = None) -> Iterator[Line]:
    """The results come first, and a mark in the margin shows the way to each, unless that is all there is."""
    yield from result_lines(tree, width)
    top = outline(tree, tree.room(most, MAX_DRAWN), folded=not tree.full)
    has_marks = not all_equal(row.leads_to_result for _, row in numbered(top))
    waiting = [(top, "", "")]
    while waiting:
        branch, guides, below = waiting.pop()
        for row in branch.rows:
            mark = [_ON_THE_WAY if row.leads_to_result else ("  ", "")] if has_marks else []
            margin = [*mark, (_margin(guides, width // 3), "faint")]
            line = row_line(row, width - width_of(margin))
            yield margin + ([(text, f"{style} on-the-way") for text, style in line] if row.leads_to_result else line)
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
