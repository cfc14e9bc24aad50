"""Normalisation by any strategy, without searching from the root after each step.

A term on which the strategy has failed is taken to stay normal. With `watch`, a walk that comes back to where it
has been gives up, and has no result. A walk that `remembers` works on a shared subterm once.
"""

from funlog.compiler.walks.inside_out import innermost
from funlog.compiler.walks.memory import Stepper
from funlog.compiler.walks.outside_in import outermost, reach_of

__all__ = ["Stepper", "innermost", "outermost", "reach_of"]
