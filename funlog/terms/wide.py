"""Interns compounds with more than `WIDE` arguments, where it can without reading them all.

Compounds with the same head, length and items near both ends are a family. One that founds a family equals no other,
so it needs no entry in the table of its head, and its arguments can stay a view. It gets an entry when a second comes.

The ends of a bag are not known. So once a head has had a bag for its arguments, its families go by fingerprint.
"""

from __future__ import annotations

import os
from _thread import RLock
from types import MethodType
from typing import Any, cast
from weakref import ref

from funlog.resources.budget import WIDE, charge
from funlog.terms.bags import Bag
from funlog.terms.core import Compound, Symbol, Term, compound, expect_room, new_compound, table_of
from funlog.terms.interning import Table, enter, find
from funlog.terms.views import Items, View, whole


class _Family:
    """It lives as long as its members do. `founder` is the only one that may have no entry."""

    __slots__ = ("__weakref__", "founder")

    def __init__(self) -> None:
        self.founder: ref[_Viewed] | None = None


class _Viewed(Compound):
    """A compound whose `stored_args` are a view or a bag. They are copied when `args` is first read."""

    __slots__ = ("family",)
    family: _Family

    @property
    def args(self) -> tuple[Term, ...]:  # type: ignore[override]
        return whole(self.stored_args)


class _Entry(ref[Compound]):
    __slots__ = ("family",)
    family: object


def wide_compound(head: Symbol, items: Items) -> Compound:
    size = len(items)
    expect_room(size)
    if type(items) is not View:
        items = whole(items)
    with _lock:
        if head in _bagged:
            items = whole(items)
            return _member(_bag_mark(head, Bag.of(items)), head, items)
        return _member((head, size, items[0], items[1], items[size - 2], items[size - 1]), head, items)


def bag_compound(head: Symbol, bag: Bag) -> Compound:
    """The compound with these arguments, in sorted order."""
    if bag.size <= WIDE:
        term = compound(head, bag.items())
    else:
        with _lock:
            if head not in _bagged:
                _go_by_fingerprint(head)
            term = _member(_bag_mark(head, bag), head, bag)
    if term.stored_args is bag or not hasattr(term, "bag"):
        _keep_bag(term, bag)
    return term


def bag_of(term: Any) -> Bag:
    """The arguments of a term that has them in sorted order."""
    try:
        bag: Bag = term.bag
    except AttributeError:
        _keep_bag(term, bag := Bag.of(term.args))
    return bag


def _bag_mark(head: Symbol, bag: Bag) -> tuple[object, ...]:
    return head, bag.size, bag.tally()[0]


def _member(mark: tuple[object, ...], head: Symbol, items: Items | Bag) -> Compound:
    family = find(_families, mark)
    if family is None:
        family = enter(_families, mark, _Family())
        if isinstance(items, View | Bag):
            return _found(family, head, items)
    elif family.founder and (founder := family.founder()):
        if founder.stored_args.is_made_like(items):
            return founder
        _entered(founder, family)
        family.founder = None
    args = whole(items)
    charge(len(args))
    return find(table_of(head), args) or _entered(new_compound(Compound, head, args), family)


def _go_by_fingerprint(head: Symbol) -> None:
    """Each compound stays in its old family too, so that nothing is lost if a limit stops this half way."""
    for mark in _families.copy():
        family = find(_families, mark) if mark[0] is head else None
        if family and family.founder and (founder := family.founder()):
            _entered(founder, family)
            family.founder = None
    for args, entry in table_of(head).copy().items():
        if isinstance(entry, _Entry):
            entry.family = entry.family, enter(_families, _bag_mark(head, Bag.of(args)), _Family())
    _bagged.add(head)


def _found(family: _Family, head: Symbol, items: View | Bag) -> Compound:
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
_bagged: set[Symbol] = set()
_keep_bag = cast(Any, Compound).bag.__set__
_lock = RLock()
if hasattr(os, "register_at_fork"):  # or a child might inherit the lock from a thread that it does not have
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)
