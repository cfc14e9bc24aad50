"""The names of sorts: parents, parameters, and which values belong to which sort."""

from __future__ import annotations

from collections.abc import Iterable

from aps_compat.sorts.loading import Declaration, Declarations
from aps_compat.sorts.reader import Parameter
from aps_compat.sorts.shipped import where_to_find
from aps_compat.sorts.specification import BUILTIN_SORTS, Constructor, Members, test_of
from funlog.errors import RuleError, Span
from funlog.syntax.notation import head_of
from funlog.syntax.parser import Token
from funlog.terms import Symbol, Term


class Hierarchy:
    def __init__(self, declarations: Declarations) -> None:
        self.declarations: dict[str, Declaration] = {}
        # Each declared sort and then its ancestors: depth first, left to right, each once.
        self.lineages: dict[str, list[str]] = {}
        self._meanings = {name: name for name in BUILTIN_SORTS}
        self._owners = {test_of(name): name for name in BUILTIN_SORTS}
        for declaration in declarations.sorts:
            self._add_sort(declaration)
        for parameter in sorted(declarations.parameters, key=lambda parameter: parameter.value is None):
            self._add_parameter(parameter)

    @property
    def tests(self) -> Iterable[Symbol]:
        return self._owners.keys()

    def sort_named(self, name: str, at: Span) -> str:
        """The sort itself, also for the name of a parameter."""
        if name not in self._meanings:
            raise RuleError(f"unknown sort {name}", at, where_to_find(name, self._meanings))
        return self._meanings[name]

    def resolve(self, name: Token) -> str:
        return self.sort_named(str(name), name.span)

    def is_abstract(self, sort: str) -> bool:
        return sort in self.declarations and not self.declarations[sort].blocks

    def members(self, constructors: Iterable[Constructor]) -> dict[Symbol, Members]:
        """The values that pass each sort test."""
        by_sort = {constructor.sort: constructor for constructor in constructors}
        return {test: self._members(self._meanings[name], by_sort) for test, name in self._owners.items()}

    def _members(self, sort: str, by_sort: dict[str, Constructor]) -> Members:
        included = [sort]
        heads: list[Symbol] = []
        constants: list[Term] = []
        for name in included:
            if constructor := by_sort.get(name):
                heads.append(head_of(constructor.shape))
                constants += [item.equation.right for item in constructor.embeddings if not item.sort]
                smaller = [*constructor.alternatives, *(item.sort for item in constructor.embeddings if item.sort)]
            elif name in BUILTIN_SORTS:
                smaller = []
            else:
                smaller = [descendant for descendant, lineage in self.lineages.items() if name in lineage]
            included += [other for other in dict.fromkeys(smaller) if other not in included]
        return Members(heads, constants, included)

    def _add_sort(self, declaration: Declaration) -> None:
        name, parents = declaration.heading
        lineage = [str(name)]
        for parent in parents:
            if parent not in self.lineages:
                problem = f"the parent {parent} is not defined before {name}"
                mend = where_to_find(parent, self.lineages)
                if parent in BUILTIN_SORTS:
                    problem, mend = f"the built-in sort {parent} cannot be a parent", "extend it by an embedding"
                if parent == "Bool":
                    mend = 'declare Sort Bool; first, or INCLUDE "abstract.sort" and write :: Boolean'
                raise RuleError(problem, parent.span, mend)
            lineage += self.lineages[parent]
        if name != "Bool" or declaration.blocks or name in self.declarations:  # the paper gives Bool axioms and heirs
            self._name(name, str(name))
        self.declarations[str(name)] = declaration
        self.lineages[str(name)] = list(dict.fromkeys(lineage))

    def _add_parameter(self, parameter: Parameter) -> None:
        bound, name = self.resolve(parameter.bound), parameter.name
        if parameter.is_constant:
            return
        if not self.is_abstract(bound):
            usage = "write Parameter AbstractSort Name = Sort;"
            raise RuleError(f"{bound} is not an abstract sort", parameter.bound.span, usage)
        descendants = [sort for sort, lineage in self.lineages.items() if bound in lineage[1:]]
        value = parameter.value and self.resolve(parameter.value)
        if parameter.value and bound not in self.lineages.get(value or "", ()):
            mend = f"its descendants are {', '.join(descendants)}" if descendants else None
            raise RuleError(f"{value} is not a descendant of {bound}", parameter.value.span, mend)
        already_bound = self._meanings.get(name, name) != name
        if not already_bound:
            self._name(name, value or self._only_choice(parameter, descendants))

    def _only_choice(self, parameter: Parameter, descendants: list[str]) -> str:
        concrete = [sort for sort in descendants if not self.is_abstract(sort)]
        if len(concrete) != 1:
            mend = f"write Parameter {parameter.bound} {parameter.name} = {' or '.join(concrete)};"
            if not concrete:
                mend = f"define a sort that inherits {parameter.bound}, or INCLUDE one, such as rat.sort for a Field"
            raise RuleError(f"nothing says which sort {parameter.name} is", parameter.name.span, mend)
        return concrete[0]

    def _name(self, name: Token, meaning: str) -> None:
        if other := self._owners.get(test_of(name)):
            earlier = self.declarations.get(other)
            if other != name:
                problem = f"{name} and {other} would share the test {test_of(name).name}"
            elif earlier:
                problem = f"the sort {name} is already defined, at {earlier.heading.name.span}"
            else:
                problem = f"{name} is a built-in sort"
            raise RuleError(problem, name.span, "choose another name")
        self._owners[test_of(name)] = str(name)
        self._meanings[str(name)] = meaning
