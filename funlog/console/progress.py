"""The live count that a long run shows on a terminal."""

from __future__ import annotations

import sys
from collections.abc import Callable
from time import monotonic
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.live import Live

_QUIET_SECONDS = 1.0
_REFRESH_SECONDS = 0.2


class Progress:
    """Shows `describe()` on standard error once nothing has been printed for a while. The run calls `tick`."""

    def __init__(self, describe: Callable[[], str]) -> None:
        self._describe = describe
        self._enabled = sys.stderr.isatty()
        self._due = monotonic() + _QUIET_SECONDS
        self._live: Live | None = None

    def tick(self) -> None:
        if not self._enabled or monotonic() < self._due:
            return
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        if self._live is None:
            console = Console(stderr=True)
            self._live = Live(
                console=console, auto_refresh=False, transient=True, redirect_stdout=False, redirect_stderr=False
            )
            self._live.start()
        self._live.update(Text(self._describe(), style="dim"), refresh=True)
        self._due = monotonic() + _REFRESH_SECONDS

    def clear(self) -> None:
        """Takes the count off the screen, so that something else can be printed."""
        if self._live is not None:
            self._live.stop()
            self._live = None
        self._due = monotonic() + _QUIET_SECONDS
