"""Writes LLVM's intermediate representation as text. Every value is a word or a truth, and no name is a user's."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from enum import StrEnum
from typing import TypeAlias

from funlog.compiler.native.layout import REGISTERS

Operand: TypeAlias = str | int

PRELUDE = """
declare ptr @llvm.stacksave.p0()
declare i64 @llvm.smin.i64(i64, i64)
declare i64 @llvm.smax.i64(i64, i64)
declare {i64, i1} @llvm.sadd.with.overflow.i64(i64, i64)
declare {i64, i1} @llvm.ssub.with.overflow.i64(i64, i64)
declare {i64, i1} @llvm.smul.with.overflow.i64(i64, i64)
!0 = !{!"branch_weights", i32 1, i32 2000}

; No C is called, so a frame needs no padding, in which an old word could keep garbage alive.
!llvm.module.flags = !{!1}
!1 = !{i32 1, !"override-stack-alignment", i32 8}
"""

# Compiled rules all take the same, so that any can end by jumping to any other.
RULE_PARAMETERS = ["s", "depth", "own", *(f"a{index}" for index in range(REGISTERS))]


class Convention(StrEnum):
    C = "ccc"
    RULE = "preserve_nonecc"  # all arguments are in registers, and a frame holds only what is used again
    COLD = "preserve_mostcc"  # the callee saves the registers, so that the paths without the call need not


class Join:
    """A place where paths meet, each with a value."""

    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self._label = builder.label()
        self._sources: list[str] = []

    def add(self, value: Operand) -> None:
        self._sources.append(f"[{value}, %{self._builder.current}]")
        self._builder.jump(self._label)

    def add_unless(self, rare_condition: str, value: Operand) -> None:
        self._sources.append(f"[{value}, %{self._builder.current}]")
        self._builder.branch(rare_condition, following := self._builder.label(), self._label, rarely=True)
        self._builder.block(following)

    def close(self) -> str:
        self._builder.block(self._label)
        return self._builder.op(f"phi i64 {', '.join(self._sources)}")


class Loop:
    """A place that paths come back to, each with values for its variables."""

    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self._label = builder.label()
        self._sources: list[tuple[str, Sequence[Operand]]] = []

    def enter(self, values: Sequence[Operand]) -> list[str]:
        """Gives the variables."""
        self._sources.append((self._builder.current, values))
        self._builder.jump(self._label)
        self._builder.block(self._label)
        self._top = len(self._builder.lines)
        self._variables = [f"%{self._label}.{index}" for index in range(len(values))]
        return self._variables

    def repeat_if(self, condition: str, values: Sequence[Operand]) -> None:
        self._sources.append((self._builder.current, values))
        self._builder.branch(condition, self._label, following := self._builder.label())
        self._builder.block(following)

    def close(self) -> None:
        self._builder.lines[self._top : self._top] = [
            f"{name} = phi i64 {', '.join(f'[{values[index]}, %{label}]' for label, values in self._sources)}"
            for index, name in enumerate(self._variables)
        ]


class Builder:
    """One function. Its first parameter, `s`, is the address of the state."""

    def __init__(self, name: str, parameters: Sequence[str], convention: Convention) -> None:
        listed = ", ".join(f"i64 %{parameter}" for parameter in parameters)
        self.lines = [f"define {convention} i64 @{name}({listed}) nounwind {{"]
        self._names = 0
        self.block(self.label())
        self.lines.append("%state = inttoptr i64 %s to ptr")

    def text(self) -> str:
        return "\n".join([*self.lines, "}"])

    def label(self) -> str:
        self._names += 1
        return f"b{self._names}"

    def block(self, label: str) -> None:
        self.lines.append(f"{label}:")
        self.current = label

    def op(self, text: str) -> str:
        self._names += 1
        self.lines.append(f"%v{self._names} = {text}")
        return f"%v{self._names}"

    def binary(self, operation: str, left: Operand, right: Operand) -> str:
        return self.op(f"{operation} i64 {left}, {right}")

    def compare(self, relation: str, left: Operand, right: Operand) -> str:
        return self.op(f"icmp {relation} i64 {left}, {right}")

    def select(self, condition: str, then: Operand, otherwise: Operand) -> str:
        return self.op(f"select i1 {condition}, i64 {then}, i64 {otherwise}")

    def extreme(self, which: str, left: Operand, right: Operand) -> str:
        """`which` is min or max."""
        return self.op(f"call i64 @llvm.s{which}.i64(i64 {left}, i64 {right})")

    def stack_pointer(self) -> str:
        return self.op(f"ptrtoint ptr {self.op('call ptr @llvm.stacksave.p0()')} to i64")

    def pointer(self, address: Operand) -> str:
        return "%state" if address == "%s" else self.op(f"inttoptr i64 {address} to ptr")

    def offset(self, index: Operand, base: str = "%state") -> str:
        return self.op(f"getelementptr i64, ptr {base}, i64 {index}") if index else base

    def load(self, index: Operand, base: str = "%state") -> str:
        return self.op(f"load i64, ptr {self.offset(index, base)}")

    def store(self, index: Operand, value: Operand, base: str = "%state") -> None:
        self.lines.append(f"store i64 {value}, ptr {self.offset(index, base)}")

    def increase(self, index: Operand, amount: int) -> str:
        self.store(index, value := self.binary("add", self.load(index), amount))
        return value

    def call(self, convention: Convention, target: str, arguments: Sequence[Operand], last: bool = False) -> str:
        """A `last` call takes no stack, and ends the block."""
        listed = ", ".join(f"i64 {argument}" for argument in arguments)
        value = self.op(f"{'musttail ' * last}call {convention} i64 {target}({listed})")
        if last:
            self.leave(value)
        return value

    def leave(self, value: Operand) -> None:
        self.lines.append(f"ret i64 {value}")

    def jump(self, label: str) -> None:
        self.lines.append(f"br label %{label}")

    def branch(self, condition: str, then: str, otherwise: str, rarely: bool = False) -> None:
        self.lines.append(f"br i1 {condition}, label %{then}, label %{otherwise}{', !prof !0' * rarely}")

    def switch(self, bits: int, value: str, cases: dict[int, str], otherwise: str) -> None:
        """On the lowest `bits` of the value."""
        tested = value if bits == 64 else self.op(f"trunc i64 {value} to i{bits}")
        listed = " ".join(f"i{bits} {key}, label %{label}" for key, label in cases.items())
        self.lines.append(f"switch i{bits} {tested}, label %{otherwise} [{listed}]")

    def escape(self, condition: str, label: str, rarely: bool = False) -> None:
        """Goes to `label` if the condition holds, and else on."""
        self.branch(condition, label, following := self.label(), rarely)
        self.block(following)

    @contextmanager
    def rarely(self, condition: str) -> Iterator[None]:
        """What is written inside runs only if the condition holds."""
        self.branch(condition, inside := self.label(), following := self.label(), rarely=True)
        self.block(inside)
        yield
        self.jump(following)
        self.block(following)
