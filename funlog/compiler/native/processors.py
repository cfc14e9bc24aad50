"""The one piece that differs between processors: changing from one stack to the other."""

from __future__ import annotations

import os
import sys

from funlog.compiler.native.layout import WORD_BYTES, Field
from funlog.resources.tuples import NamedTuple

_OTHER_STACK = WORD_BYTES * Field.OTHER_STACK


class Processor(NamedTuple):
    """`transfer` saves the registers that a C function must keep, swaps stacks, restores them from there, and returns.

    A new stack starts with `frame` words that are all the address of its first function, which so gets the state.
    """

    transfer: tuple[str, ...]
    frame: int


def _x86_64() -> Processor:
    kept = ["%rbp", "%rbx", "%r12", "%r13", "%r14", "%r15"]
    swap = [f"movq {_OTHER_STACK}(%rdi), %rax", f"movq %rsp, {_OTHER_STACK}(%rdi)", "movq %rax, %rsp"]
    lines = [*(f"pushq {name}" for name in kept), *swap, *(f"popq {name}" for name in reversed(kept)), "retq"]
    return Processor(tuple(lines), len(kept) + 1)


def this_processor() -> Processor | None:
    if sys.platform not in ("linux", "darwin") or sys.maxsize < 2**62:
        return None
    return _x86_64() if os.uname().machine == "x86_64" else None
