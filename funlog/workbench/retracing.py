"""Turns the engine's trails into derivations."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import Any, overload

from funlog.engine.trail import Reduction, Trail
from funlog.resources.tuples import NamedTuple
from funlog.terms import Term
from funlog.workbench.derivation import Derivation, Setting, Step, as_data, rewritten
from funlog.workbench.sites import Site, Sites


class Glimpse(NamedTuple):
    """A step in just as much of its term as a line can show. Building all of a very deep term for each would be slow.

    `depth` is the length of its position in the whole term.
    """

    step: Step
    depth: int


def glimpse(steps: Sequence[Step], index: int, width: int) -> Glimpse:
    if isinstance(steps, _Steps):
        reduction, _, premises = steps.inferences[index]
        return steps.retracer.glimpse(reduction, width, premises)
    return Glimpse(steps[index], len(steps[index].position))


class _Inference(NamedTuple):
    reduction: Reduction
    site: Site
    premises: Sequence[_Inference] = ()


class Retracer:
    """Reads the trails of one run."""

    def __init__(self, subject: Term, setting: Setting) -> None:
        self.subject = subject
        self.setting = setting
        self.sites = Sites()
        self._theory = setting.program.theory

    def derivation(self, trail: Trail | None, result: Term | None = None) -> Derivation:
        """With no `result`, the derivation goes as far as the trail does."""
        reductions = [past for past in (trail.backwards() if trail else ()) if isinstance(past, Reduction)]
        done: list[_Inference] = []
        for reduction in reversed(reductions):
            site = self.sites.of(reduction.pending)
            start = len(done)
            while start and done[start - 1].site.level > site.level:  # premises come just before their conclusion
                start -= 1
            done[start:] = [_Inference(reduction, site, done[start:])]
        steps = _Steps([inference for inference in done if not inference.site.level], self)
        if result is None:
            result = steps[-1].after if steps else self.subject
        return Derivation(self.subject, result, steps, self.setting)

    def glimpse(self, reduction: Reduction, width: int, premises: Sequence[_Inference] = ()) -> Glimpse:
        return Glimpse(self.step(reduction, premises, height=width), self.sites.of(reduction.pending).depth)

    def step(self, reduction: Reduction, premises: Sequence[_Inference] = (), height: int | None = None) -> Step:
        redex, reduct = reduction.before, reduction.after
        before, position = self.sites.of(reduction.pending).surround(redex, height)
        after, _ = rewritten(before, position, reduct, self._theory)
        by_clause = groupby(premises, lambda premise: premise.site.clause)
        derived = {clause: self._premise(list(inferences)) for clause, inferences in by_clause}
        bindings, notation = as_data(reduction.bindings), self.setting.notation
        return Step(reduction.rule, position, bindings, before, after, redex, reduct, derived, notation)

    def _premise(self, inferences: list[_Inference]) -> Derivation:
        subject, result = self.step(inferences[0].reduction).before, self.step(inferences[-1].reduction).after
        return Derivation(subject, result, _Steps(inferences, self), self.setting)


class _Steps(Sequence[Step]):
    """Makes each step when it is asked for: the whole terms of a long derivation may not fit in memory together."""

    def __init__(self, inferences: list[_Inference], retracer: Retracer) -> None:
        self.inferences = inferences
        self.retracer = retracer

    def __len__(self) -> int:
        return len(self.inferences)

    @overload
    def __getitem__(self, index: int) -> Step: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Step]: ...
    def __getitem__(self, index: int | slice) -> Step | Sequence[Step]:
        if isinstance(index, slice):
            return _Steps(self.inferences[index], self.retracer)
        reduction, _, premises = self.inferences[index]
        return self.retracer.step(reduction, premises)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sequence):
            return NotImplemented
        return len(self) == len(other) and all(mine == theirs for mine, theirs in zip(self, other, strict=True))

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (tuple(self),)

    def __repr__(self) -> str:
        return f"[{', '.join([*map(repr, self[:10]), *['...'] * (len(self) > 10)])}]"
