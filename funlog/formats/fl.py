"""`.fl` files."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from funlog.combinators import Choice
from funlog.engine.strategy import Strategy
from funlog.errors import FunLogError, ParseError, Source, Span
from funlog.formats.queries import Apply, Query, Unify
from funlog.linking.strategy_text import as_call, label_in, to_rule, to_strategy
from funlog.program import Program
from funlog.resources.budget import charge
from funlog.resources.limits import MAX_INCLUDE_NESTING
from funlog.syntax.files import read_source
from funlog.syntax.reader import Statement, check_term, locate, read_statements
from funlog.terms import String, Term

_ITEMS_PER_STATEMENT = 256


def load(path: str, program: Program) -> Iterator[Query]:
    return Loader(program).file(path)


class Loader:
    """Carries out statements. Rules with one label add up over all that one loader reads, and each file loads once."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._rules: dict[str, list[Strategy]] = {}
        self._undeclared: dict[str, None] = {}  # labels with new rules; declaring at each would take quadratic time
        self._loaded: set[str] = set()
        self._open: dict[str, str] = {}

    def file(self, path: str, at: Span | None = None) -> Iterator[Query]:
        source = read_source(path, at=at)
        identity = os.path.realpath(path)
        if identity in self._open:
            chain = " -> ".join([*self._open.values(), path])
            raise ParseError(f"circular include: {chain}", at, "remove one of these includes")
        if len(self._open) > MAX_INCLUDE_NESTING:
            raise ParseError(f"includes are nested more than {MAX_INCLUDE_NESTING} deep", at)
        if identity not in self._loaded:
            self._open[identity] = path
            try:
                yield from self.source(source)
            finally:
                del self._open[identity]
            self._loaded.add(identity)

    def source(self, source: Source) -> Iterator[Query]:
        for statement in list(read_statements(source)):  # a syntax error is reported before anything runs
            charge(_ITEMS_PER_STATEMENT)
            try:
                query = self._carry_out(statement)
            except FunLogError as error:
                self._declare_rules()
                raise error.located(statement.at) from None
            if query is not None:
                self._declare_rules()
                yield query
        self._declare_rules()

    def _carry_out(self, statement: Statement) -> Query | None:
        kind, parts, at = statement
        if kind in ("apply", "apply_all"):
            check_term(parts[1], at, variables=False)
            return Apply(to_strategy(parts[0], at, self._program), parts[1], kind == "apply_all", at)
        if kind == "unify":
            for side in parts:
                check_term(side, at, variables=True)
            return Unify(list(zip(parts[::2], parts[1::2], strict=True)), at)
        if kind == "include":
            self._include(parts[0], at)
        elif kind == "include_library":
            with _placed(at, parts[0]):
                self._program.include(str(parts[0]))
        elif kind == "identity":
            for name, element in zip(parts[::2], parts[1::2], strict=True):
                check_term(element, at, variables=False)
                with _placed(at, name):
                    self._program.declare_symbols(identity={_label(name, at): element})
        elif kind == "rule":
            label = _label(parts[0], at)
            self._rules.setdefault(label, []).append(to_rule(parts[1], at, label, self._program))
            self._undeclared[label] = None
        elif kind == "strategy":
            self._declare_strategy(parts[0], parts[1], at)
        else:
            declaration: dict[str, Any] = {kind: [_label(part, at) for part in parts]}
            self._program.declare_symbols(**declaration)
        return None

    def _include(self, name: Term, at: Span) -> None:
        assert isinstance(name, String)
        path = os.path.join(os.path.dirname(at.source.name or ""), name.value)
        for _ in self.file(path, locate(at, name)):
            pass  # the queries of an included file are its own examples

    def _declare_strategy(self, heading: Term, body: Term, at: Span) -> None:
        label, parameters = as_call(heading) or (_label(heading, at), ())
        names = [_label(parameter, at) for parameter in parameters]
        if len(set(names)) < len(names):
            raise ParseError(f"{label} has two parameters of one name")
        self._program.declare(label, to_strategy(body, at, self._program), names)
        self._rules.pop(label, None)
        self._undeclared.pop(label, None)

    def _declare_rules(self) -> None:
        for label in self._undeclared:
            rules = self._rules[label]
            self._program.declare(label, Choice(*rules) if rules[1:] else rules[0])
        self._undeclared.clear()


@contextmanager
def _placed(at: Span, name: Term) -> Iterator[None]:
    try:
        yield
    except FunLogError as error:
        raise error.located(locate(at, name)) from None


def _label(syntax: Term, at: Span) -> str:
    label = label_in(syntax)
    if not label:
        raise ParseError(f"{syntax} cannot be a label", locate(at, syntax), 'write a name, or any text in "quotes"')
    return label
