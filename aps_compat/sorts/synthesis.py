"""Derives the rules for collapsed operands from those for the general case, by reading the embeddings backwards.

The method is M. S. Lvov's. docs/sorts.md lists the steps.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import islice, product
from typing import NamedTuple

from aps_compat.sorts.rules import as_right_side
from aps_compat.sorts.signs import EQUAL, under_form
from aps_compat.sorts.specification import (
    Constructor,
    Embedding,
    Equation,
    Sort,
    Specification,
    replace,
    test_of,
    variables_of,
    with_distinct_variables,
)
from funlog import ApplyRule, BottomUp, Choice, Program, Strategy, Try, unifiers
from funlog.evaluation.expressions import quote
from funlog.rules.rule import Rule
from funlog.syntax.notation import head_of
from funlog.terms import LIST, Term, Variable, compound, subterms, transform


class Collapse(NamedTuple):
    """An operand of a written rule, and the embedding that it is to be read through."""

    position: int
    operand: Term
    constructor: Constructor
    embedding: Embedding

    def renamed_apart(self, side: Term) -> Term:
        return replace(side, {v: Variable(f"{self.position} {v.name}") for v in variables_of(side)})

    def parts_at(self, parts: Iterable[Term]) -> set[Term]:
        """The operand's variables at the places where the embedding has one of `parts`."""
        pairs = zip(self.operand.args, self.embedding.equation.left.args, strict=True)
        return {own for own, theirs in pairs if theirs in parts and isinstance(own, Variable)}

    @property
    def erased(self) -> set[Term]:
        return self.parts_at([part for part in self.embedding.equation.left.args if not isinstance(part, Variable)])

    @property
    def padded(self) -> set[Term]:
        return self.parts_at([self.embedding.equation.right])


def synthesise(specification: Specification) -> list[Equation]:
    """All the rules in the order that they are tried: each written one, and after it those derived from it."""
    synthesis = _Synthesis(specification)
    return [equation for sort in specification.sorts for equation in synthesis.rules_of(sort)]


class _Synthesis:
    def __init__(self, specification: Specification) -> None:
        self._specification = specification
        self._constructors = specification.constructors
        self._program = Program()
        embeddings = [item.equation for constructor in self._constructors.values() for item in constructor.embeddings]
        self._drop_form = Choice(*[_rewriting(item._replace(left=under_form(item.left))) for item in embeddings])

    def rules_of(self, sort: Sort) -> Iterator[Equation]:
        simplify = BottomUp(Try(Choice(*map(_rewriting, sort.axioms), self._drop_form)))
        for written in sort.rules:
            written = self._with_tests_first(written._replace(label=f"{sort.name}_{written.label}"))
            yield written
            choices = [self._choices(position, operand) for position, operand in enumerate(written.left.args)]
            for choice in islice(product(*choices), 1, None):  # the first keeps every operand
                if derived := self._derive(written, [item for item in choice if item], simplify):
                    yield derived

    def _choices(self, position: int, operand: Term) -> list[Collapse | None]:
        if operand.head is None:
            return [None]
        constructor = self._constructors[operand.head]
        return [None, *[Collapse(position, operand, constructor, item) for item in constructor.embeddings]]

    def _derive(self, written: Equation, collapses: list[Collapse], simplify: Strategy) -> Equation | None:
        levelled = _with_levels(written, [item for item in collapses if item.embedding.pads])
        rule = levelled and _collapsed(levelled, collapses)
        if rule is None or not self._can_apply(rule):
            return None
        guard = [self._rewrite(self._under_form(conjunct), BottomUp(Try(self._drop_form))) for conjunct in rule.guard]
        right = self._rewrite(self._under_form(rule.right), simplify)
        if any(rule.left in subterms(term) for term in (*guard, right)):
            return None  # the case belongs to the base sort
        # A test of a constant is known to hold by now.
        guard = [item for item in guard if not self._tests_constant(item)]
        return self._with_tests_first(rule._replace(guard=tuple(guard), right=right))

    def _can_apply(self, rule: Equation) -> bool:
        """Whether the left side binds every variable, and some values look like its operands and pass the tests."""
        settled = [item for item in rule.guard if self._tests_constant(item)]
        return (
            len(variables_of(*rule.terms)) == len(variables_of(rule.left))
            and all(self._specification.tests[head_of(item)].test(item.args[0]).value for item in settled)
            and not any(self._collapses(operand) for operand in rule.left.args if operand.head)
        )

    def _collapses(self, operand: Term) -> bool:
        return self._rewrite(under_form(operand), self._drop_form).head is None

    def _tests_constant(self, conjunct: Term) -> bool:
        return self._specification.is_sort_test(conjunct) and not isinstance(conjunct.args[0], Variable)

    def _with_tests_first(self, rule: Equation) -> Equation:
        guard = sorted(dict.fromkeys(rule.guard), key=lambda item: not self._specification.is_sort_test(item))
        return rule._replace(guard=tuple(guard))

    def _under_form(self, root: Term) -> Term:
        return transform(root, lambda term: under_form(term) if term.head in self._constructors else term)

    def _rewrite(self, term: Term, strategy: Strategy) -> Term:
        return ApplyRule(term, strategy, program=self._program)


