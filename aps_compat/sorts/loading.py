"""Reads a file and all that it includes, and gathers the statements by sort."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import NamedTuple

from aps_compat.sorts.reader import (
    COMMENTS,
    Axioms,
    Constants,
    ConstructorBlock,
    Heading,
    Include,
    Parameter,
    Section,
    Statement,
    Written,
    read_statements,
)
from aps_compat.sorts.shipped import LIBRARY
from funlog.errors import ParseError, RuleError, Span
from funlog.syntax.files import read_source
from funlog.syntax.parser import Token
from funlog.terms import Symbol


class Declaration(NamedTuple):
    """A sort as it is written. `constants` are the names that `Const` had declared by then."""

    heading: Heading
    sections: list[Section]
    constants: frozenset[Symbol]

    @property
    def blocks(self) -> list[ConstructorBlock]:
        return [section for section in self.sections if isinstance(section, ConstructorBlock)]

    @property
    def axioms(self) -> list[Written]:
        return [axiom for section in self.sections if isinstance(section, Axioms) for axiom in section.equations]


class Declarations(NamedTuple):
    sorts: list[Declaration]
    parameters: list[Parameter]


def load_declarations(path: str) -> Declarations:
    found = Declarations([], [])
    constants: frozenset[Symbol] = frozenset()
    current: Declaration | None = None
    for statement in _statements(path):
        if statement is None:
            current = None
        elif isinstance(statement, Constants):
            constants |= {Symbol(str(name)) for name in statement.names}
            current = None
        elif isinstance(statement, Parameter):
            found.parameters.append(statement)
        elif isinstance(statement, Heading):
            found.sorts.append(current := Declaration(statement, [], constants))
        elif current is None:
            first: Token = statement[0]
            raise RuleError("this belongs to no sort", first.span, "begin the sort with: Sort Name;")
        else:
            current.sections.append(statement)
    return found


def _statements(path: str) -> Iterator[Constants | Parameter | Heading | Section | None]:
    """The statements in the order of reading, with None wherever a file begins or ends."""
    seen: set[str] = set()
    files: list[tuple[str, Iterator[Statement]]] = []

    def enter(name: str, folder: str, at: Span | None) -> None:
        path = _find(name, folder, at)
        source = read_source(path, COMMENTS, at)
        if (identity := os.path.realpath(path)) not in seen:
            seen.add(identity)
            files.append((os.path.dirname(path), iter(read_statements(source.whole()))))

    enter(path, "", None)
    while files:
        folder, remaining = files[-1]
        statement = next(remaining, None)
        if statement is None:
            files.pop()
        elif isinstance(statement, Include):
            enter(statement.name, folder, statement.at)
        yield None if isinstance(statement, Include) else statement


def _find(name: str, folder: str, at: Span | None) -> str:
    """The file in `folder`, or else the one of that name in our library."""
    path = os.path.join(folder, name)
    if os.path.exists(path) or os.path.dirname(name):
        return path
    shipped = sorted(os.listdir(LIBRARY))
    if name in shipped:
        return os.path.join(LIBRARY, name)
    raise ParseError(f"cannot read {path}: no such file", at, f"the library has {', '.join(shipped)}")
