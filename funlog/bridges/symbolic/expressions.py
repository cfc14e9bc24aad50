"""The bridge that `rewrite` takes for SymPy. A term is "settled" if it is that of an expression, as SymPy has it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

import sympy
from sympy.core.function import UndefinedFunction

from funlog.bridges.bridge import Bridge, Names
from funlog.bridges.originals import Original, read, restore
from funlog.bridges.symbolic.containers import as_expression, packed_like
from funlog.bridges.symbolic.operations import (
    ARITHMETIC,
    OPERATIONS,
    ORDERED_PRODUCT,
    add,
    checked,
    from_constant,
    is_rebuilt,
    multiply,
    to_constant,
)
from funlog.bridges.symbolic.spelling import CONSTANTS, THEORY, unevaluated
from funlog.bridges.symbolic.untouched import Untouched
from funlog.bridges.trees import Branch, convert
from funlog.errors import FunLogError
from funlog.evaluation.python import Strings, as_term
from funlog.program import Program
from funlog.terms import LIST, Symbol, Term, compound, forms

if TYPE_CHECKING:
    from funlog.bridges.translation import Translation

_MATRIX = Symbol("Matrix")
_HEADS = {
    **dict.fromkeys([sympy.Add, sympy.MatAdd], forms.PLUS),
    **dict.fromkeys([sympy.Mul, sympy.MatMul], forms.TIMES),
    **dict.fromkeys([sympy.Pow, sympy.MatPow, sympy.Inverse], forms.POWER),
    **{cls: head for head, cls in OPERATIONS.items() if isinstance(cls, type)},
}
_OPERATIONS: dict[Symbol, Callable[..., Any]] = {
    **OPERATIONS,
    Symbol("Add"): add,
    Symbol("Mul"): multiply,
    Symbol("Pow"): OPERATIONS[forms.POWER],
    _MATRIX: lambda rows: sympy.ImmutableMatrix(_as_lists(rows)),
    forms.IF: lambda test, then, otherwise: sympy.Piecewise((then, test), (otherwise, True)),
}
_HELPERS = {"abs": sympy.Abs, "cbrt": sympy.cbrt, "root": sympy.root}
_HELPERS |= {type(value).__name__: type(value) for value in (getattr(sympy, str(name)) for name in CONSTANTS)}
_SYMBOLS = (sympy.Symbol, sympy.MatrixSymbol)


def known_function(name: str) -> Any:
    """The class that SymPy exports under this name, or one of the few functions that only make one. Else None."""
    found = getattr(sympy, name, None)
    return found if isinstance(found, type) and issubclass(found, sympy.Basic) else _HELPERS.get(name)


class Expressions(Bridge):
    def __init__(self, value: object, classes: Iterable[type] = ()) -> None:
        self._given = value
        self._symbols = Names()
        self._classes = Names(frozenset(_OPERATIONS))
        self._opaque = Names()
        self._values: dict[Term, Any] = {}  # of settled terms
        self._terms: dict[int, tuple[Any, Term]] = {}
        self._inner: set[Term] = set()  # parts of settled terms that stand for no object
        expression = as_expression(value)
        self._name_all(expression, classes)
        self._original = self._read(expression)
        self.subject = self._original.term
        originals = list(self._original.walk(set()))
        self._untouched = Untouched(originals)
        # Objects that differ only in what terms do not show, such as x and an unevaluated 1*x.
        self._has_twins = any(self._values[own.term] is not own.value for own in originals)

    @property
    def dialect(self) -> Hashable:
        return Expressions, self._has_order, self._renamed

    def translation(self, program: Program) -> Translation:
        from funlog.bridges.symbolic.mathematics import Mathematics

        return Mathematics(program, self._has_order, self._renamed)

    def value_of(self, term: Term) -> Any:
        return self._values[term] if term in self._values else convert(term, self._to_value, share=True)

    def term_of(self, value: Any, strings: Strings = "atoms") -> Term:
        if isinstance(value, str | Term):
            return self.settled(unevaluated(as_term(value, strings)))
        return self._read(as_expression(value)).term

    def settled(self, term: Term) -> Term:
        return term if term in self._values or term in self._inner else self._read(self.value_of(term)).term

    def meaning(self, term: Term) -> Term:
        return self.settled(term)

    def number(self, cost: Any) -> Any:
        if isinstance(cost, sympy.Rational):
            return Fraction(cost.p, cost.q)
        return float(cost) if isinstance(cost, sympy.Expr) and cost.is_extended_real and cost.is_number else cost

    def result(self, term: Term) -> Any:
        if term is self.subject:
            return self._given
        if not self._has_twins:
            return packed_like(self._given, self.value_of(term))

        def to_value(part: Term, has_counterpart: bool) -> Any:
            is_stale = has_counterpart and part.args and not self._untouched.is_unevaluated(self._values.get(part))
            return self._branch(part) if is_stale else self._to_value(part)

        return packed_like(self._given, restore(term, self._original, to_value))

    def stand_in(self, symbol: Symbol, *, commutative: bool) -> None:
        """Makes `symbol` an unknown, of which SymPy can assume nothing else."""
        self._symbols.of(unknown := sympy.Dummy(symbol.name, commutative=commutative), symbol.name, unknown)
        self._read(unknown)

    def _name_all(self, expression: Any, classes: Iterable[type]) -> None:
        """Of several things with one name, the one that SymPy would mean by it gets it."""
        nodes, waiting = {}, [expression]
        while waiting:
            if id(node := waiting.pop()) not in nodes and isinstance(node, sympy.Basic):
                nodes[id(node)] = node
                waiting += () if isinstance(node, _SYMBOLS) else node.args
        for cls in classes:
            if not (isinstance(cls, type) and issubclass(cls, sympy.Basic)):
                raise FunLogError(f"{cls!r} is not a class of SymPy expressions")
        found = dict.fromkeys([*[type(node) for node in nodes.values() if node.args], *classes])
        for cls in sorted(found, key=lambda cls: known_function(cls.__name__) is not cls):
            self._head_of(cls)
        symbols = [node for node in nodes.values() if isinstance(node, _SYMBOLS)]
        for symbol in sorted(symbols, key=lambda symbol: symbol != sympy.Symbol(symbol.name)):
            self._symbols.of(symbol, symbol.name, symbol)
        # Asked from the leaves up, SymPy need not recurse.
        self._has_order = any(node.is_commutative is False for node in reversed(nodes.values()))
        own = self._classes.things.items()
        self._renamed = frozenset(head for head, cls in own if known_function(str(head)) not in (None, cls))

    def _head_of(self, cls: Any) -> Symbol:
        # Undefined functions of one name are equal, even if only one of them has an implementation.
        key = (cls, getattr(cls, "_imp_", None)) if isinstance(cls, UndefinedFunction) else cls
        return _HEADS.get(cls) or self._classes.of(cls, cls.__name__, key)

    def _read(self, expression: Any) -> Original:
        def visit(node: Any) -> Term | Branch:
            if (entry := self._terms.get(id(node))) and entry[0] is node:
                return entry[1]
            made = self._to_term(node)
            if isinstance(made, Branch):
                return Branch(made.children, lambda args: note(node, made.build(args)))
            return note(node, made)

        def note(node: Any, term: Term) -> Term:
            self._terms[id(node)] = node, term
            self._values.setdefault(term, node)
            return term

        return read(expression, visit)

    def _to_term(self, node: Any) -> Term | Branch:
        if isinstance(node, _SYMBOLS):
            return self._symbols.of(node, node.name, node)
        if (constant := from_constant(node)) is not None:
            return constant
        if isinstance(node, sympy.ImmutableDenseMatrix) and node.rows and node.cols:
            return Branch(node.flat(), partial(self._matrix, node.cols))
        if not isinstance(node, sympy.Basic) or not all(isinstance(item, sympy.Basic) for item in node.args):
            return self._opaque.of_opaque(node)()
        if not is_rebuilt(node):
            return self._opaque.of_opaque(node)()
        head = self._head_of(type(node))
        if head is forms.TIMES and not node.is_commutative:
            return Branch(node.args, partial(self._product, node.args))
        return Branch(node.args, lambda args: THEORY.build(head, tuple(args)))

    def _matrix(self, width: int, entries: list[Term]) -> Term:
        rows = [compound(LIST, tuple(entries[start : start + width])) for start in range(0, len(entries), width)]
        self._inner.update([*rows, LIST(*rows)])
        return _MATRIX(LIST(*rows))

    def _product(self, factors: tuple[Any, ...], terms: list[Term]) -> Term:
        """The factors that do not commute are one argument of the orderless product, so no match can reorder them."""
        pairs = list(zip(factors, terms, strict=True))
        ordered = THEORY.build(ORDERED_PRODUCT, tuple([term for factor, term in pairs if not factor.is_commutative]))
        self._inner.add(ordered)
        return THEORY.build(forms.TIMES, (ordered, *[term for factor, term in pairs if factor.is_commutative]))

    def _to_value(self, term: Term) -> Any:
        if term in self._values:
            return self._values[term]
        if term.head is not None:
            return self._branch(term)
        return self._symbols.things[term] if term in self._symbols.things else checked(term, to_constant, term)

    def _branch(self, term: Term) -> Branch:
        head = term.head
        assert head is not None
        if head in ARITHMETIC:
            make: Any = partial(self._untouched.rebuilt, term)
        else:
            make = self._classes.things.get(head) or _OPERATIONS.get(head) or known_function(head.name)
        return Branch(term.args, lambda values: checked(term, make or sympy.Function(head.name), *values))


def _as_lists(rows: Any) -> list[Any]:
    return [list(row) if isinstance(row, sympy.Tuple) else row for row in rows]
