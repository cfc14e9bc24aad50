"""The search for a term with two results that cannot meet. The engine takes every step."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import combinations, islice

from more_itertools import roundrobin, unique_everseen

from funlog.check.confluence.criteria import joining_rules
from funlog.check.confluence.critical import critical_pairs
from funlog.check.confluence.grammars import Grammar
from funlog.check.first_order.overlaps import overlaps
from funlog.check.first_order.system import HOLE, fits, merged
from funlog.check.first_order.terms import LARGEST, OUTGROWN, size, substitute, variables, with_args
from funlog.check.rules.gathering import OpenRule
from funlog.check.rules.rulebook import Rulebook
from funlog.check.verdicts import Search, Verdict
from funlog.check.witnesses.exploring import Reach
from funlog.check.witnesses.samples import Sampler, compared
from funlog.check.witnesses.shrinking import shrunk
from funlog.check.witnesses.steps import Conflict, Step, Stepper, Unclear
from funlog.terms import Term, integer

# For each round: how many samples are tried, and how many terms are explored from each.
_MODEST_SEARCH = 60
_ROUNDS = ((200, 12), (600, _MODEST_SEARCH), (30, 600))
_TERMS_PER_ROUND = 4000
_PEAKS_BEFORE_SAMPLES = 40
_TERMS_WITH_GRAMMARS = 9
_PRECISIONS = (0, 12)
_MOST_CAPS = 80
_LONGEST_WAY = 3000

_NORMAL = "This term has two different results that no rule can rewrite."
_CLOSED = "This term has two results that lead only to finitely many terms, and to none in common."
_REGULAR = (
    "This term has two results that cannot meet: all that each can lead to fits a tree grammar,"
    " and no term fits both grammars."
)
_STABLE = "This term has two results that differ at a place which no step can change."


def conflict_search(book: Rulebook, stepper: Stepper) -> Search:
    finder = _Finder(book, stepper)
    for rule in book.rules:
        if isinstance(rule, OpenRule):
            with suppress(Unclear, *OUTGROWN):
                yield finder.by_free_choice(rule)
    for samples, most in _ROUNDS:
        enough = finder.explored + (_TERMS_PER_ROUND * 10 if book.all_first_order else _TERMS_PER_ROUND)
        for start in unique_everseen(_starts(book, stepper, samples)):
            if start is not None and (found := finder.conflict_from(most, start)):
                yield shrunk(
                    *found, partial(finder.conflict_from, min(most, _MODEST_SEARCH)), stepper.constants[0], book.theory
                )
            if finder.explored > enough + 10 * len(book.sketches):
                break
            yield None
        if (samples, most) == _ROUNDS[0] and book.is_term_rewriting_system:
            yield from finder.by_grammars()


def _starts(book: Rulebook, stepper: Stepper, samples: int) -> Iterator[Term | None]:
    """The critical pairs' own terms come first, since they make the plainest witnesses."""
    system = book.first_order
    pairs = overlaps(system.rules, system) if book.all_first_order else critical_pairs(book)
    peaks = (None if pair is None else _ground(pair.peak, (pair.inner, pair.outer), book, stepper) for pair in pairs)
    yield from islice(peaks, _PEAKS_BEFORE_SAMPLES)
    yield from roundrobin(peaks, Sampler(book, stepper.constants).samples(samples + 2 * len(book.sketches)))


def _ground(peak: Term, results: tuple[Term, Term], book: Rulebook, stepper: Stepper) -> Term | None:
    if results[0] is results[1] or size(peak) > LARGEST or len(variables(peak)) >= len(stepper.constants):
        return None
    numeric = compared(*results)
    numbers = {variable: integer(value) for value, variable in enumerate(variables(peak), 1) if variable in numeric}
    return book.theory.canonical(substitute(peak, {**stepper.grounding(peak), **numbers}))


