"""`check(rules, program=None, timeout=10, only=None)`: do the rules always end, and with the same result?

See docs/checking.md. The function is in api.py, and checking.py leads to the methods.

`funlog.check` names this package and also the function `check`. Python puts the package under that name as soon as
any part of it is imported, so calling the package calls the function.
"""

import sys
from types import ModuleType
from typing import Any


class _Callable(ModuleType):
    @property
    def __call__(self) -> Any:
        from funlog.check.api import check

        return check


sys.modules[__name__].__class__ = _Callable
