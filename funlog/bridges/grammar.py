"""The nodes of the running Python, and what it takes to build one that means what its fields say."""

from __future__ import annotations

import ast
import copy
import re
from collections.abc import Iterator
from functools import cache
from typing import Any, cast

from more_itertools import collapse

from funlog.bridges.trees import brief
from funlog.errors import FunLogError
from funlog.resources.tuples import NamedTuple
from funlog.terms import Term

_FIRST_LINE: dict[str, Any] = {"lineno": 1, "col_offset": 0, "end_lineno": 1, "end_col_offset": 0}
_LEAF_TYPES: dict[str, Any] = {
    "identifier": str,
    "string": str,
    "int": int,
    "constant": (str, bytes, int, float, complex, tuple, frozenset, type(None), type(...)),
}
LISTS_WITH_GAPS = ("keys", "kw_defaults")  # None stands for `**` in a dictionary, and for no default
_LOAD = ast.Load()
_STORED = ("target", "targets", "optional_vars", "name")
_PASSING_ON = {ast.Tuple: "elts", ast.List: "elts", ast.Starred: "value"}  # their context is that of these too
# Where a sign before a number would apply to more than the number.
_TIGHT = {ast.Attribute: "value", ast.Subscript: "value", ast.Await: "value", ast.Call: "func", ast.BinOp: "left"}


class Field(NamedTuple):
    name: str
    type: Any
    quantifier: str  # "*" for a list, "?" for an optional field

    @property
    def is_required(self) -> bool:
        return not self.quantifier and self.type is not ast.expr_context

    def default(self) -> object:
        return [] if self.quantifier == "*" else _LOAD if self.type is ast.expr_context else None

    def accepts(self, value: object) -> bool:
        if self.quantifier != "*":
            return isinstance(value, self.type) or (value is None and self.quantifier == "?")
        gaps = self.name in LISTS_WITH_GAPS
        return isinstance(value, list) and all(isinstance(item, self.type) or (gaps and item is None) for item in value)


class NodeKind(NamedTuple):
    cls: type[ast.AST]
    fields: list[Field]
    has_place: bool

    def values(self, node: ast.AST) -> list[Any]:
        """Before Python 3.13, a node that was made by hand may lack fields."""
        return [getattr(node, field.name) if hasattr(node, field.name) else field.default() for field in self.fields]

    def build(self, term: Term, values: list[Any]) -> ast.AST:
        """A list of statements that stands for a statement is spliced in."""
        mend = f"Python's grammar has {self.cls.__doc__}"
        omitted = self.fields[len(values) :]
        if len(values) > len(self.fields) or any(field.is_required for field in omitted):
            raise FunLogError(f"{brief(term)} has too {'few' if omitted else 'many'} fields", mend=mend)
        given = {field.name: field.default() for field in omitted}
        for field, value, written in zip(self.fields, values, term.args, strict=False):
            given[field.name] = spliced(value) if field.type is ast.stmt and isinstance(value, list) else value
            if not field.accepts(given[field.name]):
                raise FunLogError(f"{brief(written)} cannot be the {field.name} of {self.cls.__name__}", mend=mend)
        return _mended(self.cls(**given, **(_FIRST_LINE if self.has_place else {})))


@cache
def grammar() -> dict[str, NodeKind]:
    """The docstring of each class is its line of the grammar, as in `Expr(expr value)`."""
    return {kind.cls.__name__: kind for kind in _node_kinds()}


def _node_kinds() -> Iterator[NodeKind]:
    for name, cls in vars(ast).items():
        if isinstance(cls, type) and issubclass(cls, ast.AST) and re.fullmatch(rf"{name}(\(.*\))?", cls.__doc__ or ""):
            written = re.findall(r"(\w+)[*?]??([*?]?) (\w+)", cls.__doc__ or "")
            fields = [Field(n, _LEAF_TYPES.get(t) or getattr(ast, t), q) for t, q, n in written]
            yield NodeKind(cls, fields, bool(cls._attributes))


def kind_of(node: ast.AST) -> NodeKind:
    if (kind := grammar().get(type(node).__name__)) is None:
        raise FunLogError(f"{type(node).__name__} is not a node of Python's grammar")
    return kind


def spliced(items: list[Any]) -> list[Any]:
    return list(collapse(items, base_type=ast.AST)) if any(type(item) is list for item in items) else items


def _mended(node: Any) -> ast.AST:
    """What a rule leaves may fit the grammar of trees, and yet have no source."""
    if getattr(node, "body", None) == [] and not isinstance(node, ast.mod):
        node.body = [ast.Pass(**_FIRST_LINE)]
    if isinstance(node, ast.Try | ast.TryStar) and not (node.handlers or node.finalbody):
        node.finalbody = [ast.Pass(**_FIRST_LINE)]
    if isinstance(node, ast.AnnAssign) and not isinstance(node.target, ast.Name):
        node.simple = 0
    if isinstance(node, ast.BoolOp) and len(node.values) == 1:
        return node.values[0]
    if (field := _TIGHT.get(type(node))) and (field != "left" or isinstance(node.op, ast.Pow)):
        operand = getattr(node, field)
        if isinstance(operand, ast.Constant) and is_signed(operand.value):
            setattr(node, field, as_read(operand))
    return cast(ast.AST, node)


def is_signed(value: object) -> bool:
    return value < 0 if isinstance(value, int) else isinstance(value, float | complex) and repr(value)[0] == "-"


def as_read(constant: ast.Constant) -> ast.expr:
    """The tree of its source. No literal is negative, so that of -2 is a sign before 2."""
    read = ast.parse(ast.unparse(constant), mode="eval").body
    for node in ast.walk(read):
        ast.copy_location(node, constant)
    return read


def with_contexts(node: Any) -> Any:
    """Gives the children of a new node the contexts that their places call for. One that must change is copied."""
    for field in kind_of(node).fields:
        if field.type is ast.expr and _PASSING_ON.get(type(node)) != field.name:
            context = ast.Load if field.name not in _STORED else ast.Del if isinstance(node, ast.Delete) else ast.Store
            setattr(node, field.name, _in_context(getattr(node, field.name), context))
    if passed := _PASSING_ON.get(type(node)):
        setattr(node, passed, _in_context(getattr(node, passed), type(node.ctx)))
    return node


def _in_context(node: Any, context: type[ast.expr_context]) -> Any:
    if isinstance(node, list):
        return [_in_context(item, context) for item in node]
    if node is None or "ctx" not in node._fields or type(getattr(node, "ctx", None)) is context:
        return node
    node = copy.copy(node)
    node.ctx = context()
    if passed := _PASSING_ON.get(type(node)):
        setattr(node, passed, _in_context(getattr(node, passed), context))
    return node
