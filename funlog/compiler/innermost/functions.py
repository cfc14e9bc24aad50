"""Prints the intermediate form of one function as Python.

`f3` is the function's name for callers; the memo binds it to the plain version `p3` or the memoised one `m3`.
In a circle of last calls, `s3` takes one step, and returns a term or the next function with its arguments.
`o3` applies the first rule that fits, and normalises nothing but premises.
The globals `fuel`, `clock` and `leeway` count steps and premises: see machine.py.
"""

from __future__ import annotations

import re
from functools import partial
from typing import Any

from funlog.compiler.code import Code, Namespace, row
from funlog.compiler.decisions import Row, TreeWriter
from funlog.compiler.expressions import Slot
from funlog.compiler.innermost import form
from funlog.compiler.innermost.lowering import lower
from funlog.compiler.innermost.plan import Function, Plan
from funlog.compiler.innermost.right_sides import ValueWriter, count_step
from funlog.compiler.modulo.usage import AGENDA
from funlog.compiler.patterns import LOOSE, PatternWriter, require_progress
from funlog.compiler.rule_sets import blaming
from funlog.compiler.trees import Leaf
from funlog.compiler.words import SHORT
from funlog.evaluation.expressions import Expression, Op
from funlog.matching.patterns import Pattern
from funlog.resources.budget import WIDE
from funlog.resources.tuples import NamedTuple
from funlog.rules.rule import LinkedRule
from funlog.terms import Symbol
from funlog.terms.core import shape_of

# A loop looks up every state but stores only some, and only so many: a later run of it soon comes to one of those.
_STORE_EVERY = 24
_MOST_STORED = 128
_COST_MODULO = 12  # for the memo: what it takes to match and build under a theory, in steps


class Variant(NamedTuple):
    watch: bool  # give up when a term comes back
    counting: bool  # count each rule's reductions


