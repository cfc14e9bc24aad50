"""The parser of a command's arguments."""

from __future__ import annotations

from argparse import ArgumentParser, HelpFormatter
from functools import partial
from typing import Any


class Parser(ArgumentParser):
    """It asks for the terminal's width only when it prints. Asking imports `shutil`, which slows every start."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, formatter_class=partial(HelpFormatter, width=80), **options)

    def format_usage(self) -> str:
        self.formatter_class = HelpFormatter
        return super().format_usage()

    def format_help(self) -> str:
        self.formatter_class = HelpFormatter
        return super().format_help()
