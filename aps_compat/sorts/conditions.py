"""Finds the context conditions in a constructor's block, where the paper writes them much like access functions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from itertools import takewhile

from aps_compat.sorts.builtins import OPEN_OPERATIONS
from aps_compat.sorts.loading import Declaration
from aps_compat.sorts.reader import Axioms, ConstructorBlock, Expression, Section, Written, extent
from aps_compat.sorts.signs import EQUAL, FORM, NOTE, Operation, operation_of
from funlog.errors import warn
from funlog.syntax.parser import Token
from funlog.terms import Symbol, Term, compound, subterms, transform


def with_conditions(declarations: list[Declaration]) -> list[Declaration]:
    """In each block, every condition becomes an `Expression` over the parts, and stands before `Form:`."""
    defined = _defined_by(section for declaration in declarations for section in declaration.sections)
    constructors = {block.shape.operation[0] for declaration in declarations for block in declaration.blocks}

    def sorted_out(section: Section, constants: frozenset[Symbol]) -> Section:
        if not isinstance(section, ConstructorBlock):
            return section
        elsewhere = {*OPEN_OPERATIONS, *(defined - _defined_by([section]))}
        return _Block(section, constants, constructors, elsewhere).result()

    return [sort._replace(sections=[sorted_out(s, sort.constants) for s in sort.sections]) for sort in declarations]


def _defined_by(sections: Iterable[Section]) -> Counter[Operation]:
    clauses = [clause for section in sections if not isinstance(section, Axioms) for clause in section.clauses]
    return Counter(operation_of(clause.left) for clause in clauses if isinstance(clause, Written) and clause.left.head)


class _Block:
    def __init__(
        self,
        block: ConstructorBlock,
        constants: frozenset[Symbol],
        constructors: set[Symbol],
        elsewhere: set[Operation],
    ) -> None:
        """`elsewhere` holds the operations that are built in, or have rules outside the block."""
        self._block = block
        self._constants = constants
        self._constructors = constructors
        self._elsewhere = elsewhere
        parts = tuple([Symbol(str(name)) for _, name in block.shape.parts])
        self._parts, self._shape = set[Term](parts), compound(block.shape.operation[0], parts)
        self._element = Symbol(str(block.element))
        before_form = takewhile(lambda clause: not isinstance(clause, Token), block.clauses)
        self._equations = [item for item in before_form if isinstance(item, Written) and not item.guard]
        self._accessors: dict[Symbol | None, Term] = {}
        for _, left, right, _ in self._equations:
            if left.args in ((self._element,), (self._shape,)) and self._names(right) <= self._parts:
                self._accessors.setdefault(left.head, right)

    def result(self) -> ConstructorBlock:
        conditions: list[Expression] = []
        others: list[Token | Written | Expression] = []
        after_form = is_promised = False
        for clause in self._block.clauses:
            after_form |= isinstance(clause, Token)
            if not isinstance(clause, Token) and (condition := self._condition(clause, after_form)):
                conditions.append(condition)
                is_promised |= after_form
            else:
                others.append(clause)
        clauses = (*conditions, *others)
        return self._block._replace(element=self._usable_element(), clauses=clauses, is_promised=is_promised)

    def _usable_element(self) -> Token:
        """The paper may name the element like one of its parts, and then has no use for it."""
        lefts = [item.left for item in self._equations if item.left.head is not self._shape.head]
        is_unused = self._element in self._parts and not any(self._element in left.args for left in lefts)
        return Token("") if is_unused else self._block.element

    def _condition(self, clause: Written | Expression, after_form: bool) -> Expression | None:
        if isinstance(clause, Expression):
            term = self._over_parts(clause.term)
        else:
            term = self._over_parts(EQUAL(clause.left, clause.right))
            if clause.guard or clause.left.head is self._shape.head or not self._names(term) <= self._parts:
                return None
            if not after_form and not self._is_condition(clause):
                return None
        whole = extent(clause.places)
        return Expression(term, dict.fromkeys(subterms(term), whole) | clause.places)

    def _is_condition(self, equation: Written) -> bool:
        """Whether an equation speaks of the parts, as `GCD(a, b) = 1` does, and does not define an operation."""
        left, names = equation.left, self._names(equation.left)
        if not names or not names <= self._parts or self._element in left.args:
            return False
        if any(operand.head is NOTE or operand.head in self._constructors for operand in left.args):
            return False
        if not left.head or any(operand.head for operand in left.args) or not self._names(equation.right) <= names:
            return True  # it cannot be a rule
        if left.head not in self._accessors:
            return operation_of(left) in self._elsewhere
        mend = "write == for a context condition; for a rule, give its variables other names than the parts have"
        warn(f"this is read as one more rule for {left.head.name}", extent(equation.places), mend)
        return False

    def _over_parts(self, root: Term) -> Term:
        """`Num(r)` and `Num(Form(r))` become the part that they give."""

        def change(term: Term) -> Term:
            is_access = self._element not in self._parts and term.args in ((self._element,), (FORM(self._element),))
            return self._accessors.get(term.head, term) if is_access else term

        return transform(root, change)

    def _names(self, term: Term) -> set[Term]:
        return {part for part in subterms(term) if isinstance(part, Symbol) and part not in self._constants}
