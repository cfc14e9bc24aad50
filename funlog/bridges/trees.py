"""The one loop that turns a tree of one kind into a tree of another, without recursion."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from funlog.errors import FunLogError
from funlog.resources.budget import charge
from funlog.resources.collector import collector_paused
from funlog.resources.tuples import NamedTuple
from funlog.syntax.printer import STANDARD
from funlog.terms import Symbol, Term, compound

_NODES_PER_CHARGE = 64
_ITEMS_PER_NODE = 32


class Branch(NamedTuple):
    """A node that is converted by converting its `children` and passing the list of them to `build`."""

    children: Iterable[Any]
    build: Callable[[list[Any]], Any]


def branch_to(head: Symbol, children: Iterable[Any]) -> Branch:
    return Branch(children, lambda args: compound(head, tuple(args)))


def convert(root: object, visit: Callable[[Any], Any], *, share: bool) -> Any:
    """`visit` gives what a node becomes, or a `Branch`. With `share`, a node met twice is converted once."""
    # For each node under way: the node, how to build it, and its parent's remaining children and values so far.
    path: list[tuple[object, Callable[[list[Any]], Any], Iterator[Any], list[Any]]] = []
    remaining: Iterator[Any] = iter([root])
    values: list[Any] = []
    entered: set[int] = set()
    known: dict[int, tuple[object, Any]] = {}  # holds each node, so that its id stays its own
    unpaid = 0
    with collector_paused:
        while True:
            for node in remaining:
                value = known[id(node)][1] if id(node) in known else visit(node)
                if type(value) is Branch:
                    if id(node) in entered:
                        raise FunLogError(f"a {type(node).__name__} that contains itself cannot be a term")
                    entered.add(id(node))
                    if (unpaid := unpaid + 1) == _NODES_PER_CHARGE:
                        charge(_NODES_PER_CHARGE * _ITEMS_PER_NODE)
                        unpaid = 0
                    path.append((node, value.build, remaining, values))
                    remaining, values = iter(value.children), []
                    break
                values.append(value)
            else:
                if not path:
                    return values[0]
                children = values
                node, build, remaining, values = path.pop()
                entered.remove(id(node))
                values.append(build(children))
                if share:
                    known[id(node)] = (node, values[-1])


def brief(term: Term) -> str:
    """A term as an error message shows it."""
    return STANDARD.show(term, limit=60)
