"""What `--stats` says of an APLAN program: APS's criteria for each system, then the counts of each rule and axiom."""

from __future__ import annotations

from collections.abc import Iterator

from aps_compat.runtime.machine import Machine
from aps_compat.runtime.systems import RuleSystem
from aps_compat.solver.rules import axiom, inference
from aps_compat.views.counts import Row, draw_counts, rows_of, summed
from funlog.engine.stats import Stats


def report_criteria(machine: Machine, stats: Stats) -> None:
    machine.define_own_systems()
    by_engine = rows_of(stats)
    systems: list[Row] = []
    rules: list[Row] = []
    for system in machine.systems.values():
        called = list(_calls_by_rule(system))
        own = list(summed([*called, *(by_engine.pop(row.label) for row in called if row.label in by_engine)]).values())
        systems.append(_of_system(system.name, own))
        rules += own
    if inferences := [count for count in stats.rules if isinstance(count.rule, axiom | inference)]:
        systems.append(Row("solve", sum(c.attempts for c in inferences), sum(c.reductions for c in inferences)))
        labels = dict.fromkeys(str(rule.label) for rule in machine.solving.solver.asked_axioms())
        rules += [by_engine.pop(label, Row(label, 0, 0)) for label in labels]
    rules += [row for row in by_engine.values() if row.reductions]  # can, merge and the solver's own
    systems = [row for row in systems if row.attempts]
    total = Row("", sum(row.attempts for row in systems), sum(row.reductions for row in systems))
    draw_counts([_criteria(total), *(f"{row.label}: {_criteria(row)}" for row in systems if systems[1:])], rules)


def _calls_by_rule(system: RuleSystem) -> Iterator[Row]:
    """A call comes to a rule unless an earlier one has applied."""
    attempts = system.attempts
    for index, reductions in enumerate(system.reductions):
        yield Row(system.label(index), attempts, reductions)
        attempts -= reductions


def _of_system(name: str, rules: list[Row]) -> Row:
    """An attempt is one try of a whole system at one node, and that always begins with its first rule."""
    return Row(name, rules[0].attempts if rules else 0, sum(row.reductions for row in rules))


def _criteria(row: Row) -> str:
    ratio = f"{row.attempts / row.reductions:.2f}" if row.reductions else "none"
    return f"attempts: {row.attempts}, reductions: {row.reductions}, ratio: {ratio}"
