"""SymPy expressions: the class is the head, and `args` are the arguments."""

from __future__ import annotations

from functools import cached_property, partial
from typing import Any

import sympy
from sympy.core.function import AppliedUndef, UndefinedFunction
from sympy.core.singleton import Singleton

from funlog.bridges.symbolic.operations import (
    ARITHMETIC,
    OPERATIONS,
    ORDERED_PRODUCT,
    checked,
    from_constant,
    is_rebuilt,
    to_constant,
)
from funlog.bridges.trees import Branch, branch_to, convert
from funlog.errors import FunLogError
from funlog.evaluation.builtins import BUILTINS, Function
from funlog.evaluation.python import as_term
from funlog.program import Language, Program, program_or_default
from funlog.terms import LIST, Boolean, Number, String, Symbol, Term, Theory, forms, to_python

_SYMBOL, _DUMMY, _FLOAT, _FUNCTION = map(Symbol, ("Symbol", "Dummy", "Float", "Function"))
_INFIX = {cls: head for head, cls in ARITHMETIC.items()}
_USE_REWRITE = "funlog.bridges.rewrite keeps it as it is"


def from_sympy(expression: Any, *, infix: bool = False, program: Program | None = None) -> Term:
    """The term of `expression`. It declares `Add` and `Mul` flat and orderless in the program.

    With `infix`, sums, products and powers get the heads of `+`, `*` and `^` instead.
    """
    try:
        expression = sympy.sympify(expression, strict=True)
    except sympy.SympifyError:
        raise FunLogError(f"a {type(expression).__name__} is not a SymPy expression") from None
    bridge = _Bridge(infix)
    term = convert(expression, bridge.from_node, share=True)
    program = program_or_default(program)
    commutative = {bridge.head_of(sympy.Add), bridge.head_of(sympy.Mul)}
    if not commutative <= program.flat & program.orderless:  # declaring discards what has been compiled
        program.declare_symbols(flat=[*commutative, ORDERED_PRODUCT], orderless=commutative)
    if bridge.has_order:
        products = {head: Function(partial(_product, head)) for head in (forms.TIMES, Symbol("Mul"))}
        program.extend(Language(functions=products))
    return program.theory.canonical(term)


def to_sympy(term: Term | str) -> Any:
    """The expression of `term`, as SymPy's constructors simplify it. An unknown head is an undefined function."""
    return convert(as_term(term), _Bridge().to_node, share=True)


def _product(head: Symbol, *factors: Term) -> Term | None:
    """A product on a right side. An orderless head would sort its factors, so it is kept from those that mind."""
    if sum(map(_has_order, factors)) > 1:
        return Theory(flat=frozenset([ORDERED_PRODUCT])).build(ORDERED_PRODUCT, factors)
    return BUILTINS[head].apply(*factors) if head in BUILTINS else None


def _has_order(factor: Term) -> bool:
    if factor.head is None:
        return False
    try:
        return to_sympy(factor).is_commutative is False
    except FunLogError:  # it is on its way to an expression, and order does no harm
        return True


