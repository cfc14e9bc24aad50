"""A program: labels, functions and the properties of symbols."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from types import MappingProxyType
from typing import Any, TypeAlias

from funlog.engine.strategy import Strategy
from funlog.errors import RuleError
from funlog.evaluation.builtins import BUILTINS, LAZY_FORMS, Function
from funlog.evaluation.expressions import Environment
from funlog.evaluation.library import LIBRARIES, library
from funlog.evaluation.python import PythonCall, Strings, as_term
from funlog.resources.tuples import NamedTuple
from funlog.syntax.names import as_declared, as_symbols
from funlog.syntax.notation import Notation
from funlog.syntax.printer import Standard
from funlog.terms import Symbol, Term, Theory, Variable, subterms
from funlog.terms.theory import Identities

Named: TypeAlias = type[Strategy] | Strategy


class Definition(NamedTuple):
    body: Strategy
    parameters: tuple[str, ...] = ()


def _as_identities(given: Mapping[Any, object]) -> list[tuple[Symbol, Term]]:
    if not isinstance(given, Mapping):
        raise RuleError("identity must map symbols to terms", mend='write identity={"Plus": 0}')
    pairs = [(symbol, as_term(value)) for name, value in given.items() for symbol in as_declared([name])]
    for symbol, element in pairs:
        if any(isinstance(part, Variable) for part in subterms(element)):
            raise RuleError(f"the identity of {symbol} must be a term without variables")
    return pairs


class Language(NamedTuple):
    """What a language that is built on the core adds to a program. See docs/architecture.md.

    Its `functions` take and give terms as they are. In strategy text, a class among its `strategies` is called
    with arguments, and a single strategy is written `name()`, or `name` if it prints so.
    """

    notation: Notation | None = None
    functions: Mapping[Symbol, Function] = MappingProxyType({})
    strategies: Mapping[str, Named] = MappingProxyType({})


def by_name(*combinators: type[Strategy]) -> dict[str, Named]:
    return {combinator.written_name(): combinator for combinator in combinators}


class Program:
    """What the names in rules and strategies mean. A run sees the program as it was when the run began.

    flat: symbols whose nested calls are one call, so that f(a, f(b, c)) is f(a, b, c)
    orderless: symbols whose arguments have no order
    restricted_flat: flat, except that an inner f() stays; for unification only
    identity: the identity elements of symbols, such as {"Plus": 0}
    inert: functions that right sides build instead of calling them
    include: "algebra" for the laws of +, * and ^ and further functions, or "functions" for those alone
    """

    def __init__(
        self,
        flat: Iterable[str | Symbol] = (),
        orderless: Iterable[str | Symbol] = (),
        restricted_flat: Iterable[str | Symbol] = (),
        *,
        identity: Mapping[Any, object] | None = None,
        inert: Iterable[str | Symbol] = (),
        include: Iterable[str] = (),
    ) -> None:
        self._definitions: dict[str, Definition] = {}
        self._functions: dict[Symbol, Function] = {}
        self._notation: Notation | None = None
        self._strategies: dict[str, Named] = {}
        # What has been linked and compiled. Every change replaces this dictionary.
        self.prepared: dict[object, Any] = {}
        self.settled_doubts: set[Any] = set()  # so that each warning is given once; copies share it
        self._flat = self._orderless = self._restricted_flat = self._inert = frozenset[Symbol]()
        self._identities = Identities()
        self._has_library = False
        flat, orderless, restricted_flat, inert = map(as_declared, (flat, orderless, restricted_flat, inert))
        for name in [include] if isinstance(include, str) else include:
            self.include(name)
        self.declare_symbols(
            flat=flat, orderless=orderless, restricted_flat=restricted_flat, identity=identity, inert=inert
        )

    @property
    def labels(self) -> Mapping[str, Strategy]:
        return MappingProxyType({label: definition.body for label, definition in self._definitions.items()})

    @property
    def definitions(self) -> Mapping[str, Definition]:
        return MappingProxyType(self._definitions)

    @property
    def strategy_names(self) -> Mapping[str, Named]:
        """What languages have added to this program's strategy text."""
        return MappingProxyType(self._strategies)

    @property
    def flat(self) -> frozenset[Symbol]:
        return self._flat

    @property
    def orderless(self) -> frozenset[Symbol]:
        return self._orderless

    @property
    def restricted_flat(self) -> frozenset[Symbol]:
        """Flat, except that an inner `f()` stays. Only unification knows this theory."""
        return self._restricted_flat

    @property
    def identity(self) -> Mapping[Symbol, Term]:
        return MappingProxyType(self._identities)

    @property
    def inert(self) -> frozenset[Symbol]:
        """Functions that right sides build instead of calling them."""
        return self._inert

    @property
    def includes_functions(self) -> bool:
        return self._has_library

    @property
    def notation(self) -> Notation:
        """How terms are read and printed. Loading a file in another format may change it."""
        return self._notation or Standard(self._flat)

    @property
    def has_own_notation(self) -> bool:
        return self._notation is not None

    @property
    def theory(self) -> Theory:
        return Theory(self._flat, self._orderless, self._restricted_flat, self._identities)

    @property
    def environment(self) -> Environment:
        included = library(self.theory) if self._has_library else {}
        return Environment(self.theory, {**BUILTINS, **included, **self._functions}, self._inert)

    def include(self, name: str) -> None:
        """`"functions"` switches on the further functions. `"algebra"` also gives `+`, `*` and `^` their laws."""
        if name not in LIBRARIES:
            raise RuleError(f"there is no library {name!r}", mend=f"the libraries are {' and '.join(LIBRARIES)}")
        self.declare_symbols(**LIBRARIES[name])
        self._has_library = True

    def extend(self, language: Language) -> None:
        """Adds a language's functions and strategy names. Its notation, if it has one, replaces the program's."""
        self._notation = language.notation or self._notation
        self._functions.update(language.functions)
        self._strategies.update(language.strategies)
        self.prepared = {}

    def declare_symbols(
        self,
        *,
        flat: Iterable[str | Symbol] = (),
        orderless: Iterable[str | Symbol] = (),
        restricted_flat: Iterable[str | Symbol] = (),
        identity: Mapping[Any, object] | None = None,
        inert: Iterable[str | Symbol] = (),
    ) -> None:
        """Adds properties to symbols. `identity` maps names to values or to the text of terms."""
        theory = self.theory.widened(
            as_symbols(flat), as_symbols(orderless), as_symbols(restricted_flat), _as_identities(identity or {})
        )
        self._inert |= as_symbols(inert)
        self._flat, self._orderless, self._restricted_flat, self._identities = theory
        self.prepared = {}

    def declare(self, label: str, strategy: Strategy, parameters: Iterable[str] = ()) -> None:
        """Gives `strategy` a label, replacing any that had it."""
        from funlog.combinators import COMBINATORS

        parameters = tuple(parameters)
        if not isinstance(label, str) or not label:
            raise RuleError(f"a label must be some text, not {label!r}")
        if parameters and label in COMBINATORS:
            raise RuleError(f"{label} is a built-in combinator", mend="choose another name")
        self._definitions[label] = Definition(strategy, parameters)
        self.prepared = {}

    def declare_function(
        self, name: str, function: Callable[..., object], *, pure: bool = False, strings: Strings = "source"
    ) -> None:
        """Lets guards and right sides call `function`. Only calls of a `pure` one may be skipped by the memo."""
        symbol = Symbol(name)
        if symbol in BUILTINS or symbol in LAZY_FORMS:
            raise RuleError(f"{name} is a built-in function", mend="choose another name")
        if not callable(function):
            raise RuleError(f"the function {name} must be callable, but it is a {type(function).__name__}")
        self.extend(Language(functions={symbol: Function(PythonCall(function, strings), pure=pure)}))

    def __getstate__(self) -> dict[str, Any]:
        """The tables are copied, so that `copy(program)` can be changed without changing `program`."""
        state = {**self.__dict__, "prepared": {}}
        return {name: dict(value) if type(value) is dict else value for name, value in state.items()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pickle from an earlier release lacks what has been added since.
        blank = vars(Program())
        self.__dict__.update({name: state.get(name, value) for name, value in blank.items()})


DEFAULT_PROGRAM = Program()


def program_or_default(program: Program | None) -> Program:
    return DEFAULT_PROGRAM if program is None else program
