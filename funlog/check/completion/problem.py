"""Equations as the first state of a completion, and its result as rules."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from funlog.check.completion import states
from funlog.check.first_order.terms import Pair, Values, size, substitute, variables
from funlog.check.rules.gathering import OpenRule, as_rule, rules_of
from funlog.check.rules.rulebook import Rulebook
from funlog.check.rules.sketches import OPAQUE, built, has_special, parts
from funlog.check.rules.wording import short_names
from funlog.engine.strategy import Elementary, StrategyLike
from funlog.errors import FunLogError, RuleError
from funlog.evaluation.builtins import LAZY_FORMS
from funlog.program import Program, program_or_default
from funlog.resources.budget import Budget
from funlog.rules.rule import Rule
from funlog.syntax.reader import read_term
from funlog.terms import LIST, Symbol, Term, Variable, forms, subterms, transform
from funlog.unify.theories import Terms, is_sequence

Equations: TypeAlias = "StrategyLike | Program | Sequence[StrategyLike | Term | tuple[object, object]]"

# Where there is a choice, users expect an equation to keep its written direction, and a rule not to enlarge the term.
_COST_OF_TURNING = 30
_COST_OF_GROWING = 10


class Problem:
    """Equations, given as to `complete`. `start` is the term that `Complete` applies to."""

    def __init__(self, equations: Equations, *, program: Program | None = None) -> None:
        self.program = program = equations if isinstance(equations, Program) else program_or_default(program)
        self.equations = list(_equations(Rulebook(_as_rules(equations, program), program, Budget())))
        self.start = states.start(self.equations, states.first_orders(self.equations))
        self._turned: dict[Terms, int] = {}
        self.functions = program.environment.functions.keys() | LAZY_FORMS.keys()
        self._symbols = {part.head or part for given in self.equations for part in parts(*given[:2])}
        self._symbols.update(getattr(program.notation, "functions", ()))

    def cost(self, term: Term) -> int:
        """How unpromising a state is. A completion that goes astray makes ever more and ever larger rules."""
        if (state := states.State.of(term)) is None:
            return 0
        if state.orders not in self._turned:  # how many equations these orders cannot orient as they are written
            orders = list(map(states.order_of, state.orders))
            kept = [any(order.orienting(left, right) for order in orders) for left, right, _ in self.equations]
            self._turned[state.orders] = kept.count(False)
        growing = sum(size(rule.args[1]) > size(rule.args[0]) for rule in state.rules)
        dislike = _COST_OF_TURNING * self._turned[state.orders] + _COST_OF_GROWING * growing
        return sum(map(size, state.rules + state.postponed)) + len(state.waiting) + dislike

    def pairs(self, result: Term) -> list[Pair]:
        """The rules of a result of `Finish`, with short names for their variables."""
        if result.head is not states.COMPLETE:
            raise FunLogError(f"{result!s:.60} is not a complete system", mend="give a result of the rule Finish")
        found = []
        for left, right, _ in map(states.pair_of, result.args[0].args):
            names: Values = dict(zip(variables(left), map(Variable, short_names(self._symbols)), strict=False))
            found.append(Pair(substitute(left, names), substitute(right, names)))
        return found

    def rules(self, result: Term) -> list[Rule]:
        """The same as rules of the program. They call no function, whatever their symbols are named."""
        called = self.functions - self.program.inert
        return [as_rule(left, right, called) for left, right, _ in self.pairs(result)]


def _equations(book: Rulebook) -> Iterable[Pair]:
    for sketch in book.sketches:
        left, right = sketch.left, built(sketch.right)
        problem = None
        if OPAQUE in parts(right):
            problem = "this rule calls a function, or is too large"
        elif not sketch.is_unconditional or has_special(right):
            problem = "this rule has a guard, a condition, or a pattern that is more than symbols and variables"
        elif any(map(is_sequence, variables(left))):
            problem = "this rule has a sequence variable"
        elif lawful := [part.head for part in parts(left, right) if not book.theory.is_free(part.head)]:
            problem = f"{lawful[0]} is flat or orderless or has an identity"
        if problem:
            mend = "completion takes equations between terms whose variables each stand for one term"
            raise RuleError(problem, sketch.rule.at, mend)
        yield Pair(left, right, sketch.rule)


def _as_rules(equations: Equations, program: Program) -> list[tuple[Elementary, bool]]:
    if isinstance(equations, Program):
        return rules_of(equations, program)
    items = equations if isinstance(equations, list | tuple) else [equations]
    return rules_of([_as_rule(item, program) for item in items], program)


def _as_rule(item: Any, program: Program) -> StrategyLike:
    if isinstance(item, str) and item not in program.labels and "==" in item and ":>" not in item:
        item = read_term(item)
    if isinstance(item, Term) and item.head is forms.EQUAL:
        item = item.args
    if not isinstance(item, tuple) or len(item) != 2:
        return item
    both = LIST(*[read_term(side) if isinstance(side, str) else side for side in item])
    found = {part.name: part for part in subterms(both) if isinstance(part, Variable)}
    if odd := [
        part for part in subterms(both) if isinstance(part, Variable) and part is not Variable(part.name or "x")
    ]:
        raise RuleError(f"{odd[0]} cannot be part of an equation", mend="write each variable as x_")
    # As in a rule, a variable may be written without its underscore.
    left, right = transform(both, lambda part: found.get(part.name, part) if isinstance(part, Symbol) else part).args
    return OpenRule(left, right)
