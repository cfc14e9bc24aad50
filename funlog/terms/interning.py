"""Weak tables that keep one object for each value.

An entry is a weak reference whose callback is `table.pop` bound to the key. That callback is pure C: unlike the one
of `WeakValueDictionary` it cannot swallow a Ctrl-C, and it is several times cheaper.
"""

from __future__ import annotations

import time
from collections.abc import Hashable
from types import MethodType
from typing import Any, TypeAlias, TypeVar
from weakref import ref

T = TypeVar("T")
Table: TypeAlias = "dict[Any, ref[T]]"


def find(table: Table[T], key: Hashable) -> T | None:
    entry = table.get(key)
    return None if entry is None else entry()


def enter(table: Table[T], key: Hashable, fresh: T, entry: ref[T] | None = None) -> T:
    """The one object for `key`: `fresh`, unless another thread got there first."""
    entry = entry or ref(fresh, MethodType(table.pop, key))
    for _ in range(20):
        held = table.setdefault(key, entry)()
        if held is not None:
            del entry  # before `fresh` dies, or the callback of a spare entry would remove the one that counts
            return held
        # The previous object is dying in another thread, and its callback would remove our entry: let it run.
        time.sleep(0.001)
    table[key] = entry
    return fresh
