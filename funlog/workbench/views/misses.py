"""Why rules did not apply, as lines."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from funlog.errors import counted
from funlog.syntax.printer import STANDARD
from funlog.terms import FALSE, Variable
from funlog.workbench.explaining import Miss
from funlog.workbench.views.excerpt import excerpt, short
from funlog.workbench.views.lines import GAP, WIDTH, Line, flowed, width_of
from funlog.workbench.views.phrases import binding_texts, rule_name, rule_text, value_text

_MOST_MISSES = 20
_INDENT = ("  ", "")


def miss_lines(misses: Sequence[Miss], width: int = WIDTH) -> Iterator[Line]:
    if not misses:
        yield [("nothing to explain: every rule that was tried has applied", "faint")]
    for miss in misses[:_MOST_MISSES]:
        title = [(rule_name(miss.rule, width // 2), "rule"), (" does not apply to ", "")]
        yield [*title, *excerpt(miss.term, miss.notation, width - width_of(title))]
        if miss.rule.label and miss.expected is not None:
            yield [_INDENT, (f"rule: {rule_text(miss.rule, width - 8)}", "faint")]
        yield from flowed([(" ", "")], _cause(miss, width - 6), "dead-end", [_INDENT, _INDENT], width)
        if miss.bindings:
            words = binding_texts(miss.bindings, miss.notation, width * 2 // 5)
            yield from flowed([_INDENT, ("with", "")], words, "", [_INDENT, _INDENT], width)
    if len(misses) > _MOST_MISSES:
        yield [(f"{GAP} {counted(len(misses) - _MOST_MISSES, 'rule')} left out", "faint")]


def _cause(miss: Miss, width: int) -> list[str]:
    if miss.reason == "idle":
        return ["it would give the same term back,", "which is no step after a collapse or with an absent argument"]
    if miss.expected is None:
        return ["it gives no result"]
    expected = short(miss.expected, STANDARD, width - 10).strip()
    found = " or ".join(value_text(value, miss.notation, width // len(miss.found) - 4) for value in miss.found)
    if miss.reason == "guard":
        verdict = ["is false"] if miss.found == (FALSE,) else ["gives", found + ",", "not True"]
        return [f"the guard {expected}", *verdict]
    if miss.reason == "clause":
        return [expected, *(["has no result that matches, only", found] if found else ["has no result"])]
    repeated = isinstance(miss.expected, Variable) and miss.expected.name in miss.bindings
    return [f"expected {expected}{' again' * repeated},", "found only" if miss.found[1:] else "found", found]
