"""Other data as terms, and back: Python syntax trees, dataclasses and SymPy expressions. See docs/bridges.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from funlog.bridges.python_ast import from_ast, to_ast
from funlog.bridges.records import from_dataclass, to_dataclass

if TYPE_CHECKING:
    from funlog.bridges.symbolic import from_sympy, to_sympy
else:

    def __getattr__(name: str) -> Any:
        """SymPy is optional and slow to import."""
        if name not in ("from_sympy", "to_sympy"):
            raise AttributeError(f"module 'funlog.bridges' has no attribute {name!r}")
        return getattr(import_module("funlog.bridges.symbolic"), name)


__all__ = ["from_ast", "from_dataclass", "from_sympy", "to_ast", "to_dataclass", "to_sympy"]
