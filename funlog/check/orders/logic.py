"""Conditions on unknown integers, for z3 to solve and for our own code to check.

A condition is written once, against `Logic`. With unknowns it comes out as a formula. With the solver's values in
their place it comes out as True or False, by Python's arithmetic alone, and only True is believed.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from importlib.util import find_spec
from typing import Any, TypeAlias, TypeVar

from funlog.resources.budget import Budget, charge

T = TypeVar("T")

# A value, or the name of a formula.
Truth: TypeAlias = bool | str
Amount: TypeAlias = int | str

_ITEMS_PER_FORMULA = 64
_MOST_FORMULAS = 60_000
_SECONDS_TO_READ_A_FORMULA = 2e-5  # the solver's timeout does not cover reading
_SECONDS_TO_STOP = 0.1


class Undecided(Exception):
    """The solver ran out of time."""


class _TooLong(Exception):
    pass


class Logic:
    def __init__(self, values: Mapping[Hashable, int] | None = None) -> None:
        self._values = values
        self.unknowns: dict[Hashable, str] = {}
        self.required: list[Truth] = []
        self._declarations: list[str] = []
        self._formulas: dict[str, str] = {}

    def __len__(self) -> int:
        return len(self._formulas)

    def require(self, condition: Truth) -> None:
        self.required.append(condition)

    def flag(self, *key: Hashable) -> Truth:
        return self._unknown(key, "Bool") if self._values is None else bool(self._values.get(key))

    def number(self, least: int, most: int, *key: Hashable) -> Amount:
        is_new = key not in self.unknowns
        amount = self._unknown(key, "Int") if self._values is None else self._values.get(key, least)
        if is_new:
            self.require(self.all([self.at_least(amount, least), self.at_least(most, amount)]))
        return amount

    def _unknown(self, key: Hashable, sort: str) -> str:
        if key not in self.unknowns:
            self.unknowns[key] = f"u{len(self.unknowns)}"
            self._declarations.append(f"(declare-const {self.unknowns[key]} {sort})")
        return self.unknowns[key]

    def all(self, conditions: Iterable[Truth]) -> Truth:
        return self._joined("and", conditions, decisive=False)

    def any(self, conditions: Iterable[Truth]) -> Truth:
        return self._joined("or", conditions, decisive=True)

    def _joined(self, operator: str, conditions: Iterable[Truth], *, decisive: bool) -> Truth:
        open_ones: dict[str, None] = {}
        for condition in conditions:
            if isinstance(condition, str):
                open_ones[condition] = None
            elif condition == decisive:
                return decisive
        return self._formula(operator, *open_ones) if len(open_ones) > 1 else next(iter(open_ones), not decisive)

    def negated(self, condition: Truth) -> Truth:
        return self._formula("not", condition) if isinstance(condition, str) else not condition

    def implies(self, premise: Truth, conclusion: Truth) -> Truth:
        return self.any([conclusion, self.negated(premise)])

    def at_least(self, first: Amount, second: Amount) -> Truth:
        if isinstance(first, int) and isinstance(second, int):
            return first >= second
        return first == second or self._formula(">=", first, second)

    def above(self, first: Amount, second: Amount) -> Truth:
        return self.negated(self.at_least(second, first))

    def sum(self, amounts: Iterable[Amount]) -> Amount:
        known, parts = 0, list[Amount]()
        for amount in amounts:
            if isinstance(amount, int):
                known += amount
            else:
                parts.append(amount)
        if known or not parts:
            parts.append(known)
        return self._formula("+", *parts) if parts[1:] else parts[0]

    def choose(self, condition: Truth, then: Amount, otherwise: Amount) -> Amount:
        if isinstance(condition, bool) or then == otherwise:
            return then if condition else otherwise
        return self._formula("ite", condition, then, otherwise)

    def larger(self, first: Amount, second: Amount) -> Amount:
        return self.choose(self.at_least(first, second), first, second)

    def _formula(self, operator: str, *operands: Amount) -> str:
        spelled = [item if isinstance(item, str) else str(item) if item >= 0 else f"(- {-item})" for item in operands]
        text = f"({operator} {' '.join(spelled)})"
        if (name := self._formulas.get(text)) is None:
            charge(_ITEMS_PER_FORMULA)
            if len(self._formulas) > _MOST_FORMULAS:
                raise _TooLong
            name = self._formulas[text] = f"f{len(self._formulas)}"
        return name

    def script(self, goal: str) -> str:
        """In SMT-LIB. It holds no name of the user's."""
        shared = "".join([f"(let (({name} {text}))\n" for text, name in self._formulas.items()])
        return f"{''.join(self._declarations)}(assert {shared}{goal}{')' * len(self._formulas)})"


class Solver:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self.is_installed = find_spec("z3") is not None

    @cached_property
    def _context(self) -> Any:
        import z3

        return z3.Context()

    def solve(self, state: Callable[[Logic], T], seconds: float) -> T | None:
        """What `state` gives for values that meet all it requires, or None if there are none."""
        logic = Logic()
        try:
            state(logic)
            goal = logic.all(logic.required)
        except _TooLong:
            return None
        values = self._values(logic, goal, seconds) if isinstance(goal, str) else {} if goal else None
        if values is None:
            return None
        checked = Logic(values)
        found = state(checked)
        return found if checked.all(checked.required) is True else None

    def _values(self, logic: Logic, goal: str, seconds: float) -> dict[Hashable, int] | None:
        spare = self._budget.seconds_left() - _SECONDS_TO_STOP - len(logic) * _SECONDS_TO_READ_A_FORMULA
        if spare <= 0:
            raise Undecided
        # In this thread, a Ctrl-C would wait for z3, and be lost if it came while one of its objects was being freed.
        with ThreadPoolExecutor(1) as thread:
            try:
                is_decided, given = thread.submit(_ask, self._context, logic.script(goal), min(seconds, spare)).result()
            except KeyboardInterrupt:
                self._context.interrupt()
                raise
        if not is_decided:
            raise Undecided
        return None if given is None else {key: given[name] for key, name in logic.unknowns.items() if name in given}


def _ask(context: Any, script: str, seconds: float) -> tuple[bool, dict[str, int] | None]:
    """Whether z3 decided the script, and its values if there are any."""
    import z3

    solver = z3.SimpleSolver(ctx=context)
    solver.set(timeout=int(1000 * seconds) + 1, ctrl_c=False)
    solver.from_string(script)
    if (outcome := solver.check()) != z3.sat:
        return outcome == z3.unsat, None
    model = solver.model()
    values = {unknown.name(): model[unknown] for unknown in model.decls()}
    return True, {name: one.as_long() if z3.is_int_value(one) else z3.is_true(one) for name, one in values.items()}
