"""The bridge that `rewrite` takes for dataclasses."""

from __future__ import annotations

import dataclasses
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable
from enum import Enum
from typing import Any

from funlog.bridges.bridge import Bridge, Names
from funlog.bridges.class_rules import ClassTranslation, Shape, class_head
from funlog.bridges.originals import read, restore
from funlog.bridges.records import Classes, field_names, from_record, is_record
from funlog.bridges.trees import Branch, convert
from funlog.bridges.values import from_value, is_value
from funlog.errors import FunLogError
from funlog.evaluation.python import Strings
from funlog.program import Program
from funlog.terms import String, Symbol, Term

_DEFAULT = Symbol("default of")


class Instances(Bridge):
    misread: Callable[[Shape], bool]  # set by the translation

    def __init__(self, value: object, classes: Iterable[type]) -> None:
        self.classes = Classes(class_head, classes)
        self._opaque = Names()
        self._original = read(value, self._to_term)
        self.subject = self._original.term
        self._values: dict[Term, Any] = {}
        # A function gets the first of several equal objects. Then what it makes of it cannot be used as it is.
        self._has_twins = False
        for original in self._original.walk(set()):
            if self._values.setdefault(original.term, original.value) is not original.value and original.term.head:
                self._has_twins = True
        self._returned: dict[Term, deque[Any]] = defaultdict(deque)

    @property
    def dialect(self) -> Hashable:
        return Instances, frozenset(self.classes.values())

    def translation(self, program: Program) -> ClassTranslation:
        return _InstanceTranslation(program, dict(self.classes))

    def value_of(self, term: Term) -> Any:
        return convert(term, lambda part: self._values[part] if part in self._values else self._made(part), share=False)

    def term_of(self, value: Any, strings: Strings) -> Term:
        known = len(self.classes)
        term: Term = convert(value, self._to_term, share=True)
        for cls in list(self.classes.values())[known:]:
            if self.misread(_shape(cls)):
                problem = f"the rules name the class {cls.__name__}, which is not in the value"
                raise FunLogError(problem, mend=f"add classes=[{cls.__name__}]")
        if is_record(type(value)) and not self._has_twins:
            self._returned[term].append(value)
        return term

    def result(self, term: Term) -> Any:
        def to_value(part: Term, _: bool) -> Any:
            return self._returned[part].pop() if self._returned.get(part) else self._made(part)

        return restore(term, self._original, to_value)

    def _to_term(self, node: object) -> Term | Branch:
        if isinstance(node, Term):
            return node
        return from_record(node, self.classes) or (from_value(node) if is_value(node) else self._opaque.of_opaque(node))

    def _made(self, term: Term) -> Any:
        return self._opaque.things[term] if term in self._opaque.things else self.classes.to_value(term)


class _InstanceTranslation(ClassTranslation):
    def __init__(self, source: Program, classes: dict[Symbol, type]) -> None:
        self._classes = classes
        super().__init__(source, {head: _shape(cls) for head, cls in classes.items()})
        self.define(_DEFAULT, self._default_value)

    def serve(self, bridge: Any) -> None:
        super().serve(bridge)
        if bridge is not None:
            bridge.misread = self.misreads

    def default(self, shape: Shape, field: str) -> Term | None:
        return _DEFAULT(shape.head.name, field) if field in _defaults(self._classes[shape.head]) else None

    def _default_value(self, head: String, field: String) -> Any:
        return self.bridge.term_of(_defaults(self._classes[Symbol(head.value)])[field.value](), "atoms")


def _shape(cls: type) -> Shape:
    return Shape(cls.__name__, ("name",) if issubclass(cls, Enum) else tuple(field_names(cls)))


def _defaults(cls: Any) -> dict[str, Any]:
    """For each field that has a default, a function that gives it."""
    if not dataclasses.is_dataclass(cls):
        values, factories = getattr(cls, "_field_defaults", {}), {}
    else:
        fields = dataclasses.fields(cls)
        values = {f.name: f.default for f in fields if f.default is not dataclasses.MISSING}
        factories = {f.name: f.default_factory for f in fields if f.default_factory is not dataclasses.MISSING}
    return {name: lambda value=value: value for name, value in values.items()} | factories
