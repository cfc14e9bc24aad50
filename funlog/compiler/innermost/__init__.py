"""Innermost normalisation as plain Python functions, one for each head that has rules, with an adaptive memo."""

from funlog.compiler.innermost.admission import plans_for
from funlog.compiler.innermost.ladder import Ladder

__all__ = ["Ladder", "plans_for"]
