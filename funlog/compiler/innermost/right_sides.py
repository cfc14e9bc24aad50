"""Prints the values of the intermediate form as Python expressions."""

from __future__ import annotations

from collections.abc import Set
from functools import partial

from funlog.compiler.code import Code, row
from funlog.compiler.expressions import ExpressionWriter, Slot, all_of
from funlog.compiler.innermost import form
from funlog.compiler.innermost.outlook import nodes, operands
from funlog.compiler.modulo.gathering import ANY_PLACES
from funlog.evaluation.expressions import Expression, Op
from funlog.rules.rule import LinkedRule
from funlog.terms import Symbol

_VARIABLES = (Op.VARIABLE, Op.SPLICE)


def count_step(code: Code, rule: LinkedRule, counting: bool) -> None:
    code.line("fuel -= 1")
    code.line("if fuel < 0: refuel()")
    if counting:
        code.line(f"fired[{code.constant(rule)}] += 1")


class ValueWriter(ExpressionWriter):
    """`proven` names the variables that hold normal terms."""

    def __init__(self, code: Code, slots: dict[str, Slot], proven: Set[str]) -> None:
        super().__init__(code, slots)
        self._proven = proven
        self._kept: dict[int, str] = {}

    def normal(self, value: form.Value) -> str:
        match value:
            case form.Normal(node):
                return self.unsettled(node)
            case form.Build(head, args) if self.code.namespace.theory.is_free(head):
                return self.built(head, [(self.normal(item), form.is_sequence(item)) for item in args])
            case form.Build(head, args):
                return f"{self.code.namespace.builder(head)}.build({self._pieces_of(head, args)})"
            case form.Gather():
                return self._gathered(value)
            case form.Reopen(node, head):
                return f"{self._gatherer(head)}.reopened({self.variable(node)})"
            case form.Close(inner):
                held = self.code.fresh()
                return f"(close({held}) if type({held} := {self.normal(inner)}) is Open else {held})"
            case form.Call(function, args):
                return f"f{function.number}({', '.join(self.each(args))})"
            case form.Conditional(node, then, otherwise):
                return self.conditional(node, self.normal(then), self.normal(otherwise), partial(self.restarted, node))
            case form.Arithmetic(node, otherwise):
                text = self.normal(otherwise)
                for condition, folded in reversed(self.foldings(node)):
                    text = f"({folded} if {condition} else {text})"
                return text
            case form.Restart(node):
                return self.restarted(node)
            case form.Keep(number, kept):
                text = self.normal(kept)
                self._kept[number] = self.code.fresh()
                return f"({self._kept[number]} := {text})"
            case form.Kept(number):
                return self._kept[number]

    def restarted(self, node: Expression, condition: str | None = None, by: str = "normalise") -> str:
        """The normal form of the value of `node`, or of a conditional whose `condition` is no boolean."""
        code, slots, terms, runs = self.code, dict(self.slots), [], []
        for name, op in {item.symbol.name: item.op for item in nodes(node) if item.op in _VARIABLES}.items():
            if name in self._proven and op is Op.VARIABLE:
                terms.append(code.recall(slots[name].code))
            elif name in self._proven and slots[name].ordered:  # the view that is marked must be the one that is used
                held = code.fresh()
                runs.append(f"({held} := {code.recall(slots[name].code)})")
                slots[name] = slots[name]._replace(code=held)
        writer = ExpressionWriter(code, slots)
        known = f"known({row(terms)}, {row(runs)})" if terms or runs else "()"
        return f"{by}({known}, {writer.undecided(node, condition) if condition else writer.value(node)})"

    def items(self, head: Symbol, args: tuple[form.Value, ...]) -> str:
        """The terms that `args` come to as arguments of `head`."""
        namespace, builder = self.code.namespace, self.code.namespace.builder(head)
        known = [item.expression for item in args if isinstance(item, form.Normal)]
        if len(known) == len(args) and all(node.op is Op.CONSTANT for node in known):
            return self.code.constant(namespace.values[builder].arguments([node.term for node in known]))
        pieces = self._pieces_of(head, args)
        if head in namespace.values["gatherers"] and any(map(form.may_be_open, args)):
            pieces = f"{self._gatherer(head)}.closed({pieces})"
        items = f"{builder}.arguments({pieces})"
        return f"admitted({items})" if namespace.drafts and len(known) < len(args) else items

    def _pieces_of(self, head: Symbol, args: tuple[form.Value, ...]) -> str:
        return row([self.piece(head, item[0]) if form.is_sequence(item) else self.normal(item) for item in args])  # type: ignore[arg-type]

    def _gatherer(self, head: Symbol) -> str:
        return self.code.constant(self.code.namespace.values["gatherers"][head])

    def _gathered(self, value: form.Gather) -> str:
        gatherer, pieces = self._gatherer(value.head), self._pieces_of(value.head, value.args)
        if not any(map(form.may_be_open, value.args)):
            return f"{gatherer}.gather_closed({pieces})"
        if value.head not in self.code.namespace.theory.identities:
            return f"{gatherer}.gather({pieces})"
        # After a sequence that is spread, places are not known, and all pieces are taken to be busy.
        spread = (item for item in value.args if isinstance(item, form.Normal) and form.is_sequence(item))
        is_spread = any(self.slots[item.expression.symbol.name].under is not value.head for item in spread)
        busy = ANY_PLACES if is_spread and value.busy else value.busy
        held = self.code.fresh()
        raced = f"raced({held}, {self.interpreted(value.expression)})"
        return f"({raced} if ({held} := {gatherer}.gather({pieces}, {busy})).head is RACE else {held})"

    def each(self, values: tuple[form.Value, ...]) -> list[str]:
        return [self.normal(value) for value in values]

    def foldings(self, node: Expression) -> list[tuple[str, str]]:
        """The conditions under which arithmetic folds, each with the normal form that it then has."""
        needs: list[str] = []
        on_integers = self.on_integers(node, needs)
        numbers = [self.is_number(leaf) for leaf in operands(node) if leaf.op in (Op.VARIABLE, Op.SPLICE)]
        has_rest = any(item.op is Op.SPLICE for item in node.args)  # which the plain evaluator would write out
        general = (all_of(numbers), f"normalise((), {(self.value if has_rest else self.interpreted)(node)})")
        return [(all_of(needs), f"integer({on_integers})"), general] if on_integers else [general]
