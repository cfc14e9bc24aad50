"""The stores of one run. Each follows a lineage of bags, and moves from one to the next by their difference."""

from __future__ import annotations

from weakref import ref

from funlog.compiler.modulo.store import HALF_CHANGED, Store
from funlog.resources.budget import Budget
from funlog.terms.bags import Bag

_MOST_IN_A_LINEAGE = 4
_FREE_TRAVEL = 8
_ITEMS_PER_GENERATION = 50_000
_ITEMS_PER_STORE = 100  # what one weighs when it is empty


class Stores:
    """A lineage loses its stores if it is not used while two generations of others are made."""

    def __init__(self) -> None:
        # By the id of the lineage's origin, which a store keeps alive.
        self._young: dict[int, list[Store]] = {}
        self._old: dict[int, list[Store]] = {}
        self._made = 0
        self._latest: Store | None = None

    def holding(self, bag: Bag) -> Store:
        store = self._latest
        if store is None or not (store.bag is bag or store.bag is bag.parent):
            store = self._latest = self._find(bag)
        elif store.bag is not bag:
            store.change(bag.changes, bag)
        return store

    def _find(self, bag: Bag) -> Store:
        key = id(bag.origin)
        stores = self._young.get(key) or self._young.setdefault(key, self._old.pop(key, []))
        stores[:] = [store for store in stores if store.bag is not HALF_CHANGED]
        if stores:
            store = stores[0] if len(stores) == 1 else min(stores, key=lambda store: abs(store.bag.depth - bag.depth))
            if store.bag is bag or self._moves(store, bag):
                return store
        store = Store(bag)
        stores[:] = store, *stores[: _MOST_IN_A_LINEAGE - 1]
        self._made += len(store.counts) + _ITEMS_PER_STORE
        if self._made > _ITEMS_PER_GENERATION:
            self._young, self._old, self._made = {key: stores}, self._young, 0
        return store

    def _moves(self, store: Store, bag: Bag) -> bool:
        """A store that has been pulled to and fro for as long as a new one takes to make stays where it is."""
        changes, work = store.bag.changes_to(bag)
        if work > _FREE_TRAVEL:
            store.travel += work
            if store.travel > len(store.counts) + _ITEMS_PER_STORE:
                store.travel = 0
                return False
        store.change(changes, bag)
        return True


_stores: dict[ref[Budget], Stores] = {}


def stores_of(budget: Budget) -> Stores:
    """Stores change in place, so no two runs share one. They are freed with the run's budget."""
    return _stores.get(ref(budget)) or _stores.setdefault(ref(budget, _stores.pop), Stores())
