"""Traversals that use no recursion and visit a shared subterm once."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from operator import attrgetter
from typing import TypeAlias, TypeVar

from funlog.resources.budget import WIDE, charge, paced
from funlog.terms.core import Symbol, Term, compound

T = TypeVar("T")
Row: TypeAlias = Term | tuple[Symbol, list[int]]

_NODES_PER_CHARGE = 256
_ITEMS_PER_NODE = 8  # a visit costs about as much as so many items do


def subterms(root: Term, children: Callable[[Term], tuple[Term, ...]] = attrgetter("args")) -> Iterator[Term]:
    """The distinct subterms of `root`, from the left, each after its arguments."""
    seen = {root}
    path = [(root, iter(paced(children(root))))]
    unpaid = 0
    while path:
        if (unpaid := unpaid + 1) == _NODES_PER_CHARGE:
            charge(_NODES_PER_CHARGE * _ITEMS_PER_NODE)
            unpaid = 0
        parent, remaining = path[-1]
        for child in remaining:
            if child not in seen:
                seen.add(child)
                if child.stored_args:
                    below = children(child)
                    path.append((child, iter(paced(below) if len(below) > WIDE else below)))
                    break
                yield child
        else:
            path.pop()
            yield parent


def fold(root: Term, combine: Callable[[Term, list[T]], T]) -> T:
    """`combine(term, values of its arguments)`, computed from the leaves up."""
    values: dict[Term, T] = {}
    for term in subterms(root):
        values[term] = combine(term, [values[argument] for argument in term.args])
    return values[root]


def transform(root: Term, change: Callable[[Term], Term]) -> Term:
    """`root` with `change` applied once at every node, from the leaves up."""

    def rebuild(term: Term, args: list[Term]) -> Term:
        return change(term if term.head is None else compound(term.head, tuple(args)))

    return fold(root, rebuild)


def to_rows(root: Term) -> list[Row]:
    """A flat table of the subterms, in which a compound names its arguments by row. `pickle` would recurse."""
    row_of: dict[Term, int] = {}
    rows: list[Row] = []
    for term in subterms(root):
        row_of[term] = len(rows)
        rows.append(term if term.head is None else (term.head, [row_of[argument] for argument in term.args]))
    return rows


def from_rows(rows: list[Row]) -> Term:
    terms: list[Term] = []
    for row in rows:
        terms.append(row if isinstance(row, Term) else compound(row[0], tuple([terms[i] for i in row[1]])))
    return terms[-1]
