"""Writes terms as APLAN."""

from __future__ import annotations

import sys
from collections.abc import Sequence

from aps_compat.syntax.heads import APPLY, COMMA, EMPTY, operand_of
from aps_compat.syntax.marks import Signature
from funlog.syntax.literals import show_integer
from funlog.syntax.notation import Notation, Piece, head_of, separated
from funlog.terms import Integer, String, Symbol, Term

_PRIMARY = sys.maxsize
_LOC = Symbol("loc")
_WITH_HEADING = (Symbol("rs"), Symbol("ax"), Symbol("proc"), _LOC)


class AplanNotation(Notation):
    """An infix gets the brackets that it needs. A mark whose sign was taken by another is written in prefix form."""

    def __init__(self, signature: Signature) -> None:
        self._signature = signature

    def atom(self, term: Term, precedence: int) -> str:
        if isinstance(term, Symbol):
            return term.name
        if isinstance(term, String):
            return '"' + term.value.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'
        return show_integer(term.value) if isinstance(term, Integer) else str(term)

    def layout(self, term: Term, precedence: int) -> Sequence[Piece]:
        head, args, signature = head_of(term), term.args, self._signature
        mark = signature.by_head.get(head)
        pieces: list[Piece]
        if head is APPLY and args[0] in _WITH_HEADING and args[1].head is APPLY:
            level, (heading, body) = _PRIMARY - 1, args[1].args
            has_locals = operand_of(body, _LOC) is not None and body.args[1].head is APPLY
            pieces = [f"{args[0]}(", *_closed(heading), *([(body, 0)] if has_locals else ["(", *_closed(body)])]
        elif head is APPLY:
            level = _PRIMARY - 1
            # A shortened term keeps its first piece of text, so a name goes into one piece with its bracket.
            pieces = [f"{args[0].name}("] if isinstance(args[0], Symbol) else [(args[0], _PRIMARY), "("]
            pieces += _closed(args[1])
        elif mark and mark.sign and signature.by_sign[mark.sign].head is head:
            level = mark.priority
            pieces = [
                (args[0], level + 1),
                f" {mark.sign} " if mark.sign.isidentifier() else mark.sign,
                (args[1], level),
            ]
        else:
            comma = signature.by_head.get(COMMA)
            return separated((mark or head).name + "(", args, ",", ")", comma.priority + 1 if comma else 0)
        return pieces if level >= precedence else ["(", *pieces, ")"]


def _closed(inside: Term) -> list[Piece]:
    return [")"] if inside is EMPTY else [(inside, 0), ")"]
