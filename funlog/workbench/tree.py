"""The tree of all the steps that a search took."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, TypeAlias

from funlog.engine.trail import Reduction, Trail
from funlog.terms import Term
from funlog.workbench.derivation import Derivation, Step
from funlog.workbench.drawable import Drawable
from funlog.workbench.retracing import Glimpse, Retracer

if TYPE_CHECKING:
    from funlog.workbench.views.lines import Line

Status: TypeAlias = Literal["result", "repeated result", "revisit", "dead end", "test", "open"]


class Node:
    """The subject, or a step and the term it led to. `result` numbers the result found here, from 1."""

    def __init__(self, tree: SearchTree, parent: Node | None, reduction: Reduction | None) -> None:
        self.parent = parent
        self.children: list[Node] = []
        self.result: int | None = None
        self.tree = tree
        self.reduction = reduction
        self.repeated = self.revisit = self.is_open = False
        self.goes_on = False  # steps from here are known to exist, whether or not they were taken
        # What followed this node once the tree was full.
        self.unrecorded_steps = self.unrecorded_results = 0

    @property
    def step(self) -> Step | None:
        """Its premises are not in it: they are the nodes before it."""
        return self.tree.retracer.step(self.reduction) if self.reduction else None

    def glimpse(self, width: int) -> Glimpse | None:
        return self.tree.retracer.glimpse(self.reduction, width) if self.reduction else None

    @property
    def term(self) -> Term:
        step = self.step
        return step.after if step else self.tree.subject

    @property
    def level(self) -> int:
        """How many `where` clauses deep the step was taken. Above 0, `term` comes from the subject of a clause."""
        return self.tree.retracer.sites.of(self.reduction.pending).level if self.reduction else 0

    @property
    def status(self) -> Status | None:
        """None for a node that the search only passed through."""
        if self.result is not None:
            return "repeated result" if self.repeated else "result"
        if self.children or self.unrecorded_steps:
            return None
        if self.is_open or self.goes_on:
            return "open"
        if self.revisit:
            return "revisit"
        in_test = self.reduction and self.tree.retracer.sites.of(self.reduction.pending).in_test
        return "test" if in_test else "dead end"

    def __repr__(self) -> str:
        return f"<Node {self.tree.retracer.setting.notation.show(self.term, 60)}: {self.status or 'passed'}>"


class SearchTree(Drawable):
    """`nodes` are in the order they were made, the root first; `steps` also counts those that did not fit.

    `complete` says that the search ran to its end. Otherwise `stopped` is the limit or error that ended it, if any.
    It prints as `--tree` does, or if `full` is set, as `--full-tree` does.
    """

    full = False

    def __init__(self, retracer: Retracer) -> None:
        self.subject = retracer.subject
        self.root = Node(self, None, None)
        self.nodes = [self.root]
        self.steps = 0
        self.results: list[Term] = []
        self.complete = False
        self.stopped: str | None = None
        self.retracer = retracer
        self.trails: list[Trail | None] = []
        self.last_trail: Trail | None = None

    def derivation(self, index: int) -> Derivation:
        """The derivation of `results[index]`."""
        return self.retracer.derivation(self.trails[index], self.results[index])

    def export(self, path: str | os.PathLike[str]) -> None:
        """Writes a `.json`, `.dot` or `.html` file."""
        from funlog.workbench.exporting import export

        export([self], path)

    def room(self, asked: int | None, usual: int) -> int:
        """How many rows a drawing has."""
        return asked or (len(self.nodes) if self.full else usual)

    def __repr__(self) -> str:
        from funlog.workbench.views.rows import summary

        return f"<SearchTree: {summary(self)}>"

    def lines(self, width: int) -> Iterable[Line]:
        from funlog.workbench.views.tree import tree_lines

        return tree_lines(self, width)

    def _repr_html_(self) -> str:
        from funlog.workbench.views.html import tree_fragment

        return tree_fragment(self)
