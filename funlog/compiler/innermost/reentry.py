"""Finds circles of steps that look like recursion.

`f(x_) :> c * f(x)` ends with a call of `f` only if `c` is the identity, so that call is not compiled as a loop.
Nor is that of `b :> w(b)`, which changes nothing among the arguments of a flat `w`.
"""

from __future__ import annotations

import inspect
import re
import traceback
from itertools import islice

from funlog.compiler.code import FILE_NAME
from funlog.compiler.drafts import Settler

_FRAMES_SEARCHED = 500


def is_reentered(settler: Settler) -> bool:
    """Whether one of the latest calls of generated functions is within a call with the same arguments."""
    calls = []
    for frame, _ in islice(traceback.walk_stack(inspect.currentframe()), _FRAMES_SEARCHED):
        code = frame.f_code
        if code.co_filename == FILE_NAME and re.fullmatch(r"[pms]\d+", code.co_name):
            arguments = [value for name, value in frame.f_locals.items() if re.fullmatch(r"a\d+", name)]
            calls.append((code, *map(settler.settle, arguments)))
    return len(set(calls)) < len(calls)
