"""The bridge to SymPy, which is an optional extra."""

try:
    import sympy  # noqa: F401
except ImportError as error:
    raise ImportError("this bridge needs SymPy: pip install 'funlog-workbench[sympy]'") from error

from funlog.bridges.symbolic.conversion import from_sympy, to_sympy

__all__ = ["from_sympy", "to_sympy"]
