"""Compounds that are not interned yet.

Interning costs five times as much as the rest of a rewrite step, and most terms made on the way to a normal form
are soon dropped. So the normaliser builds drafts, which look like compounds to generated code, and settles them into
real terms only for its result, for the memo, and for functions. No draft is seen outside generated code.
"""

from __future__ import annotations

from typing import Any

from funlog.evaluation import builtins
from funlog.resources.budget import ITEMS_PER_POLL, WIDE, charge
from funlog.terms import Symbol, Term, compound
from funlog.terms.bags import Bag
from funlog.terms.core import shape_of
from funlog.terms.wide import bag_compound

# Beyond this many nodes, comparing settles both sides, which makes the next comparison immediate.
_LONGEST_COMPARISON = 48
_NODES_PER_POLL = 1024


class Draft:
    """More than `WIDE` arguments may be a view, and are never drafts. So a long list is settled at once.

    The arguments of an orderless head are never drafts either, and may be a bag.
    """

    __slots__ = ("args", "head", "settled", "shape_id")
    shape_id: object
    args: Any
    head: Symbol
    settled: Term | None
    stored_args: Any


Draft.stored_args = Draft.__dict__["args"]  # one slot under two names, as in a term


def draft(shape: object, head: Symbol, args: tuple[Any, ...]) -> Any:
    made = Draft()
    made.shape_id = shape
    made.head = head
    made.args = args
    made.settled = None
    return made


def shapes_of(head: Symbol) -> tuple[object, ...]:
    return tuple([shape_of(head, arity) for arity in range(WIDE + 2)])


def draft_of_any(shapes: tuple[object, ...], head: Symbol, args: Any) -> Any:
    """A draft with any number of arguments. `shapes` is `shapes_of(head)`."""
    made = Draft()
    made.shape_id = shapes[len(args) if type(args) is tuple and len(args) <= WIDE else -1]
    made.head = head
    made.args = args
    made.settled = None
    return made


def are_few_drafts(roots: tuple[Any, ...]) -> bool:
    """Whether settling these would be quick."""
    found = list(roots)
    for item in found:
        if len(found) > _NODES_PER_POLL:
            return False
        if type(item) is Draft and not item.settled and len(item.args) <= WIDE:
            found += item.args
    return True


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
            if type(node.args) is tuple and len(node.args) <= WIDE:
                args = []
                for item in node.args:
                    if type(item) is not Draft:
                        args.append(item)
                    elif item.settled:
                        args.append(item.settled)
                    else:
                        waiting.append(item)
                        break
                if waiting[-1] is not node:
                    continue
                node.args = tuple(args)  # so that the drafts below it can be freed
            node.settled = (bag_compound if type(node.args) is Bag else compound)(node.head, node.args)
            waiting.pop()
            self.work += 1
            if not self.work % _NODES_PER_POLL:
                charge(ITEMS_PER_POLL)
        return root.settled

    def admitted(self, items: Any) -> Any:
        """The items with no drafts among them. A view or a bag has none."""
        for item in items if type(items) is tuple else ():
            if type(item) is Draft:
                return tuple([self.settle(item) for item in items])
        return items

    def settle_all(self, items: Any) -> tuple[Term, ...]:
        return tuple(self.admitted(items))

    def same(self, left: Any, right: Any) -> bool:
        for _ in range(_LONGEST_COMPARISON):  # numerals are common, and need no list
            if left is right:
                return True
            if left.shape_id is not right.shape_id or left.shape_id is None:
                return False
            if len(left.stored_args) != 1:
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
            if len(pairs) + len(first.stored_args) > _LONGEST_COMPARISON:
                return self.settle(left) is self.settle(right)
            pairs += zip(first.args, second.args)  # noqa: B905 (equal shapes; `strict` would cost time here)
        return True

    def same_items(self, left: Any, right: Any) -> bool:
        if len(left) > WIDE:
            charge(len(left))
        return all(map(self.same, left, right))

    def equal(self, left: Any, right: Any) -> bool:
        if left.head is None:
            return builtins.equal(left, right)
        return left is right or (left.head is right.head and self.same(left, right))
