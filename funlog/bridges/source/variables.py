"""The variables of a rule in Python. What one matches follows from its places: it must fit wherever it is put."""

from __future__ import annotations

import ast
import re
from collections import defaultdict
from collections.abc import Iterator
from enum import Enum, auto
from typing import Any

from funlog.bridges.source.text import Text
from funlog.errors import RuleError, Source, Span
from funlog.terms import Arity, Variable

_VARIABLE = re.compile(r"((?:[^\W_]\w*?)?)(?<!_)(_{1,3})")


class Place(Enum):
    STATEMENT = auto()
    ARGUMENT = auto()
    ITEM = auto()  # of a list, tuple or set
    INDEX = auto()
    EXPRESSION = auto()  # any other
    LABEL = auto()  # as in `a.name` and `f(name=1)`
    PARAMETERS = auto()  # the only parameter of a function
    IDENTIFIER = auto()  # any other, such as the name of a function


_BY_FIELD = {"args": Place.ARGUMENT, "elts": Place.ITEM, "bases": Place.ITEM, "slice": Place.INDEX}
_IDENTIFIERS = {Place.LABEL, Place.PARAMETERS, Place.IDENTIFIER}
# The nodes that can stand only in certain places.
_CONFINED = {"Starred": {Place.ARGUMENT, Place.ITEM}, "Slice": {Place.INDEX}}


def variable_in(name: str | None) -> Variable | None:
    found = _VARIABLE.fullmatch(name or "")
    return Variable(found[1], Arity(found[2])) if found else None


def name_of(node: Any) -> str | None:
    """The name that is all there is to a node, if there is one."""
    if isinstance(node, ast.Expr):
        node = node.value
    if isinstance(node, ast.arguments) and len(list(ast.walk(node))) == 2 and node.args:
        node = node.args[0]
    if isinstance(node, ast.arg):
        return None if node.annotation else node.arg
    if isinstance(node, ast.alias):
        return None if node.asname else node.name
    return node.id if isinstance(node, ast.Name) else None


def _names(node: Any, place: Place = Place.EXPRESSION) -> Iterator[tuple[str, Place]]:
    if isinstance(node, list):
        for item in node:
            yield from _names(item, place)
    elif isinstance(node, ast.Name):
        yield node.id, place
    elif isinstance(node, ast.Expr):
        yield from _names(node.value, Place.STATEMENT)
    elif isinstance(node, ast.arguments) and (name := name_of(node)):
        yield name, Place.PARAMETERS
    elif isinstance(node, ast.AST) and not isinstance(node, ast.Constant):
        for field, value in ast.iter_fields(node):
            for item in value if isinstance(value, list) else [value]:
                if isinstance(item, str):
                    yield item, Place.LABEL if isinstance(node, ast.Attribute | ast.keyword) else Place.IDENTIFIER
                else:
                    yield from _names(item, _BY_FIELD.get(field, Place.EXPRESSION))


class Variables:
    """`roots` are the expressions, or the lists of statements, of the sides `left` and `right`."""

    def __init__(self, left: Text, right: Text, roots: list[Any]) -> None:
        self.arities: dict[str, Arity] = {}
        self._found: dict[str, set[Place]] = defaultdict(set)  # on the left
        self._put: dict[str, set[Place]] = defaultdict(set)  # on the right
        for name, place in _names(roots[0]):
            if (variable := variable_in(name)) and variable.name:
                if self.arities.setdefault(variable.name, variable.arity) is not variable.arity:
                    raise misuse(left, name, f"{variable.name} has a different number of underscores elsewhere")
                self._found[variable.name].add(place)
        for name, place in _names(roots[1]):
            if meant := self.meant_by(name):
                self._put[meant.name].add(place)
            elif (variable := variable_in(name)) and variable.name and place not in _IDENTIFIERS:
                problem = f"{name} is not a variable of the left side"
                raise misuse(right, name, problem, f"for the name itself, write `{name}`")

    def meant_by(self, name: str | None) -> Variable | None:
        """On the right, a variable may be written with its underscores or without."""
        bare = variable.name if (variable := variable_in(name)) else name
        return Variable(bare, self.arities[bare]) if bare in self.arities else None

    def stands_for(self, node: ast.AST, variable: Variable) -> bool:
        """Whether it takes the place of the node that spells it, and not of a part of that node."""
        if isinstance(node, ast.Expr):
            return self._places(variable.name) <= {Place.STATEMENT}
        if isinstance(node, ast.arguments):
            return variable.arity is Arity.ANY and self._places(variable.name) <= {Place.PARAMETERS}
        return variable.arity is not Arity.ONE or (isinstance(node, ast.Name) and not self.is_identifier(variable.name))

    def is_identifier(self, name: str) -> bool:
        return not self._places(name).isdisjoint(_IDENTIFIERS)

    def takes_keywords(self, variable: Variable) -> bool:
        return variable.arity is not Arity.ONE and self._put[variable.name] <= {Place.ARGUMENT}

    def unfit_classes(self) -> Iterator[tuple[str, str]]:
        """Each variable with a class of node that it could meet on the left, but that cannot go where it is put."""
        for name, arity in self.arities.items():
            for cls, places in _CONFINED.items():
                if arity is Arity.ONE and self._found[name] <= places and not self._places(name) <= places:
                    yield name, cls

    def _places(self, name: str) -> set[Place]:
        """A label on the right is just itself, unless the variable is an identifier anyway: `f(key=key)`."""
        return self._found[name] | (self._put[name] - {Place.LABEL})


def misuse(side: Text, name: str, problem: str, mend: str | None = None) -> RuleError:
    found = re.search(rf"(?<!\w){re.escape(name)}(?!\w)", side.source)
    return RuleError(problem, Span(Source(side.source), *found.span()) if found else None, mend)
