"""Gives machine code its fuel, and charges the budget for what it has used."""

from __future__ import annotations

from funlog.compiler.native.layout import Field
from funlog.compiler.native.state import State
from funlog.resources.budget import Budget, too_deep
from funlog.resources.limits import MAX_EVALUATION_DEPTH

_MOST_FUEL = 2**18  # about a millisecond
_SMALLEST_FRAME = 16
_STACK_AT_ONCE = 2**18


class Meter:
    """`work` is all the fuel used, and `steps` is the part of it that went into steps."""

    def __init__(self, state: State, budget: Budget) -> None:
        self._state = state
        self._words = state.words
        self._budget = budget
        self._granted = self.work = self.steps = 0

    def steps_left(self) -> float:
        return self._budget.max_steps - self._budget.steps

    def refuel(self) -> None:
        """Polls come closer together towards the limit on steps."""
        self.settle()
        left = self.steps_left()
        self._granted = self._words[Field.FUEL] = int(min(_MOST_FUEL, left - left // 2))
        self._words[Field.CLOCK] += self._granted

    def settle(self) -> None:
        """Takes back the fuel that is left."""
        left = self._state.take(Field.FUEL)
        self._words[Field.CLOCK] -= left
        work, self._granted = self._granted - left, 0
        steps = work - self._state.take(Field.IDLE)
        self.work += work
        self.steps += steps
        self._budget.allowance -= work
        self._budget.count_steps(steps)

    def poll(self) -> None:
        self.settle()
        self._budget.poll()
        if self._depth_left() < 0:
            raise too_deep()
        self.refuel()

    def poll_soon(self) -> None:
        self._budget.allowance = min(self._budget.allowance, 0)

    def deepen(self) -> None:
        """Moves the limit of the stack, if that is reached: so little that the limit on depth is not passed unseen."""
        if self._words[Field.OTHER_STACK] < self._words[Field.STACK_LIMIT]:
            self._state.deepen(min(_STACK_AT_ONCE, _SMALLEST_FRAME * max(0, self._depth_left())))
            self.poll_soon()

    def _depth_left(self) -> int:
        return MAX_EVALUATION_DEPTH + self._words[Field.DEPTH]
