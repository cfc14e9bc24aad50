"""Proofs of confluence for first-order rules."""

from __future__ import annotations

from collections.abc import Generator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import TypeAlias

from funlog.check.confluence.criteria import all_linear, by_closed_pairs, is_left_linear, joining_rules
from funlog.check.confluence.labelling import joins_of, labels
from funlog.check.confluence.variants import variants
from funlog.check.first_order.overlaps import Overlap, overlaps, parallel_overlaps
from funlog.check.first_order.system import System
from funlog.check.first_order.terms import OUTGROWN, Pair
from funlog.check.orders.logic import Undecided
from funlog.check.rules.rulebook import Rulebook
from funlog.check.rules.wording import listed
from funlog.check.termination.first_order import WITHOUT_SOLVER, first_order_proof
from funlog.check.termination.unfolding import recurring_chains
from funlog.check.verdicts import Search, Verdict, gathered
from funlog.errors import counted

_MOST_PARALLEL_OVERLAPS = 400
_MOST_RULES_TO_VARY = 60
_CHAINS_BEFORE_A_PROOF = 30
_TURNS_FOR_TERMINATION = 12
_SOLVER_SECONDS = 1.0
_MOST_SHOWN = 20

ONLY_LOCALLY = "The results of each overlap meet again, but that is enough only for rules that are known to terminate."
_VARIED = (
    "These rules make the same terms equal as yours, and their steps can be made with yours."
    " So it is enough that they are confluent."
)

_Attempt: TypeAlias = Generator[None, None, Verdict | None]


def newman(pairs: int, termination: Verdict) -> Verdict:
    meet = f"the two results of each overlap meet again ({counted(pairs, 'critical pair')})"
    reason = f"The rules terminate, and {meet if pairs else 'no two left sides overlap'}."
    return Verdict(True, f"{reason} By Newman's lemma, that is enough.", [termination.reason, *termination.details])


def _lines(pair: Overlap, book: Rulebook) -> list[str]:
    return book.wording.overlap(pair[:3], [pair.inner_steps[0][0].origin, pair.rule.origin])


def by_termination(book: Rulebook, termination: Search) -> Search:
    system = book.first_order
    if any(islice(recurring_chains(system), _CHAINS_BEFORE_A_PROOF)):
        return
    for verdict in termination:
        yield None
        if verdict is not None and verdict.answer:
            count = 0
            for pair in overlaps(system.rules, system):
                if system.normal_form(pair.inner) is not system.normal_form(pair.outer):
                    return
                count += 1
                yield None
            yield newman(count, verdict)


def without_termination(book: Rulebook) -> Search:
    system = book.first_order
    pairs = yield from gathered(overlaps(system.rules, system))
    if verdict := by_closed_pairs(system, pairs):
        yield verdict
    for pair in pairs:
        yield None
        if joining_rules(pair.inner, pair.outer, system) is None:
            yield Verdict(
                None, "The results of this overlap were not seen to meet, nor shown not to:", _lines(pair, book)
            )
            return
    yield _obstacle(pairs, book)
    yield (yield from _proof(system, book))
    for varied in variants(system, pairs) if len(system.rules) <= _MOST_RULES_TO_VARY else ():
        with suppress(*OUTGROWN):
            if verdict := (yield from _proof(varied, book, by_newman=True)):
                rules = listed(varied.rules, book.wording.pair, _MOST_SHOWN)
                yield Verdict(True, _VARIED, [*rules, verdict.reason, *verdict.details])


def _obstacle(pairs: list[Overlap], book: Rulebook) -> Verdict:
    repeating = [rule.origin for rule in book.first_order.rules if not is_left_linear([rule])]
    if repeating:
        return Verdict(
            None, f"{ONLY_LOCALLY} The other methods stop at a repeated variable in {book.wording.rules(repeating)}."
        )
    open_pair = next(pair for pair in pairs if by_closed_pairs(book.first_order, [pair]) is None or pair is pairs[-1])
    advice = [] if book.solver.is_installed else [WITHOUT_SOLVER]
    return Verdict(None, f"{ONLY_LOCALLY} The other methods stop at this one:", _lines(open_pair, book) + advice)


def _proof(system: System, book: Rulebook, *, by_newman: bool = False) -> _Attempt:
    yield None
    pairs = yield from gathered(overlaps(system.rules, system))
    if verdict := by_closed_pairs(system, pairs):
        return verdict
    for pair in pairs:
        yield None
        if joining_rules(pair.inner, pair.outer, system) is None:
            return None
    if by_newman and not any(islice(recurring_chains(system), _CHAINS_BEFORE_A_PROOF)):
        for verdict in islice(first_order_proof(system.rules, book, []), _TURNS_FOR_TERMINATION):
            yield None
            if verdict is not None and verdict.answer:
                return newman(len(pairs), verdict)
    if not is_left_linear(system.rules):
        return None
    peaks = list(islice(parallel_overlaps(system), _MOST_PARALLEL_OVERLAPS + 1))
    is_all = len(peaks) <= _MOST_PARALLEL_OVERLAPS
    if is_all and (verdict := (yield from _by_closing_rules(system, peaks, book))):
        return verdict
    if all_linear(system.rules) and (verdict := (yield from _by_labels(system, pairs, book, parallel=False))):
        return verdict
    return (yield from _by_labels(system, peaks, book, parallel=True)) if is_all else None


def _by_closing_rules(system: System, peaks: list[Overlap], book: Rulebook) -> _Attempt:
    """Shintani and Hirokawa: left-linear rules are confluent if a confluent part of them closes all parallel peaks."""
    used: set[Pair] = set()
    for peak in peaks:
        yield None
        if (rules := joining_rules(peak.inner, peak.outer, system)) is None:
            return None
        used.update(rules)
    if len(used) == len(system.rules):
        return None
    closing = System([rule for rule in system.rules if rule in used])
    if (verdict := (yield from _proof(closing, book, by_newman=True))) is None:
        return None
    reason = "No left side repeats a variable, and these rules alone make the results of all overlaps meet."
    lines = listed(closing.rules, book.wording.pair, _MOST_SHOWN)
    ending = "So it is enough that they are confluent (a closing subsystem, after Shintani and Hirokawa)."
    return Verdict(True, f"{reason} {ending}", [*lines, verdict.reason, *verdict.details])


def _by_labels(system: System, peaks: list[Overlap], book: Rulebook, *, parallel: bool) -> _Attempt:
    if not book.solver.is_installed:
        return None
    joined = []
    for peak in peaks:
        yield None
        joined.append((peak, joins_of(peak, system)))
    try:
        found = book.solver.solve(partial(labels, system, joined, parallel), _SOLVER_SECONDS)
    except Undecided:
        return None
    if found is None:
        return None
    reason = (
        "No left side repeats a variable, and each rule has two labels, for the two sides of an overlap. The results of"
        " every overlap meet by steps with lower labels than those that parted them, but for one round with the other"
        " side's label (van Oostrom's decreasing diagrams)."
    )
    lines = [f"{one}, {other}: {book.wording.pair(rule)}" for rule, (one, other) in found.items()]
    return Verdict(True, reason, listed(lines, most=_MOST_SHOWN))
