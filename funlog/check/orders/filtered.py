"""The lexicographic path order on terms from which arguments are left out, with all choices left to the solver."""

from __future__ import annotations

from funlog.check.first_order.terms import root
from funlog.check.orders.interpretations import Comparison, Template
from funlog.check.orders.logic import Amount, Logic, Truth
from funlog.terms import Term, Variable

_RANKS = 31


class FilteredPaths(Template):
    """A symbol has a rank, and a row of slots that each hold one of its arguments or none.

    Symbols of equal rank compare their slots from the first on. A symbol may also vanish, and then a term stands for
    the argument in its first slot.
    """

    title = "a path order"

    def __init__(self, logic: Logic) -> None:
        super().__init__(logic)
        self._known: dict[tuple[Term, Term], Comparison] = {}
        self._slots: dict[object, list[list[Truth]]] = {}

    def _rank(self, term: Term) -> Amount:
        return self.logic.number(0, _RANKS, "rank", root(term))

    def _vanishes(self, term: Term) -> Truth:
        return bool(term.args) and self.logic.flag("vanishes", root(term))

    def _slots_of(self, term: Term) -> list[list[Truth]]:
        """For each slot and each argument, whether the one holds the other."""
        if root(term) not in self._slots:
            logic, places = self.logic, range(len(term.args))
            slots = [[logic.flag("holds", root(term), slot, index) for index in places] for slot in places]
            for slot in slots:
                for index, holds in enumerate(slot):
                    logic.require(logic.implies(holds, logic.negated(logic.any(slot[:index]))))
            if slots:
                others = logic.any(holds for slot in slots[1:] for holds in slot)
                only_first = logic.all([logic.any(slots[0]), logic.negated(others)])
                logic.require(logic.implies(self._vanishes(term), only_first))
            self._slots[root(term)] = slots
        return self._slots[root(term)]

    def regards(self, term: Term, index: int) -> Truth:
        return self.logic.any(slot[index] for slot in self._slots_of(term))

    def compare(self, first: Term, second: Term) -> Comparison:
        if first is second:
            return Comparison(True, False)
        if (first, second) not in self._known:
            self._known[first, second] = self._compare(first, second)
        return self._known[first, second]

    def _compare(self, first: Term, second: Term) -> Comparison:
        logic = self.logic
        inner = [(self.regards(first, index), self.compare(part, second)) for index, part in enumerate(first.args)]
        outer = [(self.regards(second, index), self.compare(first, part)) for index, part in enumerate(second.args)]
        gone, other_gone = self._vanishes(first), self._vanishes(second)
        both_stay = logic.negated(logic.any([gone, other_gone]))
        by_argument = logic.any(logic.all([regarded, found.weak]) for regarded, found in inner)
        above_arguments = logic.all(logic.implies(regarded, found.strict) for regarded, found in outer)
        has_variable = Variable in (type(first), type(second))
        by_root = Comparison(False, False) if has_variable else self._roots(first, second)

        def holds(kind: int) -> Truth:
            return logic.any(
                [
                    *[logic.all([gone, regarded, found[kind]]) for regarded, found in inner],
                    *[logic.all([other_gone, regarded, found[kind]]) for regarded, found in outer],
                    logic.all([both_stay, logic.any([by_argument, logic.all([above_arguments, by_root[kind]])])]),
                ]
            )

        return Comparison(holds(0), holds(1))

    def _roots(self, first: Term, second: Term) -> Comparison:
        logic, ones, others = self.logic, self._slots_of(first), self._slots_of(second)
        weak: Truth = True
        strict: Truth = False
        for number in reversed(range(max(len(ones), len(others)))):
            one, other = [slots[number] if number < len(slots) else [] for slots in (ones, others)]
            is_empty = logic.negated(logic.any(other))
            held = [
                (logic.all([holds, other_holds]), self.compare(part, other_part))
                for holds, part in zip(one, first.args, strict=False)
                for other_holds, other_part in zip(other, second.args, strict=False)
            ]
            level = logic.any([is_empty, *[logic.all([both, found.weak]) for both, found in held]])
            falls = logic.any(
                [logic.all([is_empty, logic.any(one)]), *[logic.all([both, found.strict]) for both, found in held]]
            )
            weak, strict = [logic.any([falls, logic.all([level, rest])]) for rest in (weak, strict)]
        ranks = self._rank(first), self._rank(second)
        higher, as_high = logic.above(*ranks), logic.at_least(*ranks)
        return Comparison(*[logic.any([higher, logic.all([as_high, by_slots])]) for by_slots in (weak, strict)])

    def meaning(self, term: Term, names: list[str]) -> str:
        kept = [name for slot in self._slots_of(term) for name, holds in zip(names, slot, strict=True) if holds]
        if self._vanishes(term):
            return kept[0]
        return f"rank {self._rank(term)}" + (f", then {', '.join(kept)}" if kept else "")
