"""What has been loaded and declared, kept so that it can be done again when a file changes."""

from __future__ import annotations

import os
from collections.abc import Iterator
from copy import copy

from funlog.combinators import Choice
from funlog.engine.strategy import label_term
from funlog.errors import FunLogError, Source, suggest
from funlog.formats import format_of, load
from funlog.formats.fl import Loader
from funlog.formats.queries import Query
from funlog.linking.strategy_text import as_call, label_in
from funlog.program import Program
from funlog.resources.tuples import NamedTuple
from funlog.rules.rule import Rule
from funlog.syntax.reader import read_statements


class _Typed(NamedTuple):
    source: Source
    label: str | None


class Workspace:
    """A change that reads files builds the program anew, so an error in one leaves the old program in place."""

    def __init__(self, empty: Program) -> None:
        self._empty = empty
        self.reset()

    def reset(self) -> None:
        self._rebuild([])

    def reload(self) -> None:
        self._rebuild(self._entries)

    def load(self, path: str) -> None:
        known = [os.path.realpath(entry) for entry in self._entries if isinstance(entry, str)]
        self._rebuild(self._entries if "\0" not in path and os.path.realpath(path) in known else [*self._entries, path])

    def forget(self, label: str) -> None:
        kept = [entry for entry in self._entries if isinstance(entry, str) or entry.label != label]
        if len(kept) == len(self._entries):
            self._expect_label(label)
            raise FunLogError(f"{label} comes from a file", mend="change the file and reload, or reset")
        self._rebuild(kept)

    def carry_out(self, source: Source) -> Query | None:
        """`source` is one statement of a `.fl` file."""
        [(kind, parts, _)] = read_statements(source)
        if kind == "include":
            self._rebuild([*self._entries, _Typed(source, None)])
            return None
        if queries := list(self._loader.source(source)):
            return queries[0]
        label = (as_call(parts[0]) or [label_in(parts[0])])[0] if kind in ("rule", "strategy") else None
        self._entries.append(_Typed(source, label))
        return None

    def _rebuild(self, entries: list[str | _Typed]) -> None:
        program = copy(self._empty)
        loader = Loader(program)
        for entry in entries:
            if isinstance(entry, _Typed):
                list(loader.source(entry.source))
            elif format_of(entry) == "fl":
                list(loader.file(entry))  # by the same loader, so that typed rules add to those of the file
            else:
                load(entry, program=program)
        self.program, self._loader, self._entries = program, loader, entries

    def declarations(self, label: str | None = None) -> Iterator[str]:
        """As `.fl` statements: those of one label, or all."""
        program = self.program
        if label is not None:
            self._expect_label(label)
            yield from self._statements(label)
            return
        if program.includes_functions:
            yield "include <functions>"
        for kind in ("flat", "orderless", "restricted_flat", "inert"):
            if symbols := getattr(program, kind):
                yield f"{kind} {', '.join(sorted(map(str, symbols)))}"
        if program.identity:
            yield "identity " + ", ".join(sorted(f"{name} = {element}" for name, element in program.identity.items()))
        for name in program.labels:
            yield from self._statements(name)

    def _statements(self, label: str) -> list[str]:
        body, parameters = self.program.definitions[label]
        rules = body.operands if isinstance(body, Choice) else (body,)
        if all(isinstance(rule, Rule) and rule.label == label for rule in rules):
            return [f"rule {label_term(label)}: {str(rule)[1:-1]}" for rule in rules]
        heading = f"({', '.join(map(str, map(label_term, parameters)))})" if parameters else ""
        return [f"strategy {label_term(label)}{heading} = {body}"]

    def _expect_label(self, label: str) -> None:
        if label not in self.program.labels:
            raise FunLogError(f"unknown label {label}", mend=suggest(label, self.program.labels))
