"""SymPy expressions: the class is the head, and `args` are the arguments."""

from __future__ import annotations

import operator
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from typing import Any

from funlog.bridges.trees import Branch, branch_to, brief, convert
from funlog.errors import FunLogError
from funlog.evaluation.python import as_term
from funlog.program import Program, program_or_default
from funlog.terms import LIST, Boolean, Number, String, Symbol, Term, forms, number, to_python

try:
    import sympy
    from sympy.core.function import AppliedUndef, UndefinedFunction
    from sympy.core.singleton import Singleton
    from sympy.core.symbol import Str
except ImportError as error:
    raise ImportError("this bridge needs SymPy: pip install 'funlog-workbench[sympy]'") from error

_DOUBLE_BITS = 53
_SYMBOL, _DUMMY, _FLOAT, _FUNCTION = map(Symbol, ("Symbol", "Dummy", "Float", "Function"))
_ORDERED_PRODUCT = Symbol("NoncommutativeMul")
_INFIX = {sympy.Add: forms.PLUS, sympy.Mul: forms.TIMES, sympy.Pow: forms.POWER}
# Heads that name no class of SymPy, but have a meaning there.
_OPERATIONS: dict[Symbol, Callable[..., Any]] = {
    **{head: cls for cls, head in _INFIX.items()},
    LIST: sympy.Tuple,
    _ORDERED_PRODUCT: sympy.Mul,
    Symbol("sqrt"): sympy.sqrt,
    forms.SUBTRACT: operator.sub,
    forms.DIVIDE: operator.truediv,
    forms.MINUS: operator.neg,
    forms.EQUAL: sympy.Eq,
    forms.UNEQUAL: sympy.Ne,
    forms.LESS: sympy.Lt,
    forms.LESS_EQUAL: sympy.Le,
    forms.GREATER: sympy.Gt,
    forms.GREATER_EQUAL: sympy.Ge,
}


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
        program.declare_symbols(flat=[*commutative, _ORDERED_PRODUCT], orderless=commutative)
    return program.theory.canonical(term)


def to_sympy(term: Term | str) -> Any:
    """The expression of `term`, as SymPy's constructors simplify it. An unknown head is an undefined function."""
    return convert(as_term(term), _Bridge().to_node, share=True)


class _Bridge:
    def __init__(self, infix: bool = False) -> None:
        self._heads: dict[type, Symbol] = {sympy.Tuple: LIST, **(_INFIX if infix else {})}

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
            short = self._class_named(cls.__name__) is cls and Symbol(cls.__name__) not in _OPERATIONS
            self._heads[cls] = Symbol(cls.__name__ if short else _full_name(cls))
        return self._heads[cls]

    def from_node(self, node: Any) -> Term | Branch:
        cls = type(node)
        if not isinstance(node, sympy.Basic):
            raise FunLogError(f"a {cls.__name__} inside a SymPy expression cannot be a term")
        if isinstance(node, AppliedUndef):
            name, facts = Symbol(node.name), _facts(node._kwargs)  # noqa: SLF001
            if not (facts or name in _OPERATIONS or self._class_named(node.name)):
                return branch_to(name, node.args)
            return Branch(node.args, lambda args: _FUNCTION(node.name, facts, *args))
        if cls is sympy.Mul and not node.is_commutative:
            return branch_to(_ORDERED_PRODUCT, node.args)
        atom = None if node.args else _from_atom(node)
        return branch_to(self.head_of(cls), node.args) if atom is None else atom

    def to_node(self, term: Term) -> Any:
        head, args = term.head, term.args
        if head is None or head in (_SYMBOL, _DUMMY, _FLOAT):
            return _checked(term, _to_atom, term)
        if head is _FUNCTION:
            make, args = _checked(term, _to_function, *args[:2]), args[2:]
        else:
            make = _OPERATIONS.get(head) or self._class_named(head.name) or sympy.Function(head.name)
        return Branch(args, lambda values: _checked(term, make, *values))


def _from_atom(node: Any) -> Term | None:
    """None for a node that its class alone describes, such as `Pi()`."""
    cls = type(node)
    if isinstance(node, sympy.Rational):
        return number(Fraction(int(node.p), int(node.q)))
    if node is sympy.true or node is sympy.false:
        return Boolean(bool(node))
    if cls is sympy.Float:
        if node._prec == _DOUBLE_BITS and sympy.Float(float(node)) == node:  # noqa: SLF001
            return number(float(node))
        return _FLOAT(sympy.srepr(node).split("'")[1], node._prec)  # noqa: SLF001
    if cls is sympy.Dummy:
        return _DUMMY(node.name, node.dummy_index, *_facts(node._assumptions_orig))  # noqa: SLF001
    if cls is sympy.Symbol:
        plain = Symbol(node.name)
        return plain if sympy.Symbol(plain.name) == node else _SYMBOL(node.name, *_facts(node._assumptions_orig))  # noqa: SLF001
    if cls is Str:
        return String(node.name)
    if isinstance(node, sympy.Atom) and not isinstance(cls, Singleton):
        raise FunLogError(f"the {cls.__name__} {node} cannot be a term", mend="substitute a Symbol for it first")
    return None


def _to_atom(term: Term) -> Any:
    """No `str` reaches a constructor that would pass it to `sympify`, which runs text as Python."""
    if isinstance(term, Symbol):
        return sympy.Symbol(term.name)
    if isinstance(term, String):
        return Str(term.value)
    if isinstance(term, Number | Boolean):
        return sympy.sympify(term.value, strict=True)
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


def _checked(term: Term, make: Callable[..., Any], *args: object) -> Any:
    try:
        return make(*args)
    except Exception as error:  # SymPy's errors have no common base
        raise FunLogError(f"{brief(term)} is not a SymPy expression: {str(error).strip()}") from error


def _full_name(cls: type) -> str:
    return f"{cls.__module__}.{cls.__qualname__}"
