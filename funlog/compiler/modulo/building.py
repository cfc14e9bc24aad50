"""Builds terms under a flat or orderless head, or one with an identity, at the cost of the arguments that are new."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, cast

from funlog.compiler.drafts import Draft, draft, draft_of_any, shapes_of
from funlog.compiler.modulo import pools
from funlog.compiler.modulo.store import KNOWN_KEY
from funlog.evaluation.builtins import Function
from funlog.resources.budget import WIDE, paced
from funlog.terms import Number, Real, Symbol, Theory, compound, forms, number, sort_key
from funlog.terms.bags import Bag, Rest, add_counts, counted, expect_length
from funlog.terms.views import RUNS, are_numbers, joined
from funlog.terms.wide import bag_compound

_LONGEST_SUM = 1000


class Builder:
    """Does what `Theory.build` does for one head. With `settle`, it takes and gives drafts.

    A piece is an argument, or a run of arguments that come from a term with the same head. The arguments of an
    orderless term are never drafts, since they have to be sorted.
    """

    def __init__(self, theory: Theory, head: Symbol, settle: Callable[[Any], Any] | None = None) -> None:
        self.head = head
        self.flat_head = head if head in theory.flat else False
        self.identity = theory.identities.get(head)
        self._settle: Any = settle
        self._narrow = pools.most_scanned(drafts=settle is not None)
        self._shapes = shapes_of(head)
        self._dropped = self.identity if self.flat_head else None
        self._is_orderless = head in theory.orderless
        self.arguments = self._sorted if self._is_orderless else self._joined

    def build(self, pieces: Any) -> Any:
        items = self.arguments(pieces)
        return self.collapsed(items) if self.identity is not None and self.collapses(items) else self.term(items)

    def computed(self, function: Function, pieces: Any) -> Any:
        """For a head of arithmetic, which is called only on numbers."""
        for piece in pieces:
            if not (are_numbers(piece) if type(piece) in RUNS else isinstance(piece, Number)):
                return self.build(pieces)
        operands = [item for piece in pieces for item in (self._operands(piece) if type(piece) in RUNS else (piece,))]
        value = function.apply(*operands)
        return self.build(pieces) if value is None else value

    def _operands(self, run: Any) -> Any:
        """A sum of a few exact numbers, each many times over, need not be written out."""
        if self.head is forms.PLUS and len(run) > _LONGEST_SUM and type(run) in (Bag, Rest):
            counts: Any = (run if type(run) is Bag else run.as_bag()).counts()
            if not any(isinstance(item, Real) for item in counts):
                return [number(item.value * counts[item]) for item in paced(list(counts))]
        return run

    def collapses(self, items: Any) -> bool:
        """For a head with an identity."""
        return len(items) < 2 if self.flat_head else len(items) == 2 and self.is_identity(items[1])

    def collapsed(self, items: Any) -> Any:
        return items[0] if items else self.identity

    def is_identity(self, item: Any) -> bool:
        identity = self.identity
        if type(item) is Draft and identity is not None and item.shape_id is identity.shape_id:
            item = self._settle(item)
        return item is identity

    def term(self, items: Any) -> Any:
        """The compound with exactly these arguments."""
        if self._is_orderless:
            if type(items) is not Bag:
                if len(items) > self._narrow:
                    return compound(self.head, items)
            elif items.size <= self._narrow:
                items = items.items()
            elif self._settle:
                return draft(self._shapes[min(items.size, WIDE + 1)], self.head, cast(Any, items))
            else:
                return bag_compound(self.head, items)
        return draft_of_any(self._shapes, self.head, items) if self._settle else compound(self.head, items)

    def wrapped(self, items: Any) -> Any:
        """The value of a variable that takes these arguments."""
        if type(items) is Rest:
            items = items.as_bag()
        return items[0] if len(items) == 1 else self.term(items)

    def _joined(self, pieces: Any) -> Any:
        items: Any = ()
        loose: list[Any] = []
        for piece in pieces if len(pieces) <= WIDE else paced(pieces):
            if type(piece) not in RUNS:
                if piece.head is not self.flat_head:
                    if self._dropped is None or not self.is_identity(piece):
                        loose.append(piece)
                    continue
                piece = piece.stored_args
            if len(piece) <= WIDE:
                loose += piece
            else:
                items, loose = self._join(self._join(items, loose), piece), []
        return self._join(items, loose) if items or len(loose) > WIDE else tuple(loose)

    def _join(self, items: Any, more: Any) -> Any:
        if type(more) is list:
            more = self._admitted(more) if len(more) > WIDE else tuple(more)
        return joined(items, more, self._admitted) if items and more else items or more

    def _admitted(self, items: Any) -> tuple[Any, ...]:
        return tuple([self._settle(item) for item in paced(items)] if self._settle else items)

    def _sorted(self, pieces: Any) -> Any:
        loose: list[Any] = []
        wide: Any = ()
        for piece in pieces if len(pieces) <= WIDE else paced(pieces):
            kind = type(piece)
            if kind not in RUNS:
                if piece.head is not self.flat_head:
                    if kind is Draft:
                        piece = piece.settled or self._settle(piece)
                    if piece is not self._dropped:
                        loose.append(piece)
                    continue
                piece = piece.args if len(piece.stored_args) <= self._narrow else pools.bag_in(piece)
                kind = type(piece)
            if kind is tuple:
                loose += piece
            elif wide:
                wide.append(piece)
            else:
                wide = [piece]
        if wide:
            return _united(wide, loose)
        if len(loose) > self._narrow:
            return Bag(counted(loose), len(loose))
        try:
            loose.sort(key=KNOWN_KEY)
        except AttributeError:
            loose.sort(key=sort_key)
        return tuple(loose)


def _united(wide: list[Any], loose: list[Any]) -> Bag:
    """All is added to the largest of the bags and rests."""
    changes, added = counted(loose), len(loose)
    if len(wide) > 1:
        wide.sort(key=len)
        for other in wide[:-1]:
            add_counts(changes, (other if type(other) is Bag else other.as_bag()).counts(), 1)
            added += len(other)
    bag: Any = wide[-1]
    if type(bag) is Rest:
        for item in bag.taken:
            if count := changes.pop(item, 0) - 1:
                changes[item] = count
        bag, added = bag.bag, added - len(bag.taken)
    largest: Bag = bag
    return largest.changed(changes, expect_length(largest.size + added)) if changes else largest
