"""Lists, tuples, dictionaries and mutable matrices, which hold expressions but are none."""

from __future__ import annotations

from typing import Any

import sympy

from funlog.errors import FunLogError


def as_expression(value: Any) -> Any:
    if type(value) in (list, tuple):
        return sympy.Tuple(*map(as_expression, value))
    if type(value) is dict:
        return sympy.Dict({as_expression(key): as_expression(item) for key, item in value.items()})
    try:
        expression = sympy.sympify(value, strict=True)
    except sympy.SympifyError:
        expression = None
    if not isinstance(expression, sympy.Basic):
        raise FunLogError(f"a {type(value).__name__} is not a SymPy expression")
    return expression


def packed_like(given: Any, result: Any) -> Any:
    """`result` in the containers that `given` came in."""
    if type(given) in (list, tuple) and isinstance(result, sympy.Tuple):
        return type(given)(map(packed_like, given, result) if len(given) == len(result) else result)
    if type(given) is dict and isinstance(result, sympy.Dict):
        return {key: packed_like(given[key], result[key]) for key in given if key in result} | {
            key: item for key, item in result.items() if key not in given
        }
    if isinstance(given, sympy.MatrixBase) and isinstance(result, sympy.MatrixBase) and type(given) is not type(result):
        return type(given)(result)
    return result
