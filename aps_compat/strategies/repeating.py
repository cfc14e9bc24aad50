"""The strategies that come back to a node. `applytb`, `applybt` and `lmt` end only at a normal form."""

from __future__ import annotations

from aps_compat.strategies.base import applied
from aps_compat.strategies.elementary import can
from aps_compat.strategies.passes import appls
from aps_compat.strategies.sharing import catch_up, each_once
from funlog.combinators import All, At, Exhaust, Id, IfThenElse, Once, Some, Try
from funlog.combinators.primitives import Unary
from funlog.combinators.progress import Catch, Changed, Interleave, InTurn, Stop
from funlog.engine.strategy import Derived, Strategy


class applytb(Derived, Unary):
    """`ntb`, until a pass does nothing."""

    def definition(self) -> Strategy:
        return Exhaust(appl_tb_rec(self.step))


class appl_tb_rec(Derived, Unary):
    """One pass of `ntb`. It fails if neither a rule nor `can` applied anywhere."""

    def definition(self) -> Strategy:
        return InTurn(applied(self.step), Some(each_once(self)), can())


class applybt(Derived, Unary):
    """`nbt`, until a pass does nothing."""

    def definition(self) -> Strategy:
        return Exhaust(appl_bt_rec(self.step))


class appl_bt_rec(Derived, Unary):
    """One pass of `nbt`. It fails if neither a rule nor `can` applied anywhere."""

    def definition(self) -> Strategy:
        return InTurn(Some(each_once(self)), applied(self.step), can())


class lmt(Derived, Unary):
    """Leftmost outermost: after rewriting at one node, it starts again from the root."""

    def definition(self) -> Strategy:
        return Exhaust(leftmost_step(self.step))


def leftmost_step(rules: Strategy) -> Strategy:
    """One round of `lmt`. It fails if neither a rule nor `can` applied anywhere."""
    return Catch(Changed(lmt_rec(rules)))


class lmt_rec(Derived, Unary):
    """Goes down from the left, with `can` before and after each node, and stops where a rule applies."""

    def definition(self) -> Strategy:
        return Try(can()) >> IfThenElse(applied(self.step), Stop(), All(catch_up(self, self.step)) >> Try(can()))


class ntr(Derived, Unary):
    """Works on the arguments from the left, and returns to their parent when one ends by being rewritten."""

    def definition(self) -> Strategy:
        return ntr_loop(self.step) >> appls(self.step)


class ntr_loop(Derived, Unary):
    """All of `ntr` but its last `appls`, whose success decides what the parent does."""

    def definition(self) -> Strategy:
        arguments = All(each_once(self) >> IfThenElse(each_once(applied(self.step)), Stop(), Id))
        return Try(can()) >> appls(self.step) >> Catch(arguments, self, Try(can()))


class ntb2(Derived, Unary):
    """Follows first arguments, and starts again at a node whenever that changes it."""

    def definition(self) -> Strategy:
        return appls(self.step) >> IfThenElse(Changed(At(0, each_once(self)) >> Try(can())), self, Id)


class can_right(Derived, Unary):
    """Follows second arguments, but only below a node where a rule applied."""

    def definition(self) -> Strategy:
        return Exhaust(applied(self.step) >> Try(At(1, each_once(self))))


class lisp(Derived, Unary):
    """Call by value, with `can` on the parent after each argument, which may spare it the others."""

    def definition(self) -> Strategy:
        arguments = Interleave(each_once(self), IfThenElse(can(), Stop(), Id))
        return Catch(arguments, self, IfThenElse(Once(self.step), self, Id))
