"""Decides which parts of a strategy are compiled."""

from __future__ import annotations

from funlog.linker import PlainLinker
from funlog.program import Program


class Compiler(PlainLinker):
    def __init__(self, program: Program, counting: bool) -> None:
        super().__init__(program)
        self._counting = counting
