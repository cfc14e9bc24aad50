"""Names the rules that were firing when a run stopped, and shows the cycle if there was one.

Fast code keeps no record of its steps. So a few steps are taken again on the plain engine: from the start, and if the
run got further than that, from where it stopped. Rules with side effects are never run again.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from itertools import islice
from typing import NamedTuple

from funlog.check.rules.wording import Wording
from funlog.check.stops.noting import Stop
from funlog.combinators import Exhaust
from funlog.compiler.purity import is_pure
from funlog.engine.run import Run
from funlog.engine.stack import Focus, Stack
from funlog.engine.strategy import Derived, Elementary, Strategy
from funlog.engine.trail import Observer, Reduction
from funlog.errors import FunLogError, LimitExceeded, counted
from funlog.linking.linker import PlainLinker
from funlog.linking.reach import reached
from funlog.resources.budget import Budget, charge
from funlog.rules.python_rule import PythonRule
from funlog.rules.rule import AwaitedClause, Rule
from funlog.syntax.notation import head_of
from funlog.terms import Term

_SECONDS = 0.5
_SECONDS_WHEN_LATE = 0.1
_MOST_STEPS = 3000
_MOST_WORK = 15_000  # attempts of rules
_ARGUMENTS_PER_WORK = 4
_STEPS_OF_A_LATE_LOOK = 200
_ROUNDS = 8  # of a cycle, after which there is no need to look further
_MOST_LOOPS = 6
_MOST_SHOWN = 12
_MOST_FRAMES = 200
_MOST_PARTS = 5000
_ITEMS_PER_LINK = 512


class _Taken(NamedTuple):
    """A step with the whole terms. Within a `where` clause they are those of the `clause`."""

    rule: Elementary
    before: Term
    after: Term
    clause: object = None


class _Linker(PlainLinker):
    """Linking a thousand rules may take more time than there is."""

    def link(self, strategy: Strategy) -> Strategy:
        charge(_ITEMS_PER_LINK)
        return super().link(strategy)


class _Look(Observer):
    """A short run. It `goes_on` if it had to be cut off."""

    def __init__(self, term: Term, strategy: Strategy, linker: PlainLinker, steps: int, seconds: float) -> None:
        self.rules: list[Elementary] = []
        self.goes_on = False
        self._work = 0
        self._last: Reduction | None = None
        self._pending: Stack | None = None
        self._rounds: Counter[_Taken] = Counter()
        self._run = Run(linker, Budget(steps, max(0.0, seconds)), observer=self)
        try:
            with self._run.budget:
                linked = linker.link(strategy)
            with closing(self._run.results(linker.environment.theory.canonical(term), linked)) as results:
                for _ in results:
                    pass
        except FunLogError as error:
            self.goes_on = isinstance(error, LimitExceeded)

    def attempted(self, rule: Elementary, term: Term, pending: Stack) -> None:
        self._pending = pending
        self._work += 1 + len(term.args) // _ARGUMENTS_PER_WORK
        if self._work > _MOST_WORK or pending.depth > _MOST_FRAMES:
            raise LimitExceeded("enough has been seen")

    def reduced(self, step: Reduction) -> None:
        before, after, clause = step.before, step.after, None
        for frame in step.pending:
            if isinstance(frame, AwaitedClause):
                clause = frame
                break
            if isinstance(frame, Focus):
                parents = [frame.surround(term)[0] for term in (before, after)]
                before, after = [self._run.theory.build(head_of(parent), parent.args) for parent in parents]
        step.note = taken = _Taken(step.rule, before, after, clause)
        self.rules.append(step.rule)
        self._last = step
        self._rounds[taken] += 1
        if self._rounds[taken] == _ROUNDS and self.cycle():
            raise LimitExceeded("the cycle is clear")

    def cycle(self) -> list[_Taken]:
        past = self._last.backwards() if self._last else ()
        return _cycle([step.note for step in past if isinstance(step, Reduction)][::-1])

    def waiting_rules(self) -> list[Elementary]:
        frames = islice(self._pending or (), _MOST_FRAMES)
        return [frame.rule.source for frame in frames if isinstance(frame, AwaitedClause)]


def _cycle(steps: Sequence[_Taken]) -> list[_Taken]:
    """The steps since the last one was taken before, turned so as to begin with the one that came first."""
    steps = [step for step in steps if step.clause is steps[-1].clause]
    start = next((index for index in range(len(steps) - 2, -1, -1) if steps[index] == steps[-1]), None)
    if start is None:
        return []
    cycle = steps[start:-1]
    if any(step.after is not following.before for step, following in zip(cycle, steps[start + 1 :], strict=True)):
        return []
    turn = min(range(len(cycle)), key=lambda index: steps.index(cycle[index])) if len(cycle) < _MOST_FRAMES else 0
    return cycle[turn:] + cycle[:turn]


def explanation(stop: Stop) -> list[str]:
    budget = Budget(timeout=_SECONDS_WHEN_LATE if stop.is_late else _SECONDS)
    with suppress(LimitExceeded), budget.for_output():
        return list(_lines(stop, budget))
    return []


def _lines(stop: Stop, budget: Budget) -> Iterator[str]:
    linker, wording = _Linker(stop.program), Wording(stop.program)
    parts = list(islice(reached(stop.strategy, linker.definitions, unfolding=True), _MOST_PARTS))
    written = [part for part in parts if isinstance(part, Elementary) and _is_written(part)]
    if not written:
        return
    if is_pure(stop.strategy, linker):
        rules, cycle, when = _looked_up(stop, parts, linker, budget)
    else:
        rules, when = [], ""
    if not rules:
        rules, cycle = stop.recent_rules, _cycle([_Taken(*step) for step in stop.recent_steps])
    if cycle:
        yield f"rules that were firing: {wording.rules(step.rule for step in cycle)}"
        yield f"the term came round again after {counted(len(cycle), 'step')}:"
        yield f"  {wording.term(cycle[0].before)}"
        for step in cycle if len(cycle) <= _MOST_SHOWN else cycle[: _MOST_SHOWN - 2]:
            yield f"  → {wording.term(step.after)}   by {wording.rule(step.rule)}"
        if len(cycle) > _MOST_SHOWN:
            yield f"  … and {len(cycle) - _MOST_SHOWN + 2:,} more"
    elif rules:
        counts = Counter(map(id, rules))
        yield f"rules that were firing{when}: {wording.rules(sorted(rules, key=lambda rule: -counts[id(rule)]))}"
    elif stop.steps:
        yield f"rules that may have been firing: {wording.rules(written)}"


def _is_written(rule: Elementary) -> bool:
    """By a user, unlike the inference rules of unification."""
    return isinstance(rule, Rule | PythonRule) or rule.at is not None


def _looked_up(
    stop: Stop, parts: list[Strategy], linker: PlainLinker, budget: Budget
) -> tuple[list[Elementary], list[_Taken], str]:
    """The rules, the cycle, and when they were seen if that was not at the end."""
    first = _Look(stop.subject, stop.strategy, linker, min(stop.steps + 1, _MOST_STEPS), budget.seconds_left() / 2)
    taken = first.rules[: stop.steps]
    cycle = first.cycle() if first.goes_on else []
    if cycle or len(taken) == stop.steps:
        return _latter(taken) + first.waiting_rules(), cycle, ""
    loops: list[Strategy] = [
        part for part in parts if isinstance(part, Exhaust) or (isinstance(part, Derived) and part.is_closure)
    ]
    for term, is_uncut in stop.late_terms.items():
        for strategy in loops[::-1][:_MOST_LOOPS] or [stop.strategy]:
            look = _Look(term, strategy, linker, _STEPS_OF_A_LATE_LOOK, budget.seconds_left() / 2)
            if look.goes_on and len(look.rules) >= _ROUNDS:
                return _latter(look.rules), look.cycle() if is_uncut else [], ""
    if stop.recent_rules:
        return [], [], ""
    return _latter(taken) + first.waiting_rules(), [], " early in the run"


def _latter(rules: list[Elementary]) -> list[Elementary]:
    """Leaves out the steps that only led up to the loop."""
    return rules[len(rules) // 2 :] if len(rules) > 2 * _ROUNDS else rules
