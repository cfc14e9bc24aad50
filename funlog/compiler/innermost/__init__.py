"""Innermost normalisation as plain Python functions, one for each head that has rules, with an adaptive memo."""

from funlog.compiler.innermost.normaliser import Normaliser
from funlog.compiler.innermost.plan import plan_for

__all__ = ["Normaliser", "plan_for"]
