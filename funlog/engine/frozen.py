"""A base for immutable values. Frozen dataclasses would do, but cost too much start-up time for the commands."""

from __future__ import annotations

from typing import Any, ClassVar, Self


class Frozen:
    """A value that compares, hashes and pickles by the fields given to `_set`."""

    # Fields that say where a value came from, not what it means.
    _uncompared: ClassVar[tuple[str, ...]] = ("at", "label")
    _names: tuple[str, ...] = ()

    def _set(self, **fields: object) -> None:
        self.__dict__.update(fields, _names=tuple(fields))

    def _fields(self) -> dict[str, Any]:
        return {name: self.__dict__[name] for name in self._names}

    def _replace(self, **changes: object) -> Self:
        copy = object.__new__(type(self))
        copy._set(**{**self._fields(), **changes})
        return copy

    def _meaning(self) -> list[object]:
        return [self.__dict__[name] for name in self._names if name not in self._uncompared and name != "as_label"]

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Frozen):
            return NotImplemented
        return self is other or (type(self) is type(other) and self._meaning() == other._meaning())

    def __hash__(self) -> int:
        if "_hash" not in self.__dict__:
            self.__dict__["_hash"] = hash((type(self), *self._meaning()))
        cached: int = self.__dict__["_hash"]
        return cached

    def __getstate__(self) -> dict[str, Any]:
        return self._fields()

    def __setstate__(self, fields: dict[str, Any]) -> None:
        self._set(**fields)
