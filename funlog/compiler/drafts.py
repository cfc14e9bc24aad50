"""Compounds that are not interned yet.

Interning costs five times as much as the rest of a rewrite step, and most terms made on the way to a normal form
are soon dropped. So the normaliser builds drafts, which look like compounds to generated code, and settles them into
real terms only for its result, for the memo, and for functions. No draft is seen outside generated code.
"""

from __future__ import annotations

from typing import Any

from funlog.evaluation import builtins
from funlog.terms import Symbol, Term, compound

# Beyond this many nodes, comparing settles both sides, which makes the next comparison immediate.
_LONGEST_COMPARISON = 48


class Draft:
    __slots__ = ("args", "head", "settled", "shape_id")
    shape_id: object
    args: tuple[Any, ...]
    head: Symbol
    settled: Term | None


def draft(shape: object, head: Symbol, args: tuple[Any, ...]) -> Any:
    made = Draft()
    made.shape_id = shape
    made.head = head
    made.args = args
    made.settled = None
    return made


class Settler:
    """`work` counts the drafts settled, so that the memo can charge for them."""

    def __init__(self) -> None:
        self.work = 0

    def settle(self, root: Any) -> Any:
        if type(root) is not Draft:
            return root
        waiting = [] if root.settled else [root]
        while waiting:
            node = waiting[-1]
            args = []
            for item in node.args:
                if type(item) is not Draft:
                    args.append(item)
                elif item.settled:
                    args.append(item.settled)
                else:
                    waiting.append(item)
                    break
            else:
                # The draft takes the settled arguments, so that the drafts below it can be freed.
                node.args = tuple(args)
                node.settled = compound(node.head, node.args)
                waiting.pop()
                self.work += 1
        return root.settled

    def same(self, left: Any, right: Any) -> bool:
        for _ in range(_LONGEST_COMPARISON):  # numerals are common, and need no list
            if left is right:
                return True
            if left.shape_id is not right.shape_id or left.shape_id is None:
                return False
            if len(left.args) != 1:
                break
            left, right = left.args[0], right.args[0]
        else:
            return self.settle(left) is self.settle(right)
        pairs = [(left, right)]
        for first, second in pairs:
            if first is second:
                continue
            if first.shape_id is not second.shape_id or not (type(first) is Draft or type(second) is Draft):
                return False
            if len(pairs) > _LONGEST_COMPARISON:
                return self.settle(left) is self.settle(right)
            pairs += zip(first.args, second.args)  # noqa: B905 (equal shapes; `strict` would cost time here)
        return True

    def equal(self, left: Any, right: Any) -> bool:
        if left.head is None:
            return builtins.equal(left, right)
        return left is right or (left.shape_id is right.shape_id and self.same(left, right))
