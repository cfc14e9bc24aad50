"""Turns the rules of a function into the intermediate form."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

from funlog.compiler.expressions import MAX_DEPTH
from funlog.compiler.innermost import form
from funlog.compiler.innermost.outlook import (
    branches,
    builds,
    head_built,
    is_on_variables,
    is_simple_arithmetic,
    may_fold,
    nodes,
)
from funlog.compiler.innermost.plan import Function, Plan
from funlog.compiler.patterns import fits
from funlog.compiler.trees import Goal, Known, Leaf, Tree, argument_patterns, decide
from funlog.evaluation.expressions import Expression, Op
from funlog.rules.rule import LinkedRule
from funlog.syntax.notation import head_of
from funlog.terms import Symbol


def lower(plan: Plan, function: Function, interned: bool = False) -> Tree[form.Body]:
    """`interned` says that the back end can tell equal compounds by their identity."""
    return decide([Leaf(_goals(function, rule), _body(plan, rule)) for rule in function.rules], interned)


def lower_items(plan: Plan, rule: LinkedRule, head: Symbol, nodes: list[Expression]) -> tuple[form.Value, ...]:
    """Some arguments of `head` on the right side. Under a flat head they may be `Open`."""
    lowering = _Lowering(plan, rule, rule.right)
    return tuple(map(lowering.closed if plan.theory.is_free(head) else lowering.value, nodes))


def _goals(function: Function, rule: LinkedRule) -> list[Goal]:
    pattern = rule.pattern
    if not fits(*rule.patterns):
        return []
    if function.whole:
        return [Goal(function.parameters[0], pattern)]
    if pattern.collapses:
        return [Goal(form.REDEX, pattern)]
    return [Goal(form.REDEX, pattern, Known.ALL), *map(Goal, function.parameters, argument_patterns(pattern))]


def _body(plan: Plan, rule: LinkedRule) -> form.Body:
    premises = [
        form.Premise(subject, _Lowering(plan, rule, subject).closed(subject), pattern)
        for pattern, _, subject in rule.clauses
    ]
    return form.Body(rule, tuple(premises), _Lowering(plan, rule, rule.right).value(rule.right, last=True))


class _Lowering:
    """A subterm that occurs twice in `root` is normalised once."""

    def __init__(self, plan: Plan, rule: LinkedRule, root: Expression) -> None:
        self._plan = plan
        self._rule = rule
        uses = Counter(map(_identity, nodes(root)))
        self._shared = {key for key, times in uses.items() if times > 1}
        self._kept: dict[object, int] = {}
        self._numbers = count()

    def closed(self, node: Expression, depth: int = 0) -> form.Value:
        value = self.value(node, depth)
        return form.Close(value) if self._plan.opens and form.may_be_open(value) else value

    def value(self, node: Expression, depth: int = 0, last: bool = False) -> form.Value:
        if self._is_normal(node):
            wrapper = self._plan.wrapped[self._rule].get(node.symbol.name) if node.op is Op.VARIABLE else None
            return form.Reopen(node, wrapper) if wrapper else form.Normal(node)
        key = _identity(node)
        if key in self._kept:
            return form.Kept(self._kept[key])
        value = self._computed(node, depth, last)
        if last or key not in self._shared:
            return value
        self._kept[key] = next(self._numbers)
        return form.Keep(self._kept[key], value)

    def _is_normal(self, node: Expression) -> bool:
        if node.op is Op.CONSTANT:
            return self._plan.is_normal(node.term)
        return node.op is Op.SPLICE or (
            node.op is Op.VARIABLE and node.symbol.name not in self._plan.unproven[self._rule]
        )

    def _computed(self, node: Expression, depth: int, last: bool) -> form.Value:
        if node.depth + depth > MAX_DEPTH:
            return form.Restart(node)
        if ways := branches(node):
            return form.Conditional(node, *(self._branch(branch, depth, last) for branch in ways))
        theory = self._plan.theory
        if is_simple_arithmetic(node, theory) and may_fold(node, theory):
            with self._one_way():
                return form.Arithmetic(node, self._built(node, depth, last))
        if builds(node, theory):
            return self._built(node, depth, last)
        return form.Restart(node)

    def _branch(self, node: Expression, depth: int, last: bool) -> form.Value:
        with self._one_way():
            return self.value(node, depth + 1, last)

    @contextmanager
    def _one_way(self) -> Iterator[None]:
        """What is computed inside may be skipped at run time, so later values cannot use it."""
        before = dict(self._kept)
        yield
        self._kept = before

    def _built(self, node: Expression, depth: int, last: bool) -> form.Value:
        is_constant = node.op is Op.CONSTANT
        parts = [Expression(Op.CONSTANT, item) for item in node.term.args] if is_constant else node.args
        head = head_built(node)
        if self._plan.opens and head and not self._plan.theory.is_free(head):
            args = tuple([self.value(part, depth + 1) for part in parts])
            return form.Gather(node, head, args, tuple([place for place, item in enumerate(args) if _is_busy(item)]))
        args = tuple([self.closed(part, depth + 1) for part in parts])
        callee = self._plan.callee(node)
        if callee and not callee.whole:
            return form.Call(callee, args, last)
        built = form.Build(head_of(node.term) if is_constant else node.symbol, args)
        return form.Call(callee, (built,), last) if callee else built


def _identity(node: Expression) -> object:
    """The same text may mean two things, inside and outside `Quote`."""
    return node.term if node.op is Op.CONSTANT else node


def _is_busy(value: form.Value) -> bool:
    """Whether steps may be taken on the way to the value."""
    if isinstance(value, form.Arithmetic):
        return not is_on_variables(value.expression) or _is_busy(value.otherwise)
    if isinstance(value, form.Gather):
        return not all(isinstance(item, form.Normal) for item in value.args)
    return not isinstance(value, form.Normal | form.Reopen)
