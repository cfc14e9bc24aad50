"""The names of sorts: parents, parameters, and which values belong to which sort."""

from __future__ import annotations

from collections.abc import Iterable

from aps_compat.sorts.loading import Declaration, Declarations
from aps_compat.sorts.reader import Parameter
from aps_compat.sorts.specification import BUILTIN_SORTS, Constructor, Members, test_of
from funlog.errors import RuleError, Span, suggest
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
        for parameter in declarations.parameters:
            self._add_parameter(parameter)

    @property
    def tests(self) -> Iterable[Symbol]:
        return self._owners.keys()

    def sort_named(self, name: str, at: Span) -> str:
        """The sort itself, also for the name of a parameter."""
        if name not in self._meanings:
            mend = suggest(name, self._meanings) or "define it, or INCLUDE the file that does"
            raise RuleError(f"unknown sort {name}", at, mend)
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
                mend = suggest(parent, self.lineages) or "define it first, or INCLUDE the file that does"
                if parent in BUILTIN_SORTS:
                    problem, mend = f"the built-in sort {parent} cannot be a parent", "extend it by an embedding"
                raise RuleError(problem, parent.span, mend)
            lineage += self.lineages[parent]
        self._name(name, str(name))
        self.declarations[str(name)] = declaration
        self.lineages[str(name)] = list(dict.fromkeys(lineage))

    def _add_parameter(self, parameter: Parameter) -> None:
        bound, value = self.resolve(parameter.bound), self.resolve(parameter.value)
        if not self.is_abstract(bound):
            usage = "write Parameter AbstractSort Name = Sort;"
            raise RuleError(f"{bound} is not an abstract sort", parameter.bound.span, usage)
        if bound not in self.lineages.get(value, ()):
            descendants = [name for name, lineage in self.lineages.items() if bound in lineage[1:]]
            mend = f"its descendants are {', '.join(descendants)}" if descendants else None
            raise RuleError(f"{value} is not a descendant of {bound}", parameter.value.span, mend)
        already_bound = self._meanings.get(parameter.name, parameter.name) != parameter.name
        if not already_bound:
            self._name(parameter.name, value)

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
