"""Takes a step on a bag many times at once, if it has many copies of the items that the step changes.

Rules that pick at most so many single items cannot tell apart two counts that are both as large. So while no count
that changes falls below that, they find the same match again.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from funlog.compiler.modulo import pools
from funlog.compiler.modulo.gathering import Open
from funlog.compiler.modulo.usage import Usage
from funlog.evaluation.builtins import ARITHMETIC
from funlog.evaluation.expressions import Op
from funlog.matching.patterns import Application, Blank, is_loose
from funlog.rules.rule import LinkedRule
from funlog.terms import Arity, Term
from funlog.terms.bags import Bag, expect_length


def repeater(rule: LinkedRule, rules: list[LinkedRule], head: Term) -> Callable[[Any, Any], Any] | None:
    """For one of the `rules` of `head`: what takes the pool and the result of a step, and may take more such steps."""
    picks = [_picks(other) if getattr(other.pattern, "head", None) is head else None for other in rules]
    most = max(filter(None, picks), default=0)
    return partial(_repeated, most) if most and None not in picks and _keeps_rest(rule) else None


def _picks(rule: LinkedRule) -> int | None:
    """How many copies of an item the rule can tell from more. None if there is no such number."""
    pattern, usage = rule.pattern, Usage(rule.pattern, rule, is_left_side=True)
    if not (isinstance(pattern, Application) and pattern.orderless and len(pattern.parts) <= pools.NARROW):
        return None
    wide = [usage.takes_several(pattern, part) for part in pattern.parts]
    if not any(wide):
        return 0  # it does not match a bag
    if any(wide[:-1]) or (is_loose(pattern) and not _keeps_rest(rule)):
        return None
    rest = pattern.parts[-1]
    is_test = len(wide) == 1 and isinstance(rest, Blank) and not (pattern.guards or rest.guards or rule.clauses)
    return len(wide) - 1 if is_test or usage.keeps_agenda(pattern) else None


def _keeps_rest(rule: LinkedRule) -> bool:
    """Whether the right side puts the last part back under the same head, and has no other use for it."""
    pattern, right = rule.pattern, rule.right
    if not (isinstance(pattern, Application) and pattern.parts and right.symbol is pattern.head):
        return False
    rest = pattern.parts[-1]
    uses = [item for item in right.args if not item.names.isdisjoint(rest.names)]
    is_built = right.op is Op.BUILD or (right.op is Op.CALL and right.function is ARITHMETIC.get(right.symbol))
    return is_built and [item.op for item in uses] == [Op.VARIABLE if rest.arity is Arity.ONE else Op.SPLICE]


def _repeated(picks: int, pool: Any, result: Any) -> Any:
    if type(pool) is tuple or type(result) is not Open or type(after := result.items) is not Bag:
        return result
    before: Bag = pool.bag
    if before.size - len(pool.held.counts) < 2 * picks or after.origin is not before.origin:
        return result
    counts, changes = pool.store().counts, before.changes_to(after)[0]
    if any(counts.get(item, 0) < picks for item in changes) or min(changes.values(), default=0) >= 0:
        return result
    shrinkage = before.size - after.size
    limits = [(counts[item] - picks) // -change for item, change in changes.items() if change < 0]
    times = 1 + min([*limits, (before.size - pools.NARROW - 1) // shrinkage] if shrinkage > 0 else limits)
    if times > 1:
        changes = {item: times * change for item, change in changes.items()}
        result.items = before.changed(changes, expect_length(before.size - times * shrinkage))
    return result
