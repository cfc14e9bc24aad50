"""What every view has in common. The drawing code is imported on first use, since rich is slow to import."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console, ConsoleOptions
    from rich.measure import Measurement
    from rich.text import Text

    from funlog.workbench.views.lines import Line


class Drawable:
    """Shows as plain text with `print`, in colour with rich's `console.print`, and as HTML in Jupyter."""

    __slots__ = ()

    def lines(self, width: int) -> Iterable[Line]:
        """The drawing, in lines of at most `width` columns."""
        raise NotImplementedError

    def __str__(self) -> str:
        from funlog.workbench.views.lines import WIDTH, plain

        return plain(self.lines(WIDTH))

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> Iterator[Text]:
        from funlog.workbench.views.lines import NARROWEST
        from funlog.workbench.views.terminal import styled

        return (styled(line, options.ascii_only) for line in self.lines(max(NARROWEST, options.max_width)))

    def __rich_measure__(self, console: Console, options: ConsoleOptions) -> Measurement:
        from rich.measure import Measurement

        widest = max([text.cell_len for text in self.__rich_console__(console, options)], default=0)
        return Measurement(1, widest)

    def _repr_html_(self) -> str:
        from funlog.workbench.views.html import lines_fragment

        return lines_fragment(self)
