"""Guards and right sides as Python expressions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

from funlog.compiler.code import Code, row
from funlog.evaluation.builtins import ARITHMETIC, LENGTH, MOD, QUOTIENT
from funlog.evaluation.expressions import Expression, Op
from funlog.resources.tuples import NamedTuple
from funlog.terms import Integer, Symbol, forms

# Anything deeper is left to the plain evaluator, as Python limits the nesting of source.
MAX_DEPTH = 20

# A product or quotient of longer integers is left to the built-in function, which pays for it.
_SHORT_BITS = 4096

ORDERINGS = {forms.LESS: "<", forms.LESS_EQUAL: "<=", forms.GREATER: ">", forms.GREATER_EQUAL: ">="}
_COMPARISONS = {forms.EQUAL: "==", forms.UNEQUAL: "!=", **ORDERINGS}
_ON_INTEGERS = {forms.PLUS: "+", forms.SUBTRACT: "-", forms.TIMES: "*", MOD: "%", QUOTIENT: "//"}


class Slot(NamedTuple):
    """Where generated code finds the value of a variable."""

    code: str
    length: str | None = None  # only a sequence has one
    ordered: bool = True  # false for a sequence that so far occurred only under orderless symbols
    pool: str | None = None  # for the rest of an orderless term: code that copies none, and may give a bag
    under: Symbol | None = None  # for a run of arguments: their head, if it is known


class ExpressionWriter:
    def __init__(self, code: Code, slots: Mapping[str, Slot]) -> None:
        self.code = code
        self.slots = slots

    def bindings(self, names: Iterable[str]) -> str:
        return "{" + ", ".join(f"{self.code.constant(name)}: {self._settled(name)}" for name in sorted(names)) + "}"

    def _settled(self, name: str) -> str:
        slot, namespace = self.slots[name], self.code.namespace
        return (namespace.settled if slot.length is None else namespace.settled_items)(self.code.recall(slot.code))

    def variable(self, node: Expression) -> str:
        return self.code.recall(self.slots[node.symbol.name].code)

    def interpreted(self, node: Expression) -> str:
        return f"evaluate({self.code.constant(node)}, {self.bindings(node.names)}, theory)"

    def value(self, node: Expression) -> str:
        constant = self.code.constant
        if node.op is Op.CONSTANT:
            return constant(node.term)
        if node.op is Op.VARIABLE:
            return self._settled(node.symbol.name)
        if node.depth > MAX_DEPTH:
            return self.interpreted(node)
        if node.op is Op.BUILD:
            return self._built_term(node)
        if node.op is Op.BUILD_ON:
            head = self._settled(node.symbol.name)
            return f"build_on({head}, {self.arguments(node, self.value)}, theory)"
        if node.op is Op.PLUG:
            return f"{self.variable(node)}.plug({self.value(node.args[0])}, theory)"
        if node.op is Op.CALL:
            return self._call(node)
        if node.op is Op.LAZY and node.symbol is forms.IF:
            return self.conditional(
                node, self.value(node.args[1]), self.value(node.args[2]), partial(self.undecided, node)
            )
        return self.interpreted(node)

    def _built_term(self, node: Expression) -> str:
        namespace = self.code.namespace
        if not self._is_free(node.symbol):
            return namespace.settled(f"{namespace.builder(node.symbol)}.build({self.pieces(node.symbol, node.args)})")
        if any(item.op is Op.SPLICE for item in node.args):
            return namespace.settled(self.unsettled(node))
        return f"compound({self.code.constant(node.symbol)}, {self.arguments(node, self.value)})"

    def pieces(self, head: Symbol, nodes: Sequence[Expression]) -> str:
        return row([self.piece(head, item) if item.op is Op.SPLICE else self.unsettled(item) for item in nodes])

    def piece(self, head: Symbol, splice: Expression) -> str:
        """A sequence among the pieces for a `Builder`. One that comes from under the same head is taken whole."""
        slot = self.slots[splice.symbol.name]
        return self.code.recall(slot.pool or slot.code) if slot.under is head else f"*{self.variable(splice)}"

    def is_number(self, node: Expression) -> str:
        """The condition that a variable holds a number, or a sequence only numbers."""
        if node.op is Op.VARIABLE:
            return f"isinstance({self.variable(node)}, Number)"
        return f"are_numbers({self.slots[node.symbol.name].pool or self.variable(node)})"

    def unsettled(self, node: Expression) -> str:
        """The value, for a place that can take a draft."""
        if node.op is Op.BUILD and self._is_free(node.symbol) and node.depth <= MAX_DEPTH:
            items = [(self.unsettled(item), item.op is Op.SPLICE) for item in node.args]
            return self.built(node.symbol, items)
        return self.variable(node) if node.op in (Op.VARIABLE, Op.SPLICE) else self.value(node)

    def built(self, head: Symbol, items: list[tuple[str, bool]]) -> str:
        """Each item is the code for an argument, or (if marked so) for a sequence of them."""
        namespace = self.code.namespace
        if not any(is_sequence for _, is_sequence in items):
            return namespace.built(head, len(items), row([text for text, _ in items]))
        return namespace.built(head, None, namespace.joined(items))

    def arguments(self, node: Expression, write: Callable[[Expression], str]) -> str:
        if len(node.args) == 1 and node.args[0].op is Op.SPLICE:
            return self._settled(node.args[0].symbol.name)
        return row(
            [f"*{self._settled(item.symbol.name)}" if item.op is Op.SPLICE else write(item) for item in node.args]
        )

    def conditional(self, node: Expression, then: str, otherwise: str, undecided: Callable[[str], str]) -> str:
        """`undecided` gives the code for an `If` that stays a term, from that for its condition."""
        held = self.code.fresh()
        test = f"({held} := {self.value(node.args[0])})"
        return f"({then} if {test} is TRUE else {otherwise} if {held} is FALSE else {undecided(held)})"

    def undecided(self, node: Expression, condition: str) -> str:
        """An `If`, `&&` or `||` whose first operand is no boolean."""
        if node.symbol is not forms.IF:
            return self.interpreted(node)
        branches = map(self.interpreted, node.args[1:])
        return f"theory.build({self.code.constant(forms.IF)}, {row([condition, *branches])})"

    def _call(self, node: Expression) -> str:
        if node.symbol in (forms.EQUAL, forms.UNEQUAL) and all(item.op is not Op.SPLICE for item in node.args):
            return f"(TRUE if {self.holds(node)} else FALSE)"
        if compared := self._compared(node):
            return _either(f"(TRUE if {compared[0]} else FALSE)", compared[1], self._general_call(node))
        needs: list[str] = []
        if computed := self.on_integers(node, needs):
            return _either(f"integer({computed})", needs, self._general_call(node))
        return self._general_call(node)

    def _general_call(self, node: Expression) -> str:
        function, head = self.code.constant(node.function), self.code.constant(node.symbol)
        if self._is_free(node.symbol) or node.function is not ARITHMETIC.get(node.symbol):
            return f"call({function}, {head}, {self.arguments(node, self.value)}, theory)"
        namespace, pieces = self.code.namespace, self.pieces(node.symbol, node.args)
        return namespace.settled(f"{namespace.builder(node.symbol)}.computed({function}, {pieces})")

    def holds(self, node: Expression) -> str:
        """A Python condition: the value is True."""
        if node.depth <= MAX_DEPTH and all(item.op is not Op.SPLICE for item in node.args):
            if (
                node.op is Op.LAZY
                and node.args
                and (node.symbol is forms.OR or (node.symbol is forms.AND and node.total))
            ):
                return f"({(' or ' if node.symbol is forms.OR else ' and ').join(map(self.holds, node.args))})"
            if node.op is Op.CALL and node.symbol in (forms.EQUAL, forms.UNEQUAL):
                left, right = map(self.unsettled, node.args)
                if any(item.op is Op.CONSTANT and isinstance(item.term, Symbol) for item in node.args):
                    return f"{left} {'is' if node.symbol is forms.EQUAL else 'is not'} {right}"
                general = f"{'' if node.symbol is forms.EQUAL else 'not '}equal({left}, {right})"
                return _either(*compared, general) if (compared := self._compared(node)) else general
            if compared := self._compared(node):
                return _either(*compared, f"{self._general_call(node)} is TRUE")
        return f"{self.value(node)} is TRUE"

    def _compared(self, node: Expression) -> tuple[str, list[str]] | None:
        if node.op is not Op.CALL or node.symbol not in _COMPARISONS:
            return None
        needs: list[str] = []
        left, right = (self.on_integers(item, needs) for item in node.args)
        return (f"{left} {_COMPARISONS[node.symbol]} {right}", needs) if left and right else None

    def on_integers(self, node: Expression, needs: list[str]) -> str | None:
        """The value as a Python int, with no terms made on the way. Adds to `needs` what must hold for that."""
        if node.op is Op.CONSTANT:
            return self.code.constant(node.term.value) if isinstance(node.term, Integer) else None
        if node.op is Op.VARIABLE:
            needs.append(f"type({self.variable(node)}) is Integer")
            return f"{self.variable(node)}.value"
        if node.op is not Op.CALL:
            return None
        if node.symbol is LENGTH:
            return self._length(node.args[0])
        operands = [self.on_integers(item, needs) for item in node.args]
        if None in operands or not operands:
            return None
        if node.symbol in (forms.TIMES, MOD, QUOTIENT) and sum(not _is_short(item) for item in node.args) > 1:
            needs += [f"{operand}.bit_length() < {_SHORT_BITS}" for operand in operands]
        if node.symbol in (MOD, QUOTIENT):
            needs.append(f"{operands[1]} != 0")
        if node.symbol is forms.MINUS:
            return f"(-{operands[0]})"
        sign = _ON_INTEGERS.get(node.symbol)
        return f"({f' {sign} '.join(map(str, operands))})" if sign and len(operands) <= MAX_DEPTH else None

    def _length(self, node: Expression) -> str | None:
        if node.op is Op.VARIABLE:
            return f"len({self.variable(node)}.stored_args)"
        if node.op is not Op.BUILD or not self._is_free(node.symbol):
            return None
        lengths = [str(self.slots[item.symbol.name].length) if item.op is Op.SPLICE else "1" for item in node.args]
        return f"({' + '.join(lengths)})" if all(item.depth == 1 for item in node.args) else None

    def _is_free(self, head: Symbol) -> bool:
        return self.code.namespace.theory.is_free(head)


def _is_short(node: Expression) -> bool:
    if node.op is Op.CONSTANT:
        return isinstance(node.term, Integer) and node.term.value.bit_length() < _SHORT_BITS
    return node.op is Op.CALL and node.symbol is LENGTH


def _either(fast: str, needs: list[str], general: str) -> str:
    return f"({fast} if {all_of(needs)} else {general})" if needs else f"({fast})"


def all_of(conditions: list[str]) -> str:
    return " and ".join(dict.fromkeys(conditions)) or "True"
