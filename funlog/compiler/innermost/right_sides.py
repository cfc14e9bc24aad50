"""Right sides as code that computes their normal form, so that a redex is a call and is never built."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from funlog.compiler.code import Code, row
from funlog.compiler.expressions import MAX_DEPTH, ExpressionWriter, Slot, all_of
from funlog.compiler.innermost.plan import Function, Plan, is_proper_argument, is_simple_arithmetic, nodes, operands
from funlog.evaluation.expressions import Expression, Op
from funlog.rules.rule import LinkedRule
from funlog.syntax.notation import head_of
from funlog.terms import Number, Symbol, Term, forms


class NormalFormWriter(ExpressionWriter):
    """A subterm that occurs twice on one right side is normalised once."""

    def __init__(self, code: Code, slots: dict[str, Slot], plan: Plan, rule: LinkedRule, root: Expression) -> None:
        super().__init__(code, slots)
        self._plan = plan
        self._rule = rule
        uses = Counter(node.term for node in nodes(root))
        self._shared = {term for term, count in uses.items() if count > 1}
        self._computed: dict[Term, str] = {}

    def is_normal(self, node: Expression) -> bool:
        if node.op is Op.CONSTANT:
            return self._plan.is_normal(node.term)
        return node.op is Op.VARIABLE and is_proper_argument(node.symbol.name, self._rule)

    def normal(self, node: Expression, depth: int = 0) -> str:
        if self.is_normal(node):
            return self.unsettled(node)
        if node.term in self._computed:
            return self._computed[node.term]
        text = self._normal(node, depth)
        if node.term not in self._shared:
            return text
        self._computed[node.term] = self.code.fresh()
        return f"({self._computed[node.term]} := {text})"

    def _normal(self, node: Expression, depth: int) -> str:
        if node.depth + depth > MAX_DEPTH:
            return f"normalise({self.value(node)})"
        if node.op in (Op.CONSTANT, Op.BUILD):
            return self.built(node, depth)
        if node.op is Op.LAZY and node.symbol is forms.IF:
            return self.conditional(node, lambda branch: self._branch(branch, depth), lambda term: f"normalise({term})")
        if is_simple_arithmetic(node):
            with self.one_way():
                text = self.built(node, depth)
            for condition, value in reversed(self.foldings(node)):
                text = f"({value} if {condition} else {text})"
            return text
        return f"normalise({self.value(node)})"

    def _branch(self, node: Expression, depth: int) -> str:
        with self.one_way():
            return self.normal(node, depth + 1)

    @contextmanager
    def one_way(self) -> Iterator[None]:
        """What is computed inside may be skipped at run time, so later code cannot use it."""
        before = dict(self._computed)
        yield
        self._computed = before

    def foldings(self, node: Expression) -> list[tuple[str, str]]:
        """The conditions under which simple arithmetic folds, each with the normal form that it then has."""
        leaves = list(operands(node))
        if any(leaf.op is not Op.VARIABLE and not isinstance(leaf.term, Number) for leaf in leaves):
            return []
        needs: list[str] = []
        on_integers = self.on_integers(node, needs)
        numbers = [f"isinstance({self.variable(leaf)}, Number)" for leaf in leaves if leaf.op is Op.VARIABLE]
        general = (all_of(numbers), f"normalise({self.interpreted(node)})")
        return [(all_of(needs), f"integer({on_integers})"), general] if on_integers else [general]

    def built(self, node: Expression, depth: int = 0) -> str:
        callee = self._plan.callee(node)
        if callee is None:
            return self._constructed(node, depth)
        return f"f{callee.number}({', '.join(self.call_arguments(node, callee, depth))})"

    def call_arguments(self, node: Expression, callee: Function, depth: int = 0) -> list[str]:
        if callee.whole:
            return [self._constructed(node, depth)]
        return [self.normal(argument, depth + 1) for argument in _arguments(node)]

    def _constructed(self, node: Expression, depth: int) -> str:
        return self.code.namespace.built(*self.parts(node, depth))

    def parts(self, node: Expression, depth: int = 0) -> tuple[Symbol, int, str]:
        """The head, the number of arguments, and the code for their normal forms."""
        if node.op is Op.CONSTANT:
            items = [self.normal(argument, depth + 1) for argument in _arguments(node)]
            return head_of(node.term), len(items), row(items)
        return node.symbol, len(node.args), self.arguments(node, lambda argument: self.normal(argument, depth + 1))


def _arguments(node: Expression) -> tuple[Expression, ...]:
    return tuple([Expression(Op.CONSTANT, item) for item in node.term.args]) if node.op is Op.CONSTANT else node.args
