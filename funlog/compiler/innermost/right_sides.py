"""Prints the values of the intermediate form as Python expressions."""

from __future__ import annotations

from funlog.compiler.code import Code
from funlog.compiler.expressions import ExpressionWriter, Slot, all_of
from funlog.compiler.innermost import form
from funlog.compiler.innermost.outlook import operands
from funlog.evaluation.expressions import Expression, Op


class ValueWriter(ExpressionWriter):
    def __init__(self, code: Code, slots: dict[str, Slot]) -> None:
        super().__init__(code, slots)
        self._kept: dict[int, str] = {}

    def normal(self, value: form.Value) -> str:
        match value:
            case form.Normal(node):
                return self.unsettled(node)
            case form.Build(head, args):
                return self.built(head, [(self.normal(item), form.is_sequence(item)) for item in args])
            case form.Call(function, args):
                return f"f{function.number}({', '.join(self.each(args))})"
            case form.Conditional(node, then, otherwise):
                return self.conditional(node, self.normal(then), self.normal(otherwise), "normalise")
            case form.Arithmetic(node, otherwise):
                text = self.normal(otherwise)
                for condition, folded in reversed(self.foldings(node)):
                    text = f"({folded} if {condition} else {text})"
                return text
            case form.Restart(node):
                return f"normalise({self.value(node)})"
            case form.Keep(number, kept):
                text = self.normal(kept)
                self._kept[number] = self.code.fresh()
                return f"({self._kept[number]} := {text})"
            case form.Kept(number):
                return self._kept[number]

    def each(self, values: tuple[form.Value, ...]) -> list[str]:
        return [self.normal(value) for value in values]

    def foldings(self, node: Expression) -> list[tuple[str, str]]:
        """The conditions under which arithmetic folds, each with the normal form that it then has."""
        needs: list[str] = []
        on_integers = self.on_integers(node, needs)
        numbers = [f"isinstance({self.variable(leaf)}, Number)" for leaf in operands(node) if leaf.op is Op.VARIABLE]
        general = (all_of(numbers), f"normalise({self.interpreted(node)})")
        return [(all_of(needs), f"integer({on_integers})"), general] if on_integers else [general]
