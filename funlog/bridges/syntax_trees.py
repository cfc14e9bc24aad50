"""The bridge that `rewrite` takes for Python's syntax trees.

Equal subtrees differ in their lines and their text. So the term of a node has a last argument, its tag, which says
which node it is or was. Rules never see it: syntax_rules.py adds it to their patterns and hides it from their guards.
"""

from __future__ import annotations

import ast
from collections.abc import Hashable
from typing import Any

from funlog.bridges.bridge import Bridge
from funlog.bridges.class_rules import class_head
from funlog.bridges.grammar import kind_of, spliced, with_contexts
from funlog.bridges.python_ast import kind_named
from funlog.bridges.syntax_rules import NEW, SyntaxTranslation, is_tag, untagged
from funlog.bridges.trees import Branch, convert
from funlog.bridges.values import VALUE_HEADS, from_value, to_value
from funlog.errors import FunLogError
from funlog.evaluation.python import Strings
from funlog.program import Program
from funlog.resources.budget import charge
from funlog.resources.collector import collector_paused
from funlog.resources.depth import deep_recursion
from funlog.terms import LIST, String, Symbol, Term, compound

_NONE, _EMPTY = Symbol("None"), LIST()
_NODES_PER_CHARGE, _ITEMS_PER_NODE = 256, 16


class SyntaxTree(Bridge):
    def __init__(self, tree: object) -> None:
        self.nodes: dict[Term, ast.AST] = {}  # of the subject, by their tags
        self.tags: dict[int, tuple[ast.AST, Term]] = {}  # by id, of the nodes that have been read or built
        self._terms: set[Term] = set()  # of the subject's nodes
        with collector_paused, deep_recursion:
            self.subject = self._read(tree, {}, True)

    @property
    def dialect(self) -> Hashable:
        return SyntaxTree

    def translation(self, program: Program) -> SyntaxTranslation:
        return SyntaxTranslation(program)

    def term_of(self, value: Any, strings: Strings = "atoms") -> Term:
        with deep_recursion:
            return self._read(value, {}, False)

    def value_of(self, term: Term) -> Any:
        return self.tree_of(term, reusing=True)

    def result(self, term: Term) -> Any:
        return self.value_of(term)

    def meaning(self, term: Term) -> Term:
        return untagged(term)

    def tree_of(self, root: Term, *, reusing: bool, positioned: bool = True) -> Any:
        """With `reusing`, what is unchanged is the subject's own node."""
        built: list[tuple[ast.AST, ast.AST | None]] = []

        def visit(term: Term) -> Any:
            head, args = term.head, term.args
            if head is None or head in VALUE_HEADS:
                return to_value(term)
            if reusing and term in self._terms:
                return self.reused(self.nodes[args[-1]])
            kind = kind_named(head.name.rstrip("'"), term)
            tag = args[-1] if args and is_tag(args[-1]) else None

            def build(values: list[Any]) -> Any:
                node = self.finished(kind.build(term, values))
                if tag is not None and type(node) is kind.cls:
                    self.tags.setdefault(id(node), (node, tag))
                if self.tags.get(id(node), (node, tag))[1] is tag:
                    built.append((node, self.nodes.get(tag or NEW)))
                return node

            return Branch(args if tag is None else args[:-1], build)

        tree = convert(root, visit, share=False)
        if positioned:
            _place(built)
        return spliced(tree) if isinstance(tree, list) else tree

    def reused(self, node: ast.AST) -> ast.AST:
        return node

    def finished(self, node: ast.AST) -> Any:
        return with_contexts(node)

    def _read(self, value: Any, known: dict[int, Term | None], is_subject: bool) -> Term:
        """This recurses, since `convert` would take longer than all the rest of a refactoring."""
        cls = type(value)
        if cls is str:
            return String(value)
        if value is None:
            return _NONE
        if cls is list and not value:  # it may be a missing field's default, whose id does not last
            return _EMPTY
        if id(value) in known:
            if (term := known[id(value)]) is None:
                raise FunLogError(f"a {cls.__name__} that contains itself cannot be a term")
            return term
        if cls is not list and not isinstance(value, ast.AST):
            constant: Term = value if isinstance(value, Term) else convert(value, from_value, share=True)
            return constant
        known[id(value)] = None
        if not len(known) % _NODES_PER_CHARGE:
            charge(_NODES_PER_CHARGE * _ITEMS_PER_NODE)
        args = []
        for item in value if cls is list else kind_of(value).values(value):
            args.append(self._read(item, known, is_subject))
        if cls is list or not args:
            term = compound(LIST if cls is list else class_head(cls.__name__), tuple(args))
        elif is_subject:
            self.nodes[tag := Symbol(f"@{len(self.nodes)}")] = value
            self.tags[id(value)] = value, tag
            self._terms.add(term := compound(class_head(cls.__name__), (*args, tag)))
        else:
            term = compound(class_head(cls.__name__), (*args, self.tags.get(id(value), (value, NEW))[1]))
        known[id(value)] = term
        return term


def _place(built: list[tuple[ast.AST, ast.AST | None]]) -> None:
    """Gives each node the position of the one that it was; failing that, of the one that it replaces, or its parent."""
    models = {id(node): was for node, was in built}
    for node, _ in reversed(built):
        model = models[id(node)]
        if model is None:
            continue
        if kind_of(node).has_place:
            ast.copy_location(node, model)
        for name, value in ast.iter_fields(node):
            old = getattr(model, name, None) if type(model) is type(node) else None
            olds = (old if isinstance(old, list) else [old]) or [None]
            for index, child in enumerate(value if isinstance(value, list) else [value]):
                if models.get(id(child), model) is None:
                    replaced = olds[min(index, len(olds) - 1)]
                    models[id(child)] = replaced if isinstance(replaced, ast.AST) else model
