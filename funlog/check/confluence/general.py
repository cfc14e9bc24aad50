"""Proofs of confluence for rules with sequence variables, or with guards and arithmetic on numbers.

The usual argument carries over as long as rewriting inside the value of a variable cannot change whether a rule
applies, nor what it computes. So a guard, a head test or a call may look only at values that no rule rewrites.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import islice
from typing import Any, NamedTuple

from funlog.check.confluence.first_order import newman
from funlog.check.first_order.terms import is_linear, replace, sites, variables
from funlog.check.rules.rulebook import Rulebook
from funlog.check.rules.sketches import CALL, NUMBER_KINDS, OPAQUE, VALUE_KINDS, Sketch, built, is_special, parts
from funlog.check.rules.symbolic import Symbolic
from funlog.check.verdicts import Search, Verdict
from funlog.engine.strategy import Elementary, Strategy
from funlog.errors import EvaluationError
from funlog.evaluation.evaluate import evaluate
from funlog.evaluation.expressions import Environment, resolve
from funlog.launch.start import start_run
from funlog.matching.patterns import Blank
from funlog.program import Program
from funlog.terms import FREE, TRUE, Arity, Symbol, Term, Variable, forms
from funlog.unify import Problem, Unifiers
from funlog.unify.theories import Values, is_sequence, substitute

_DEEPEST_UNIFIER = 12
_MOST_UNIFIERS = 300
_MOST_SEQUENCES = 12  # unification has a branch for each subset of them
_TERMS_PER_SIDE = 60
_NO_LAWS = Program()
_OUTCOMES: dict[Term, set[int]] = {
    forms.EQUAL: {0},
    forms.UNEQUAL: {-1, 1},
    forms.LESS: {-1},
    forms.LESS_EQUAL: {-1, 0},
    forms.GREATER: {1},
    forms.GREATER_EQUAL: {0, 1},
}


class Critical(NamedTuple):
    """A critical pair. It `is_whole` unless it only stands for unifiers that were not all found."""

    peak: Term
    inner: Term
    outer: Term
    rules: tuple[Elementary, Elementary]
    is_whole: bool = True


def general_proof(book: Rulebook, termination: Search) -> Search:
    for sketch in book.sketches:
        book.budget.spend(20)
        if what := next(_obstacles(sketch, book), None):
            yield Verdict(
                None, f"No conflict was found, and the proofs stop at {book.wording.rule(sketch.rule)}: it {what}."
            )
            return
    symbolic = Symbolic(book, [one for one in book.sketches if one.is_unconditional and not _computes(one.right)])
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
    yield Verdict(
        None, "The results of each overlap meet again, but that is enough only for rules that are known to terminate."
    )
    for verdict in termination:
        yield newman(count, verdict) if verdict is not None and verdict.answer else None


def _computes(term: Term) -> bool:
    return any(map(is_special, parts(term)))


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


def critical_pairs(book: Rulebook) -> Iterator[Critical | None]:
    """Of the rules whose left sides are symbols and variables. None marks a piece of work done."""
    for outer in filter(_is_unifiable, book.sketches):
        for position, part in sites(outer.left):
            for found in filter(_is_unifiable, book.index.unifiable(part)):
                if position or found is not outer or any(map(is_sequence, variables(part))):
                    inner = _apart(found)
                    rules = inner.rule, outer.rule
                    terms = outer.left, replace(outer.left, position, inner.right), outer.right
                    for values in _unifiers(part, inner.left, book):
                        if values is None:
                            yield Critical(*terms, rules, is_whole=False)
                        elif _is_possible([outer, inner], values):
                            peak, below, above = map(book.theory.canonical, substitute(FREE, terms, values))
                            yield Critical(peak, below, above, rules)
                    yield None


def _is_unifiable(sketch: Sketch) -> bool:
    return not _computes(sketch.left) and not isinstance(sketch.left, Variable)


def _apart(sketch: Sketch) -> Sketch:
    found = [one for one in variables(sketch.left) if isinstance(one, Variable)]
    names: Values = {one: (Variable(f"{one.name}″", one.arity),) for one in found}
    left, right, *guards = substitute(FREE, (sketch.left, sketch.right, *sketch.guards), names)
    tests = {names[one][0]: test for one, test in sketch.tests.items() if one in names}
    return sketch._replace(left=left, right=right, guards=tuple(guards), tests=tests)


def _unifiers(first: Term, second: Term, book: Rulebook) -> Iterator[Values | None]:
    """In the free theory. A last None says that there may be more."""
    if sum(map(is_sequence, {**variables(first), **variables(second)})) <= _MOST_SEQUENCES:

        def run(subject: Term, strategy: Strategy, program: Program, **options: Any) -> Generator[Term, None, None]:
            return start_run(subject, strategy, budget=book.budget, program=_NO_LAWS, **options)[1]

        with closing(
            Unifiers(Problem([(first, second)], program=_NO_LAWS), run, book.budget, depth=_DEEPEST_UNIFIER)
        ) as found:
            yield from (unifier.sequences for unifier in islice(found, _MOST_UNIFIERS))
            if found.complete:
                return
    yield None


def _is_possible(sketches: list[Sketch], values: Values) -> bool:
    """False only if the head tests and guards cannot all hold."""
    outcomes: dict[tuple[Term, Term], set[int]] = {}
    kinds: dict[Term, Symbol] = {}
    for sketch in sketches:
        for variable in sketch.values():
            test = sketch.tests.get(variable)
            for item in values.get(variable, (variable,)):
                if not isinstance(item, Variable):
                    if item.head or isinstance(item, Symbol) or not Blank(Arity.ONE, test).accepts(item):
                        return False
                elif test and item.arity is Arity.ONE and _exclude(kinds.setdefault(item, test), test):
                    return False
        guards = substitute(FREE, sketch.guards, values)
        if any(not variables(guard) and _fails(guard) for guard in guards):
            return False
        for sign, first, second in [
            guard.args for guard in guards if guard.head is CALL and guard.args[0] in _OUTCOMES and len(guard.args) == 3
        ]:
            for key, direction in (((first, second), 1), ((second, first), -1)):
                allowed = {direction * outcome for outcome in _OUTCOMES[sign]}
                outcomes[key] = outcomes.get(key, allowed) & allowed
    return all(outcomes.values())


def _exclude(kind: Symbol, other: Symbol) -> bool:
    if kind is other or not {kind, other} <= VALUE_KINDS:
        return False
    return not ({kind, other} <= NUMBER_KINDS and Symbol("Number") in (kind, other))


def _fails(guard: Term) -> bool:
    calls = [part for part in parts(guard) if part.head is not None or part is OPAQUE]
    if any(part.head is not CALL for part in calls):  # laws, or a quoted term, could give it another value
        return False
    try:
        return evaluate(resolve(built(guard), {}, Environment(), is_guard=True), {}, FREE) is not TRUE
    except EvaluationError:
        return False


def _meet(pair: Critical, symbolic: Symbolic) -> bool:
    if pair.inner is pair.outer:
        return True
    if _computes(pair.inner) or _computes(pair.outer):
        return False
    for most in (4, _TERMS_PER_SIDE):
        ones, others = [
            {side, *[term for term, _ in symbolic.reducts(side, most)]} for side in (pair.inner, pair.outer)
        ]
        if ones & others:
            return True
    return False


def _lines(pair: Critical, book: Rulebook) -> list[str]:
    peak, inner, outer = book.wording.terms(*map(built, pair[:3]))
    by_inner, by_outer = map(book.wording.rule, pair.rules)
    if not pair.is_whole:
        return [f"the left side of {by_inner}, within {peak}, the left side of {by_outer}"]
    return [peak, f"├─ {by_inner} → {inner}", f"└─ {by_outer} → {outer}"]
