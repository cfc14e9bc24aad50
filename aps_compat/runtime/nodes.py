"""APLAN's mutable nodes, and their passage to and from funlog's immutable terms.

Both ways cost only what has changed. A node made from a term unfolds a level when it is looked into. A node keeps
the term that it last stood for, and its children then watch it: a change clears the kept terms above it.
"""

from __future__ import annotations

from weakref import ref

from aps_compat.syntax.heads import COMMA
from funlog.errors import EvaluationError
from funlog.terms import Symbol, Term, compound


class Node:
    """A leaf always has its `term`. Another node has it, or its children, or both."""

    __slots__ = ("__weakref__", "_children", "_more_watchers", "_watcher", "head", "term")

    def __init__(self, term: Term | None, head: Symbol | None = None, children: list[Node] | None = None) -> None:
        self.term = term
        self.head = head if term is None else term.head
        self._children = children
        self._watcher: ref[Node] | None = None
        self._more_watchers: set[ref[Node]] | None = None

    @property
    def args(self) -> list[Node]:
        """Not to be changed, except by `set_argument`."""
        children = self._children
        if children is None:
            assert self.term is not None
            if self.head is None:
                return []
            children = self._children = [Node(part) for part in self.term.args]
            watcher = ref(self)
            for child in children:
                child._watcher = watcher
        return children

    def frozen(self) -> Term:
        """The term that this node stands for now."""
        if self.term is not None:
            return self.term
        for child in self.args:
            if child.term is None:
                return self._frozen_from_below()
        return self._keep_term()

    def _frozen_from_below(self) -> Term:
        path = [(self, iter(self.args))]
        entered = {self}
        while True:
            node, remaining = path[-1]
            for child in remaining:
                if child.term is None:
                    if child in entered:
                        raise EvaluationError("this term contains itself", mend="set the argument to a copy")
                    entered.add(child)
                    path.append((child, iter(child.args)))
                    break
            else:
                term = node._keep_term()
                path.pop()
                if not path:
                    return term

    def _keep_term(self) -> Term:
        watcher = ref(self)
        parts = []
        for child in self._children or ():
            parts.append(child.term)
            first = child._watcher
            if first is None or first() is None:
                child._watcher = watcher
            elif first is not watcher:
                if child._more_watchers is None:
                    child._more_watchers = set()
                child._more_watchers.add(ref(self, child._more_watchers.discard))
        term = self.term = compound(self.head, tuple(parts))  # type: ignore[arg-type]
        return term

    def _tell_watchers(self) -> None:
        waiting = [self]
        while waiting:
            node = waiting.pop()
            watchers = [node._watcher, *list(node._more_watchers or ())]
            node._watcher = node._more_watchers = None
            for watcher in watchers:
                parent = None if watcher is None else watcher()
                if parent is not None and parent.term is not None and parent._children is not None:
                    parent.term = None
                    waiting.append(parent)

    def set_argument(self, index: int, child: Node) -> None:
        self.args[index] = child
        self.term = None
        self._tell_watchers()

    def become(self, term: Term) -> None:
        """Overwrites this node with a term that shares nothing."""
        if self._watcher is not None or self._more_watchers:
            self._tell_watchers()
        self.term, self.head, self._children = term, term.head, None

    def assign(self, value: Node) -> None:
        """`:=`. Overwrites this node with the root of `value`, in which it goes on standing for its old self."""
        if value is self:
            return
        if value.head is None:
            self.become(value.frozen())
            return
        # After these two, only the nodes of `value` that have lost their terms can lead to this one.
        value.frozen()
        self._tell_watchers()
        if value.term is None:
            value = value._with_replaced({self: self.root_copy()})
        children = value.args.copy()
        for child in self._children or ():  # else each would need a set for its next watcher
            if child._watcher is not None and child._watcher() is self:
                child._watcher = None
        self.term, self.head, self._children = None, value.head, children

    def _with_replaced(self, done: dict[Node, Node]) -> Node:
        """Only the nodes on the way to a replaced one are copied. It recurses, so it needs `deep_recursion`."""
        if self not in done and self.term is None:
            children = [child._with_replaced(done) for child in self.args]
            done[self] = self if children == self.args else Node(None, self.head, children)
        return done.get(self, self)

    def root_copy(self) -> Node:
        return Node(self.term) if self.head is None else Node(None, self.head, self.args.copy())


def term_of(node: Node | None) -> Term | None:
    return None if node is None else node.frozen()


def spread(arguments: Node, count: int, callee: object) -> list[Node]:
    """A comma list as `count` values. The last one takes the rest of the list."""
    values = []
    for given in range(1, count):
        if arguments.head is not COMMA:
            raise EvaluationError(f"{callee} takes {count} arguments, but was given {given}")
        first, arguments = arguments.args
        values.append(first)
    values.append(arguments)
    return values
