"""The one printing loop. A language's notation only says how a single node is laid out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from funlog.errors import Span
from funlog.resources.budget import WIDE, charge, paced
from funlog.terms import Symbol, Term

# Text, or a subterm with the lowest precedence that it may have there without brackets.
Piece: TypeAlias = str | tuple[Term, int]

_PIECES_PER_CHUNK = 4096
_CHUNK_CHARACTERS = 2**16
_CHARACTERS_PER_ITEM = 8
_MOST_FLAT = 1024
_LONG_NEST = 8
_NEST_PER_PIECE = 256


class Notation:
    """How terms are read and written."""

    def read(self, span: Span) -> Term:
        """A term without variables."""
        raise NotImplementedError

    def atom(self, term: Term, precedence: int) -> str:
        raise NotImplementedError

    def layout(self, term: Term, precedence: int) -> Sequence[Piece]:
        """The pieces of a compound, in order."""
        raise NotImplementedError

    def show(self, term: Term, limit: int | None = None) -> str:
        """The text of `term`, cut to `limit` characters if that is given."""
        if limit is None:
            chunks = list(self.chunks(term))
            if len(chunks) > 1:
                charge(sum(map(len, chunks)) // _CHARACTERS_PER_ITEM)  # room for the whole text, and for a copy
            return "".join(chunks)
        text = ""
        for chunk in self.chunks(term):
            text += chunk
            if len(text) > limit:
                return text[: max(0, limit - 3)] + "..."
        return text

    def chunks(self, root: Term, spelled: dict[Piece, str] | None = None) -> Iterator[str]:
        """The text of `root` in parts: a small shared graph can stand for more text than fits in memory.

        It is charged to the budget in force. `spelled` keeps the text of atoms, for a caller that prints many terms.
        """
        spelled = {} if spelled is None else spelled
        nests: dict[Term, tuple[int, Term]] = {}
        flat: dict[Piece, str] = {}
        unfinished: list[Iterator[Piece]] = [iter([(root, 0)])]
        written: list[str] = []
        while unfinished:
            for piece in unfinished[-1]:
                if isinstance(piece, str):
                    written.append(piece)
                elif (term := piece[0]).head is None:
                    written.append(spelled.get(piece) or spelled.setdefault(piece, self._spell(*piece)))
                elif text := flat.get(piece) or self._spell_if_flat(piece, flat, spelled):
                    written.append(text)
                else:
                    args = term.args
                    if len(args) == 1 and args[0].shape_id is term.shape_id:
                        unfinished.append(iter(self._nest(term, piece[1], nests)))
                    elif len(args) > WIDE:
                        charge(len(args))
                        unfinished.append(iter(paced(self.layout(*piece))))
                    else:
                        unfinished.append(iter(self.layout(*piece)))
                    break
            else:
                unfinished.pop()
            if len(written) >= _PIECES_PER_CHUNK:
                yield from _joined(written)
                written.clear()
        yield from _joined(written)

    def _spell(self, atom: Term, precedence: int) -> str:
        text = self.atom(atom, precedence)
        if len(text) > WIDE:
            charge(len(text))
        return text

    def _spell_if_flat(self, piece: tuple[Term, int], flat: dict[Piece, str], spelled: dict[Piece, str]) -> str | None:
        """Notes the text of a small compound of atoms. Like atoms, these come again and again."""
        if len(flat) == _MOST_FLAT or len(piece[0].stored_args) > WIDE:
            return None
        for argument in piece[0].args:
            if argument.head is not None:
                return None
        texts = []
        for part in self.layout(*piece):
            if isinstance(part, str):
                texts.append(part)
            elif part[0].head is None:
                texts.append(spelled.get(part) or spelled.setdefault(part, self._spell(*part)))
            else:
                return None
        flat[piece] = "".join(texts)
        return flat[piece]

    def _nest(self, term: Term, precedence: int, nests: dict[Term, tuple[int, Term]]) -> Sequence[Piece]:
        """Lays out `s(s(...s(x)))` at once. Unary numerals are most of what rewriting benchmarks print."""
        pieces = self.layout(term, precedence)
        match pieces:
            case [str(opening), (_, inner), str(closing)] if self.layout(term, inner) == pieces:
                pass
            case _:
                return pieces
        shape = term.shape_id
        passed = []
        while term not in nests and term.args[0].shape_id is shape:
            passed.append(term)
            term = term.args[0]
        depth, last = nests.get(term, (0, term))
        # Numerals share their tails, so leave marks on the way for the next one.
        for index in range(0, len(passed), _LONG_NEST):
            nests[passed[index]] = (depth + len(passed) - index, last)
        depth += len(passed)
        return [*_repeated(opening, depth), (last, inner), *_repeated(closing, depth)]


def _repeated(text: str, times: int) -> list[str]:
    """`text * times` as pieces, of which a long run shares one."""
    runs, rest = divmod(times, _NEST_PER_PIECE)
    return [text * _NEST_PER_PIECE] * runs + [text * rest] if runs else [text * rest]


def _joined(texts: list[str]) -> Iterator[str]:
    """The texts as one chunk, or as several if they are long."""
    length = sum(map(len, texts))
    if length > _CHUNK_CHARACTERS and len(texts) > 1:
        yield from _joined(texts[: len(texts) // 2])
        yield from _joined(texts[len(texts) // 2 :])
    else:
        charge(length)
        yield "".join(texts)


def separated(opening: str, items: Sequence[Term], separator: str, closing: str, precedence: int = 0) -> list[Piece]:
    if not items:
        return [opening + closing]
    if len(items) == 2:  # most of a large term is usually pairs
        return [opening, (items[0], precedence), separator, (items[1], precedence), closing]
    pieces: list[Piece] = [separator] * (2 * len(items) + 1)
    pieces[1::2] = [(item, precedence) for item in paced(items)]
    pieces[0], pieces[-1] = opening, closing
    return pieces


def head_of(term: Term) -> Symbol:
    assert term.head is not None
    return term.head
