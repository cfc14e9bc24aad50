"""What Python computes when machine code asks for it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TypeAlias

from funlog.compiler.code import Code, Namespace
from funlog.compiler.expressions import ExpressionWriter, Slot
from funlog.errors import EvaluationError, Span
from funlog.evaluation.expressions import Expression
from funlog.terms import Symbol, Term, Theory


class Evaluation:
    """An expression, given the values of `names`. `at` is the place of its rule."""

    def __init__(self, node: Expression, names: list[str], theory: Theory, at: Span | None) -> None:
        self.arity = len(names)
        self._node = node
        self._names = names
        self._theory = theory
        self._at = at

    @cached_property
    def _function(self) -> Callable[..., Term]:
        slots = {name: Slot(f"a{index}") for index, name in enumerate(self._names)}
        code = Code(Namespace(self._theory), "errand", ", ".join(slot.code for slot in slots.values()))
        code.line(f"return {ExpressionWriter(code, slots).value(self._node)}")
        return code.function()

    def compute(self, values: Iterable[Term]) -> Term:
        try:
            return self._function(*values)
        except EvaluationError as error:
            raise error.located(self._at) from None


class Building:
    """A compound that is no node, since it is too wide or its head is not free."""

    def __init__(self, head: Symbol, arity: int, theory: Theory) -> None:
        self.arity = arity
        self._head = head
        self._theory = theory

    def compute(self, values: Iterable[Term]) -> Term:
        return self._theory.build(self._head, tuple(values))


Errand: TypeAlias = Evaluation | Building
