"""Python syntax trees: the class of a node is the head, and its fields are the arguments."""

from __future__ import annotations

import ast
from typing import Any

from funlog.bridges.grammar import NodeKind, grammar, kind_of, with_contexts
from funlog.bridges.trees import Branch, branch_to, brief, convert
from funlog.bridges.values import VALUE_HEADS, from_value, to_value
from funlog.errors import FunLogError, suggest
from funlog.evaluation.python import as_term
from funlog.terms import LIST, Symbol, Term

_CONTEXTS = (Symbol("Load"), Symbol("Store"), Symbol("Del"))


def from_ast(node: ast.AST | list[ast.AST] | list[ast.stmt]) -> Term:
    """The term of a syntax tree, or of a list of them. Line and column numbers are left out."""
    if not isinstance(node, ast.AST | list):
        raise FunLogError(f"a {type(node).__name__} is not a syntax tree", mend="get one from ast.parse(source)")
    term: Term = convert(node, _from_node, share=True)
    return term


def to_ast(term: Term | str) -> Any:
    """A new syntax tree that `ast.unparse` and `compile` accept. Optional fields may be left off the end of a node."""
    return convert(as_term(term), _to_node, share=False)


def _from_node(node: object) -> Term | Branch:
    if not isinstance(node, ast.AST):
        return from_value(node)
    return branch_to(Symbol(type(node).__name__), kind_of(node).values(node))


def _to_node(term: Term) -> Any:
    head = term.head
    # The class `List` shares its head with lists, but only the node ends in a context.
    is_list_node = head is LIST and len(term.args) == 2 and term.args[1].head in _CONTEXTS
    if head is None or (head in VALUE_HEADS and not is_list_node):
        return to_value(term)
    kind = kind_named(head.name, term)
    return Branch(term.args, lambda values: with_contexts(kind.build(term, values)))


def kind_named(name: str, term: Term) -> NodeKind:
    if name not in grammar():
        raise FunLogError(f"{name} is not a node of Python's grammar, in {brief(term)}", mend=suggest(name, grammar()))
    return grammar()[name]
