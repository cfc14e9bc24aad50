"""How a register is read from text and printed."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from enum import Flag, auto

from funlog.errors import ParseError, Source, Span, warn
from funlog.markov.symbols import FLOAT, base_of, is_number, name_of, symbol_named
from funlog.markov.words import CALL, arguments_of, listed
from funlog.syntax.notation import Notation, Piece, head_of, separated
from funlog.terms import LIST, Number, Term

PRIMES = r"(?>\s*['′])*+"
_ATOM = rf"(?:{FLOAT}(?![^\s()])|[^\s().]+)"


class Spelling(Flag):
    """What the file of an algorithm says about its registers. With no flag, each character is a symbol."""

    CHARACTERS = 0
    PRIMES = auto()  # blanks are dropped, and a symbol has the primes that follow it
    INTEGERS = auto()  # a run of digits is one symbol
    LISTS = auto()  # text that starts with ( is a list of atoms
    FLOATS = auto()  # a number such as 2.5 is one symbol


def atom_name(atom: str) -> str:
    base = atom[:1] + atom[1:].rstrip("'′")
    return with_primes(base, atom[len(base) :])


def with_primes(base: str, primes: str) -> str:
    """The name of a symbol. `primes` is text that `PRIMES` matched."""
    return base + "'" * len("".join(primes.split()))


def warn_of_commas(atoms: Iterable[str], at: Span) -> None:
    """LISP 1.5 reads a comma as a blank."""
    if atom := next((atom for atom in atoms if "," in atom and atom.strip(",'′")), None):
        warn(f"the comma is part of the atom {atom}", at, "separate atoms with blanks")


def read_register(span: Span, spelling: Spelling) -> tuple[Term, RegisterNotation]:
    """The register that `span` spells, and the notation in which to print what becomes of it."""
    text = span.text
    if re.search("[\ud800-\udfff]", text):
        raise ParseError("the input is not UTF-8 text", mend="set the terminal's encoding to UTF-8")
    if not unicodedata.is_normalized("NFC", text):  # as files are
        span = Source(unicodedata.normalize("NFC", text)).whole()
    notation = _AtomList() if Spelling.LISTS in spelling and text.lstrip().startswith("(") else _Row(spelling)
    return notation.read(span), notation


class RegisterNotation(Notation):
    """A call that is under way prints as `rev(abc)`. The precedence of a list is 1 if it is such an argument."""

    brackets = "", ""

    def atom(self, term: Term, precedence: int) -> str:
        return name_of(term)

    def layout(self, term: Term, precedence: int) -> Sequence[Piece]:
        if term.head is not LIST:
            name = name_of(term.args[0] if term.head is CALL else head_of(term))
            return separated(name + "(", arguments_of(term), ", ", ")", 1)
        opening, closing = ("", "") if precedence else self.brackets
        pieces: list[Piece] = [opening]
        for index, item in enumerate(term.args):
            if gap := self._gap_before(term.args, index):
                pieces.append(gap)
            pieces.append((item, 0))
        return [*pieces, closing]

    def parts(self, register: Term, start: int, stop: int) -> tuple[str, str, str]:
        """The text of `register`, cut round its symbols from `start` up to `stop`."""
        items = register.args
        texts = [self._gap_before(items, index) + self.show(item) for index, item in enumerate(items)]
        head, middle, tail = "".join(texts[:start]), "".join(texts[start:stop]), "".join(texts[stop:])
        gap = self._gap_before(items, start) if start < stop else ""
        return self.brackets[0] + head + gap, middle[len(gap) :], tail + self.brackets[1]

    def _gap_before(self, items: Sequence[Term], index: int) -> str:
        return self.gap(items[index - 1], items[index]) if index else ""

    def gap(self, left: Term, right: Term) -> str:
        raise NotImplementedError


class _Row(RegisterNotation):
    def __init__(self, spelling: Spelling) -> None:
        self._spelling = spelling
        self._has_integers = Spelling.INTEGERS in spelling

    def read(self, span: Span) -> Term:
        names = list(span.text)
        if Spelling.PRIMES in self._spelling:
            numbers = f"{FLOAT}|" * (Spelling.FLOATS in self._spelling) + "[0-9]+|" * self._has_integers
            symbol = rf"({numbers}\S)({PRIMES})"
            names = [with_primes(base, primes) for base, primes in re.findall(symbol, span.text)]
        symbols = {name: symbol_named(name) for name in set(names)}
        return listed(tuple(map(symbols.__getitem__, names)))

    def gap(self, left: Term, right: Term) -> str:
        if left.head or right.head:
            return " " * (right.head is not None and left.head is None and name_of(left).isalnum())
        return " " * (self._has_integers and isinstance(left, Number) and is_number(base_of(right)))


class _AtomList(RegisterNotation):
    brackets = "(", ")"

    def read(self, span: Span) -> Term:
        found = re.match(rf"\s*\(((?>\s*{_ATOM})*+)\s*(\)\s*)?", span.text)
        assert found is not None
        if found[2] is None or found.end() < len(span.text):
            at = Span(span.source, span.start + found.end(), min(span.start + found.end() + 1, span.end))
            raise ParseError("the input is not a list of atoms", at, "write atoms between one pair of ( and )")
        atoms = found[1].split()
        warn_of_commas(atoms, span)
        return listed(tuple([symbol_named(atom_name(atom)) for atom in atoms]))

    def gap(self, left: Term, right: Term) -> str:
        return " "
