"""How programs, terms and errors travel between processes."""

from __future__ import annotations

import io
import pickle
from types import FunctionType
from typing import Any

import cloudpickle

from funlog.errors import FunLogError
from funlog.rules.python_rule import PythonRule


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Sends by value the functions that a worker cannot import: lambdas, closures and those of the main script."""

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, PythonRule) and getattr(value.function, "__module__", None) == "__main__":
            return _blank, (type(value),), value._fields()
        if isinstance(value, Exception) and _has_own_constructor(type(value)):
            return _blank, (type(value), *value.args), vars(value)
        return super().reducer_override(value)


def _blank(cls: Any, *args: object) -> Any:
    return cls.__new__(cls, *args)


def _has_own_constructor(cls: type[Exception]) -> bool:
    """pickle would call it with the exception's `args`, which need not be what it takes."""
    return isinstance(cls.__init__, FunctionType) and cls.__reduce__ is BaseException.__reduce__


def pack(value: object) -> bytes:
    file = io.BytesIO()
    try:
        _Pickler(file).dump(value)
    except (pickle.PickleError, TypeError, AttributeError, ValueError, RuntimeError) as error:
        raise FunLogError(
            f"the program cannot be sent to the workers: {error}",
            mend="let a function open its own files, locks and connections, or move it to a module they can import",
        ) from error
    return file.getvalue()


def unpack(parcel: bytes) -> Any:
    return pickle.loads(parcel)
