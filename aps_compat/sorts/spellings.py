"""Rewrites what Lvov's paper spells in a way of its own, so that the checks know only one form of each thing."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TypeVar

from aps_compat.sorts.conditions import with_conditions
from aps_compat.sorts.loading import Declaration, Declarations
from aps_compat.sorts.reader import Axioms, ConstructorBlock, Expression, Operations, Section, Shape, Written
from aps_compat.sorts.signs import EQUAL, FORM, MONOMIAL, POWER, conjuncts
from aps_compat.sorts.specification import ONE, ZERO
from funlog.syntax.parser import Token
from funlog.terms import Symbol, Term, compound, fold

Clause = TypeVar("Clause", Written, Expression, Token | Written, Token | Written | Expression)

_TRUTH_VALUES: Mapping[Term, Term] = {Symbol("O"): ZERO, Symbol("I"): ONE}


class Spellings:
    """`declarations` are the respelled ones. From `Sort Bool` on, `constants` gives the values of O and I."""

    def __init__(self, written: Declarations) -> None:
        self.constants: Mapping[Term, Term] = {}
        shapes = [block.shape for sort in written.sorts for block in sort.blocks]
        self._has_monomials = any(shape.operation == MONOMIAL for shape in shapes)
        self.declarations = written._replace(sorts=with_conditions(list(map(self._declaration, written.sorts))))

    def expression(self, expression: Expression) -> Expression:
        return _changed(expression, self._term) if self.constants or self._has_monomials else expression

    def _term(self, term: Term) -> Term:
        if self._has_monomials and term.head is MONOMIAL[0] and term.args[1].head is POWER:
            return compound(term.head, (term.args[0], *term.args[1].args))
        return self.constants.get(term, term)

    def _declaration(self, declaration: Declaration) -> Declaration:
        if declaration.heading.name == "Bool":
            self.constants = _TRUTH_VALUES
        shape = next((block.shape for block in declaration.blocks), None)
        return declaration._replace(sections=[self._section(section, shape) for section in declaration.sections])

    def _section(self, section: Section, shape: Shape | None) -> Section:
        def change(term: Term) -> Term:
            if shape and term.head is FORM and len(term.args) == len(shape.parts) > 1:  # Form(a, b) is Form(a // b)
                return FORM(compound(shape.operation[0], term.args))
            return self._term(term)

        if isinstance(section, Axioms):
            return section._replace(equations=tuple([_changed(axiom, change) for axiom in section.equations]))
        if isinstance(section, ConstructorBlock):
            return section._replace(clauses=tuple([_changed(clause, change) for clause in section.clauses]))
        assert isinstance(section, Operations)
        clauses = [_changed(clause, change) for clause in section.clauses]
        return section._replace(clauses=tuple([clause for clause in clauses if not _restates_equality(clause, shape)]))


def _changed(clause: Clause, change: Callable[[Term], Term]) -> Clause:
    """`clause` with `change` applied at every node, from the leaves up. A new term has the place of the old."""
    if isinstance(clause, Token):
        return clause
    places = clause.places

    def rebuild(term: Term, args: list[Term]) -> Term:
        changed: Term = change(compound(term.head, tuple(args)) if term.head else term)
        for part in (changed, *changed.args) if term in places else ():
            places.setdefault(part, places[term])
        return changed

    if isinstance(clause, Expression):
        return Expression(fold(clause.term, rebuild), places)
    guard = clause.guard and fold(clause.guard, rebuild)
    return Written(guard, fold(clause.left, rebuild), fold(clause.right, rebuild), places)


def _restates_equality(clause: Token | Written, shape: Shape | None) -> bool:
    """Whether it says that two values of the sort are equal if all their parts are, as the built-in `==` does."""
    if not isinstance(clause, Written) or clause.guard or clause.left.head is not EQUAL or shape is None:
        return False
    first, second = clause.left.args
    if not (first.head, len(first.args)) == (second.head, len(second.args)) == shape.operation:
        return False
    compared = {frozenset(part.args) if part.head is EQUAL else None for part in conjuncts(clause.right)}
    return compared == set(map(frozenset, zip(first.args, second.args, strict=True)))
