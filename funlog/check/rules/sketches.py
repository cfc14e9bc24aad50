"""A rule as two terms with variables, and a record of what those leave out."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from funlog.check.first_order.terms import Pair, Private, TooLarge, bounded, sites
from funlog.engine.strategy import Elementary, Strategy
from funlog.evaluation.builtins import ARITHMETIC, BUILTINS, MOD, QUOTIENT
from funlog.evaluation.expressions import Expression, Op
from funlog.matching.patterns import ATOM_KINDS, AnyHead, Application, Blank, Either, Inside, Literal, Pattern
from funlog.matching.variables import is_sequence
from funlog.resources.budget import charge
from funlog.terms import Arity, Number, Symbol, Term, Theory, Variable, compound, forms

_MOST_CASES = 32
_ITEMS_PER_PART = 64

CALL = Private("call")  # (function, *arguments): a call that may compute something
OPAQUE = Private("opaque")  # what cannot be told from the rule, such as the result of a Python function

NUMBER_KINDS = frozenset(map(Symbol, ["Integer", "Rational", "Real", "Number"]))
VALUE_KINDS = NUMBER_KINDS | {Symbol("String"), Symbol("Boolean")}
_NUMBER_TESTS = frozenset(map(Symbol, ["IntegerQ", "NumberQ", "EvenQ", "OddQ"]))
_ORDERINGS = frozenset([forms.LESS, forms.LESS_EQUAL, forms.GREATER, forms.GREATER_EQUAL])


class Premise(NamedTuple):
    pattern: Term
    strategy: Strategy
    subject: Term


class Sketch(NamedTuple):
    """One case of a rule: each alternative and each optional argument of a pattern makes for a further one.

    Every step of the rule takes an instance of `left` to that instance of `right`. The converse holds if the sketch
    `is_exact` and has no `tests`, `guards` or `premises`. All variables are named, and have no head tests.
    """

    rule: Elementary
    left: Term
    right: Term
    tests: dict[Term, Symbol]  # the head test of each variable that had one
    guards: tuple[Term, ...] = ()
    premises: tuple[Premise, ...] = ()
    is_exact: bool = True

    @property
    def is_unconditional(self) -> bool:
        return self.is_exact and not (self.tests or self.guards or self.premises)

    @property
    def pair(self) -> Pair:
        return Pair(self.left, self.right, self.rule)

    def comparisons(self) -> list[tuple[Term, Symbol, Term]]:
        """The guards that order two terms. One holds only between numbers or between strings."""
        calls = [guard.args for guard in self.guards if guard.head is CALL and len(guard.args) == 3]
        return [(first, sign, second) for sign, first, second in calls if sign in _ORDERINGS and type(sign) is Symbol]

    def values(self) -> set[Term]:
        """The variables that can only be numbers, strings or booleans."""
        found = {variable for variable, test in self.tests.items() if test in VALUE_KINDS}
        checked = [guard.args[1] for guard in self.guards if guard.head is CALL and guard.args[0] in _NUMBER_TESTS]
        for guard in self.guards:
            if (
                guard.head is CALL
                and guard.args[0] is forms.EQUAL
                and any(isinstance(side, Number) for side in guard.args)
            ):
                checked += guard.args[1:]
        for term in checked + [side for first, _, second in self.comparisons() for side in (first, second)]:
            found.update(_operands(term))
        return found


def _operands(term: Term) -> list[Term]:
    """The variables that are values if `term` is one."""
    if term.head is CALL and term.args[0] in (forms.SUBTRACT, forms.MINUS, forms.DIVIDE, MOD, QUOTIENT):
        return [variable for argument in term.args[1:] for variable in _operands(argument)]
    return [term] if isinstance(term, Variable) else []


def parts(*terms: Term) -> Iterator[Term]:
    """The subterms that are not variables."""
    return (part for term in terms for _, part in sites(term))


def is_special(term: Term) -> bool:
    """Whether it stands for a context, a variable head or a call."""
    return isinstance(term.head, forms.Marker) or term.head is CALL or term is OPAQUE


def has_special(term: Term) -> bool:
    return any(map(is_special, parts(term)))


def stretches(term: Term, theory: Theory) -> bool:
    """Whether its arguments need not pair off in order with those of a term that it matches."""
    return not theory.is_free(term.head) or any(map(is_sequence, term.args))


def built(term: Term) -> Term:
    """With each call as the term that it leaves where it does not compute."""
    if term.head is None:
        return term
    args = tuple(map(built, term.args))
    if term.head is CALL:
        assert isinstance(args[0], Symbol)
        return compound(args[0], args[1:])
    return compound(term.head, args)


class _Case(NamedTuple):
    """A way through the patterns so far."""

    values: dict[str, Term]
    tests: dict[Term, Symbol]
    guards: tuple[Expression, ...] = ()
    is_exact: bool = True

    def binding(self, names: tuple[str, ...], term: Term) -> _Case:
        agrees = all(self.values.get(name, term) is term for name in names)
        return self._replace(values={**dict.fromkeys(names, term), **self.values}, is_exact=self.is_exact and agrees)


class Sketcher:
    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self._numbers = count(1)

    def sketches(
        self,
        rule: Elementary,
        pattern: Pattern,
        right: Expression | None,
        clauses: list[tuple[Pattern, Strategy, Expression]],
    ) -> list[Sketch]:
        """Raises `TooLarge` if there are too many cases."""
        self._numbers = count(1)
        found = []
        for terms, case in self._row([pattern, *[clause[0] for clause in clauses]], _Case({}, {})):
            premises = [
                Premise(term, strategy, self._expression(subject, case))
                for term, (_, strategy, subject) in zip(terms[1:], clauses, strict=True)
            ]
            guards = tuple([self._expression(guard, case) for guard in case.guards])
            result = OPAQUE if right is None else bounded(self._expression(right, case))
            found.append(Sketch(rule, bounded(terms[0]), result, case.tests, guards, tuple(premises), case.is_exact))
        return found

    def _row(self, patterns: list[Pattern], start: _Case) -> list[tuple[tuple[Term, ...], _Case]]:
        rows: list[tuple[tuple[Term, ...], _Case]] = [((), start)]
        for pattern in patterns:
            charge(_ITEMS_PER_PART + len(rows[0][0]))
            longer = [((*row, term), after) for row, case in rows for term, after in self._cases(pattern, case)]
            if pattern.default is not None:
                absent = [(row, case.binding(pattern.names, pattern.default)) for row, case in rows]
                longer = [(row, case._replace(is_exact=False)) for row, case in longer + absent]
            rows = longer
            if len(rows) > _MOST_CASES:
                raise TooLarge
        return rows

    def _cases(self, pattern: Pattern, start: _Case) -> Iterator[tuple[Term, _Case]]:
        for term, case in self._shapes(pattern, start):
            case = case.binding(pattern.names, term) if pattern.names else case
            yield term, case._replace(guards=case.guards + pattern.guards) if pattern.guards else case

    def _shapes(self, pattern: Pattern, case: _Case) -> Iterator[tuple[Term, _Case]]:
        if isinstance(pattern, Literal):
            yield pattern.term, case
        elif isinstance(pattern, Blank):
            yield self._blank(pattern, case)
        elif isinstance(pattern, Either):
            for option in pattern.parts:
                yield from self._cases(option, case)
        elif isinstance(pattern, Inside):
            context = self._variable(pattern.context, Arity.ANY)
            for term, after in self._cases(pattern.parts[0], case.binding((pattern.context,), context)):
                yield compound(forms.INSIDE, (context, term)), after._replace(is_exact=False)
        else:
            assert isinstance(pattern, Application | AnyHead)
            head = pattern.head if isinstance(pattern, Application) else forms.ANY_HEAD
            is_exact = isinstance(pattern, Application) and not pattern.collapses
            for row, after in self._row(list(pattern.parts), case):
                yield compound(head, row), after if is_exact else after._replace(is_exact=False)

    def _variable(self, name: str, arity: Arity) -> Variable:
        return Variable(name if name.isprintable() and name else f"u{next(self._numbers)}′", arity)

    def _blank(self, blank: Blank, case: _Case) -> tuple[Term, _Case]:
        known = next((case.values[name] for name in blank.names if name in case.values), None)
        test = blank.head_test
        if (
            known is None
            and blank.arity is Arity.ONE
            and test
            and test not in ATOM_KINDS
            and self._theory.is_free(test)
        ):
            return compound(test, (self._variable("", Arity.ANY),)), case
        term = self._variable(next(iter(blank.names), ""), blank.arity) if known is None else known
        if not isinstance(term, Variable):
            return self._variable("", blank.arity), case._replace(is_exact=False)
        if term.arity is not blank.arity:
            return term, case._replace(is_exact=False)
        if blank.head_test is None:
            return term, case
        agrees = case.tests.get(term, blank.head_test) is blank.head_test
        return term, case._replace(tests={**case.tests, term: blank.head_test}, is_exact=case.is_exact and agrees)

    def _expression(self, expression: Expression, case: _Case) -> Term:
        op, symbol = expression.op, expression.symbol
        if op is Op.CONSTANT:
            return expression.term
        if op in (Op.VARIABLE, Op.SPLICE):
            return case.values.get(symbol.name, OPAQUE)
        charge(_ITEMS_PER_PART)
        args = tuple([self._expression(argument, case) for argument in expression.args])
        if op in (Op.BUILD_ON, Op.PLUG):
            head = forms.ANY_HEAD if op is Op.BUILD_ON else forms.INSIDE
            return compound(head, (case.values.get(symbol.name, OPAQUE), *args))
        if op is Op.EACH or (op is Op.CALL and expression.function is not BUILTINS.get(symbol)):
            return OPAQUE
        if op is Op.BUILD or (symbol in ARITHMETIC and any(map(self._is_no_number, args))):
            return compound(symbol, args)
        return compound(CALL, (symbol, *args))

    def _is_no_number(self, term: Term) -> bool:
        if term.head is None:
            return not isinstance(term, Number | Variable) and term is not OPAQUE
        return not is_special(term) and term.head not in self._theory.identities
