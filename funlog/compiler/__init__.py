"""The compiler: a linker that replaces rules and normalising strategies by specialised Python."""

from funlog.compiler.optimiser import Compiler
from funlog.compiler.recorded import RuleCompiler

__all__ = ["Compiler", "RuleCompiler"]
