"""Checks single equations and conditions, each by the rules of its kind."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from aps_compat.sorts.builtins import FIXED_OPERATIONS
from aps_compat.sorts.hierarchy import Hierarchy
from aps_compat.sorts.loading import Declaration
from aps_compat.sorts.notation import brief
from aps_compat.sorts.reader import Expression, Places, Written, extent
from aps_compat.sorts.signs import CONSTRUCTOR_SIGNS, FORM, MONOMIAL, NOTE, conjuncts, operation_of
from aps_compat.sorts.specification import Condition, Embedding, Equation, replace, test_of, variables_of
from aps_compat.sorts.vocabulary import Vocabulary
from funlog.errors import RuleError
from funlog.terms import String, Symbol, Term, Variable, compound, subterms, transform


class EquationReader:
    """Reads what is written in `declaration` for `sort`, which is the same one or its heir."""

    def __init__(self, hierarchy: Hierarchy, vocabulary: Vocabulary, declaration: Declaration, sort: str) -> None:
        self._hierarchy = hierarchy
        self._vocabulary = vocabulary
        self._constants = declaration.constants
        self._sort = sort
        self._open_ended = not declaration.blocks

    def is_constant(self, name: Term) -> bool:
        return name in self._constants

    def operation(self, label: str, written: Written, element: Mapping[Term, Term]) -> Equation:
        """`element` maps the name of a constructor's element to its shape."""
        left, places = written.left, written.places
        head = left.head
        if head is None or head is NOTE:
            raise RuleError("a left side must be a call, such as F(a) or a + b", places[left])
        if head in self._vocabulary.constructors or head in CONSTRUCTOR_SIGNS or head is FORM:
            mend = "equations of a constructor go into its block, as embeddings or after Form:"
            raise RuleError(f"{head.name} cannot head the rule of an operation", places[left], mend)
        if operation_of(left) in FIXED_OPERATIONS or head in self._hierarchy.tests:
            raise RuleError(
                f"{head.name} is built in for all values, so this rule would never apply", places[left], "remove it"
            )
        for operand in left.args:
            if operand.head in self._vocabulary.constructors:
                self._check_constructor_pattern(operand, places)
            else:
                self._expect_leaf(operand, places, "an operand must be a variable, a constant or a constructor")
        element = {name: shape for name, shape in element.items() if name in left.args}
        pattern = self._pattern(replace(left, element))
        noted = {self._pattern(part) for part in subterms(left) if part.head is NOTE}
        inside = variables_of(*[operand for operand in pattern.args if operand.head])
        bare = [operand for operand in variables_of(pattern) if operand not in noted and operand not in inside]
        rule = self._equation(label, written, [test_of(self._sort)(operand) for operand in bare], element)
        return rule.map(self._vocabulary.as_promised)._replace(left=rule.left) if self._vocabulary.promised else rule

    def form_rule(self, clause: Written, shape: Term) -> Equation:
        if clause.left.head is not shape.head:
            mend = "put access functions before Form:"
            raise RuleError(f"a Form rule must rewrite {brief(shape)}", extent(clause.places), mend)
        self._check_constructor_pattern(clause.left, clause.places)
        return self._equation(FORM.name, clause, [], {})

    def embedding(self, written: Written, part_sorts: tuple[str, ...]) -> Embedding:
        self._check_constructor_pattern(written.left, written.places)
        if written.right.head is not None:
            problem = "the right side of an embedding must be a constant or one of its variables"
            mend = "put any other equation after Form:"
            if operation_of(written.left) == MONOMIAL:
                mend = 'give the power a sort of its own, as the library does: INCLUDE "monom.sort"'
            raise RuleError(problem, written.places[written.right], mend)
        equation = self._equation(FORM.name, written, [], {})
        if equation.guard:
            raise RuleError("an embedding cannot have a guard or a sort", equation.at, "put this equation after Form:")
        left, right = equation.left, equation.right
        sort = part_sorts[left.args.index(right)] if isinstance(right, Variable) else None
        return Embedding(equation, sort, sort == self._sort)

    def conditions(self, clause: Expression, shape: Term) -> list[Condition]:
        term = self._expression(clause.term, clause.places, shape.args, f"is not a part of {brief(shape)}")
        return [Condition(conjunct, extent(clause.places)) for conjunct in conjuncts(term)]

    def simplifier(self, axiom: Written) -> Equation | None:
        """The axiom, if it is unconditional and has a variable or a constant on the right. The others only document."""
        if axiom.guard or axiom.right.head or any(part.head is NOTE for part in subterms(axiom.left)):
            return None
        self._vocabulary.check(axiom.left, axiom.places, open_ended=True)
        left = self._vocabulary.with_form(self._pattern(axiom.left))
        right = self._expression(axiom.right, axiom.places, variables_of(left))
        return Equation("", (), left, right, extent(axiom.places))

    def law(self, axiom: Written) -> tuple[Term, Term] | None:
        """The two sides of an axiom that holds for all values."""
        if axiom.guard or any(part.head is NOTE for side in (axiom.left, axiom.right) for part in subterms(side)):
            return None
        return self._pattern(axiom.left), self._pattern(axiom.right)

    def _equation(self, label: str, written: Written, tests: list[Term], element: Mapping[Term, Term]) -> Equation:
        places = written.places
        left = self._pattern(replace(written.left, element))
        bound = [*variables_of(left), *map(self._pattern, element)]
        shapes = {self._pattern(name): shape for name, shape in element.items()}
        notes = [self._test(part, places) for part in subterms(written.left) if part.head is NOTE]
        guard = conjuncts(self._expression(written.guard, places, bound)) if written.guard else []
        right = self._expression(written.right, places, bound)
        equation = Equation(label, (*tests, *notes, *guard), left, right, extent(places))
        return equation.map(lambda term: replace(term, shapes)) if shapes else equation

    def _test(self, note: Term, places: Places) -> Term:
        sort, name = note.args
        assert isinstance(sort, String)
        return compound(test_of(self._hierarchy.sort_named(sort.value, places[note])), (self._pattern(name),))

    def _expression(
        self, term: Term, places: Places, bound: Collection[Term], complaint: str = "does not occur on the left side"
    ) -> Term:
        self._vocabulary.check(term, places, open_ended=self._open_ended)
        expression = self._vocabulary.with_form(self._pattern(term))
        for variable in variables_of(expression):
            if variable not in bound:
                names = [name.name for name in bound if isinstance(name, Variable) and name.name]
                mend = f"write one of {', '.join(names)}; or, " * bool(names)
                mend += f"if it is meant as a constant, declare it before this sort: Const {variable.name};"
                raise RuleError(f"the variable {variable.name} {complaint}", places[Symbol(variable.name)], mend)
        return expression

    def _pattern(self, root: Term) -> Term:
        """`root` with its bare names as variables, and without notes."""

        def change(term: Term) -> Term:
            if isinstance(term, Symbol) and term not in self._constants:
                return Variable(term.name)
            return term.args[1] if term.head is NOTE else term

        return transform(root, change)

    def _check_constructor_pattern(self, pattern: Term, places: Places) -> None:
        self._vocabulary.check_parts(pattern, places[pattern])
        for part in pattern.args:
            self._expect_leaf(part, places, "a part of a constructor must be a variable or a constant")

    def _expect_leaf(self, term: Term, places: Places, problem: str) -> None:
        if term.head in CONSTRUCTOR_SIGNS and term.head not in self._vocabulary.constructors:
            raise self._vocabulary.unknown(operation_of(term), places[term])
        if term.head is not None and term.head is not NOTE:
            mend = "check the brackets, or write a variable here and test it in a guard"
            raise RuleError(f"on a left side, {problem}", places[term], mend)
