"""Where an expression needs round brackets."""

from __future__ import annotations

import ast
from enum import IntEnum, auto
from typing import Any

from funlog.bridges.source.text import outside_brackets


class Level(IntEnum):
    """How tightly an expression binds, loosest first."""

    YIELD = auto()
    TUPLE = auto()
    NAMED = auto()
    TEST = auto()
    OR = auto()
    AND = auto()
    NOT = auto()
    COMPARISON = auto()
    BIT_OR = auto()
    BIT_XOR = auto()
    BIT_AND = auto()
    SHIFT = auto()
    SUM = auto()
    PRODUCT = auto()
    SIGN = auto()
    POWER = auto()
    AWAIT = auto()
    ATOM = auto()


def _table(rows: dict[Level, str]) -> dict[str, Level]:
    return {name: level for level, names in rows.items() for name in names.split()}


# By the class of a node, or of its operator.
_LEVELS = _table(
    {
        Level.YIELD: "Yield YieldFrom",
        Level.NAMED: "NamedExpr",
        Level.TEST: "Lambda IfExp",
        Level.OR: "Or",
        Level.AND: "And",
        Level.NOT: "Not",
        Level.COMPARISON: "Compare",
        Level.BIT_OR: "BitOr",
        Level.BIT_XOR: "BitXor",
        Level.BIT_AND: "BitAnd",
        Level.SHIFT: "LShift RShift",
        Level.SUM: "Add Sub",
        Level.PRODUCT: "Mult MatMult Div FloorDiv Mod",
        Level.SIGN: "UAdd USub Invert",
        Level.POWER: "Pow",
        Level.AWAIT: "Await",
    }
)
# The least that a field takes without brackets, if that is not `TEST`.
_DUE = _table(
    {
        Level.YIELD: "Expr.value Assign.value AugAssign.value AnnAssign.value",
        Level.TUPLE: """Assign.targets Return.value Yield.value For.target For.iter AsyncFor.target AsyncFor.iter
            comprehension.target Subscript.slice Match.subject""",
        Level.NAMED: """If.test While.test Call.args List.elts Set.elts Subscript.slice Match.subject ListComp.elt
            SetComp.elt GeneratorExp.elt match_case.guard""",
        Level.OR: "IfExp.body IfExp.test comprehension.iter comprehension.ifs FormattedValue.value",
        Level.BIT_OR: "Compare.left Compare.comparators Starred.value",
        Level.ATOM: "Attribute.value Subscript.value Call.func Await.value",
    }
)
_TAKING_TUPLES_TOO = ("Subscript.slice", "Match.subject")


def level_of(node: ast.AST) -> Level:
    kind = node.op if isinstance(node, ast.BoolOp | ast.BinOp | ast.UnaryOp) else node
    return _LEVELS.get(type(kind).__name__, Level.ATOM)


def level_due(child: Any, parent: Any, field: str) -> Level:
    if isinstance(parent, ast.UnaryOp):
        return level_of(parent)
    if isinstance(parent, ast.BinOp) and isinstance(parent.op, ast.Pow):
        return Level.AWAIT if field == "left" else Level.SIGN
    if isinstance(parent, ast.BinOp | ast.BoolOp):
        return Level(level_of(parent) + (field != "left"))
    if isinstance(parent, ast.Dict) and field == "values" and not parent.keys[parent.values.index(child)]:
        return Level.BIT_OR  # after `**`
    place = f"{type(parent).__name__}.{field}"
    if isinstance(child, ast.Tuple) and place in _TAKING_TUPLES_TOO:
        return Level.TUPLE
    due = _DUE.get(place, Level.TEST)
    return Level.TEST if isinstance(child, ast.NamedExpr) and due < Level.NAMED else due


def needs_brackets(child: ast.AST, mask: str, parent: Any, field: str) -> bool:
    """`mask` is that of the child's text."""
    if isinstance(parent, ast.Attribute) and isinstance(child, ast.Constant) and type(child.value) is int:
        return True
    if isinstance(parent, ast.FormattedValue) and mask.startswith("{"):
        return True
    is_bare_tuple = isinstance(child, ast.Tuple) and "," in outside_brackets(mask)
    return (Level.TUPLE if is_bare_tuple else level_of(child)) < level_due(child, parent, field)


def field_holding(parent: ast.AST, child: ast.AST) -> str:
    fields = ast.iter_fields(parent)
    return next(name for name, value in fields if value is child or (isinstance(value, list) and child in value))
