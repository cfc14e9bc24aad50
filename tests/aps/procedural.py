"""The strategies as plain recursive functions on terms: the oracle for their combinator terms."""

from aps_compat.strategies import can, merge
from funlog import ApplyRule, results
from funlog.terms import compound, integer


class GaveUp(Exception):
    pass


def depth(term):
    return 1 + max(map(depth, term.args), default=-1)


def with_argument(term, index, argument):
    return compound(term.head, (*term.args[:index], argument, *term.args[index + 1 :]))


class Procedures:
    """`yes` and `rpat` are set as in APS. The rule systems are lists of rules."""

    def __init__(self, fuel):
        self.fuel = fuel
        self.yes = self.rpat = None
        self.applied = False  # whether `appls` has applied a rule in this pass

    def each(self, t, function):
        return compound(t.head, tuple(map(function, t.args))) if t.args else t

    def can(self, t):
        return ApplyRule(t, can())

    def order(self, t):
        return ApplyRule(self.can(t), merge())

    def applr(self, t, rules):
        self.fuel -= 1
        if self.fuel < 0:
            raise GaveUp
        for rule in rules:
            for result in results(t, rule, compiled=False):
                self.yes, self.rpat = True, rule.right
                return result
        self.yes = False
        return t

    def appls(self, t, rules):
        t = self.applr(t, rules)
        applied = self.yes
        while self.yes:
            t = self.applr(t, rules)
        self.yes = applied
        self.applied = self.applied or applied
        return t

    def ntb(self, t, rules):
        return self.can(self.each(self.appls(t, rules), lambda s: self.ntb(s, rules)))

    def nbt(self, t, rules):
        return self.can(self.appls(self.each(t, lambda s: self.nbt(s, rules)), rules))

    def ntb0(self, t, rules):
        return self.each(self.applr(t, rules), lambda s: self.ntb0(s, rules))

    def ntb0s(self, t, rules):
        return self.each(self.appls(t, rules), lambda s: self.ntb0(s, rules))

    def stb(self, t, rules):
        t = self.applr(self.can(t), rules)
        return self.each(t, lambda s: self.stb(s, rules)) if self.yes else t

    def _until_quiet(self, one_pass, t, rules):
        while True:
            self.applied = False
            before, t = t, one_pass(t, rules)
            if t is before and not self.applied:
                return t

    def applytb(self, t, rules):
        return self._until_quiet(self.ntb, t, rules)

    def applybt(self, t, rules):
        return self._until_quiet(self.nbt, t, rules)

    def lmt(self, t, rules):
        return self._until_quiet(self._leftmost, t, rules)

    def _leftmost(self, t, rules):
        t = self.appls(self.can(t), rules)
        t = self.each(t, lambda s: s if self.applied else self._leftmost(s, rules))
        return t if self.applied else self.can(t)

    def ntr(self, t, rules):
        again = True
        while again:
            t = self.appls(self.can(t), rules)
            self.yes = False
            t = self.each(t, lambda s: s if self.yes else self.ntr(s, rules))
            again = self.yes
        return self.appls(self.can(t), rules)

    def ntb2(self, t, rules):
        t = self.appls(t, rules)
        after = self.can(with_argument(t, 0, self.ntb2(t.args[0], rules))) if t.args else t
        return t if after is t else self.ntb2(after, rules)

    def can_right(self, t, rules):
        t = self.appls(t, rules)
        while self.yes:
            t = self.appls(with_argument(t, 1, self.can_right(t.args[1], rules)) if t.args[1:] else t, rules)
        return t

    def lisp(self, t, rules):
        index = 0
        while index < len(t.args):
            t = with_argument(t, index, self.lisp(t.args[index], rules))
            t, index = (t, index + 1) if self.can(t) is t else (self.can(t), 0)
        t = self.applr(t, rules)
        return self.lisp(t, rules) if self.yes else t

    def _down_and_up(self, upward, t, down, up):
        t = self.appls(self.can(t), down)
        return upward(self.each(t, lambda s: self._down_and_up(upward, s, down, up)), up)

    def can_ord(self, t, down, up):
        return self._down_and_up(self.can_up, t, down, up)

    def can_ord2(self, t, down, up):
        return self._down_and_up(self.can_up2, t, down, up)

    def can_ord3(self, t, down, up):
        return self._down_and_up(self.can_up3, t, down, up)

    def can_up(self, t, rules):
        t = self.appls(t, rules)
        return self.can_up(self.each(t, lambda s: self.can_up(s, rules)), rules) if self.yes else self.order(t)

    def can_up2(self, t, rules, pattern=None):
        if pattern not in (None, integer(0)):
            if not pattern.args:
                return t
            parts = iter(pattern.args)
            t = self.each(t, lambda s: self.can_up2(s, rules, next(parts, pattern.args[-1])))
        t = self.applr(t, rules)
        return self.can_up2(t, rules, self.rpat) if self.yes else self.order(t)

    def can_up3(self, t, rules, levels=0):
        if levels > 1:
            t = self.each(t, lambda s: self.can_up3(s, rules, levels - 1))
        t = self.applr(self.order(t), rules)
        return self.can_up3(t, rules, depth(self.rpat)) if self.yes else t

    def can_atr(self, t, down, up, reach):
        t = self.each(self.appls(t, down), lambda s: self.can_atr(s, down, up, reach))
        return self.can_atr_up(t, up, reach, 0)

    def can_atr_up(self, t, rules, reach, levels):
        if levels > 0:
            t = self.each(t, lambda s: self.can_atr_up(s, rules, reach, levels - 1))
        t = self.appls(t, rules)
        return self.each(t, lambda s: self.can_atr_up(s, rules, reach, reach)) if self.yes else t
