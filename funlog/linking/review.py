"""Warns of the doubts about a strategy's rules when a run begins, once for each program."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain

from funlog.engine.strategy import Strategy
from funlog.errors import warn
from funlog.evaluation.expressions import Environment
from funlog.linking.doubts import Doubt, Doubts, names_in
from funlog.linking.reach import reached, terms_of
from funlog.matching.variables import subpatterns
from funlog.program import Definition
from funlog.rules.python_rule import PythonRule
from funlog.rules.rule import Rule
from funlog.terms import Term, subterms


class Reviewer:
    """`settled` holds the doubts that have been reported, or found to be groundless."""

    def __init__(self, environment: Environment, definitions: Mapping[str, Definition], settled: set[Doubt]) -> None:
        self._environment = environment
        self._definitions = definitions
        self._settled = settled
        self._reviewed: set[Strategy] = set()

    def review(self, strategy: Strategy, subject: Term) -> None:
        if strategy not in self._reviewed:
            parts = [part for part in reached(strategy, self._definitions) if part not in self._reviewed]
            self.report([doubt for part in parts for doubt in self._doubts(part)], subject, strategy)
            self._reviewed.update(parts)

    def report(self, doubts: Iterable[Doubt], subject: Term, *strategies: Strategy) -> None:
        """Warns of those doubts that are new, and that neither the subject nor any rule dispels."""
        doubts = [doubt for doubt in dict.fromkeys(doubts) if doubt not in self._settled]
        parts = list(self._parts(strategies, subject)) if any(doubt.unless_head for doubt in doubts) else []
        heads, atoms = {part.head for part in parts if part.head}, set(parts)
        for doubt in doubts:
            if doubt.stands(heads, atoms):
                warn(doubt.problem, doubt.at, doubt.mend)
            self._settled.add(doubt)

    def _doubts(self, part: Strategy) -> Iterable[Doubt]:
        if isinstance(part, PythonRule) and part.at:
            return Doubts(self._environment, part.at, [part.pattern], None, part.parameters)
        # Other languages make rules too, whose writers could do nothing with advice on FunLog's spelling.
        if isinstance(part, Rule) and part.at and part.at.source.text.find(":>", part.at.start, part.at.end) >= 0:
            names = [name for term in part.subjects for name in names_in(term)]
            return Doubts(self._environment, part.at, [part.left, *part.patterns], part.right, names)
        return ()

    def _parts(self, strategies: Iterable[Strategy], subject: Term) -> Iterator[Term]:
        """The subterms of the subject and of all rules, but for their guards."""
        roots = [*strategies, *(definition.body for definition in self._definitions.values())]
        terms = (term for root in roots for part in reached(root, {}) for term in terms_of(part))
        return (part for term in chain([subject], terms) for part in subterms(term, subpatterns))
