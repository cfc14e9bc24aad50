"""APS on FunLog: the APLAN language, its strategies and solver, and the synthesis of interpreters from sorts."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from aps_compat.module import Module, load

__all__ = ["Module", "load"]


def __getattr__(name: str) -> object:
    """The interpreter is imported on first use, since the strategies and the sorts do without it."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from aps_compat import module

    return getattr(module, name)
