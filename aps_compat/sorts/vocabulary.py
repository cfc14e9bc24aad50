"""Checks the calls in an expression, and gives `Form` its inner shape."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import NamedTuple

from aps_compat.sorts.reader import Places
from aps_compat.sorts.shipped import where_to_find
from aps_compat.sorts.signs import CONSTRUCTOR_SIGNS, FORM, MONOMIAL, NOTE, SIGNS, Operation, operation_of, under_form
from aps_compat.sorts.specification import test_of
from funlog.errors import RuleError, Span, counted, suggest
from funlog.terms import Integer, String, Symbol, Term, subterms, transform


class Vocabulary(NamedTuple):
    constructors: Mapping[Symbol, int]  # with their numbers of parts
    operations: Collection[Operation]
    promised: Collection[Symbol]  # the constructors that go through `Form` in every operation

    def check(self, root: Term, places: Places, *, open_ended: bool = False) -> None:
        """An `open_ended` expression may call operations that nothing defines yet, as an abstract sort does."""
        for term in subterms(root):
            if term.head is NOTE:
                mend = "put an operator between the names; a sort may be noted only on the left side of a rule"
                raise RuleError("two names stand side by side", places[term], mend)
            if term.head is FORM:
                if len(term.args) != 1 or term.args[0].head not in self.constructors:
                    raise RuleError("Form takes one constructor with its parts", places[term], "write Form(C(a, b))")
            elif term.head in self.constructors:
                self.check_parts(term, places[term])
            elif term.head is not None and not open_ended and operation_of(term) not in self.operations:
                raise self.unknown(operation_of(term), places[term])

    def check_parts(self, term: Term, at: Span) -> None:
        head, count = operation_of(term)
        if count != (wanted := self.constructors[head]):
            mend = "write c $ x ^ n, with the exponent" if (head, wanted) == MONOMIAL else None
            raise RuleError(f"the constructor {head.name} has {counted(wanted, 'part')}, not {count}", at, mend)

    def can_build(self, value: Term) -> bool:
        """Whether it holds only constructors, integers, names and strings."""
        return all(
            self.constructors.get(term.head) == len(term.args) if term.head else type(term) in (Integer, Symbol, String)
            for term in subterms(value)
        )

    def with_form(self, root: Term, *, everywhere: bool = False) -> Term:
        """`root` with each `Form(C(...))` as one call. With `everywhere`, a bare constructor becomes one too."""

        def change(term: Term) -> Term:
            if term.head is FORM:
                return term.args[0] if everywhere else under_form(term.args[0])
            return under_form(term) if everywhere and term.head in self.constructors else term

        return transform(root, change)

    def as_promised(self, root: Term) -> Term:
        return transform(root, lambda term: under_form(term) if term.head in self.promised else term)

    def unknown(self, operation: Operation, at: Span) -> RuleError:
        head, count = operation
        missing = "define it, or INCLUDE the file that does"
        if head is test_of(at.text):  # written with ∈
            return RuleError(f"unknown sort {at.text}", at, where_to_find(at.text, ()))
        if head in CONSTRUCTOR_SIGNS:
            return RuleError(f"no sort has the constructor {head.name}", at, missing)
        if operation in SIGNS:
            return RuleError(f"no sort has a rule for {head.name}", at, missing)
        if counts := sorted(arity for symbol, arity in self.operations if symbol is head):
            wanted = " or ".join(map(str, counts))
            return RuleError(f"{head.name} takes {wanted} operand{'s' * (counts != [1])}, not {count}", at)
        known = {symbol.name for symbol in (*self.constructors, *(symbol for symbol, _ in self.operations))}
        return RuleError(f"unknown operation {head.name}", at, suggest(head.name, known) or missing)
