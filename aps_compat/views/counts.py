"""The table of `--stats`, for things that are known by a label."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from funlog.engine.stats import Stats
from funlog.rules.rule import Rule
from funlog.terms import Symbol
from funlog.workbench.usage import RuleUsage
from funlog.workbench.views.lines import clipped
from funlog.workbench.views.terminal import Terminal
from funlog.workbench.views.usage import usage_lines


class Row(NamedTuple):
    label: str
    attempts: int
    reductions: int


def summed(rows: Iterable[Row]) -> dict[str, Row]:
    """One row for each label."""
    totals: dict[str, Row] = {}
    for label, attempts, reductions in rows:
        before = totals.get(label, Row(label, 0, 0))
        totals[label] = Row(label, before.attempts + attempts, before.reductions + reductions)
    return totals


def rows_of(stats: Stats) -> dict[str, Row]:
    return summed(Row(count.rule.label, count.attempts, count.reductions) for count in stats.rules if count.rule.label)


def draw_counts(summary: Iterable[str], rows: Iterable[Row]) -> None:
    """funlog's table and its list of rules that never fired, with `summary` in place of its line of totals."""
    stats, terminal = Stats(), Terminal()
    for label, attempts, reductions in rows:
        count = stats.count_of(Rule(Symbol(label), Symbol(label), label=label))
        count.attempts, count.reductions = attempts, reductions
    terminal.draw([(clipped(line, terminal.width), "")] for line in summary)
    terminal.draw(islice(usage_lines(RuleUsage(stats, []), terminal.width), 1, None))
