"""What `rewrite` needs to know of one kind of data."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from funlog.evaluation.python import Strings
from funlog.terms import Symbol, Term

if TYPE_CHECKING:
    from funlog.bridges.translation import Translation
    from funlog.program import Program


class Bridge:
    """Converts between the user's objects and terms for the length of one run, and remembers what it has seen."""

    subject: Term

    @property
    def dialect(self) -> Hashable:
        """All that a translation depends on. Bridges of one dialect share their compiled rules."""
        raise NotImplementedError

    def translation(self, program: Program) -> Translation:
        raise NotImplementedError

    def value_of(self, term: Term) -> Any:
        """What a function of the user's gets for `term`."""
        raise NotImplementedError

    def term_of(self, value: Any, strings: Strings) -> Term:
        """The term of what a function of the user's has returned, in canonical form."""
        raise NotImplementedError

    def result(self, term: Term) -> Any:
        """What the subject has become, made of its own objects where they are unchanged."""
        raise NotImplementedError

    def meaning(self, term: Term) -> Term:
        """Two results with one meaning count as the same."""
        return term

    def number(self, cost: Any) -> Any:
        """A cost of the user's as a number of Python's."""
        return cost


class Names:
    """Gives each thing a symbol of its own. Where names clash, the later things get primes."""

    def __init__(self, reserved: frozenset[Symbol] = frozenset()) -> None:
        self.things: dict[Term, Any] = {}
        self._symbols: dict[Hashable, Symbol] = {}
        self._reserved = reserved

    def of(self, thing: object, name: str, key: Hashable) -> Symbol:
        if key not in self._symbols:
            while (symbol := Symbol(name)) in self.things or symbol in self._reserved:
                name += "'"
            self._symbols[key] = symbol
            self.things[symbol] = thing
        return self._symbols[key]

    def of_opaque(self, value: object) -> Symbol:
        """For a value that we cannot look into. Equal ones share a symbol, unless they print differently."""
        try:
            hash(value)
            key: Hashable = (type(value), value, repr(value))
        except TypeError:
            key = id(value)
        return self.of(value, f"<{type(value).__name__} {len(self.things)}>", key)
