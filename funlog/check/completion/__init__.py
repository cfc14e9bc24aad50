"""Knuth-Bendix completion, as inference rules under a strategy. Start with inferences.py. See docs/checking.md."""

from funlog.check.completion.inferences import (
    Collapse,
    Complete,
    Compose,
    Deduce,
    Delete,
    Finish,
    Inference,
    Orient,
    Postpone,
    Simplify,
    Tidy,
)
from funlog.check.completion.problem import Problem
from funlog.check.completion.search import Unorientable
from funlog.program import Language, by_name

__all__ = [
    "Collapse",
    "Complete",
    "Compose",
    "Deduce",
    "Delete",
    "Finish",
    "Orient",
    "Postpone",
    "Problem",
    "Simplify",
    "Tidy",
    "Unorientable",
]

LANGUAGE = Language(strategies=by_name(Inference))
