"""Rules that never give a first result, because an earlier one applies wherever they do."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from funlog.check.first_order.terms import variables
from funlog.check.rules.rulebook import Rulebook
from funlog.check.rules.sketches import NUMBER_KINDS, Sketch, is_special, parts
from funlog.check.rules.symbolic import Symbolic
from funlog.engine.strategy import Elementary
from funlog.matching.patterns import Blank
from funlog.rules.rule import Rule
from funlog.terms import Arity, Symbol, Term, Variable
from funlog.unify.theories import is_sequence


class Shadow(NamedTuple):
    rule: Elementary
    by: Elementary


def shadows(book: Rulebook) -> Iterator[Shadow | None]:
    """None marks a rule that is not shadowed."""
    symbolic = Symbolic(book, [])
    places = {id(rule): place for place, rule in enumerate(book.rules)}
    cases = book.sketches_by_rule

    # A rule with a guard covers only one with the very same left side.
    twins = {_shape(rule, book): rule for rule in reversed(book.rules) if not (isinstance(rule, Rule) and rule.clauses)}
    unguarded = book.index_of([one for one in book.sketches if one.is_exact and not (one.guards or one.premises)])

    def covering(later: Sketch) -> dict[int, Elementary]:
        twin = twins.get(_shape(later.rule, book), later.rule)
        found = {} if places[id(twin)] >= places[id(later.rule)] else {id(twin): twin}
        for earlier in unguarded.matching(book.outline(later.left)):
            book.budget.spend()
            if places[id(earlier.rule)] >= places[id(later.rule)]:
                break
            if _covers(earlier, later, symbolic, book):
                found[id(earlier.rule)] = earlier.rule
                if not cases[id(later.rule)][1:]:
                    break
        return found

    for rule in book.rules:
        first, *others = map(covering, cases[id(rule)])
        common = [earlier for key, earlier in first.items() if all(key in other for other in others)]
        yield Shadow(rule, common[0]) if common else None


def _shape(rule: Elementary, book: Rulebook) -> object:
    # A loose match gives no step if its result is the subject, so there the right side counts too.
    is_strict = isinstance(rule, Rule) and all(one.is_exact for one in book.sketches_by_rule[id(rule)])
    return (rule.left, len(book.forms[id(rule)])) if isinstance(rule, Rule) and is_strict else id(rule)


def _covers(earlier: Sketch, later: Sketch, symbolic: Symbolic, book: Rulebook) -> bool:
    patterns = list(parts(later.left))
    if any(map(is_special, patterns)):
        return False
    if any(part.head in book.theory.identities for part in patterns) and not later.is_exact:
        return isinstance(earlier.left, Variable) and not earlier.tests
    # Under a flat symbol, one variable of the later rule may stand for several arguments.
    is_flat = any(part.head in book.theory.flat for part in patterns)
    if is_flat and any(is_sequence(one) and count > 1 for one, count in variables(earlier.left).items()):
        return False
    return any(
        all(_passes(item, test, later, book) for variable, test in earlier.tests.items() for item in values[variable])
        for values in symbolic.matches(earlier.left, book.theory.canonical(later.left))
    )


def _passes(term: Term, test: Symbol, later: Sketch, book: Rulebook) -> bool:
    if not isinstance(term, Variable):
        return test not in book.theory.flat and Blank(Arity.ONE, test).accepts(term)
    known = later.tests.get(term)
    return (known is test and test not in book.theory.flat) or (test is Symbol("Number") and known in NUMBER_KINDS)
