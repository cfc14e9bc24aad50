"""Lines of styled text. They are never markup, so nothing in a term or label can be taken for any."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

from rich.cells import cell_len, set_cell_size

from funlog.errors import printable

# Pieces of printable text, each with the names of its styles.
Line: TypeAlias = list[tuple[str, str]]

WIDTH = 80
NARROWEST = 40
MAX_DRAWN = 200  # steps in one trace or tree
GAP = "…"


def width_of(line: Line) -> int:
    return sum(cell_len(text) for text, _ in line)


def clipped(text: str, width: int) -> str:
    text = printable(text[: 4 * width + 4])
    return text if cell_len(text) <= width else set_cell_size(text, max(0, width - 1)).rstrip() + GAP


def bare(line: Line) -> str:
    """The text without the brackets of its highlight."""
    return "".join(text for text, style in line if style != "bracket")


def plain(lines: Iterable[Line]) -> str:
    return "\n".join("".join(text for text, _ in line) for line in lines)


def flowed(start: Line, words: Iterable[str], style: str, indent: Line, width: int) -> list[Line]:
    """`start` and then `words`, going on after `indent` where a line is full."""
    lines = [list(start)]
    for word in words:
        if width_of(lines[-1]) + 1 + cell_len(word) > width:
            lines.append([*indent, (clipped(word, width - width_of(indent)), style)])
        else:
            lines[-1].append((" " + word, style))
    return lines
