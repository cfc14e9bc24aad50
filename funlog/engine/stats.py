"""Counts of the work that a run did."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from funlog.engine.strategy import Elementary


class RuleCount:
    def __init__(self, rule: Elementary) -> None:
        self.rule = rule
        self.attempts = 0
        self.reductions = 0

    def __repr__(self) -> str:
        return f"<{self.rule.label or self.rule}: {self.attempts} attempts, {self.reductions} reductions>"


class Stats:
    """Pass one as `stats=`. An attempt is one rule tried on one term; a reduction is one result of a rule.

    `native` says whether machine code ran.
    """

    def __init__(self) -> None:
        self.native = False
        self._counts: dict[tuple[Elementary, str | None], RuleCount] = {}

    @property
    def rules(self) -> list[RuleCount]:
        """The counts of each rule that was tried."""
        return list(self._counts.values())

    @property
    def attempts(self) -> int:
        return sum(count.attempts for count in self._counts.values())

    @property
    def reductions(self) -> int:
        return sum(count.reductions for count in self._counts.values())

    def count_of(self, rule: Elementary) -> RuleCount:
        key = (rule, rule.label)  # equal rules may have different labels
        return self._counts.get(key) or self._counts.setdefault(key, RuleCount(rule))

    def __repr__(self) -> str:
        return f"<Stats: {self.attempts} attempts, {self.reductions} reductions{', native' * self.native}>"
