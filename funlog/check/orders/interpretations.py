"""Orders that read each symbol as a function on natural numbers, with coefficients left to the solver."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from funlog.check.first_order.terms import root
from funlog.check.orders.logic import Amount, Logic, Truth
from funlog.terms import Term, Variable

V = TypeVar("V")

_LARGEST_CONSTANT = 15


class Comparison(NamedTuple):
    weak: Truth  # the first term is at least the second, whatever their variables stand for
    strict: Truth


class Template:
    """A family of orders. In each, a term that does not grow makes no term around it grow."""

    title: str

    def __init__(self, logic: Logic) -> None:
        self.logic = logic

    def compare(self, first: Term, second: Term) -> Comparison:
        raise NotImplementedError

    def regards(self, term: Term, index: int) -> Truth:
        """Whether that argument of the root of `term` counts at all."""
        raise NotImplementedError

    def meaning(self, term: Term, names: list[str]) -> str:
        """Once the unknowns have values: what the root of `term` stands for, with those names for its arguments."""
        raise NotImplementedError


class Interpretation(Template, Generic[V]):
    def __init__(self, logic: Logic) -> None:
        super().__init__(logic)
        self._values: dict[Term, V] = {}

    def value(self, term: Term) -> V:
        if term not in self._values:
            self._values[term] = self._value(term, [self.value(argument) for argument in term.args])
        return self._values[term]

    def _value(self, term: Term, arguments: list[V]) -> V:
        raise NotImplementedError


# The coefficient of each component of each variable, and under None the constant.
_Form: TypeAlias = dict[tuple[Term, int] | None, Amount]


class Linear(Interpretation[list[_Form]]):
    """Linear functions on vectors of `dimension` numbers. The first number must fall, and the others not rise.

    A coefficient is at most `largest`. If the order is `monotone`, a fall in an argument is a fall in the whole.
    """

    def __init__(self, logic: Logic, dimension: int = 1, largest: int = 1, *, monotone: bool = False) -> None:
        super().__init__(logic)
        self._rows = range(dimension)
        self._largest = largest
        self._monotone = monotone
        self.title = "a linear interpretation" if dimension == 1 else "a matrix interpretation"

    def _units(self, term: Term, index: int, row: int, column: int) -> Iterator[Truth]:
        """A coefficient is a count of flags, which keeps the formulas linear."""
        for unit in range(self._largest):
            is_fixed = self._monotone and not (unit or row or column)
            yield is_fixed or self.logic.flag("coefficient", root(term), index, row, column, unit)

    def _constant(self, term: Term, row: int) -> Amount:
        return self.logic.number(0, _LARGEST_CONSTANT * 4 if len(self._rows) == 1 else 3, "constant", root(term), row)

    def _value(self, term: Term, arguments: list[list[_Form]]) -> list[_Form]:
        if type(term) is Variable:
            return [{(term, row): 1} for row in self._rows]
        return [self._row(term, row, arguments) for row in self._rows]

    def _row(self, term: Term, row: int, arguments: list[list[_Form]]) -> _Form:
        parts: dict[tuple[Term, int] | None, list[Amount]] = {None: [self._constant(term, row)]}
        for index, argument in enumerate(arguments):
            for column, form in enumerate(argument):
                for unit in self._units(term, index, row, column):
                    for key, amount in form.items():
                        parts.setdefault(key, []).append(self.logic.choose(unit, amount, 0))
        return {key: self.logic.sum(amounts) for key, amounts in parts.items()}

    def compare(self, first: Term, second: Term) -> Comparison:
        logic, ones, others = self.logic, self.value(first), self.value(second)
        weak = logic.all(
            logic.at_least(one.get(key, 0), amount)
            for one, other in zip(ones, others, strict=True)
            for key, amount in other.items()
        )
        return Comparison(weak, logic.all([weak, logic.above(ones[0].get(None, 0), others[0].get(None, 0))]))

    def regards(self, term: Term, index: int) -> Truth:
        rows = self._rows
        return self.logic.any(unit for row in rows for column in rows for unit in self._units(term, index, row, column))

    def meaning(self, term: Term, names: list[str]) -> str:
        def component(row: int) -> str:
            summands = [
                f"{factor if factor > 1 else ''}{name}{f'[{column}]' if self._rows[1:] else ''}"
                for index, name in enumerate(names)
                for column in self._rows
                if (factor := sum(map(bool, self._units(term, index, row, column))))
            ]
            constant = self._constant(term, row)
            return " + ".join([*summands, str(constant)] if constant or not summands else summands)

        components = ", ".join(map(component, self._rows))
        return f"({components})" if self._rows[1:] else components


class _Peak(NamedTuple):
    """The largest of `floor`, and of each variable that counts plus its offset. `floor` is the value at all zeros."""

    floor: Amount
    offsets: dict[Term, tuple[Truth, Amount]]


class Maximum(Interpretation[_Peak]):
    """Functions such as max(2, x + 1, y - 1). An offset is at least `least`."""

    title = "an interpretation by maxima"

    def __init__(self, logic: Logic, least: int = -1) -> None:
        super().__init__(logic)
        self._least = least

    def _floor(self, term: Term) -> Amount:
        return self.logic.number(0, _LARGEST_CONSTANT, "floor", root(term))

    def _offset(self, term: Term, index: int) -> Amount:
        return self.logic.number(self._least, _LARGEST_CONSTANT, "offset", root(term), index)

    def regards(self, term: Term, index: int) -> Truth:
        return self.logic.flag("regarded", root(term), index)

    def _value(self, term: Term, arguments: list[_Peak]) -> _Peak:
        if type(term) is Variable:
            return _Peak(0, {term: (True, 0)})
        logic, floor, offsets = self.logic, self._floor(term), dict[Term, tuple[Truth, Amount]]()
        for index, argument in enumerate(arguments):
            regarded, offset = self.regards(term, index), self._offset(term, index)
            floor = logic.choose(regarded, logic.larger(floor, logic.sum([argument.floor, offset])), floor)
            for variable, (counts, amount) in argument.offsets.items():
                counts, amount = logic.all([regarded, counts]), logic.sum([amount, offset])
                if variable in offsets:
                    counted, earlier = offsets[variable]
                    amount = logic.choose(counts, logic.choose(counted, logic.larger(amount, earlier), amount), earlier)
                    counts = logic.any([counts, counted])
                offsets[variable] = counts, amount
        return _Peak(floor, offsets)

    def compare(self, first: Term, second: Term) -> Comparison:
        logic, one, other = self.logic, self.value(first), self.value(second)

        def holds(relation: Callable[[Amount, Amount], Truth]) -> Truth:
            conditions = [relation(one.floor, other.floor)]
            for variable, (counts, amount) in other.offsets.items():
                counted, bound = one.offsets.get(variable, (False, 0))
                conditions.append(logic.implies(counts, logic.all([counted, relation(bound, amount)])))
            return logic.all(conditions)

        return Comparison(holds(logic.at_least), holds(logic.above))

    def meaning(self, term: Term, names: list[str]) -> str:
        offsets = {
            name: int(self._offset(term, index)) for index, name in enumerate(names) if self.regards(term, index)
        }
        options = [f"{name} {'-+'[by > 0]} {abs(by)}" if by else name for name, by in offsets.items()]
        if not offsets or int(self._floor(term)) > max(offsets.values()):
            options.append(str(self._floor(term)))
        return f"max({', '.join(options)})" if options[1:] else options[0]
