"""The search for a loop. Whatever finds one, the engine runs it before it is reported."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from funlog.check.first_order.system import Move, System
from funlog.check.first_order.terms import (
    LARGEST,
    OUTGROWN,
    Pair,
    Position,
    match,
    replace,
    sites,
    size,
    substitute,
    subterm,
    variables,
)
from funlog.check.rules.rulebook import Rulebook
from funlog.check.rules.sketches import CALL, Sketch, built, has_special, is_special, parts, stretches
from funlog.check.rules.symbolic import Symbolic
from funlog.check.termination.unfolding import Chain, recurring_chains
from funlog.check.verdicts import Search, Verdict
from funlog.check.witnesses.exploring import Reach
from funlog.check.witnesses.samples import Sampler
from funlog.check.witnesses.shrinking import shrunk
from funlog.check.witnesses.steps import Loop, Step, Stepper, Unclear
from funlog.evaluation.builtins import ARITHMETIC
from funlog.terms import Number, Term, Theory
from funlog.unify.theories import Values, is_sequence

_MOST_SAMPLES = 500
_MOST_SAMPLED_TERMS = 6000
_TERMS_PER_SAMPLE = 30
_TERMS_PER_LEFT_SIDE = 30
_CHAINS_BEFORE_SAMPLES = 300
_MANY_RULES = 40


def loop_search(book: Rulebook, stepper: Stepper) -> Search:
    for loop in _Candidates(book, stepper).loops():
        if loop is not None and stepper.confirms(loop.start, loop.steps):
            yield Verdict(False, _reason(loop), witness=loop)
            return
        yield None


def _reason(loop: Loop) -> str:
    what = "an instance of itself" if loop.values else "itself"
    inside = "a term that holds " if loop.position else ""
    return f"This term leads to {inside}{what}, so the same steps can be taken again for ever."


class _Candidates:
    def __init__(self, book: Rulebook, stepper: Stepper) -> None:
        self._book, self._stepper, self._theory = book, stepper, book.theory
        self._general = [sketch for sketch in book.sketches if _takes_instances(sketch, book.theory)]
        self._computing = {id(one.rule) for one in self._general if has_special(one.right)}

    def loops(self) -> Iterator[Loop | None]:
        """None marks a piece of work done."""
        book = self._book
        pairs = [Pair(one.left, built(one.right), one.rule) for one in self._general]
        pairs = [pair for pair in pairs if not any(stretches(part, self._theory) for part in parts(*pair[:2]))]
        yield from (self._at_once(pair) for pair in pairs if not pair.is_rule)
        chains = recurring_chains(System(pair for pair in pairs if pair.is_rule))
        unfolded = (chain and self._replayed(chain) for chain in chains)
        yield from islice(unfolded, _CHAINS_BEFORE_SAMPLES)
        if len(book.rules) > _MANY_RULES:  # a loop through most of them is too long for the other searches
            for start in Sampler(book, self._stepper.constants).samples(1):
                with suppress(*OUTGROWN):
                    yield from self._repeats(Reach(start, self._stepper, 2 * len(book.rules)))
        if not book.all_first_order:
            yield from self._from_left_sides()
            yield from self._from_samples()
        yield from unfolded

    def _at_once(self, rule: Pair) -> Loop | None:
        """A lone variable on the left matches the result. One that only the right side has can be the left side."""
        extra = dict.fromkeys(variables(rule.right).keys() - variables(rule.left).keys(), rule.left)
        result = substitute(rule.right, extra)
        position = next((position for position, part in sites(result) if part is rule.left), ())
        return self._grounded(rule.left, [Move(rule, (), result)], position)

    def _replayed(self, chain: Chain) -> Loop | None:
        term, moves = chain.left, []
        for rule, position in chain.steps:
            values = match(rule.left, subterm(term, position))
            assert values is not None
            if size(term := replace(term, position, substitute(rule.right, values))) > LARGEST:
                return None
            moves.append(Move(rule, position, term))
        return self._grounded(chain.left, moves, chain.position)

    def _grounded(self, start: Term, moves: list[Move], position: Position) -> Loop | None:
        values = match(start, subterm(moves[-1].result, position))
        return None if values is None else self._instance(start, moves, position, {x: (v,) for x, v in values.items()})

    def _from_left_sides(self) -> Iterator[Loop | None]:
        symbolic = Symbolic(self._book, self._general)
        for sketch in self._general:
            start = self._theory.canonical(sketch.left)
            with suppress(*OUTGROWN):
                for result, moves in islice(symbolic.reducts(start, _TERMS_PER_LEFT_SIDE), 10 * _TERMS_PER_LEFT_SIDE):
                    for position, part in sites(result):
                        for values in islice(symbolic.matches(start, part), 4) if part.head is start.head else ():
                            if symbolic.instance(start, values) is part:
                                yield self._instance(start, moves, position, values)
            yield None

    def _instance(self, start: Term, moves: Iterable[Move], position: Position, values: Values) -> Loop | None:
        """The loop with constants for its variables, unless `values` may keep the steps from being taken again."""
        theory, moves = self._theory, list(moves)
        computes = any(id(move.rule.origin) in self._computing for move in moves)
        terms = [start, *[move.result for move in moves]]
        has_laws = any(not theory.is_free(part.head) for part in parts(*terms))
        for item in [item for value in values.values() for item in value]:
            if (computes and isinstance(item, Number)) or (has_laws and _may_dissolve(item, theory)):
                return None
        try:
            constants = self._stepper.grounding(*terms)
        except Unclear:
            return None
        ground = [theory.canonical(substitute(term, constants)) for term in terms]
        again = theory.canonical(substitute(subterm(terms[-1], position), constants))
        steps = self._retraced(ground, moves)
        places = [place for place, part in sites(ground[-1]) if part is again]
        if steps is None or not places or not _stays_apart(ground, places[0], theory):
            return None
        changed = {
            constants[variable]: tuple([theory.canonical(substitute(item, constants)) for item in value])
            for variable, value in values.items()
            if value != (variable,)
        }
        return Loop(ground[0], steps, places[0], changed)

    def _retraced(self, terms: list[Term], moves: list[Move]) -> tuple[Step, ...] | None:
        """Constants sort otherwise than variables, so under an orderless symbol the positions are found anew."""
        steps = []
        for before, after, move in zip(terms, terms[1:], moves, strict=False):
            assert move.rule.origin is not None
            places = [move.position, *[position for position, _ in sites(before) if self._theory.orderless]]
            tries = (Step(move.rule.origin, position, after) for position in places)
            if (step := next((step for step in tries if self._stepper.confirms(before, [step])), None)) is None:
                return None
            steps.append(step)
        return tuple(steps)

    def _from_samples(self) -> Iterator[Loop | None]:
        stepper, explored = self._stepper, 0
        for start in Sampler(self._book, stepper.constants).samples(_MOST_SAMPLES + len(self._book.sketches)):
            with suppress(*OUTGROWN):
                reach = Reach(start, stepper, _TERMS_PER_SAMPLE)
                for loop in islice(self._repeats(reach), 1):
                    yield shrunk(loop.start, loop, self._loop_from, stepper.constants[0], self._theory)
                if (explored := explored + len(reach.terms)) > _MOST_SAMPLED_TERMS:
                    return
            yield None

    def _loop_from(self, start: Term) -> tuple[Term, Loop] | None:
        loop = next(self._repeats(Reach(start, self._stepper, _TERMS_PER_SAMPLE)), None)
        return None if loop is None else (loop.start, loop)

    def _repeats(self, reach: Reach) -> Iterator[Loop]:
        """Steps that lead to a term that holds one of those on the way to it."""
        for term, last_steps in reach.successors.items():
            for last in last_steps:
                self._book.budget.spend(10)
                for position, part in sites(last.result) if size(last.result) <= LARGEST else ():
                    if (way := reach.way_between(part, term)) is not None:
                        steps = (*way, last)
                        if _stays_apart([part, *[step.result for step in steps]], position, self._theory):
                            yield Loop(part, steps, position, {})


def _takes_instances(sketch: Sketch, theory: Theory) -> bool:
    """Whether a step of the rule can be taken in the instances of a term too, with the results that one expects."""
    if not sketch.is_unconditional or any(part.head in theory.identities for part in parts(sketch.left)):
        return False
    for part in parts(sketch.left, sketch.right):
        if is_special(part) and not (part.head is CALL and part.args[0] in ARITHMETIC):
            return False
        if (part.head is CALL or part.head in theory.identities) and any(map(is_sequence, part.args)):
            return False
    # A sequence from an orderless symbol comes sorted, and an instance may sort otherwise.
    terms = list(parts(sketch.left, built(sketch.right)))
    unsorted = {item for part in terms if part.head in theory.orderless for item in part.args if is_sequence(item)}
    return all(unsorted.isdisjoint(part.args) for part in terms if part.head not in theory.orderless)


def _may_dissolve(term: Term, theory: Theory) -> bool:
    return term.head in theory.flat or term.head in theory.identities or term in theory.identities.values()


def _stays_apart(terms: list[Term], position: Position, theory: Theory) -> bool:
    """Whether each of `terms`, put at `position` in the last, is still a subterm there."""
    if not position:
        return True
    if any(identity.head is not None for identity in theory.identities.values()):
        return False
    parent = subterm(terms[-1], position[:-1]).head
    is_flat = parent in theory.flat
    return not any((is_flat and term.head is parent) or term is theory.identities.get(parent) for term in terms)  # type: ignore[arg-type]
