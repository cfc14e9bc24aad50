"""How much each rule was used."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from funlog.engine.stats import RuleCount, Stats
from funlog.engine.strategy import Elementary, Strategy, StrategyLike
from funlog.launch.start import strategy_of
from funlog.program import Program, program_or_default
from funlog.workbench.drawable import Drawable
from funlog.workbench.inventory import Inventory

if TYPE_CHECKING:
    from funlog.workbench.views.lines import Line


class RuleUsage(Drawable):
    """`rules` has the counts of each rule, also of those that were never tried. It prints as `--stats` does."""

    def __init__(self, stats: Stats, inventories: Iterable[Inventory]) -> None:
        inventories = list(inventories)
        counts = {(rule.label, rule): RuleCount(rule) for inventory in inventories for rule in inventory.rules}
        for count in stats.rules:
            originals = (inventory.original(count.rule) for inventory in inventories)
            rule = next(filter(None, originals), count.rule)
            total = counts.setdefault((rule.label, rule), RuleCount(rule))
            total.attempts += count.attempts
            total.reductions += count.reductions
        self.native = stats.native
        self.rules = [count for count in counts.values() if count.rule.is_counted]

    @property
    def never_fired(self) -> list[Elementary]:
        return [count.rule for count in self.rules if not count.reductions]

    def lines(self, width: int) -> Iterable[Line]:
        from funlog.workbench.views.usage import usage_lines

        return usage_lines(self, width)

    __repr__ = Drawable.__str__


def rule_usage(stats: Stats, strategy: StrategyLike | None = None, *, program: Program | None = None) -> RuleUsage:
    """What `stats` says of the rules that `strategy` can apply, or with no strategy, of all rules of the program."""
    program = program_or_default(program)
    strategies: Iterable[Strategy] = program.labels.values() if strategy is None else [strategy_of(strategy, program)]
    return RuleUsage(stats, [Inventory(strategies, program)])
