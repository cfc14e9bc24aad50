"""The counts of `--stats` as a table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from funlog.engine.strategy import Elementary
from funlog.rules.rule import Rule
from funlog.workbench.usage import RuleUsage
from funlog.workbench.views.lines import WIDTH, Line, clipped, flowed, width_of
from funlog.workbench.views.phrases import rule_name, rule_text


def usage_lines(usage: RuleUsage, width: int = WIDTH) -> Iterator[Line]:
    tried = [count for count in usage.rules if count.attempts or count.reductions]
    labels = Counter(count.rule.label for count in usage.rules)
    attempts, reductions = sum(count.attempts for count in tried), sum(count.reductions for count in tried)
    yield [(f"attempts: {attempts}, reductions: {reductions}", "")]
    column = max(10, len(f"{max(attempts, reductions):,}"))
    if tried:
        yield [(f"{'attempts':>{column}}  {'reductions':>{column}}  rule", "heading")]
    for count in tried:
        numbers = f"{count.attempts:>{column},}  {count.reductions:>{column},}  "
        yield [(numbers, "" if count.reductions else "faint"), *_name(count.rule, labels, width - len(numbers))]
    idle = usage.never_fired
    if any(labels[rule.label] > 1 or not rule.label for rule in idle):
        yield [("never fired:", "heading")]
        yield from ([("  ", ""), *_name(rule, labels, width - 2)] for rule in idle)
    elif idle:
        names = [rule_name(rule, width - 4) + "," * (rule is not idle[-1]) for rule in idle]
        yield from flowed([("never fired:", "heading")], names, "rule", [("  ", "")], width)


def _name(rule: Elementary, labels: Counter[str | None], width: int) -> Line:
    """The label, and the rule itself where the label does not tell it from the others."""
    if not rule.label:
        return [(rule_text(rule, width), "rule")]
    if labels[rule.label] == 1 or not isinstance(rule, Rule):
        return [(clipped(rule.label, width), "rule")]
    place = f", line {rule.at.line}" if rule.at and rule.at.source.name else ""
    label = [(clipped(rule.label, width // 3), "rule"), (f"{place}: ", "faint")]
    return [*label, (rule_text(rule, width - width_of(label)), "")]