class _Bridge:
    def __init__(self, infix: bool = False) -> None:
        self._heads: dict[type, Symbol] = {sympy.Tuple: LIST, **(_INFIX if infix else {})}
        self.has_order = False  # whether something has been met that does not commute

    @cached_property
    def _classes(self) -> dict[str, type]:
        """Each loaded class by its full name, and by its short one unless a better known class has that."""
        found: dict[type, None] = {}
        waiting = [sympy.Basic]
        while waiting:
            subclasses = [cls for cls in type.__subclasses__(waiting.pop()) if not isinstance(cls, UndefinedFunction)]
            waiting += [cls for cls in subclasses if cls not in found]
            found.update(dict.fromkeys(subclasses))
        ranked = sorted(found, key=lambda cls: (getattr(sympy, cls.__name__, None) is cls, _full_name(cls)))
        return {name: cls for cls in ranked for name in (cls.__name__, _full_name(cls))}

    def _class_named(self, name: str) -> type | None:
        cls = getattr(sympy, name, None)
        if isinstance(cls, type) and issubclass(cls, sympy.Basic):
            return cls
        return self._classes.get(name)

    def head_of(self, cls: type) -> Symbol:
        if cls not in self._heads:
            short = self._class_named(cls.__name__) is cls and Symbol(cls.__name__) not in OPERATIONS
            if not short and self._class_named(_full_name(cls)) is not cls:
                raise FunLogError(f"two classes are called {_full_name(cls)}", mend=_USE_REWRITE)
            self._heads[cls] = Symbol(cls.__name__ if short else _full_name(cls))
        return self._heads[cls]

    def from_node(self, node: Any) -> Term | Branch:
        cls = type(node)
        if not isinstance(node, sympy.Basic):
            raise FunLogError(f"a {cls.__name__} inside a SymPy expression cannot be a term")
        self.has_order |= node.is_commutative is False
        if isinstance(node, AppliedUndef):
            given = node._kwargs.values()  # noqa: SLF001
            if hasattr(node, "_imp_") or not all(isinstance(holds, bool | None) for holds in given):
                raise FunLogError(f"a term cannot hold what the function {node.name} was given", mend=_USE_REWRITE)
            name, facts = Symbol(node.name), _facts(node._kwargs)  # noqa: SLF001
            if not (facts or name in OPERATIONS or self._class_named(node.name)):
                return branch_to(name, node.args)
            return Branch(node.args, lambda args: _FUNCTION(node.name, facts, *args))
        if cls is sympy.Mul and not node.is_commutative:
            return branch_to(ORDERED_PRODUCT, node.args)
        atom = None if node.args else _from_atom(node)
        if atom is None and not is_rebuilt(node):
            raise FunLogError(f"the {cls.__name__} {node} holds more than its arguments", mend=_USE_REWRITE)
        return branch_to(self.head_of(cls), node.args) if atom is None else atom

    def to_node(self, term: Term) -> Any:
        head, args = term.head, term.args
        if head is None or head in (_SYMBOL, _DUMMY, _FLOAT):
            return checked(term, _to_atom, term)
        if head is _FUNCTION:
            make, args = checked(term, _to_function, *args[:2]), args[2:]
        else:
            make = OPERATIONS.get(head) or self._class_named(head.name) or sympy.Function(head.name)
        return Branch(args, lambda values: checked(term, make, *values))


def _from_atom(node: Any) -> Term | None:
    """None for a node that its class alone describes, such as `Pi()`."""
    cls = type(node)
    if (constant := from_constant(node)) is not None:
        return constant
    if cls is sympy.Float:
        return _FLOAT(sympy.srepr(node).split("'")[1], node._prec)  # noqa: SLF001
    if cls is sympy.Dummy:
        return _DUMMY(node.name, node.dummy_index, *_facts(node._assumptions_orig))  # noqa: SLF001
    if cls is sympy.Symbol:
        plain = Symbol(node.name)
        return plain if sympy.Symbol(plain.name) == node else _SYMBOL(node.name, *_facts(node._assumptions_orig))  # noqa: SLF001
    if isinstance(node, sympy.Atom) and not isinstance(cls, Singleton):
        raise FunLogError(f"the {cls.__name__} {node} cannot be a term", mend=_USE_REWRITE)
    return None


def _to_atom(term: Term) -> Any:
    if isinstance(term, Symbol | String | Number | Boolean):
        return to_constant(term)
    match term.head, [to_python(argument) for argument in term.args]:
        case head, [str(digits), int(bits)] if head is _FLOAT:
            return sympy.Float(digits, precision=bits)
        case head, [str(name), int(index), *facts] if head is _DUMMY:
            return sympy.Dummy(name, dummy_index=index, **_assumptions(facts))
        case head, [str(name), *facts] if head is _SYMBOL:
            return sympy.Symbol(name, **_assumptions(facts))
    raise ValueError("it is neither a number nor a symbol")


def _to_function(name: Term, facts: Term) -> Any:
    if not isinstance(name, String) or facts.head is not LIST:
        raise ValueError("a name and a list of assumptions must come first")
    return sympy.Function(name.value, **_assumptions(list(facts.args)))


def _facts(assumptions: dict[str, bool | None]) -> list[Term]:
    """`positive=True` is `positive`, and `integer=False` is `!integer`."""
    known = sorted((name, holds) for name, holds in assumptions.items() if holds is not None)
    return [Symbol(name) if holds else forms.NOT(Symbol(name)) for name, holds in known]


def _assumptions(facts: list[Any]) -> dict[str, bool]:
    assumptions = {}
    for fact in facts:
        holds = isinstance(fact, Symbol)
        name = fact if holds or getattr(fact, "head", None) is not forms.NOT else fact.args[0]
        if not isinstance(name, Symbol):
            raise ValueError(f"{fact} is not an assumption")
        assumptions[name.name] = holds
    return assumptions


def _full_name(cls: type) -> str:
    return f"{cls.__module__}.{cls.__qualname__}"
