"""The classes of terms. Equal terms are one object, so `==` and `hash` are those of `object`."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sized
from enum import Enum
from fractions import Fraction
from types import MethodType
from typing import TYPE_CHECKING, Any, Self, TypeAlias, TypeVar, cast
from weakref import ref

from funlog.errors import EvaluationError, FunLogError, LimitExceeded
from funlog.resources.budget import WIDE, charge
from funlog.resources.limits import MAX_ARGUMENTS, MAX_INTEGER_BITS
from funlog.terms.interning import Table, enter, find

T = TypeVar("T", bound="Term")

_WORD_BITS = 64
_LONG_BITS = WIDE * _WORD_BITS

Operand: TypeAlias = "Term | int | float | Fraction"
_Operator: TypeAlias = "Callable[[Term, Operand], Compound]"


def _operators(head: str) -> tuple[_Operator, _Operator]:
    """A method and its reflection. They decline text and lists, so that `"-" * term(3)` stays a repetition."""

    def build(*operands: Operand) -> Any:
        takes_all = all(isinstance(operand, Term | int | float | Fraction) for operand in operands)
        return Compound(head, operands) if takes_all else NotImplemented

    return lambda term, other: build(term, other), lambda term, other: build(other, term)


def _precedes(left: Term, right: Term) -> bool:
    from funlog.terms.order import sort_key

    return sort_key(left) < sort_key(right)


class Term:
    """An atom, or a compound with a `head` and `args`. An atom's head is None and it has no arguments.

    Terms are immutable, and equal terms are one object. `+ - * / **` build terms and evaluate nothing. Terms sort as
    the arguments of an orderless symbol do, and a list can be iterated over.
    """

    __slots__ = ("__weakref__", "cached_key")

    head: Symbol | None = None
    args: tuple[Term, ...] = ()
    stored_args: Any = ()  # the same, or a view of them: see wide.py
    # One object for each head and number of arguments up to `WIDE`, so that compiled code tests both at once.
    shape_id: object = None
    cached_key: tuple[Any, ...]  # set by `sort_key`, when the term is first sorted

    if not TYPE_CHECKING:  # so that type checkers still report unknown attributes

        def __setattr__(self, name, value):
            raise AttributeError("terms are immutable")

        def __delattr__(self, name):
            raise AttributeError("terms are immutable")

    def __str__(self) -> str:
        from funlog.syntax.printer import STANDARD

        return STANDARD.show(self)

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        from funlog.workbench.views.html import term_fragment

        return term_fragment(self)

    __add__, __radd__ = _operators("Plus")
    __sub__, __rsub__ = _operators("Subtract")
    __mul__, __rmul__ = _operators("Times")
    __truediv__, __rtruediv__ = _operators("Divide")
    __pow__, __rpow__ = _operators("Power")

    # Python answers `>` and `>=` by these too.
    def __lt__(self, other: Term) -> bool:
        return self is not other and _precedes(self, other) if isinstance(other, Term) else NotImplemented

    def __le__(self, other: Term) -> bool:
        return self is other or _precedes(self, other) if isinstance(other, Term) else NotImplemented

    def __neg__(self) -> Compound:
        return compound(Symbol("Minus"), (self,))

    if TYPE_CHECKING:  # what a function gives as a `Term` may be a list or a number

        def __iter__(self) -> Iterator[Term]: ...
        def __int__(self) -> int: ...
        def __float__(self) -> float: ...

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self


def _new_term(cls: type[T], **fields: object) -> T:
    term = object.__new__(cls)
    for name, value in fields.items():
        object.__setattr__(term, name, value)
    return term


def _expect_text(value: object, what: str) -> None:
    if not isinstance(value, str):
        raise FunLogError(f"{what} must be a str, not {type(value).__name__}")


class Symbol(Term):
    """A name. Calling it builds a compound: `Symbol("f")(1, [2])` is `f(1, [2])`."""

    __slots__ = ("_compounds", "_shapes", "name")
    __match_args__ = ("name",)
    name: str
    _compounds: Table[Compound]
    _shapes: dict[int, object]

    def __new__(cls, name: str) -> Symbol:
        _expect_text(name, "a symbol's name")
        name = str.__str__(name)
        if not name.isascii():
            name = unicodedata.normalize("NFC", name)
        return find(_symbols, name) or enter(_symbols, name, cls._create(name))

    @classmethod
    def _create(cls, name: str) -> Self:
        return _new_term(cls, name=name, _compounds={}, _shapes={})

    def __call__(self, *args: object) -> Compound:
        return Compound(self, args)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.name,)


class String(Term):
    """A text atom, written in double quotes. Its `value` is never read as source."""

    __slots__ = ("value",)
    __match_args__ = ("value",)
    value: str

    def __new__(cls, value: str) -> String:
        _expect_text(value, "a string's value")
        value = str.__str__(value)  # a plain str, whatever subclass was given
        return find(_strings, value) or enter(_strings, value, _new_term(cls, value=value))

    def __reduce__(self) -> tuple[Any, ...]:
        return String, (self.value,)


class Boolean(Term):
    """`True` or `False`. Neither is a number or a symbol."""

    __slots__ = ("value",)
    __match_args__ = ("value",)
    value: bool

    def __new__(cls, value: bool) -> Boolean:
        return TRUE if value else FALSE

    def __bool__(self) -> bool:
        """`False` is the one term that Python takes for false: tell a term from None with `is None`."""
        return self.value

    def __reduce__(self) -> tuple[Any, ...]:
        return Boolean, (self.value,)


class Number(Term):
    """An `Integer`, `Rational` or `Real`. `1` and `1.0` are different terms."""

    __slots__ = ("value",)
    __match_args__ = ("value",)
    value: int | Fraction | float

    def __new__(cls, value: int | Fraction | float) -> Number:
        return number(value)

    def __int__(self) -> int:
        return int(self.value)

    def __float__(self) -> float:
        return float(self.value)

    def __reduce__(self) -> tuple[Any, ...]:
        return Number, (self.value,)


class Integer(Number):
    __slots__ = ()
    value: int

    def __index__(self) -> int:
        return self.value


class Rational(Number):
    __slots__ = ()
    value: Fraction


class Real(Number):
    __slots__ = ()
    value: float


class Arity(Enum):
    """How many terms a variable stands for. The value is how it is written."""

    ONE = "_"
    SOME = "__"
    ANY = "___"


class Variable(Term):
    """A pattern variable such as `x_`, `xs___` or `n_Integer`. The name is empty for an anonymous one."""

    __slots__ = ("arity", "head_test", "name")
    __match_args__ = ("name",)
    name: str
    arity: Arity
    head_test: Symbol | None

    def __new__(cls, name: str, arity: Arity = Arity.ONE, head_test: Symbol | None = None) -> Variable:
        key = (name, arity.value, head_test)
        return find(_variables, key) or enter(
            _variables, key, _new_term(cls, name=name, arity=arity, head_test=head_test)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Variable, (self.name, self.arity, self.head_test)


class _Layout(Term):
    __slots__ = ("args", "bag", "head", "shape_id")  # `bag` is set by wide.py, if the arguments are ever needed as one


_Layout.stored_args = _Layout.__dict__["args"]  # one slot under two names


class _Draft(_Layout):
    """A compound whose fields are still being set; the fastest way to fill an object that then refuses changes."""

    __slots__ = ()
    __setattr__ = object.__setattr__
    __delattr__ = object.__delattr__


class Compound(_Layout):
    """A symbol applied to arguments. A list is a compound with the head `List`."""

    __slots__ = ()
    __match_args__ = ("head", "args")
    head: Symbol

    def __new__(cls, head: Symbol | str, args: Iterable[object] = ()) -> Compound:
        from funlog.terms.convert import from_python

        return compound(head if isinstance(head, Symbol) else Symbol(head), tuple(map(from_python, args)))

    def __iter__(self) -> Iterator[Term]:
        if self.head is not LIST:
            raise TypeError(f"{self.head}(...) is not a list; its arguments are in .args")
        return iter(self.args)

    def __reduce__(self) -> tuple[Any, ...]:
        from funlog.terms.walk import from_rows, to_rows

        return from_rows, (to_rows(self),)


def shape_of(head: Symbol, arity: int) -> object:
    arity = min(arity, WIDE + 1)
    return head._shapes.get(arity) or head._shapes.setdefault(arity, object())


def table_of(head: Symbol) -> Table[Compound]:
    return head._compounds


def compound(head: Symbol, args: Any) -> Compound:
    """`head(*args)` as it stands, with no conversion, flattening or sorting. This is the hottest path of all.

    `args` are a tuple of terms, or a view.
    """
    if len(args) > WIDE:
        from funlog.terms.wide import wide_compound

        return wide_compound(head, args)
    table = head._compounds
    entry = table.get(args)
    if entry is not None and (known := entry()) is not None:
        return known
    fresh: Any = _Draft()
    fresh.head = head
    fresh.args = args
    fresh.shape_id = head._shapes.get(len(args)) or shape_of(head, len(args))
    fresh.__class__ = Compound
    entry = ref(fresh, MethodType(table.pop, args))
    return fresh if table.setdefault(args, entry) is entry else enter(table, args, fresh)


def new_compound(cls: type[T], head: Symbol, args: Sized) -> T:
    """One that is not interned yet."""
    return _new_term(cls, head=head, stored_args=args, shape_id=shape_of(head, len(args)))


def expect_room(arguments: int) -> None:
    if arguments > MAX_ARGUMENTS:
        raise LimitExceeded(f"a term has grown past the limit of {MAX_ARGUMENTS:,} arguments")


def integer(value: int) -> Integer:
    entry = _integers.get(value)
    if entry is not None and (known := entry()) is not None:
        return known
    if value.bit_length() > _LONG_BITS:
        _pay_for_bits(value.bit_length())
    fresh = _allocate(Integer)
    _set_value(fresh, value)
    entry = ref(fresh, MethodType(_integers.pop, value))
    return fresh if _integers.setdefault(value, entry) is entry else enter(_integers, value, fresh)


def number(value: int | Fraction | float) -> Number:
    if isinstance(value, int):
        return integer(int(value))
    if isinstance(value, float):
        if not math.isfinite(value):
            raise EvaluationError(f"{value} is not a finite number")
        key: object = value.hex()  # keeps 0.0 and -0.0 apart
        return find(_non_integers, key) or enter(_non_integers, key, _new_term(Real, value=float(value)))
    if value.denominator == 1:
        return integer(value.numerator)
    if (bits := max(value.numerator.bit_length(), value.denominator.bit_length())) > _LONG_BITS:
        _pay_for_bits(bits)
    key = (value.numerator, value.denominator)
    return find(_non_integers, key) or enter(_non_integers, key, _new_term(Rational, value=value))


def _pay_for_bits(bits: int) -> None:
    if bits > MAX_INTEGER_BITS:
        raise integer_too_large()
    charge(bits // _WORD_BITS)


def integer_too_large() -> LimitExceeded:
    return LimitExceeded(f"an integer would pass the limit of {MAX_INTEGER_BITS:,} bits (over a million digits)")


_symbols: Table[Symbol] = {}
_strings: Table[String] = {}
_integers: Table[Integer] = {}
_non_integers: Table[Number] = {}
_variables: Table[Variable] = {}
_allocate = object.__new__
_set_value = cast(Any, Number).value.__set__
_SMALL_INTEGERS = [integer(value) for value in range(-8, 257)]  # kept alive, as they come and go all the time

TRUE = _new_term(Boolean, value=True)
FALSE = _new_term(Boolean, value=False)
LIST = Symbol("List")