def _with_levels(rule: Equation, paddings: list[Collapse]) -> Equation | None:
    """`rule` with the context conditions that make each padding a value. None if nothing says how high one goes."""
    erased = {variable for padding in paddings for variable in padding.erased}
    levels: dict[Term, Term] = {}
    guard = []
    for conjunct in rule.guard:
        if (level := _level_defined_by(conjunct, erased)) and level[0] not in levels:
            levels[level[0]] = level[1]
        else:
            guard.append(conjunct)
    for padding in paddings:
        parts = dict(zip(padding.constructor.shape.args, padding.operand.args, strict=True))
        conditions = [replace(replace(item.term, parts), levels) for item in padding.constructor.conditions]
        bounds = [term for term in conditions if _mentions(term, padding.padded) and not _mentions(term, erased)]
        if not bounds:
            return None
        guard += bounds
    return rule._replace(guard=tuple([replace(term, levels) for term in guard]), right=replace(rule.right, levels))


def _level_defined_by(conjunct: Term, erased: set[Term]) -> tuple[Term, Term] | None:
    """`f(e)` and `t`, if the conjunct equates them and `e` is erased."""
    if conjunct.head is EQUAL:
        for call, level in (conjunct.args, conjunct.args[::-1]):
            if len(call.args) == 1 and call.args[0] in erased:
                return call, level
    return None


def _mentions(term: Term, variables: set[Term]) -> bool:
    return not variables.isdisjoint(subterms(term))


def _collapsed(rule: Equation, collapses: list[Collapse]) -> Equation | None:
    """`rule` with each embedding's right side for its operand, under the unifier. None on a clash."""
    patterns = [item.renamed_apart(item.embedding.equation.left) for item in collapses]
    unifier = _unifier(LIST(*[item.operand for item in collapses]), LIST(*patterns))
    if unifier is None:
        return None
    operands, tests = list(rule.left.args), []
    for item in collapses:
        operands[item.position] = value = item.renamed_apart(item.embedding.equation.right)
        if item.embedding.sort:
            tests.append(test_of(item.embedding.sort)(value))
    rule = rule._replace(left=compound(head_of(rule.left), tuple(operands)), guard=(*tests, *rule.guard))
    return rule.map(lambda term: replace(term, unifier))


@lru_cache(maxsize=256)  # the operations of a sort mostly have the same operands
def _unifier(operands: Term, patterns: Term) -> Mapping[Term, Term] | None:
    """The most general unifier, spelled with the variables of `operands`, which are the author's."""
    found = next(unifiers(operands, patterns, program=Program()), None)
    if found is None:
        return None
    values = {variable: found.apply(variable) for variable in variables_of(operands, patterns)}
    names: dict[Term, Term] = {}
    for variable, value in values.items():
        if isinstance(value, Variable):
            names.setdefault(value, variable)
    return {variable: names.get(value, value) for variable, value in values.items()}


def _rewriting(equation: Equation) -> Rule:
    """An unconditional equation as a rule over the text of other rules."""
    equation = with_distinct_variables(equation)
    return Rule(equation.left, quote(as_right_side(equation.right)), at=equation.at)
