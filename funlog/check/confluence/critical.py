"""Critical pairs of rules with sequence variables, head tests and guards. The unifiers come from `funlog.unify`."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import islice
from typing import Any, NamedTuple

from funlog.check.first_order.terms import replace, sites, variables
from funlog.check.rules.rulebook import Rulebook
from funlog.check.rules.sketches import (
    CALL,
    NUMBER_KINDS,
    OPAQUE,
    VALUE_KINDS,
    Sketch,
    built,
    has_special,
    parts,
)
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
    return not has_special(sketch.left) and not isinstance(sketch.left, Variable)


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
