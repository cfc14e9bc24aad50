"""A choice among many cases by dictionary. Python has no jump tables, so the case's number is then bisected.

Cases whose code differs only in its constants share that code, and get their constants from the dictionary. A large
table of like rules is therefore as quick to run as a small one, and almost as quick to compile.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import TypeAlias

from funlog.compiler.code import Code
from funlog.resources.tuples import NamedTuple

Key: TypeAlias = tuple[str, object]  # an expression, and the value that it has in this case

_CONSTANT = re.compile(r"\b(K\d+)\b")


class _Group(NamedTuple):
    between: tuple[str, ...]  # the code around the constants
    constants: dict[Key, list[str]]


def write_switch(code: Code, cases: Mapping[Key, Callable[[], None]]) -> None:
    """Each of `cases` writes the code for its key. At most one key may hold."""
    tables: dict[str, dict[object, object]] = {tested: {} for tested, _ in cases}
    entry = code.local(" or ".join(f"{code.constant(table)}.get({tested})" for tested, table in tables.items()))
    groups: dict[tuple[str, ...], _Group] = {}
    for key, write in cases.items():
        pieces = _CONSTANT.split(code.aside(write, deeper=1 + len(cases).bit_length()))
        between = tuple(pieces[::2])
        groups.setdefault(between, _Group(between, {})).constants[key] = pieces[1::2]
    bodies = [_body(code, entry, number, group, tables) for number, group in enumerate(groups.values())]
    with code.nested(f"if {entry}"):
        _bisect(code, code.local(f"{entry}[0]") if bodies[1:] else "", 0, bodies)


def _body(code: Code, entry: str, number: int, group: _Group, tables: dict[str, dict[object, object]]) -> str:
    """The code of a group. Enters its keys in `tables`."""
    columns = list(zip(*group.constants.values(), strict=True))
    varying = {column: f"{entry}_{index}" for index, column in enumerate(columns) if len(set(column)) > 1}
    for index, (tested, value) in enumerate(group.constants):
        tables[tested][value] = (number, *[code.namespace.values[column[index]] for column in varying])
    names = [varying.get(column, column[0]) for column in columns]
    text = "".join([before + name for before, name in zip(group.between, [*names, ""], strict=True)])
    return f"_, {', '.join(varying.values())} = {entry}\n{text}" if varying else text


def _bisect(code: Code, number: str, first: int, bodies: list[str]) -> None:
    if len(bodies) == 1:
        for line in bodies[0].splitlines():
            code.line(line)
        return
    half = len(bodies) // 2
    with code.nested(f"if {number} < {first + half}"):
        _bisect(code, number, first, bodies[:half])
    with code.nested("else"):
        _bisect(code, number, first + half, bodies[half:])
