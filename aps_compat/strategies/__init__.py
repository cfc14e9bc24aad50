"""The strategies of APS, by Letichevsky and his colleagues, as terms over funlog's combinators.

Each takes any funlog rules or labels and has exactly one result. `definition()` gives the term that it stands for.
"""

from aps_compat.strategies.elementary import can, depth, merge
from aps_compat.strategies.need import nset
from aps_compat.strategies.ordering import can_atr, can_atr_up, can_ord, can_ord2, can_ord3, can_up, can_up2, can_up3
from aps_compat.strategies.passes import applr, appls, nbt, ntb, ntb0, ntb0s, stb
from aps_compat.strategies.repeating import applybt, applytb, can_right, lisp, lmt, ntb2, ntr

__all__ = [
    "applr",
    "appls",
    "applybt",
    "applytb",
    "can",
    "can_atr",
    "can_atr_up",
    "can_ord",
    "can_ord2",
    "can_ord3",
    "can_right",
    "can_up",
    "can_up2",
    "can_up3",
    "depth",
    "lisp",
    "lmt",
    "merge",
    "nbt",
    "nset",
    "ntb",
    "ntb0",
    "ntb0s",
    "ntb2",
    "ntr",
    "stb",
]
