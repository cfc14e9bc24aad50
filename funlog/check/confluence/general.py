"""Proofs of confluence for rules with sequence variables, or with guards and arithmetic on numbers.

The usual argument carries over as long as rewriting inside the value of a variable cannot change whether a rule
applies, nor what it computes. So a guard, a head test or a call may look only at values that no rule rewrites.
"""

from __future__ import annotations

from collections.abc import Iterator

from funlog.check.confluence.critical import Critical, critical_pairs
from funlog.check.confluence.first_order import ONLY_LOCALLY, newman
from funlog.check.first_order.terms import is_linear, variables
from funlog.check.rules.rulebook import Rulebook
from funlog.check.rules.sketches import (
    CALL,
    OPAQUE,
    VALUE_KINDS,
    Sketch,
    built,
    has_special,
    parts,
)
from funlog.check.rules.symbolic import Symbolic
from funlog.check.verdicts import Search, Verdict
from funlog.terms import Symbol
from funlog.unify.theories import is_sequence

_TERMS_PER_SIDE = 60


def general_proof(book: Rulebook, termination: Search) -> Search:
    for sketch in book.sketches:
        book.budget.spend(20)
        if what := next(_obstacles(sketch, book), None):
            yield Verdict(
                None, f"No conflict was found, and the proofs stop at {book.wording.rule(sketch.rule)}: it {what}."
            )
            return
    symbolic = Symbolic(book, [one for one in book.sketches if one.is_unconditional and not has_special(one.right)])
    count, all_equal = 0, True
    for pair in critical_pairs(book):
        yield None
        if pair is None:
            continue
        count += pair.inner is not pair.outer
        all_equal &= pair.inner is pair.outer
        if not (pair.is_whole and _meet(pair, symbolic)):
            reason = "was not seen to close" if pair.is_whole else "has more cases than could be listed"
            yield Verdict(None, f"No conflict was found, but this overlap {reason}:", _lines(pair, book))
            return
    if all_equal and all(is_linear(sketch.left) for sketch in book.sketches):
        reason = "No left side repeats a variable, and wherever two rules apply to one piece of a term"
        yield Verdict(True, f"{reason}, if they ever do, the results are equal (weak orthogonality).")
    yield Verdict(None, ONLY_LOCALLY)
    for verdict in termination:
        yield newman(count, verdict) if verdict is not None and verdict.answer else None


def _obstacles(sketch: Sketch, book: Rulebook) -> Iterator[str]:
    theory, values = book.theory, sketch.values()
    expressions = list(parts(sketch.right, *sketch.guards))
    if OPAQUE in expressions:
        yield "calls a function whose results are not known, or is too large to analyse"
    if sketch.premises:
        yield "has a condition"
    for part in parts(sketch.left):
        if not theory.is_free(part.head):
            yield f"matches under {part.head}, which is flat or orderless or has an identity"
    if not sketch.is_exact or not sketch.pair.is_rule:
        yield "has a pattern that is more than symbols and variables, or a lone variable for its left side"
    if any(part is sketch.left for identity in theory.identities.values() for part in parts(identity)):
        yield "rewrites an identity"
    if any(identity.args for identity in theory.identities.values()):
        yield "is in a program with an identity that is not an atom"
    is_value = sketch.left.head is None and not isinstance(sketch.left, Symbol)
    if is_value and any(other.values() for other in book.sketches):
        yield "rewrites a value that a guard or a head test looks at"
    if any(test not in VALUE_KINDS for test in sketch.tests.values()):
        yield "has a head test, which a step inside the term may change"
    if any(not variables(guard).keys() <= values for guard in sketch.guards):
        yield "has a guard on a term that other steps may change"
    for call in expressions:
        if call.head is CALL and not variables(call).keys() <= values:
            name = call.args[0]
            yield f"calls {name}, which computes only if its operands are numbers by then (`inert {name}` stops that)"
        if call.head in theory.identities and any(map(is_sequence, call.args)):
            yield f"gives a sequence to {call.head}, which has an identity"


def _meet(pair: Critical, symbolic: Symbolic) -> bool:
    if pair.inner is pair.outer:
        return True
    if has_special(pair.inner) or has_special(pair.outer):
        return False
    for most in (4, _TERMS_PER_SIDE):
        ones, others = [
            {side, *[term for term, _ in symbolic.reducts(side, most)]} for side in (pair.inner, pair.outer)
        ]
        if ones & others:
            return True
    return False


def _lines(pair: Critical, book: Rulebook) -> list[str]:
    if pair.is_whole:
        return book.wording.overlap(list(map(built, pair[:3])), pair.rules)
    return [" within ".join(f"the left side of {book.wording.rule(rule)}" for rule in pair.rules)]