class _Finder:
    def __init__(self, book: Rulebook, stepper: Stepper) -> None:
        self._book, self._stepper = book, stepper
        self.explored = 0
        self._caps: dict[Term, Term] = {}

    def conflict_from(self, most: int, start: Term) -> tuple[Term, Verdict] | None:
        with suppress(Unclear, *OUTGROWN):
            if (verdict := self._search(start, most)) is not None and verdict.witness is not None:
                return verdict.witness.start, verdict
        return None

    def by_free_choice(self, rule: OpenRule) -> Verdict | None:
        """Gives two different constants to the variables that only the right side has."""
        constants = self._stepper.grounding(rule.left, rule.right)
        others = dict.fromkeys(
            variables(rule.right).keys() - variables(rule.left).keys(), self._stepper.constants[len(constants)]
        )
        start, one, other = [
            self._book.theory.canonical(substitute(side, values))
            for side, values in ((rule.left, constants), (rule.right, constants), (rule.right, constants | others))
        ]
        if merged(self._cap(one), self._cap(other)) is not None:
            return None
        return self._confirmed(_STABLE, start, (Step(rule, (), one),), (Step(rule, (), other),))

    def by_grammars(self) -> Search:
        """Looks at the first few results of each overlap that does not close."""
        book, system = self._book, self._book.first_order
        for pair in islice(overlaps(system.rules, system), _PEAKS_BEFORE_SAMPLES):
            start = _ground(pair.peak, (pair.inner, pair.outer), book, self._stepper)
            if start is not None and joining_rules(pair.inner, pair.outer, system) is None:
                reach = Reach(start, self._stepper, _TERMS_WITH_GRAMMARS)
                for precision in _PRECISIONS:
                    grammars: dict[Term, Grammar] = {}
                    for term in list(reach.terms)[1:_TERMS_WITH_GRAMMARS]:
                        with suppress(*OUTGROWN):
                            grammars[term] = Grammar(term, system, precision)
                        yield None
                    for (term, grammar), (other, other_grammar) in combinations(grammars.items(), 2):
                        if not grammar.meets(other_grammar):
                            yield self._confirmed(_REGULAR, start, reach.way_to(term), reach.way_to(other))
            yield None

    def _search(self, start: Term, most: int) -> Verdict | None:
        reach = Reach(start, self._stepper, most)
        self.explored += len(reach.terms)
        if all(len(steps) < 2 for steps in reach.successors.values()):
            return None
        for reason, first, second in self._apart(reach):
            if verdict := self._confirmed(reason, start, reach.way_to(first), reach.way_to(second)):
                return verdict
        return self._by_normal_forms(start) if most > _MODEST_SEARCH else None

    def _apart(self, reach: Reach) -> Iterator[tuple[str, Term, Term]]:
        normal = [term for term, steps in reach.successors.items() if not steps]
        if normal[1:]:
            yield _NORMAL, normal[0], normal[1]
        closed = reach.ends()
        if closed[1:]:
            yield _CLOSED, next(iter(closed[0])), next(iter(closed[1]))
        caps = {self._cap(term): term for term in reversed(list(reach.terms)[: 4 * _MOST_CAPS])}
        for (cap, term), (other_cap, other) in combinations(list(caps.items())[::-1][:_MOST_CAPS], 2):
            if merged(cap, other_cap) is None:
                yield _STABLE, term, other
        for end in closed:
            for cap, term in caps.items():
                if all(merged(cap, member) is None for member in end):
                    yield _STABLE, term, next(iter(end))

    def _by_normal_forms(self, start: Term) -> Verdict | None:
        """For ways that are too long for a search in breadth."""
        ways = {way[-1].result: way for step in self._stepper.steps(start)[:8] if (way := self._onwards(step))}
        return self._confirmed(_NORMAL, start, *list(ways.values())[:2]) if len(ways) > 1 else None

    def _onwards(self, first: Step) -> tuple[Step, ...] | None:
        way, seen = [first], set()
        while steps := self._stepper.steps(way[-1].result):
            if len(way) > _LONGEST_WAY or size(steps[0].result) > LARGEST // 10 or steps[0].result in seen:
                return None
            seen.add(steps[0].result)
            way.append(steps[0])
        return tuple(way)

    def _confirmed(self, reason: str, start: Term, left: tuple[Step, ...], right: tuple[Step, ...]) -> Verdict | None:
        while left and right and left[0] == right[0]:
            start, left, right = left[0].result, left[1:], right[1:]
        stepper = self._stepper
        if not (left and right and stepper.confirms(start, left) and stepper.confirms(start, right)):
            return None
        if reason is _NORMAL and not (stepper.is_normal(left[-1].result) and stepper.is_normal(right[-1].result)):
            return None
        return Verdict(False, reason, witness=Conflict(start, left, right))

    def _cap(self, term: Term) -> Term:
        """The top of a term without variables that no step changes, with holes for the rest."""
        if term not in self._caps:
            self._book.budget.spend(5)
            cap = with_args(term, [self._cap(argument) for argument in term.args])
            self._caps[term] = HOLE if self._may_change(cap, term) else cap
        return self._caps[term]

    def _may_change(self, cap: Term, term: Term) -> bool:
        book = self._book
        if cap is term:  # then no step is possible below
            try:
                return bool(self._stepper.at_root(term))
            except Unclear:
                return True
        if not book.theory.is_free(term.head):
            return True
        return any(not book.is_first_order(one) or fits(one.left, cap) for one in book.index.unifiable(cap))
