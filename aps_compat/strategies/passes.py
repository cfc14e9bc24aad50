"""The basic strategies, and those that pass over the term once."""

from __future__ import annotations

from aps_compat.strategies.elementary import can
from aps_compat.strategies.sharing import each_once
from funlog.combinators import All, Exhaust, Id, IfThenElse, Once, Try
from funlog.combinators.primitives import Unary
from funlog.engine.strategy import Derived, Strategy


class applr(Derived, Unary):
    """The first rule that applies at the root, if any does."""

    def definition(self) -> Strategy:
        return Try(Once(self.step))


class appls(Derived, Unary):
    """The first rule that applies at the root, for as long as any does."""

    def definition(self) -> Strategy:
        return Exhaust(self.step)


class ntb(Derived, Unary):
    """`appls` on the way down, `can` on the way up."""

    def definition(self) -> Strategy:
        return appls(self.step) >> All(each_once(self)) >> Try(can())


class nbt(Derived, Unary):
    """`appls` and `can` on the way up."""

    def definition(self) -> Strategy:
        return All(each_once(self)) >> appls(self.step) >> Try(can())


class ntb0(Derived, Unary):
    """`applr` on the way down, and no `can`."""

    def definition(self) -> Strategy:
        return applr(self.step) >> All(each_once(self))


class ntb0s(Derived, Unary):
    """`ntb0`, with `appls` at the root."""

    def definition(self) -> Strategy:
        return appls(self.step) >> All(each_once(ntb0(self.step)))


class stb(Derived, Unary):
    """`can` and `applr` on the way down, which goes on only below a node where a rule applied."""

    def definition(self) -> Strategy:
        return Try(can()) >> IfThenElse(Once(self.step), All(each_once(self)), Id)
