"""Rules for your own data: SymPy expressions, dataclasses, Python syntax trees and source. See docs/bridges.md."""

from typing import TYPE_CHECKING, Any

from funlog.bridges.python_ast import from_ast, to_ast
from funlog.bridges.records import from_dataclass, to_dataclass
from funlog.bridges.rewriting import rewrite, rewrites
from funlog.bridges.source.rewriting import rewrite_source
from funlog.bridges.source.rule import python_rule

if TYPE_CHECKING:
    from funlog.bridges.symbolic import from_sympy, to_sympy
else:

    def __getattr__(name: str) -> Any:
        """SymPy is optional and slow to import."""
        if name not in ("from_sympy", "to_sympy"):
            raise AttributeError(f"module 'funlog.bridges' has no attribute {name!r}")
        from funlog.bridges.symbolic import from_sympy, to_sympy

        return from_sympy if name == "from_sympy" else to_sympy


__all__ = [
    "from_ast",
    "from_dataclass",
    "from_sympy",
    "python_rule",
    "rewrite",
    "rewrite_source",
    "rewrites",
    "to_ast",
    "to_dataclass",
    "to_sympy",
]
