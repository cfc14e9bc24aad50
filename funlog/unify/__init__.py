"""Unification with sequence variables in the free, flat and restricted flat theories. See docs/unification.md.

The procedure is Temur Kutsia's, as the FunLog paper arranges it: `Projection >> Repeat(NonSuccess, Success)`.
Start with procedure.py, which has that term. The rules are in simplification.py, free.py, flat.py and pruning.py.
"""

from funlog.engine.strategy import Strategy
from funlog.program import Language, by_name
from funlog.unify.flat import Decide, Dissolve, Diverge, Loop, Overlap, SequenceLoop, Vanish
from funlog.unify.free import Eliminate, Split
from funlog.unify.inference import FirstOf
from funlog.unify.problem import Problem
from funlog.unify.procedure import Choose, CutOff, Flat, Free, NonSuccess, Projection, Simplify, Success, Unify, Within
from funlog.unify.pruning import Count, DeadEnd, Gather
from funlog.unify.search import Unifiers, unifiers
from funlog.unify.simplification import Clash, Decompose, Delete, Leftover, Occurs, Solve
from funlog.unify.unifier import Unifier

__all__ = [
    "Choose",
    "Clash",
    "Count",
    "CutOff",
    "DeadEnd",
    "Decide",
    "Decompose",
    "Delete",
    "Dissolve",
    "Diverge",
    "Eliminate",
    "FirstOf",
    "Flat",
    "Free",
    "Gather",
    "Leftover",
    "Loop",
    "NonSuccess",
    "Occurs",
    "Overlap",
    "Problem",
    "Projection",
    "SequenceLoop",
    "Simplify",
    "Solve",
    "Split",
    "Success",
    "Unifier",
    "Unifiers",
    "Unify",
    "Vanish",
    "Within",
    "unifiers",
]

_RULES = {name: value for name in __all__ if isinstance(value := globals()[name], Strategy)}
LANGUAGE = Language(strategies=_RULES | by_name(DeadEnd, FirstOf, Within))
