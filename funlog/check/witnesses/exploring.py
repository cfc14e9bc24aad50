"""All that a term leads to, as far as a bound allows."""

from __future__ import annotations

from heapq import heappop, heappush

from funlog.check.first_order.terms import size
from funlog.check.graphs import components
from funlog.check.witnesses.steps import Step, Stepper, Unclear
from funlog.terms import Term

_GROWTH = 60  # nodes


class Reach:
    """`terms` are those found from `start`, each with the step that first led to it. Small and near ones go first.

    `successors` has those of them whose steps are all known.
    """

    def __init__(self, start: Term, stepper: Stepper, most: int) -> None:
        self.start = start
        self.terms: dict[Term, tuple[Term, Step] | None] = {start: None}
        self.successors: dict[Term, list[Step]] = {}
        self._depths = {start: 0}
        largest = 2 * size(start) + _GROWTH
        waiting = [(0, 0, start)]
        while waiting and len(self.successors) < most:
            _, _, term = heappop(waiting)
            try:
                self.successors[term] = stepper.steps(term)
            except Unclear:
                continue
            for step in self.successors[term]:
                if step.result not in self.terms and size(step.result) <= largest:
                    self.terms[step.result] = term, step
                    depth = self._depths[step.result] = self._depths[term] + 1
                    heappush(waiting, (size(step.result) + depth, len(self.terms), step.result))

    def way_to(self, term: Term) -> tuple[Step, ...]:
        return self.way_between(self.start, term) or ()

    def way_between(self, earlier: Term, term: Term) -> tuple[Step, ...] | None:
        """None unless `earlier` lies on the way by which `term` was found."""
        steps = []
        while self._depths[term] > self._depths.get(earlier, len(self.terms)) and (arrival := self.terms[term]):
            term, step = arrival
            steps.append(step)
        return tuple(reversed(steps)) if term is earlier else None

    def ends(self) -> list[dict[Term, None]]:
        """The sets of terms that all lead to one another, and that no step leaves."""
        terms = list(self.terms)
        numbers = {term: number for number, term in enumerate(terms)}
        edges = [[numbers.get(step.result, -1) for step in self.successors.get(term, ())] for term in terms]
        found = []
        for group in components([[target for target in targets if target >= 0] for targets in edges]):
            members = set(group)
            if all(terms[number] in self.successors and members.issuperset(edges[number]) for number in group):
                found.append(dict.fromkeys([terms[number] for number in sorted(group)]))
        return found
