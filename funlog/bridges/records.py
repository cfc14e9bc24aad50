"""Dataclasses, and the named tuples and enums among them: the class is the head, and the fields are the arguments."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable
from enum import Enum
from typing import Any

from funlog.bridges.trees import Branch, branch_to, brief, convert
from funlog.bridges.values import VALUE_HEADS, from_value, to_value
from funlog.errors import FunLogError
from funlog.evaluation.python import as_term
from funlog.terms import String, Symbol, Term


def from_dataclass(value: object) -> Term:
    """The term of a dataclass instance, or of a container of them. Fields with `init=False` are left out."""
    classes = Classes(_head, ())
    term: Term = convert(value, lambda node: from_record(node, classes) or from_value(node), share=True)
    return term


def to_dataclass(term: Term | str, classes: Iterable[type] | type) -> Any:
    """New instances for `term`. `classes` are the dataclasses, named tuples and enums that its heads may name."""
    known = Classes(_head, [classes] if isinstance(classes, type) else classes)
    return convert(as_term(term), known.to_value, share=False)


def _head(name: str) -> Symbol:
    """It gets a prime if it would be taken for a built-in value, as `List` would."""
    return Symbol(name + "'" * (Symbol(name) in VALUE_HEADS))


class Classes(dict[Symbol, type]):
    """Classes by their heads."""

    def __init__(self, head_for: Callable[[str], Symbol], classes: Iterable[type]) -> None:
        self._head_for = head_for
        for cls in classes:
            if not isinstance(cls, type) or not (is_record(cls) or issubclass(cls, Enum)):
                raise FunLogError(f"{cls!r} is not a dataclass, a named tuple or an enum")
            self.add(cls)

    def add(self, cls: type) -> Symbol:
        head = self._head_for(cls.__name__)
        if self.setdefault(head, cls) is not cls:
            raise FunLogError(f"two classes are called {cls.__name__}", mend="rename one of them")
        return head

    def to_value(self, term: Term) -> Any:
        """A value, or the `Branch` that builds one."""
        if term.head is None or term.head in VALUE_HEADS:
            return to_value(term)
        cls = self.get(term.head) or self.get(self._head_for(term.head.name))
        if cls is None:
            given = ", ".join(known.__name__ for known in self.values()) or "none"
            raise FunLogError(
                f"no class is given for {brief(term)}", mend=f"add it to classes=[...]; known are: {given}"
            )
        return _member(cls, term) if issubclass(cls, Enum) else _instance(cls, term)


def from_record(node: Any, classes: Classes) -> Branch | None:
    cls = type(node)
    if isinstance(node, Enum):
        return branch_to(classes.add(cls), [node.name if node.name in type(node).__members__ else node.value])
    if is_record(cls):
        return branch_to(classes.add(cls), [getattr(node, name) for name in field_names(cls)])
    return None


def is_record(cls: type) -> bool:
    return dataclasses.is_dataclass(cls) or (issubclass(cls, tuple) and hasattr(cls, "_fields"))


def field_names(cls: Any) -> list[str]:
    if dataclasses.is_dataclass(cls):
        return [field.name for field in dataclasses.fields(cls) if field.init]
    return list(cls._fields)


def _instance(cls: type, term: Term) -> Branch:
    names = field_names(cls)
    if len(term.args) != len(names):
        mend = f"write {term.head}({', '.join(names)})"
        raise FunLogError(f"{brief(term)} does not have the fields of {cls.__name__}", mend=mend)
    return Branch(term.args, lambda values: cls(**dict(zip(names, values, strict=True))))


def _member(cls: type[Enum], term: Term) -> Enum:
    """By name; a combination of flags has none, and goes by its value."""
    try:
        (key,) = term.args
        return cls[key.value] if isinstance(key, String) else cls(to_value(key))
    except (KeyError, ValueError):
        mend = f"its members are: {', '.join(cls.__members__)}"
        raise FunLogError(f"{brief(term)} is not a member of {cls.__name__}", mend=mend) from None
