"""What `check` gives: as values, as text and as JSON."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from textwrap import wrap
from typing import Any

from funlog.check.first_order.terms import subterm
from funlog.check.rules.shadows import Shadow
from funlog.check.rules.wording import Wording, listed
from funlog.check.verdicts import Verdict
from funlog.check.witnesses.steps import Conflict, Loop, Step
from funlog.engine.strategy import Elementary
from funlog.terms import Term

_WORDS = {True: "yes", False: "no", None: "unknown"}
_WIDTH = 80
_MOST_STEPS = 24
_MOST_SHADOWS = 20


def _laid_out(text: str, indent: str) -> list[str]:
    """Sentences are wrapped, and lines with terms are not."""
    if not text.endswith((".", ":")) or text.startswith(" "):
        return [indent + text]
    return [indent + line for line in wrap(text, _WIDTH - len(indent), break_long_words=False, break_on_hyphens=False)]


class Report:
    """`terminating` and `confluent` are True, False, or None for unknown. `print` shows the evidence.

    `termination` and `confluence` have the `reason` for each, and are None for a question that was not asked.
    `shadowed` has a pair (rule, earlier rule) for each rule that the earlier one applies wherever it does.
    """

    def __init__(
        self,
        rule_count: int,
        termination: Verdict | None,
        confluence: Verdict | None,
        shadowed: list[Shadow],
        wording: Wording,
    ) -> None:
        self.rule_count = rule_count
        self.termination = termination
        self.confluence = confluence
        self.shadowed = shadowed
        self._wording = wording

    @property
    def terminating(self) -> bool | None:
        return self.termination.answer if self.termination else None

    @property
    def confluent(self) -> bool | None:
        return self.confluence.answer if self.confluence else None

    @property
    def loop(self) -> Loop | None:
        """The witness, if the rules do not terminate."""
        return self.termination.witness if self.termination and isinstance(self.termination.witness, Loop) else None

    @property
    def conflict(self) -> Conflict | None:
        """The witness, if the rules are not confluent."""
        return self.confluence.witness if self.confluence and isinstance(self.confluence.witness, Conflict) else None

    def __repr__(self) -> str:
        return f"<Report: terminating {_WORDS[self.terminating]}, confluent {_WORDS[self.confluent]}>"

    def __str__(self) -> str:
        lines = []
        for question, verdict in (("terminating", self.termination), ("confluent", self.confluence)):
            if verdict is not None:
                lines.append(f"{question}: {_WORDS[verdict.answer]}")
                lines += _laid_out(verdict.reason, "  ")
                lines += [line for detail in verdict.details for line in _laid_out(detail, "    ")]
                lines += [f"    {line}" for line in self._drawn(verdict.witness)]
        if self.shadowed:
            name = self._wording.rule
            lines += [
                "shadowed:",
                "  A strategy that takes the first rule that fits never gets to these:",
            ]
            shown = listed(
                self.shadowed, lambda one: f"{name(one.rule)}, since {name(one.by)} comes first", _MOST_SHADOWS
            )
            lines += [f"    {line}" for line in shown]
        return "\n".join(lines)

    def _drawn(self, witness: Loop | Conflict | None) -> Iterator[str]:
        if witness is None:
            return
        show = self._wording.term
        yield show(witness.start)
        if isinstance(witness, Conflict):
            yield from self._branch(witness.left, "├─ ", "│  ")
            yield from self._branch(witness.right, "└─ ", "   ")
            return
        yield from self._branch(witness.steps, "└─ ", "   ")
        if witness.position or witness.values:
            changes = [
                f"{', '.join(map(show, new)) or 'nothing'} for {show(old)}" for old, new in witness.values.items()
            ]
            again = show(subterm(witness.steps[-1].result, witness.position))
            yield f"{again} is the first term again{', with ' * bool(changes)}{' and '.join(changes)}"

    def _branch(self, steps: Sequence[Step], first: str, further: str) -> Iterator[str]:
        skipped = range(_MOST_STEPS // 2, len(steps) - _MOST_STEPS // 2) if len(steps) > _MOST_STEPS + 1 else range(0)
        for number, step in enumerate(steps):
            if number not in skipped:
                name, result = self._wording.rule(step.rule), self._wording.term(step.result)
                yield f"{further if number else first}{name} → {result}"
            elif number == skipped[0]:
                yield f"{further}… {len(skipped):,} steps"

    def as_json(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "terminating": _WORDS[self.terminating],
            "confluent": _WORDS[self.confluent],
            "rules": self.rule_count,
            "termination": self._evidence(self.termination),
            "confluence": self._evidence(self.confluence),
            "shadowed": [{"rule": self._rule(rule), "by": self._rule(by)} for rule, by in self.shadowed],
        }

    def _evidence(self, verdict: Verdict | None) -> dict[str, Any] | None:
        if verdict is None:
            return None
        found: dict[str, Any] = {"reason": verdict.reason, "details": list(verdict.details)}
        witness, show = verdict.witness, self._text
        if isinstance(witness, Loop):
            values = {show(old): list(map(show, new)) for old, new in witness.values.items()}
            ending = {"position": list(witness.position), "substitution": values}
            found["loop"] = {"term": show(witness.start), "steps": self._steps(witness.steps), **ending}
        elif isinstance(witness, Conflict):
            sides = witness.left, witness.right
            ends = {"results": [show(steps[-1].result) for steps in sides], "steps": list(map(self._steps, sides))}
            found["conflict"] = {"term": show(witness.start), **ends}
        return found

    def _steps(self, steps: Sequence[Step]) -> list[dict[str, Any]]:
        return [
            {"rule": self._rule(rule), "position": list(position), "result": self._text(result)}
            for rule, position, result in steps
        ]

    def _text(self, term: Term) -> str:
        return self._wording.notation.show(term)

    def _rule(self, rule: Elementary) -> dict[str, Any]:
        file = rule.at.source.name if rule.at else None
        return {"label": rule.label, "file": file, "line": rule.at.line if rule.at and file else None}
