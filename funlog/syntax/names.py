"""Symbols that are given by name, as in `Program(flat=["Plus"])`."""

from __future__ import annotations

import re
from collections.abc import Iterable

from funlog.errors import RuleError, Source, warn
from funlog.syntax.printer import SIGNS
from funlog.terms import Symbol


def as_symbols(names: Iterable[object]) -> frozenset[Symbol]:
    """Symbols from names. A lone name is one symbol, not a row of letters."""
    symbols = set()
    for name in _listed(names):
        if not isinstance(name, str | Symbol):
            raise RuleError(f"{name!r} is not a symbol")
        symbols.add(Symbol(name) if isinstance(name, str) else name)
    return frozenset(symbols)


def as_declared(names: Iterable[object]) -> frozenset[Symbol]:
    """`as_symbols`, with a warning for text that is hardly the name of a symbol."""
    given = _listed(names)
    for name in given:
        if isinstance(name, str) and name in SIGNS:
            problem = f"{name} is taken for a symbol of its own, which has nothing to do with a {name} b"
            warn(problem, Source(name).whole(), f"write {SIGNS[name]}")
        elif isinstance(name, str) and re.fullmatch(r"\w+([, ]+\w+)+", name):
            mend = 'name each symbol separately, as in ["f", "g"] or --flat f,g'
            warn(f"{name!r} is taken for the name of one symbol", Source(name).whole(), mend)
    return as_symbols(given)


def _listed(names: Iterable[object]) -> list[object]:
    return [names] if isinstance(names, str | Symbol) else list(names)
