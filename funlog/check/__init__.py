"""`check(rules, program=None, timeout=10, only=None)`: do the rules always end, and with the same result?

`rules` is a rule, a label, a strategy, a list of these or a `Program`. `only` is "termination" or "confluence".
The report prints its evidence. Its `terminating` and `confluent` are True, False, or None if `timeout` seconds did not
decide them.

See docs/checking.md. The function is in api.py, and checking.py leads to the methods.

`funlog.check` names this package and also the function `check`. Python puts the package under that name as soon as
any part of it is imported, so calling the package calls the function.
"""

import sys
from types import ModuleType
from typing import Any


class _Callable(ModuleType):
    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self.__wrapped__(*arguments, **options)

    @property
    def __wrapped__(self) -> Any:
        """`inspect.signature` follows this."""
        from funlog.check.api import check

        return check


sys.modules[__name__].__class__ = _Callable
