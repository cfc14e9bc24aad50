"""Turns a row of tokens and brackets into a term, under the marks that are declared at that point."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from aps_compat.syntax.heads import APPLY, EMPTY
from aps_compat.syntax.marks import Mark, Signature
from aps_compat.syntax.tree import Syntax, joined
from funlog.errors import ParseError, Span, counted
from funlog.syntax.literals import read_integer
from funlog.syntax.parser import Token, character_advice
from funlog.terms import String, Symbol, integer

SENTENCE_WORDS = ("NAME", "NAMES", "MARK", "MARKS", "INCLUDE")
_ESCAPES = {"n": "\n", "t": "\t", "\\": "\\", '"': '"'}


class Group(NamedTuple):
    """What stands between two brackets."""

    items: list[Item]
    span: Span


Item: TypeAlias = Token | Group


def is_word(item: Item) -> bool:
    return isinstance(item, Token) and (item[0].isalnum() or item[0] == "_") and not item[0].isdecimal()


def is_signs(item: Item) -> bool:
    return isinstance(item, Token) and not (item[0].isalnum() or item[0] in '_"')


def part_of(token: Token, start: int, end: int) -> Token:
    part = Token(token[start:end])
    part.span = Span(token.span.source, token.span.start + start, token.span.start + end)
    return part


def string_value(token: str) -> str:
    return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[0]), token[1:-1])


def split_at_commas(items: Sequence[Item]) -> list[list[Item]]:
    rows: list[list[Item]] = [[]]
    for item in items:
        if item == ",":
            rows.append([])
        else:
            rows[-1].append(item)
    return rows


class ExpressionReader:
    """`value_of` gives what `VAL name` stands for. Brackets are read by recursion, so call it in `deep_recursion`."""

    def __init__(self, signature: Signature, value_of: Callable[[Token], Syntax]) -> None:
        self._signature = signature
        self._value_of = value_of

    def read(self, items: Sequence[Item], around: Span) -> Syntax:
        """Every infix associates to the right. `around` is blamed if there are no items."""
        waiting = self._with_signs_split(items)[::-1]
        if len(waiting) > 1 and waiting[0] == ";":
            del waiting[0]
        operands = [self._application(waiting, around)]
        marks: list[Mark] = []
        while waiting:
            sign = waiting.pop()
            assert isinstance(sign, Token)
            mark = self._signature.by_sign[sign]
            while marks and marks[-1].priority > mark.priority:
                _combine(marks.pop().head, operands)
            marks.append(mark)
            operands.append(self._application(waiting, sign.span))
        while marks:
            _combine(marks.pop().head, operands)
        return operands[0]

    def _with_signs_split(self, items: Sequence[Item]) -> list[Item]:
        split: list[Item] = []
        for item in items:
            while isinstance(item, Token) and is_signs(item):
                sign = self._signature.leading_sign(item)
                if sign is None:
                    raise self._unknown_sign(item)
                if sign == item:
                    break
                split.append(part_of(item, 0, len(sign)))
                item = part_of(item, len(sign), len(item))
            split.append(item)
        return split

    def _unknown_sign(self, signs: Token) -> ParseError:
        if not signs[0].isascii():
            shown, mend = character_advice(signs[0])
            return ParseError(f"unexpected {shown}", part_of(signs, 0, 1).span, mend)
        mend = f'declare it: MARK name(2, priority, "{signs}");'
        if "," not in self._signature.by_sign:
            mend = "begin the program with INCLUDE <gen_obj.ap>"
        return ParseError(f"the sign {signs} is not declared", signs.span, mend)

    def _application(self, waiting: list[Item], after: Span) -> Syntax:
        """Takes the operands that stand side by side. A unary mark without brackets takes all that follow it."""
        row: list[Syntax | tuple[Mark, Span]] = []
        while waiting and (operand := self._operand(waiting, not row or _is_prefix_sign(row[-1]))):
            row.append(operand)
        if not row:
            culprit = waiting[-1].span if waiting else after
            problem = f"an operand is missing {'before' if waiting else 'at'} {culprit.text[:20]}"
            raise ParseError(problem, culprit, _advice(after, culprit))
        last = row.pop()
        result = Syntax(Symbol(last[0].name), last[1]) if isinstance(last, tuple) else last
        for earlier in reversed(row):
            if isinstance(earlier, tuple):
                result = joined(earlier[0].head, [result], _spanning(earlier[1], result.extent))
            else:
                result = joined(APPLY, [earlier, result], _spanning(earlier.extent, result.extent))
        return result

    def _operand(self, waiting: list[Item], due: bool) -> Syntax | tuple[Mark, Span] | None:
        item = waiting[-1]
        following = waiting[-2] if len(waiting) > 1 else None
        if isinstance(item, Group):
            waiting.pop()
            if not item.items:
                return Syntax(EMPTY, item.span)
            inner = self.read(item.items, item.span)
            inner.extent = item.span
            return inner
        if due and item == "-" and isinstance(following, Token) and following.isdecimal():
            del waiting[-2:]
            return Syntax(integer(-read_integer(following)), _spanning(item.span, following.span))
        mark = self._signature.by_name.get(item)
        if infix := self._signature.by_sign.get(item):
            if due and isinstance(following, Group) and len(split_at_commas(following.items)) == 2:
                mark = infix
            elif not (due and (mark or is_word(item))):
                return None
        waiting.pop()
        if mark is not None and isinstance(following, Group):
            waiting.pop()
            return self._prefix_form(mark, item, following)
        if mark is not None and mark.arity == 1:
            return mark, item.span
        if item == "VAL" and isinstance(following, Token) and is_word(following):
            waiting.pop()
            return self._value_of(following)
        if item in SENTENCE_WORDS:
            mend = 'write INCLUDE <name.ap> or INCLUDE "path"' if item == "INCLUDE" else None
            raise ParseError(f"{item} begins a sentence", item.span, mend or "end the one before it with ;")
        if item.isdecimal():
            return Syntax(integer(read_integer(item)), item.span)
        return Syntax(String(string_value(item)) if item[0] == '"' else Symbol(str(item)), item.span)

    def _prefix_form(self, mark: Mark, name: Token, group: Group) -> Syntax:
        at = _spanning(name.span, group.span)
        rows = split_at_commas(group.items) if group.items else []
        if mark.arity == 1 and (not rows or not is_word(name)):
            rows = [[group]]  # `f()` is f of the empty object, and `'(a,b)` quotes a list
        if mark.arity not in (None, len(rows)):
            problem = f"{name} takes {counted(mark.arity, 'argument')}, not {len(rows)}"
            raise ParseError(problem, at, "put a list that is one argument in brackets of its own")
        return joined(mark.head, [self.read(row, group.span) for row in rows], at)


def _advice(before: Span, culprit: Span) -> str | None:
    if culprit.text == "-":
        return "there is no unary minus; write (-1)*x"
    if before.end == culprit.start and "," not in (signs := before.text + culprit.text) and ";" not in signs:
        return f'if {signs} is one sign, declare it: MARK name(2, priority, "{signs}");'
    return None


def _is_prefix_sign(operand: Syntax | tuple[Mark, Span]) -> bool:
    """After `~` an operand is due. A unary mark that is a word may also stand alone, as an atom."""
    return isinstance(operand, tuple) and not operand[0].name.isidentifier()


def _combine(head: Symbol, operands: list[Syntax]) -> None:
    left, right = operands[-2:]
    operands[-2:] = [joined(head, [left, right], _spanning(left.extent, right.extent))]


def _spanning(first: Span | None, last: Span | None) -> Span | None:
    return first and last and Span(first.source, first.start, last.end)
