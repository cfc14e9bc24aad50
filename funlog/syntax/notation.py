"""The one printing loop. A language's notation only says how a single node is laid out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from funlog.errors import Span
from funlog.terms import Symbol, Term

# Text, or a subterm with the lowest precedence that it may have there without brackets.
Piece: TypeAlias = str | tuple[Term, int]

_PIECES_PER_CHUNK = 4096
_LONG_NEST = 8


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
            return "".join(self.chunks(term))
        text = ""
        for chunk in self.chunks(term):
            text += chunk
            if len(text) > limit:
                return text[: max(0, limit - 3)] + "..."
        return text

    def chunks(self, root: Term, spelled: dict[Piece, str] | None = None) -> Iterator[str]:
        """The text of `root` in parts: a small shared graph can stand for more text than fits in memory.

        `spelled` keeps the text of atoms, for a caller that prints many terms.
        """
        spelled = {} if spelled is None else spelled
        nests: dict[Term, tuple[int, Term]] = {}
        unfinished: list[Iterator[Piece]] = [iter([(root, 0)])]
        written: list[str] = []
        while unfinished:
            for piece in unfinished[-1]:
                if isinstance(piece, str):
                    written.append(piece)
                elif (term := piece[0]).head is None:
                    written.append(spelled.get(piece) or spelled.setdefault(piece, self.atom(term, piece[1])))
                else:
                    nested = len(term.args) == 1 and term.args[0].shape_id is term.shape_id
                    unfinished.append(iter(self._nest(term, piece[1], nests) if nested else self.layout(*piece)))
                    break
            else:
                unfinished.pop()
            if len(written) >= _PIECES_PER_CHUNK:
                yield "".join(written)
                written.clear()
        yield "".join(written)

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
        return [opening * depth, (last, inner), closing * depth]


def separated(opening: str, items: Sequence[Term], separator: str, closing: str, precedence: int = 0) -> list[Piece]:
    if not items:
        return [opening + closing]
    pieces: list[Piece] = [separator] * (2 * len(items) + 1)
    pieces[1::2] = [(item, precedence) for item in items]
    pieces[0], pieces[-1] = opening, closing
    return pieces


def head_of(term: Term) -> Symbol:
    assert term.head is not None
    return term.head
