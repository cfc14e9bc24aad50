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


def shadows(book: Rulebook) -> Iterator[Shadow]:
    symbolic = Symbolic(book, [])
    places = {id(rule): place for place, rule in enumerate(book.rules)}
    cases: dict[int, list[Sketch]] = {}
    for sketch in book.sketches:
        cases.setdefault(id(sketch.rule), []).append(sketch)

    def covering(later: Sketch) -> dict[int, Elementary]:
        found = {}
        for earlier in book.index.matching(book.outline(later.left)):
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
        if common := [earlier for key, earlier in first.items() if all(key in other for other in others)]:
            yield Shadow(rule, common[0])


def _covers(earlier: Sketch, later: Sketch, symbolic: Symbolic, book: Rulebook) -> bool:
    if earlier.premises or not earlier.is_exact:
        return False
    one, other = earlier.rule, later.rule
    if isinstance(one, Rule) and isinstance(other, Rule) and one.left is other.left:
        return len(book.forms[id(one)]) >= len(book.forms[id(other)])
    patterns = list(parts(later.left))
    if earlier.guards or any(is_special(part) for part in patterns):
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
