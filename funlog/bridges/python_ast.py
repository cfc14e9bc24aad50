"""Python syntax trees: the class of a node is the head, and its fields are the arguments."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from funlog.bridges.trees import Branch, branch_to, brief, convert
from funlog.bridges.values import VALUE_HEADS, from_value, to_value
from funlog.errors import FunLogError, suggest
from funlog.evaluation.python import as_term
from funlog.terms import LIST, Symbol, Term

_CONTEXTS = (Symbol("Load"), Symbol("Store"), Symbol("Del"))
_PLACE = {"lineno": 1, "col_offset": 0, "end_lineno": 1, "end_col_offset": 0}
_LEAF_TYPES: dict[str, Any] = {
    "identifier": str,
    "string": str,
    "int": int,
    "constant": (str, bytes, int, float, complex, tuple, frozenset, type(None), type(...)),
}
_LISTS_WITH_GAPS = ("keys", "kw_defaults")  # None stands for `**` in a dictionary, and for no default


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
    head = Symbol(type(node).__name__)
    if head not in _grammar():
        raise FunLogError(f"{head} is not a node of Python's grammar")
    # Before Python 3.13, a node that was made by hand may lack fields.
    fields = _grammar()[head].fields
    return branch_to(head, [getattr(node, f.name) if hasattr(node, f.name) else f.default() for f in fields])


def _to_node(term: Term) -> Any:
    head = term.head
    # The class `List` shares its head with lists, but only the node ends in a context.
    is_list_node = head is LIST and len(term.args) == 2 and term.args[1].head in _CONTEXTS
    if head is None or (head in VALUE_HEADS and not is_list_node):
        return to_value(term)
    if head not in _grammar():
        mend = suggest(head.name, [known.name for known in _grammar()])
        raise FunLogError(f"{head} is not a node of Python's grammar, in {brief(term)}", mend=mend)
    kind = _grammar()[head]
    return Branch(term.args, lambda values: kind.build(term, values))


class _Field(NamedTuple):
    name: str
    type: Any
    quantifier: str  # "*" for a list, "?" for an optional field

    @property
    def is_required(self) -> bool:
        return not self.quantifier and self.type is not ast.expr_context

    def default(self) -> object:
        return [] if self.quantifier == "*" else ast.Load() if self.type is ast.expr_context else None

    def accepts(self, value: object) -> bool:
        if self.quantifier != "*":
            return isinstance(value, self.type) or (value is None and self.quantifier == "?")
        gaps = self.name in _LISTS_WITH_GAPS
        return isinstance(value, list) and all(isinstance(item, self.type) or (gaps and item is None) for item in value)


class _NodeKind(NamedTuple):
    cls: type[ast.AST]
    fields: list[_Field]

    def build(self, term: Term, values: list[Any]) -> ast.AST:
        mend = f"Python's grammar has {self.cls.__doc__}"
        omitted = self.fields[len(values) :]
        if len(values) > len(self.fields) or any(field.is_required for field in omitted):
            raise FunLogError(f"{brief(term)} has too {'few' if omitted else 'many'} fields", mend=mend)
        for field, value, written in zip(self.fields, values, term.args, strict=False):
            if not field.accepts(value):
                raise FunLogError(f"{brief(written)} cannot be the {field.name} of {self.cls.__name__}", mend=mend)
        place = _PLACE if self.cls._attributes else {}  # noqa: SLF001
        return self.cls(*values, *[field.default() for field in omitted], **place)


@cache
def _grammar() -> dict[Symbol, _NodeKind]:
    """The nodes of the running Python. The docstring of each is its line of the grammar, as in `Expr(expr value)`."""
    return {Symbol(kind.cls.__name__): kind for kind in _node_kinds()}


def _node_kinds() -> Iterator[_NodeKind]:
    for name, cls in vars(ast).items():
        if isinstance(cls, type) and issubclass(cls, ast.AST) and re.fullmatch(rf"{name}(\(.*\))?", cls.__doc__ or ""):
            fields = re.findall(r"(\w+)[*?]??([*?]?) (\w+)", cls.__doc__ or "")
            yield _NodeKind(cls, [_Field(n, _LEAF_TYPES.get(t) or getattr(ast, t), q) for t, q, n in fields])
