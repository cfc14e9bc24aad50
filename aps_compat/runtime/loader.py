"""Carries out the sentences of a program: inclusions, declarations and initial assignments."""

from __future__ import annotations

import os

from aps_compat.algebra.operations import Fractions
from aps_compat.runtime.builtins import MARK_OF_ARRAY
from aps_compat.runtime.machine import Machine
from aps_compat.runtime.nodes import Node
from aps_compat.syntax.expressions import ExpressionReader
from aps_compat.syntax.heads import EMPTY, RAT
from aps_compat.syntax.sentences import COMMENTS, Assignment, Inclusion, Marks, Names, read_items, read_sentences
from aps_compat.syntax.tree import Syntax
from funlog.errors import ParseError, Source, Span, suggest
from funlog.resources.limits import MAX_INCLUDE_NESTING
from funlog.syntax.files import read_source
from funlog.syntax.parser import Token
from funlog.terms import Symbol

_LIBRARY = os.path.join(os.path.dirname(os.path.dirname(__file__)), "library")
_RIVALS = {"std.ap": "nstd.ap", "nstd.ap": "std.ap"}


class Loader:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._libraries: set[str] = set()
        self._open_files: list[str] = []
        self._assigned: str | None = None
        self._references: dict[Syntax, Node] = {}
        self._reader = ExpressionReader(machine.signature, self._value_of)
        machine.notation.read_term = lambda span: self.read_expression(span).term
        machine.names[Symbol("mark_ar")] = Node(MARK_OF_ARRAY)

    def load(self, source: Source, *, standard: bool = False) -> None:
        machine = self._machine
        self._open_files.append(os.path.realpath(source.name or ""))
        for sentence in read_sentences(source.whole()):
            if isinstance(sentence, Names):
                for name in sentence.names:
                    machine.signature.hide(name)
                    machine.names[Symbol(str(name))] = Node(EMPTY)
            elif isinstance(sentence, Marks):
                for mark in machine.signature.declare(sentence.marks, standard=standard):
                    if mark.head is RAT:
                        machine.canonical.use(Fractions.AS_RAT)
            elif isinstance(sentence, Assignment):
                self._assign(sentence, standard)
            else:
                self._include(sentence, standard)
        self._open_files.pop()

    def read_expression(self, span: Span) -> Syntax:
        self._assigned = None
        syntax = self._reader.read(read_items(span), span)
        self._machine.vocabulary.note(syntax.term)
        return syntax

    def _include(self, inclusion: Inclusion, by_library: bool) -> None:
        """A name in angle brackets is sought in the library first, and one in quotes beside the including file."""
        name, shipped = inclusion.name, os.listdir(_LIBRARY)
        path = os.path.join(os.path.dirname(inclusion.at.source.name or ""), name)
        if name in shipped and (inclusion.from_library or not os.path.exists(path)):
            if name not in self._libraries and not (by_library and _RIVALS.get(name) in self._libraries):
                self._libraries.add(name)
                library = read_source(os.path.join(_LIBRARY, name), COMMENTS)
                self._machine.library_files.add(library.name or name)
                self.load(library, standard=True)
            return
        if inclusion.from_library and not os.path.exists(path):
            raise ParseError(f"there is no library {name}", inclusion.at, suggest(name, shipped))
        source = read_source(path, COMMENTS, inclusion.at)
        if os.path.realpath(path) in self._open_files:
            raise ParseError(f"{name} includes itself", inclusion.at, "remove one INCLUDE of the ring")
        if len(self._open_files) > MAX_INCLUDE_NESTING:
            raise ParseError(f"files are included more than {MAX_INCLUDE_NESTING} deep", inclusion.at)
        self.load(source)

    def _declared(self, name: Token) -> Symbol:
        symbol = Symbol(str(name))
        if symbol not in self._machine.names:
            raise self._machine.undeclared(symbol, name.span)
        return symbol

    def _assign(self, assignment: Assignment, standard: bool) -> None:
        name = self._declared(assignment.name)
        self._assigned, self._references = name.name, {}
        value = self._reader.read(assignment.items, assignment.name.span)
        self._machine.names[name] = self._with_references(value) if self._references else Node(value.term)
        self._machine.remember(name.name, value)
        if standard:
            self._machine.library_values[name] = value.term
        else:
            self._machine.vocabulary.note(value.term)

    def _value_of(self, name: Token) -> Syntax:
        """`VAL name`. In the name's own assignment it is the empty object, so that no ring is made."""
        node = Node(EMPTY) if name == self._assigned else self._machine.names[self._declared(name)]
        syntax = Syntax(node.frozen(), name.span)
        self._references[syntax] = node
        return syntax

    def _with_references(self, syntax: Syntax) -> Node:
        if syntax in self._references:
            return self._references[syntax]
        if syntax.head is None:
            return Node(syntax.term)
        return Node(None, syntax.head, [self._with_references(part) for part in syntax.args])
