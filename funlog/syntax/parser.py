"""Runs the LALR tables of a `.lark` grammar. Every language that we read is parsed here, without recursion.

It differs from lark's own driver in that a keyword is a keyword only where the grammar can accept one, and in that
the callbacks of a builder object run as the text is read, so no tree is made:

- a method named like a terminal gets the token's text; without one, the value is a `Token`;
- a method named like a rule or alias gets the children as arguments. `?rule` and `_rule` work as in lark.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, TypeAlias

from funlog.errors import FunLogError, ParseError, Span, UnfinishedText
from funlog.resources.budget import charge
from funlog.resources.collector import collector_paused
from funlog.syntax.tables import END, Tables, load_tables

_CHARACTERS_PER_CHARGE = 256

Lexeme: TypeAlias = tuple[str, str, int]  # terminal (empty if only the text tells), text, offset

_LOOK_ALIKES = {
    **dict.fromkeys("“”„‟«»″", '"'),
    **dict.fromkeys("‘’‚′´", "'"),
    **dict.fromkeys("−–—‐‑", "-"),
    **{"≤": "<=", "≥": ">=", "≠": "!=", "×": "*", "÷": "/", "，": ",", "（": "(", "）": ")", "→": "->", "⇒": "=>"},
}
_BRACKETS = {"(": ")", "[": "]", "{": "}"}


def character_advice(character: str) -> tuple[str, str | None]:
    """A character with its name, and a mend if it only looks like the one that was meant."""
    shown = f"{character!r} ({unicodedata.name(character, 'a control character').lower()})"
    meant = _LOOK_ALIKES.get(character)
    return shown, meant and f"this is a typographic character; write {meant}"


class Token(str):
    """The text of a token, with its `span`."""

    span: Span


class Grammar:
    """A `.lark` file, loaded on first use. `mends` gives advice by the text at which reading stops."""

    def __init__(self, path: str, *starts: str, mends: Mapping[str, str] | None = None) -> None:
        self._path = path
        self._starts = starts or ("start",)
        self._mends = mends or {}
        self._climbs: dict[tuple[int, str, str], int] = {}

    @cached_property
    def _tables(self) -> Tables:
        return load_tables(self._path, self._starts)

    @cached_property
    def _scanner(self) -> re.Pattern[str]:
        return re.compile(self._tables.scanner)

    def scan(self, span: Span) -> Iterator[Lexeme]:
        """The tokens of `span`, and then END."""
        terminal_of = self._tables.groups.get
        for found in self._scanner.finditer(span.source.text, span.start, span.end):
            group: Any = found.lastgroup
            yield terminal_of(group, ""), found[group], found.start(group)

    def parse(self, span: Span, builder: object, start: str | None = None, tokens: Iterable[Lexeme] = ()) -> Any:
        """What `builder` makes of `span`. `tokens` may stand in for `scan(span)`."""
        with collector_paused:
            return self._parse(span, builder, start or self._starts[0], tokens or self.scan(span))

    def _parse(self, span: Span, builder: object, start: str, tokens: Iterable[Lexeme]) -> Any:
        tables = self._tables
        actions, productions, literals = tables.actions, tables.productions, tables.literals
        callbacks = _Callbacks(builder)
        last_state = tables.ends[start]
        states = [tables.starts[start]]
        values: list[Any] = []
        climbs, kept_terminals = self._climbs, tables.kept_terminals
        paid = span.start
        for terminal, text, offset in tokens:
            if offset >= paid:
                paid = offset + _CHARACTERS_PER_CHARGE
                charge(_CHARACTERS_PER_CHARGE)
            row = actions[states[-1]]
            if text in literals and literals[text] in row and terminal[:1] != "_":
                terminal = literals[text]
            try:
                while (action := row.get(terminal)) is not None and action < 0:
                    name, length, kept, callback, transparent, spliced = productions[~action]
                    if transparent and length == 1 and kept and not spliced:
                        key = (states[-2], name, terminal)
                        states[-1] = state = climbs.get(key) or climbs.setdefault(key, self._climb(*key))
                    else:
                        base = len(values) - length
                        children = _splice(values, base, kept, spliced) if spliced else [values[base + i] for i in kept]
                        del values[base:], states[base + 1 :]
                        if callback[0] == "_":
                            values.append(children)
                        elif transparent and len(children) == 1:
                            values.append(children[0])
                        else:
                            values.append(callbacks[callback](*children))
                        states.append(state := actions[states[-1]][name])
                    if state == last_state and terminal == END:
                        return values[0]
                    row = actions[state]
                if action is None:
                    raise self._unexpected(span, text, offset, states)
                states.append(action)
                if convert := callbacks[terminal]:
                    values.append(convert(text))
                elif terminal not in kept_terminals:
                    values.append(None)
                else:
                    values.append(token := Token(text))
                    token.span = Span(span.source, offset, offset + len(text))
            except FunLogError as error:
                raise error.located(Span(span.source, offset, offset + len(text))) from None
        raise AssertionError("the tokens must finish with END")

    def _climb(self, below: int, name: str, terminal: str) -> int:
        """The state after a run of reductions that only pass a value up, as through the levels of precedence."""
        tables = self._tables
        while True:
            state = tables.actions[below][name]
            action = tables.actions[state].get(terminal, 0)
            if action >= 0 or state in tables.ends.values():
                return state
            name, length, kept, _, transparent, spliced = tables.productions[~action]
            if not (transparent and length == 1 and kept and not spliced):
                return state

    def _unexpected(self, span: Span, text: str, offset: int, states: list[int]) -> ParseError:
        if not text:
            return self._unfinished(span, states)
        following = span.source.text[offset : offset + 3]
        mend = next((self._mends[key] for key in (following, following[:2], text) if key in self._mends), None)
        shown = repr(text if len(text) < 30 else text[:27] + "...")
        if len(text) == 1 and not text.isascii():
            shown, advice = character_advice(text)
            mend = mend or advice
        return ParseError(f"unexpected {shown}", mend=mend or self._expected(states))

    def _unfinished(self, span: Span, states: list[int]) -> ParseError:
        unclosed: list[Span] = []
        end = span.start
        for _, text, offset in self.scan(span):
            end = offset + len(text) if text else end
            if text in _BRACKETS:
                unclosed.append(Span(span.source, offset, end))
            elif text in _BRACKETS.values() and unclosed:
                unclosed.pop()
        if unclosed:
            bracket = unclosed[-1]
            return UnfinishedText(f"this {bracket.text} is never closed", bracket, f"add {_BRACKETS[bracket.text]}")
        return UnfinishedText("the text ends too early", Span(span.source, end, end), self._expected(states))

    def _expected(self, states: list[int]) -> str:
        tables = self._tables
        terminals = [*tables.groups.values(), *sorted(tables.kept_terminals)]  # the latter may be only declared
        names = {terminal: terminal.lower().replace("_", " ") for terminal in terminals}
        names = {
            terminal: f"{'an' if name[0] in 'aeiou' else 'a'} {name}"
            for terminal, name in names.items()
            if name[0] != " "
        }
        names |= {terminal: repr(text) for text, terminal in tables.literals.items()} | {END: "the end"}
        options = [name for terminal, name in names.items() if self._accepts(terminal, states.copy())]
        options.sort(key=lambda name: name not in ("','", "')'", "']'", "';'", "the end"))
        if len(options) > 8:
            options = [*options[:8], "the like"]
        return "expected " + " or ".join(filter(None, [", ".join(options[:-1]), *options[-1:]]))

    def _accepts(self, terminal: str, states: list[int]) -> bool:
        """An LALR state may reduce on a token that turns out not to fit, so play the reductions through."""
        tables = self._tables
        while (action := tables.actions[states[-1]].get(terminal)) is not None and action < 0:
            name, length, *_ = tables.productions[~action]
            del states[len(states) - length :]
            states.append(tables.actions[states[-1]][name])
            if terminal == END and states[-1] in tables.ends.values():
                return True
        return action is not None


class _Callbacks(dict[str, Any]):
    def __init__(self, builder: object) -> None:
        self._builder = builder

    def __missing__(self, name: str) -> Callable[..., Any] | None:
        self[name] = method = getattr(self._builder, name, None)
        return method


def _splice(values: list[Any], base: int, kept: list[int], spliced: list[int]) -> list[Any]:
    children: list[Any] = []
    for i in kept:
        if i not in spliced:
            children.append(values[base + i])
        elif children:
            children += values[base + i]
        else:
            children = values[base + i]  # grown in place, so that a long repetition takes linear time
    return children
