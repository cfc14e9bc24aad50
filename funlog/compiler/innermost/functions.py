"""Writes the Python function for one head.

`f3` is the function's name for callers; the memo binds it to the plain version `p3` or the memoised one `m3`.
In a circle of last calls, `s3` takes one step, and returns a term or the next function with its arguments.
The globals `fuel` and `clock` count steps: see machine.py.
"""

from __future__ import annotations

import re
from functools import partial
from typing import Any, NamedTuple

from funlog.compiler.code import Code, Namespace, row
from funlog.compiler.decisions import Goal, Known, Row, argument_patterns, write_tree
from funlog.compiler.expressions import MAX_DEPTH, Slot
from funlog.compiler.innermost.plan import Function, Plan, is_simple_arithmetic
from funlog.compiler.innermost.right_sides import NormalFormWriter
from funlog.compiler.patterns import PatternWriter, fits
from funlog.compiler.rule_sets import blaming
from funlog.evaluation.expressions import Expression, Op
from funlog.matching.patterns import Pattern
from funlog.rules.rule import LinkedRule
from funlog.terms import Symbol, forms
from funlog.terms.core import shape_of

# A loop looks up every state but stores only some, and only so many: a later run of it soon comes to one of those.
_STORE_EVERY = 24
_MOST_STORED = 128


class Variant(NamedTuple):
    watch: bool  # give up when a term comes back
    counting: bool  # count each rule's reductions


class FunctionWriter:
    """`kind` is the first letter of the name: p, m or s."""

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
        code, function, number = self._code, self._function, self._number
        code.line(f"global fuel, clock, misses{number}, saved{number}")
        if self._kind == "s":
            code.line(f"{row(function.parameters)} = arguments")
        if self._kind == "m":
            self._settle(function.parameters)
            code.line(f"key = {self._key}")
            self._look_up("key", "return found[0]")
            code.line("began = clock - fuel")
        if function.bounces and self._kind != "s":
            self._leave(f"bounce(s{number}, {row(function.parameters)})")
            return code.function()
        if function.loops:
            if self._kind == "m" or self._variant.watch:
                code.line("turns, due, mark, passed = 0, patience, None, []")
            code.open("while True")
        write_tree(code, [self._row(rule) for rule in function.rules])
        if self._variant.counting:
            code.line(f"stuck[{number}] += 1")
        self._leave(self._redex())
        return code.function()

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

    def _row(self, rule: LinkedRule) -> Row:
        code, pattern = self._code, rule.pattern
        around = partial(blaming, code, rule)
        if not fits(*rule.patterns):
            return Row(Pattern(), [], lambda _: self._interpreted(rule), around)
        if self._function.whole:
            goals = [Goal("a0", pattern)]
        else:
            parts = zip(self._function.parameters, argument_patterns(pattern), strict=True)
            goals = [Goal(self._redex(), pattern, Known.ALL), *(Goal(name, part) for name, part in parts)]
        return Row(pattern, goals, partial(self._clauses, rule, 0), around)

    def _interpreted(self, rule: LinkedRule) -> None:
        writer = PatternWriter(self._code)
        slots = writer.interpreted(rule.pattern, self._redex(), {})
        for clause in rule.clauses:
            slots = writer.interpreted(clause.pattern, self._subject(rule, clause.subject, slots), slots)
        self._fire(rule, slots)

    def _subject(self, rule: LinkedRule, subject: Expression, slots: dict[str, Slot]) -> str:
        # Rules often differ only in what they expect of one condition; `local` then computes it once.
        return self._code.local(NormalFormWriter(self._code, slots, self._plan, rule, subject).normal(subject))

    def _clauses(self, rule: LinkedRule, done: int, slots: dict[str, Slot]) -> None:
        if done == len(rule.clauses):
            self._fire(rule, slots)
            return
        clause = rule.clauses[done]
        subject = self._subject(rule, clause.subject, slots)
        PatternWriter(self._code).whole(clause.pattern, subject, slots, partial(self._clauses, rule, done + 1))

    def _fire(self, rule: LinkedRule, slots: dict[str, Slot]) -> None:
        code = self._code
        code.line("fuel -= 1")
        code.line("if fuel < 0: refuel()")
        if self._variant.counting:
            code.line(f"fired[{code.constant(rule)}] += 1")
        self._finish(NormalFormWriter(code, slots, self._plan, rule, rule.right), rule.right)

    def _finish(self, writer: NormalFormWriter, node: Expression) -> None:
        """Writes the code that ends the function with the normal form of `node`."""
        code = self._code
        if writer.is_normal(node):
            self._leave(writer.unsettled(node))
        elif node.depth > MAX_DEPTH:
            self._restart(writer.value(node))
        elif node.op is Op.LAZY and node.symbol is forms.IF:
            condition = code.local(writer.value(node.args[0]))
            for truth, branch in zip(("TRUE", "FALSE"), node.args[1:], strict=True):
                with code.nested(f"if {condition} is {truth}"), writer.one_way():
                    self._finish(writer, branch)
            self._restart(writer.undecided(node, condition))
        elif node.op in (Op.CONSTANT, Op.BUILD) or is_simple_arithmetic(node):
            for condition, value in writer.foldings(node) if node.op is Op.CALL else ():
                with code.nested(f"if {condition}"):
                    self._leave(value)
            self._call_last(writer, node)
        else:
            self._restart(writer.value(node))

    def _restart(self, term: str) -> None:
        self._leave(f"{'enter' if self._kind == 's' else 'normalise'}({term})")

    def _call_last(self, writer: NormalFormWriter, node: Expression) -> None:
        callee = self._plan.callee(node)
        if callee and callee.bounces and self._kind == "s":
            self._leave(f"s{callee.number}, {row(writer.call_arguments(node, callee))}")
        elif callee is self._function and callee.loops:
            self._go_round(writer.call_arguments(node, callee))
        elif callee is None and self._plan.drafts:
            self._leave(self._inline_draft(*writer.parts(node)))
        else:
            self._leave(writer.built(node))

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
