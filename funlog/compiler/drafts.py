"""Compounds that are not interned yet.

Interning costs five times as much as the rest of a rewrite step, and most terms made on the way to a normal form
are soon dropped. So the normaliser builds drafts, which look like compounds to generated code, and settles them into
real terms only for its result, for the memo, and for functions. No draft is seen outside generated code.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from funlog.evaluation import builtins
from funlog.resources.budget import ITEMS_PER_POLL, WIDE, charge, paced
from funlog.terms import Symbol, Term, compound
from funlog.terms.core import shape_of

# Beyond this many nodes, comparing settles both sides, which makes the next comparison immediate.
_LONGEST_COMPARISON = 48
_NODES_PER_POLL = 1024

# The `shape_id` that a draft with more than `WIDE` arguments may have, since a shape for each length would be a waste.
ANY_WIDTH = object()


class Draft:
    """The arguments of a wide one may be any sequence, such as a view."""

    __slots__ = ("args", "head", "settled", "shape_id")
    shape_id: object
    args: Any
    head: Symbol
    settled: Term | None


def draft(shape: object, head: Symbol, args: tuple[Any, ...]) -> Any:
    made = Draft()
    made.shape_id = shape
    made.head = head
    made.args = args
    made.settled = None
    return made


def shapes_of(head: Symbol) -> tuple[object, ...]:
    return tuple([shape_of(head, arity) for arity in range(WIDE + 1)])


def draft_of_any(shapes: tuple[object, ...], head: Symbol, args: Any) -> Any:
    """A draft with any number of arguments. `shapes` is `shapes_of(head)`."""
    made = Draft()
    made.shape_id = shapes[len(args)] if type(args) is tuple and len(args) <= WIDE else ANY_WIDTH
    made.head = head
    made.args = args
    made.settled = None
    return made


class Settler:
    """`work` counts the drafts settled, so that the memo can charge for them."""

    def __init__(self) -> None:
        self.work = 0

    def settle(self, root: Any, pays_for: Callable[[int], bool] | None = None) -> Any:
        """The term for `root`. But `root` stays a draft if `pays_for` refuses the width of a wide part of it."""
        if type(root) is not Draft:
            return root
        waiting = [] if root.settled else [root]
        while waiting:
            node = waiting[-1]
            if node.shape_id is ANY_WIDTH or len(node.args) > WIDE:
                if node.settled:
                    waiting.pop()
                    continue
                if pays_for and not pays_for(len(node.args)):
                    return root
                args = _settled_at_once(node, waiting)
            else:
                args = []
                for item in node.args:
                    if type(item) is not Draft:
                        args.append(item)
                    elif item.settled:
                        args.append(item.settled)
                    else:
                        waiting.append(item)
                        break
            if waiting[-1] is node:
                # The draft takes the settled arguments, so that the drafts below it can be freed.
                node.args = tuple(args)
                node.settled = compound(node.head, node.args)
                waiting.pop()
                self.work += 1
                if not self.work % _NODES_PER_POLL:
                    charge(ITEMS_PER_POLL)
        return root.settled

    def settle_all(self, items: Iterable[Any]) -> tuple[Term, ...]:
        found = tuple(items)
        return tuple([self.settle(item) for item in paced(found)]) if Draft in map(type, paced(found)) else found

    def same(self, left: Any, right: Any) -> bool:
        for _ in range(_LONGEST_COMPARISON):  # numerals are common, and need no list
            if left is right:
                return True
            if left.shape_id is not right.shape_id or left.shape_id is None:
                return left.head is right.head is not None and self._same_if_wide(left, right)
            if len(left.args) != 1:
                break
            left, right = left.args[0], right.args[0]
        else:
            return self.settle(left) is self.settle(right)
        pairs = [(left, right)]
        for first, second in pairs:
            if first is second:
                continue
            if not (type(first) is Draft or type(second) is Draft):
                return False
            if first.shape_id is not second.shape_id or first.shape_id is ANY_WIDTH:
                if not (first.head is second.head and self._same_if_wide(first, second)):
                    return False
            elif len(pairs) > _LONGEST_COMPARISON:
                return self.settle(left) is self.settle(right)
            else:
                pairs += zip(first.args, second.args)  # noqa: B905 (equal shapes; `strict` would cost time here)
        return True

    def _same_if_wide(self, left: Any, right: Any) -> bool:
        """For compounds with one head. Most that differ do so in their length or at an end."""
        size = len(left.args)
        if size <= WIDE or size != len(right.args) or Draft not in (type(left), type(right)):
            return False
        if not (self.same(left.args[0], right.args[0]) and self.same(left.args[size - 1], right.args[size - 1])):
            return False
        return self.settle(left) is self.settle(right)

    def same_items(self, left: Any, right: Any) -> bool:
        if len(left) > WIDE:
            charge(len(left))
        return all(map(self.same, left, right))

    def equal(self, left: Any, right: Any) -> bool:
        if left.head is None:
            return builtins.equal(left, right)
        return left is right or (left.head is right.head and self.same(left, right))


def _settled_at_once(node: Draft, waiting: list[Any]) -> Any:
    """The settled arguments of a wide draft, unless it adds some to `waiting`."""
    args = tuple(node.args)
    if Draft not in map(type, paced(args)):
        return args
    waiting += [item for item in paced(args) if type(item) is Draft and not item.settled]
    return [item.settled if type(item) is Draft else item for item in paced(args)]
