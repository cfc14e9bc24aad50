"""Prints the values of the intermediate form as machine code."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from funlog.compiler.innermost import form
from funlog.compiler.innermost.outlook import operands
from funlog.compiler.innermost.plan import Plan
from funlog.compiler.native.coverage import NotCovered
from funlog.compiler.native.errands import Building
from funlog.compiler.native.expressions import ExpressionWriter
from funlog.compiler.native.ir import Join, Operand
from funlog.compiler.native.layout import MOST_KNOWN
from funlog.compiler.native.words import Part, WordWriter
from funlog.evaluation.expressions import Expression, Op
from funlog.rules.rule import LinkedRule
from funlog.terms import FALSE, TRUE, Number


class ValueWriter:
    """For one premise or result of `rule`. `call(number, arguments, last)` writes a call, and gives its value."""

    def __init__(
        self,
        code: WordWriter,
        plan: Plan,
        rule: LinkedRule,
        variable: Callable[[str], Operand],
        call: Callable[[int, Sequence[Operand], bool], Operand],
    ) -> None:
        self._code = code
        self._plan = plan
        self._rule = rule
        self._variable = variable
        self._call = call
        self._kept: dict[int, Operand] = {}

    def expression(self, node: Expression) -> ExpressionWriter:
        variables = {name: self._variable(name) for name in sorted(node.names)}
        return ExpressionWriter(self._code, node, variables, self._plan.theory, self._rule.source.at)

    def word(self, value: form.Value) -> Operand:
        code = self._code
        match value:
            case form.Normal(node):
                return self.expression(node).word()
            case form.Build(head, args) if not code.vocabulary.shape(head, len(args)):
                return code.hand_back(Building(head, len(args), self._plan.theory), list(map(self.word, args)))
            case form.Build():
                return code.build(self._part(value))
            case form.Call(function, args):
                return self._call(function.number, list(map(self.word, args)), False)
            case form.Keep(number, kept):
                self._kept[number] = self.word(kept)
                return self._kept[number]
            case form.Kept(number) if number in self._kept:
                return self._kept[number]
            case form.Close(closed):  # no value is open here, since Python finishes all that would be
                return self.word(closed)
        join = Join(code)
        self._branches(value, join)
        return join.close()

    def _part(self, value: form.Value) -> Part:
        if isinstance(value, form.Build) and (shape := self._code.vocabulary.shape(value.head, len(value.args))):
            return self._code.node(shape, list(map(self._part, value.args)))
        return self.word(value)

    def finish(self, value: form.Value, join: Join | None = None) -> None:
        """Ends the block: at `join`, or with none by ending the function."""
        if isinstance(value, form.Call) and join is None:
            self._call(value.function.number, list(map(self.word, value.args)), True)
        elif isinstance(value, form.Conditional | form.Arithmetic | form.Restart | form.Gather):
            self._branches(value, join)
        else:
            self._deliver(self.word(value), join)

    def _deliver(self, word: Operand, join: Join | None) -> None:
        if join:
            join.add(word)
        else:
            self._code.leave(word)

    def _branches(self, value: form.Value, join: Join | None) -> None:
        code = self._code
        first, second, third = code.label(), code.label(), code.label()
        match value:
            case form.Conditional(node, then, otherwise):
                whole = self.expression(node)
                self.expression(node.args[0]).decide(first, second, third)
                self._way(first, then, join)
                self._way(second, otherwise, join)
                code.block(third)
                self._restart(node, whole.handed_back(), join)
            case form.Arithmetic(node, otherwise):
                whole = self.expression(node)
                self._deliver(whole.integer_or(first), join)
                code.block(first)
                for name in sorted({leaf.symbol.name for leaf in operands(node) if leaf.op is Op.VARIABLE}):
                    code.branch(code.is_a(self._variable(name), Number), following := code.label(), second)
                    code.block(following)
                self._restart(node, whole.handed_back(), join)
                self._way(second, otherwise, join)
            case form.Restart(node) | form.Gather(node):
                self._restart(node, self.expression(node).word(), join)
            case _:
                raise NotCovered

    def _way(self, label: str, value: form.Value, join: Join | None) -> None:
        self._code.block(label)
        with self._code.one_way():
            self.finish(value, join)

    def _restart(self, node: Expression, word: Operand, join: Join | None) -> None:
        """Numbers have no rules, and booleans seldom do. For any other term, Python finds the calls to make."""
        code = self._code
        code.escape(code.is_a(word, Number), normal := code.label())
        for truth in (TRUE, FALSE):
            if not self._plan.function_of(truth):
                code.escape(code.compare("eq", word, code.constant(truth)), normal)
        with code.one_way():
            known = [*map(self._variable, sorted(node.names - self._plan.unproven[self._rule])), *[1] * MOST_KNOWN]
            result = self._call(code.vocabulary.unknown, [word, *known[:MOST_KNOWN]], join is None)
        if join:
            join.add(result)
        code.block(normal)
        self._deliver(word, join)
