"""A derivation as lines: terms with their redexes marked, and between them the steps."""

from __future__ import annotations

from collections.abc import Iterator

from funlog.errors import counted
from funlog.workbench.derivation import Derivation, Step, rewritten
from funlog.workbench.retracing import glimpse
from funlog.workbench.views.excerpt import excerpt, short
from funlog.workbench.views.lines import GAP, MAX_DRAWN, WIDTH, Line, bare, flowed, width_of
from funlog.workbench.views.phrases import binding_texts, position_text, rule_name

_DEEPEST_PREMISE = 4


def step_summary(step: Step) -> str:
    rewrite = f"{short(step.redex, step.notation, 40)} → {short(step.reduct, step.notation, 40)}"
    return f"{rule_name(step.rule, 40)} at {position_text(step.position)}: {rewrite}"


def trace_lines(derivation: Derivation, width: int = WIDTH, most: int = MAX_DRAWN) -> Iterator[Line]:
    """At most `most` steps are drawn: the first and the last ones, and premises while there is room for them."""
    return _Trace(width, most - len(derivation.steps)).lines(derivation, most, [], 0)


def _core(line: Line) -> str:
    """The start of the marked part of an excerpt, or else its middle."""
    text = bare(line)
    return "".join(text for text, style in line if style == "redex")[:16] or text[len(text) // 4 : -len(text) // 4]


class _Trace:
    def __init__(self, width: int, spare: int) -> None:
        self._width = width
        self._spare = spare

    def lines(self, derivation: Derivation, most: int, margin: Line, level: int) -> Iterator[Line]:
        steps, setting = derivation.steps, derivation.setting
        notation, theory = setting.notation, setting.program.theory
        digits = len(str(len(steps)))
        indent = [*margin, (" " * (digits + 2), "")]
        room = self._width - width_of(indent)
        skipped = range((most + 1) // 2, len(steps) - most // 2)
        last = [*indent, *excerpt(derivation.subject, notation, room)]
        outcome: Line | None = None  # of the step before, if the next redex may be too far away to show it
        for index in [*range(skipped.start), *range(skipped.stop, len(steps))] if skipped else range(len(steps)):
            step, depth = glimpse(steps, index, self._width)
            before = excerpt(step.before, notation, room, step.position, step.reduct)
            if outcome is not None and _core(outcome) not in bare(before):
                yield outcome
            yield [*indent, *[(text, style if step.position else "redex") for text, style in before]]
            title = [*margin, (f"{index + 1:>{digits}}. ", "faint"), (rule_name(step.rule, room // 2), "rule")]
            yield from self._heading(step, depth, title, indent, derivation)
            yield from self._premises(step, [*indent, ("│ ", "faint")], level + 1)
            after, place = rewritten(step.before, step.position, step.reduct, theory)
            last = [*indent, *excerpt(after, notation, room)]
            outcome = None
            if any(GAP in text for text, _ in last):
                last = outcome = [*indent, *excerpt(after, notation, room, place, step.redex)]
            if skipped and index + 1 == skipped.start:
                yield last
                yield [*indent, (f"{GAP} {counted(len(skipped), 'step')} left out", "faint")]
                last, outcome = [*indent, *excerpt(derivation.result, notation, room)], None
        yield last

    def _heading(self, step: Step, depth: int, title: Line, indent: Line, derivation: Derivation) -> list[Line]:
        words = [f"at {position_text(step.position, depth)}"] if step.position else []
        if step.bindings:
            room = (self._width - width_of(indent)) * 2 // 5
            words += ["with", *binding_texts(step.bindings, derivation.setting.notation, room)]
        return flowed(title, words, "faint", [*indent, ("  ", "")], self._width)

    def _premises(self, step: Step, margin: Line, level: int) -> Iterator[Line]:
        for clause, premise in step.premises.items():
            heading = f"where clause {clause + 1}" if len(step.premises) > 1 or clause else "where"
            most = min(len(premise.steps), self._spare)
            if most <= 0 or level > _DEEPEST_PREMISE:
                yield [*margin, (f"{heading}: {counted(len(premise.steps), 'step')} left out", "faint")]
                continue
            self._spare -= most
            yield [*margin, (heading, "faint")]
            yield from self.lines(premise, most, margin, level)
