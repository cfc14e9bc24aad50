"""Interns compounds with more than `WIDE` arguments, where it can without reading them all.

Compounds with the same head, length and items near both ends are a family. One that founds a family equals no other,
so it needs no entry in the table of its head, and its arguments can stay a view. It gets an entry when a second comes.
"""

from __future__ import annotations

import os
from _thread import RLock
from types import MethodType
from typing import Any
from weakref import ref

from funlog.resources.budget import charge
from funlog.terms.core import Compound, Symbol, Term, expect_room, new_compound, table_of
from funlog.terms.interning import Table, enter, find
from funlog.terms.views import Items, View, whole


class _Family:
    """It lives as long as its members do. `founder` is the only one that may have no entry."""

    __slots__ = ("__weakref__", "founder")

    def __init__(self) -> None:
        self.founder: ref[_Viewed] | None = None


class _Viewed(Compound):
    """A compound whose `stored_args` are a view. They are copied when `args` is first read."""

    __slots__ = ("family",)
    family: _Family

    @property
    def args(self) -> tuple[Term, ...]:  # type: ignore[override]
        return whole(self.stored_args)


class _Entry(ref[Compound]):
    __slots__ = ("family",)
    family: _Family


def wide_compound(head: Symbol, items: Items) -> Compound:
    size = len(items)
    expect_room(size)
    mark = head, size, items[0], items[1], items[size - 2], items[size - 1]
    with _lock:
        family = find(_families, mark)
        if family is None:
            family = enter(_families, mark, _Family())
            if isinstance(items, View):
                return _found(family, head, items)
        elif family.founder and (founder := family.founder()):
            if founder.stored_args.is_made_like(items):
                return founder
            _entered(founder, family)
            family.founder = None
        args = whole(items)
        charge(size)
        return find(table_of(head), args) or _entered(new_compound(Compound, head, args), family)


def _found(family: _Family, head: Symbol, items: View) -> Compound:
    founder = new_compound(_Viewed, head, items)
    object.__setattr__(founder, "family", family)
    family.founder = ref(founder)
    return founder


def _entered(term: Compound, family: _Family) -> Compound:
    """No equal term may be alive."""
    table, args = table_of(term.head), term.args
    entry: Any = _Entry(term, MethodType(table.pop, args))
    entry.family = family
    return enter(table, args, term, entry)


_families: Table[_Family] = {}
_lock = RLock()
if hasattr(os, "register_at_fork"):  # or a child might inherit the lock from a thread that it does not have
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)
