"""Sweeps for `Exhaust(rules)`, which rewrites at the root alone."""

from __future__ import annotations

from functools import cache

from funlog.compiler.code import Code, Namespace
from funlog.compiler.expressions import ExpressionWriter, Slot
from funlog.compiler.rule_sets import COUNT_STEP, RuleSet
from funlog.compiler.words.searches import sweep_of
from funlog.compiler.words.sweeps import Sweep
from funlog.compiler.words.windows import windows_for
from funlog.evaluation.expressions import Expression
from funlog.resources.budget import Budget
from funlog.rules.rule import LinkedRule
from funlog.terms import Symbol, Term, compound


class RootSweeps:
    """For a rule set that `is_direct`."""

    def __init__(self, rules: RuleSet) -> None:
        self._rules = [rule for rule in rules.rules if isinstance(rule, LinkedRule)]
        self._theory = rules.theory
        self._sweep_at = cache(self._make_sweep)

    def swept(self, term: Term, budget: Budget) -> tuple[Term, bool]:
        """The term after any number of first steps, and whether it is known that no rule applies to it."""
        sweep = self._sweep_at(term.head)
        if sweep is None or term.head is None or len(term.stored_args) < sweep.shortest:
            return term, False
        items, is_normal = sweep.run(term.stored_args, budget)
        return compound(term.head, items), is_normal

    def _make_sweep(self, head: Symbol) -> Sweep | None:
        windows = windows_for(head, self._rules, self._theory)
        return sweep_of(head, windows, Namespace(self._theory), _write_step) if windows else None


def _write_step(code: Code, rule: LinkedRule, slots: dict[str, Slot], head: Symbol, nodes: list[Expression]) -> str:
    code.line(f"items = {code.namespace.builder(head)}.arguments({ExpressionWriter(code, slots).pieces(head, nodes)})")
    for line in COUNT_STEP:
        code.line(line)
    return "items"
