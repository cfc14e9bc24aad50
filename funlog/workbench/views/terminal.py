"""Lines as rich's text, and on standard error."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from contextlib import suppress

from rich.console import Console
from rich.text import Text

from funlog.workbench.views.lines import NARROWEST, WIDTH, Line

_STYLES = {
    "heading": "bold",
    "faint": "dim",
    "rule": "cyan",
    "redex": "yellow",
    "bracket": "yellow",
    "result": "bold green",
    "repeated-result": "green",
    "revisit": "magenta",
    "dead-end": "red",
    "test": "blue",
    "open": "blue",
    "binding": "yellow",
    "on-the-way": "bold",
}
_IN_ASCII = str.maketrans("├└─│→«»…✓✗↺×●", "+`-|><>~*x@x#")


def styled(line: Line, ascii_only: bool) -> Text:
    pieces = [
        (text.translate(_IN_ASCII) if ascii_only else text, " ".join(_STYLES[name] for name in names.split()))
        for text, names in line
    ]
    return Text.assemble(*pieces, no_wrap=True, overflow="ellipsis")


class Terminal:
    def __init__(self) -> None:
        self._console = Console(file=sys.stderr, soft_wrap=True)
        # rich would take the size of any standard stream; a pipe gets the same lines wherever it is made.
        wanted = self._console.is_terminal or "COLUMNS" in os.environ
        self.width = max(NARROWEST, self._console.width) if wanted else WIDTH

    def draw(self, lines: Iterable[Line]) -> None:
        with suppress(OSError):
            sys.stdout.flush()
        ascii_only = self._console.options.ascii_only
        for line in lines:
            self._console.print(styled(line, ascii_only))