class FunctionWriter:
    """`kind` is the first letter of the name: p, m, s or o."""

    def __init__(self, plan: Plan, function: Function, namespace: Namespace, variant: Variant, kind: str) -> None:
        self._plan = plan
        self._function = function
        self._variant = variant
        self._kind = kind
        self._number = function.number
        self._parameters = ", ".join(function.parameters)
        self._key = function.parameters[0] if len(function.parameters) == 1 else row(function.parameters)
        self._code = Code(namespace, f"{kind}{function.number}", "arguments" if kind == "s" else self._parameters)

    def write(self) -> Any:
        code, number = self._code, self._number
        code.line(f"global fuel, clock, leeway, stopped_at, misses{number}, saved{number}")
        if self._kind == "s":
            code.line(f"{row(self._function.parameters)} = arguments")
        with code.nested("try"):
            self._write_body()
        # A stop may pass through millions of calls. A traceback of them would take twice the time, and more memory
        # than the run itself.
        with code.nested("except STOPS as stop"):
            code.line("stop.__traceback__ = None")
            code.line(f"if stopped_at is None: stopped_at = {number}, {row(self._function.parameters)}")
            code.line("raise")
        return code.function()

    def _write_body(self) -> None:
        code, function, number = self._code, self._function, self._number
        if self._kind == "m":
            self._settle(function.parameters)
            code.line(f"key = {self._key}")
            self._look_up("key", "return found[0]")
            code.line("began = clock - fuel")
        if self._plan.is_gathered(function):
            code.line(f"clock += {_COST_MODULO}")
        if function.bounces and self._kind in "pm":
            self._leave(f"bounce(s{number}, {row(function.parameters)})")
            return
        if function.loops and self._kind != "o":
            if self._kind == "m" or self._variant.watch:
                code.line("turns, due, mark, passed = 0, patience, None, []")
            code.open("while True")
        if function.whole and self._kind != "o" and not self._variant.watch:
            self._sweep()
        tree = lower(self._plan, function, interned=not self._plan.drafts)
        TreeWriter(code, self._row, {form.REDEX: self._redex()}).write(tree)
        if self._kind == "o":
            code.line("return None")
        else:
            self._leave_unchanged()

    def _sweep(self) -> None:
        from funlog.compiler.innermost.sweeping import sweeper  # kept off the start-up path

        code, function = self._code, self._function
        swept = code.namespace.shared(
            function, lambda: sweeper(self._plan, function, code.namespace, self._variant.counting)
        )
        if code.namespace.values[swept]:
            with code.nested(f"if len(a0.stored_args) >= {SHORT}"):
                code.line(f"a0, is_normal = {swept}(a0)")
                with code.nested("if is_normal"):
                    self._leave_unchanged()

    def _leave_unchanged(self) -> None:
        if self._variant.counting:
            self._code.line(f"stuck[{self._number}] += 1")
        self._leave(self._redex())

    def _redex(self) -> str:
        function = self._function
        if function.whole:
            return "a0"
        if function.is_atom or not isinstance(function.root, Symbol):
            return self._code.constant(function.root)
        return self._code.namespace.built(function.root, len(function.parameters), row(function.parameters))

    def _settle(self, parameters: list[str]) -> None:
        for name in parameters if self._plan.drafts else ():
            self._code.line(f"if type({name}) is Draft: {name} = {name}.settled or settle_for({self._number}, {name})")

    def _look_up(self, key: str, on_hit: str | None = None) -> None:
        code, number = self._code, self._number
        code.line(f"found = table{number}.get({key})")
        with code.nested("if found"):
            code.line(f"saved{number} += found[1]")
            code.line("clock += found[1]")
            if on_hit:
                code.line(on_hit)
            else:
                self._leave("found[0]")
        code.line(f"misses{number} += 1")

    def _leave(self, result: str) -> None:
        code = self._code
        if self._kind != "m":
            code.line(f"return {result}")
            return
        code.line(f"result = {result}")
        code.line(f"table{self._number}[key] = result, clock - fuel - began")
        if self._function.loops:
            code.line(f"for key, began in passed: table{self._number}[key] = result, clock - fuel - began")
        code.line("return result")

    def _row(self, leaf: Leaf[form.Body]) -> Row:
        body = leaf.body
        around = partial(blaming, self._code, body.rule)
        if not leaf.goals:
            return Row(Pattern(), [], lambda _: self._interpreted(body), around)
        return Row(body.rule.pattern, leaf.goals, partial(self._premises, body, 0), around, body.rule)

    def _interpreted(self, body: form.Body) -> None:
        writer = PatternWriter(self._code)
        slots = writer.interpreted(body.rule.pattern, self._redex(), {})
        for premise in body.premises:
            slots = writer.interpreted(premise.pattern, self._subject(body, premise, slots), slots)
        self._fire(body, slots)

    def _subject(self, body: form.Body, premise: form.Premise, slots: dict[str, Slot]) -> str:
        code = self._code
        subject = ValueWriter(code, slots, self._plan.proven(body.rule)).normal(premise.value)
        if not isinstance(premise.value, form.Normal) and code.recall(subject) == subject:
            code.line("leeway -= 1")
            code.line("if leeway < 0: poll()")
        return code.local(subject)  # computed once for all the rules that have it

    def _premises(self, body: form.Body, done: int, slots: dict[str, Slot]) -> None:
        if done == len(body.premises):
            self._fire(body, slots)
            return
        premise = body.premises[done]
        subject = self._subject(body, premise, slots)
        PatternWriter(self._code).whole(premise.pattern, subject, slots, partial(self._premises, body, done + 1))

    def _fire(self, body: form.Body, slots: dict[str, Slot]) -> None:
        code = self._code
        writer, right = ValueWriter(code, slots, self._plan.proven(body.rule)), body.rule.right
        if slots[LOOSE].code and self._may_be_idle(right):
            require_progress(code, slots, f"{writer.value(right)} is {code.namespace.settled(self._redex())}")
        count_step(code, body.rule, self._variant.counting)
        if self._kind == "o":
            code.line(f"return {writer.value(right)}")
        elif AGENDA in slots and (repeat := self._repeater(body.rule)):
            self._leave(f"{repeat}({slots[AGENDA].code}, {writer.normal(body.result)})")
        else:
            self._finish(writer, body.result)

    def _repeater(self, rule: LinkedRule) -> str | None:
        from funlog.compiler.modulo.repeats import repeater  # kept off the start-up path

        function = self._function
        may_repeat = self._plan.is_gathered(function) and self._code.namespace.values["skips_steps"]
        found = repeater(rule, function.rules, function.root) if may_repeat else None
        return self._code.constant(found) if found else None

    def _may_be_idle(self, right: Expression) -> bool:
        has_its_head = right.op is Op.BUILD and right.symbol not in self._plan.theory.identities
        return not has_its_head or right.symbol is self._function.root

    def _finish(self, writer: ValueWriter, value: form.Value) -> None:
        """Writes the code that ends the function with `value`."""
        code = self._code
        match value:
            case form.Conditional(node, then, otherwise):
                condition = code.local(writer.value(node.args[0]))
                for truth, branch in (("TRUE", then), ("FALSE", otherwise)):
                    with code.nested(f"if {condition} is {truth}"):
                        self._finish(writer, branch)
                self._restart(writer, node, condition)
            case form.Arithmetic(node, otherwise):
                for condition, folded in writer.foldings(node):
                    with code.nested(f"if {condition}"):
                        self._leave(folded)
                self._finish(writer, otherwise)
            case form.Restart(node):
                self._restart(writer, node)
            case form.Call(callee, args) if callee.bounces and self._kind == "s":
                self._leave(f"s{callee.number}, {row(writer.each(args))}")
            case form.Call(callee, args) if callee is self._function and callee.loops:
                self._go_round(writer.each(args))
            case form.Build(head, args) if self._plan.is_drafted(head) and _is_narrow(args):
                self._leave(self._inline_draft(head, len(args), row(writer.each(args))))
            case _:
                self._leave(writer.normal(value))

    def _restart(self, writer: ValueWriter, node: Expression, condition: str | None = None) -> None:
        self._leave(writer.restarted(node, condition, "enter" if self._kind == "s" else "normalise"))

    def _inline_draft(self, head: Symbol, arity: int, arguments: str) -> str:
        """What `draft` does, without the call: most steps end by building one node."""
        code = self._code
        code.line(f"args = {arguments}")
        code.line("made = Draft()")
        code.line(f"made.shape_id = {code.constant(shape_of(head, arity))}")
        code.line(f"made.head = {code.constant(head)}")
        code.line("made.args = args")
        code.line("made.settled = None")
        return "made"

    def _go_round(self, arguments: list[str]) -> None:
        code = self._code
        changed = {
            name: value for name, value in zip(self._function.parameters, arguments, strict=True) if name != value
        }
        if changed:
            code.line(f"{', '.join(changed)} = {', '.join(changed.values())}")
        if self._kind == "m" or self._variant.watch:
            code.line("turns += 1")
        if self._variant.watch:
            code.line(f"if turns >= due: due, mark = watch(turns, mark, {row(self._function.parameters)})")
        if self._kind == "m":
            # A part of a parameter is settled already.
            self._settle([name for name, value in changed.items() if not re.fullmatch(r"a\d+(\.args\[\d+\])*", value)])
            self._look_up(self._key)
            with code.nested(f"if not turns % {_STORE_EVERY}"):
                code.line(f"if not memoised{self._number}: return f{self._number}({self._parameters})")
                code.line(f"if turns <= {_STORE_EVERY * _MOST_STORED}: passed.append(({self._key}, clock - fuel))")
        code.line("continue")


def _is_narrow(args: tuple[form.Value, ...]) -> bool:
    return len(args) <= WIDE and not any(map(form.is_sequence, args))
