"""The names that APS adds to strategy text."""

from aps_compat.solver.rules import axiom, axioms, inference, solve
from aps_compat.strategies.elementary import can, depth, merge
from aps_compat.strategies.need import applns, clashes, nset
from aps_compat.strategies.ordering import can_atr, can_atr_up, can_ord, can_ord2, can_ord3, can_up, can_up2, can_up3
from aps_compat.strategies.passes import applr, appls, nbt, ntb, ntb0, ntb0s, stb
from aps_compat.strategies.repeating import (
    appl_bt_rec,
    appl_tb_rec,
    applybt,
    applytb,
    can_right,
    lisp,
    lmt,
    lmt_rec,
    ntb2,
    ntr,
    ntr_loop,
)
from aps_compat.strategies.sharing import catch_up, each_once
from funlog.program import Language, by_name

LANGUAGE = Language(
    strategies=by_name(
        *(applr, appls, nbt, ntb, ntb0, ntb0s, stb, can, depth, merge, applns, clashes, nset),
        *(solve, inference, axioms, axiom, each_once, catch_up),
        *(appl_bt_rec, appl_tb_rec, applybt, applytb, can_right, lisp, lmt, lmt_rec, ntb2, ntr, ntr_loop),
        *(can_atr, can_atr_up, can_ord, can_ord2, can_ord3, can_up, can_up2, can_up3),
    )
)
