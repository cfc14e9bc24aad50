"""The compiler: a linker that replaces rules and normalising strategies by specialised Python."""

from funlog.compiler.optimiser import Compiler

__all__ = ["Compiler"]
