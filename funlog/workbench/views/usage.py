"""The counts of `--stats` as a table."""

from __future__ import annotations

from collections.abc import Iterator

from funlog.engine.stats import RuleCount
from funlog.engine.strategy import Elementary
from funlog.rules.rule import Rule
from funlog.workbench.usage import RuleUsage
from funlog.workbench.views.lines import WIDTH, Line, clipped, flowed, width_of
from funlog.workbench.views.phrases import rule_name, rule_text

_MOST_IDLE_ROWS = 30  # more rules that were tried in vain than this share one row
_LONG_RUN = 1000  # reductions; of a shorter run in Python, there is no need to say so


def usage_lines(usage: RuleUsage, width: int = WIDTH) -> Iterator[Line]:
    tried = [count for count in usage.rules if count.attempts or count.reductions]
    namesakes: dict[object, list[RuleCount]] = {}
    for count in usage.rules:
        namesakes.setdefault(count.rule.label or count.rule, []).append(count)
    attempts, reductions = sum(count.attempts for count in tried), sum(count.reductions for count in tried)
    yield [(f"attempts: {attempts}, reductions: {reductions}", "")]

    column = max(10, len(f"{max(attempts, reductions):,}"))
    in_vain = [count.attempts for count in tried if not count.reductions]
    if tried:
        yield [(f"{'attempts':>{column}}  {'reductions':>{column}}  rule", "heading")]
    for count in tried:
        if count.reductions or len(in_vain) <= _MOST_IDLE_ROWS:
            numbers = f"{count.attempts:>{column},}  {count.reductions:>{column},}  "
            shared = len(namesakes[count.rule.label or count.rule]) > 1
            yield [(numbers, "" if count.reductions else "faint"), *_name(count.rule, shared, width - len(numbers))]
    if len(in_vain) > _MOST_IDLE_ROWS:
        yield [(f"{sum(in_vain):>{column},}  {0:>{column}}  {len(in_vain):,} other rules", "faint")]

    idle = [words for counts in namesakes.values() if (words := _never_fired(counts, width - 4))]
    for words in idle[:-1]:
        words[-1] += ","
    if idle:
        flat = [word for words in idle for word in words]
        yield from flowed([("never fired:", "heading")], flat, "rule", [("  ", "")], width)
    if usage.native or reductions >= _LONG_RUN:
        yield [("ran as native code" if usage.native else "ran in Python", "faint")]


def _line_of(rule: Elementary) -> int | None:
    return rule.at.line if rule.at and rule.at.source.name else None


def _name(rule: Elementary, label_is_shared: bool, width: int) -> Line:
    """The label, and the rule itself where the label does not tell it from the others."""
    if not rule.label:
        return [(rule_text(rule, width), "rule")]
    if not label_is_shared or not isinstance(rule, Rule):
        return [(clipped(rule.label, width), "rule")]
    line = _line_of(rule)
    label = [(clipped(rule.label, width // 3), "rule"), (f", line {line}: " if line else ": ", "faint")]
    return [*label, (rule_text(rule, width - width_of(label)), "")]


def _never_fired(counts: list[RuleCount], width: int) -> list[str]:
    """The words that name the idle rules of one label: the label, and if others of it fired, their lines or numbers."""
    idle = {number: count.rule for number, count in enumerate(counts, 1) if not count.reductions}
    name = rule_name(counts[0].rule, width)
    if len(idle) in (0, len(counts)):
        return [name] if idle else []
    lines = {_line_of(rule) or 0 for rule in idle.values()}
    noun, places = ("rule", list(idle)) if 0 in lines else ("line", sorted(lines))
    return [f"{name} ({noun}{'s' * (len(places) > 1)}", *(f"{place}," for place in places[:-1]), f"{places[-1]})"]
