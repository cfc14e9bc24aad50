"""Checks derivations against the rules."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import closing

from funlog.combinators import Choice, Id, Once, Until
from funlog.combinators.references import free_references
from funlog.combinators.sharing import CATCH_UP
from funlog.engine.strategy import Strategy, StrategyLike
from funlog.engine.trail import Observer, Reduction
from funlog.errors import FunLogError
from funlog.evaluation.evaluate import Bindings, evaluate
from funlog.launch.start import linker_for, start_run, strategy_of
from funlog.matching.matcher import is_idle, matches
from funlog.matching.patterns import Pattern
from funlog.program import Program
from funlog.resources.budget import Budget
from funlog.rules.rule import Clause, LinkedRule, Rule, without_kept
from funlog.terms import Term
from funlog.workbench.derivation import Derivation, Step, as_data, rewritten
from funlog.workbench.inventory import Inventory
from funlog.workbench.sites import spine
from funlog.workbench.views.phrases import position_text, rule_name


class ReplayError(FunLogError):
    """A derivation that the rules do not bear out. `step` is the one at fault, if it is one step."""

    step: Step | None = None


def replay(
    derivation: Derivation,
    strategy: StrategyLike | None = None,
    *,
    program: Program | None = None,
    timeout: float | None = None,
) -> Term:
    """Applies each step's rule again, and gives the result if all is as `derivation` says.

    The rules must be among those of `strategy` in `program`; both default to what the derivation was made with.
    """
    setting = derivation.setting
    program = program or setting.program
    replaying = _Replay(program, Budget(timeout=timeout))
    waiting = [(derivation, setting.strategy if strategy is None else strategy_of(strategy, program), "")]
    while waiting:
        waiting += replaying.check(*waiting.pop())
    return derivation.result


class _Replay:
    def __init__(self, program: Program, budget: Budget) -> None:
        self._program = program
        self._budget = budget
        self._theory = program.theory
        self._linker = linker_for(program, compiled=False)
        self._inventories: dict[int, tuple[Strategy, Inventory]] = {}
        self._shown: dict[Term, set[Term]] = {}

    def check(self, derivation: Derivation, strategy: Strategy, of: str) -> Iterator[tuple[Derivation, Strategy, str]]:
        """Checks the steps, and yields their premises to be checked in turn."""
        if id(strategy) not in self._inventories:  # by identity, since equal strategies may differ in their labels
            self._linker.check(strategy)
            self._inventories[id(strategy)] = strategy, Inventory([strategy], self._program)
        inventory = self._inventories[id(strategy)][1]
        term = derivation.subject
        for number, step in enumerate(derivation.steps, 1):
            self._budget.spend()
            if fault := self._fault(step, term, inventory):
                error = ReplayError(f"step {number}{of} ({rule_name(step.rule, 60)}): {fault}")
                error.step = step
                raise error
            for clause, premise in step.premises.items():
                assert isinstance(step.rule, Rule)
                yield premise, step.rule.strategies[clause], " of a premise"
            if inventory.shared:
                self._remember(step)
            term = step.after
        if term is not derivation.result:
            raise ReplayError(f"the steps{of} lead to {self._show(term)}, not to {self._show(derivation.result)}")

    def _fault(self, step: Step, term: Term, inventory: Inventory) -> str | None:
        if inventory.original(step.rule) is None:
            return "the strategy has no such rule"
        if step.before is not term and self._theory.canonical(step.before) is not term:
            return f"it starts from {self._show(step.before)}, but the term is {self._show(term)}"
        redex = step.before
        for index in step.position:
            if not 0 <= index < len(redex.args):
                return f"the term has no position {position_text(step.position)}"
            redex = redex.args[index]
        if redex is not step.redex:
            return f"the subterm at its position is {self._show(redex)}, not {self._show(step.redex)}"
        clauses = len(step.rule.strategies) if isinstance(step.rule, Rule) else 0
        if any(clause not in range(clauses) for clause in step.premises):
            return "it has a premise for a clause that the rule does not have"
        if not self._applies(step, inventory):
            given = "bindings and premises" if clauses else "bindings"
            return f"the rule does not take {self._show(redex)} to {self._show(step.reduct)} with these {given}"
        after, _ = rewritten(step.before, step.position, step.reduct, self._theory)
        return None if after is step.after else f"it gives {self._show(after)}, not {self._show(step.after)}"

    def _applies(self, step: Step, inventory: Inventory) -> bool:
        if step.rule == CATCH_UP:
            return not step.bindings and (self._was_shown(step) or self._is_repeated(step, inventory))
        if isinstance(step.rule, Rule):
            return any(self._follows(step, form) for form in inventory.forms(step.rule))
        return self._is_yielded(step)

    def _remember(self, step: Step) -> None:
        """A step rewrites every subterm that holds its redex."""
        after = step.reduct
        self._shown.setdefault(step.redex, set()).add(after)
        for parent, index in zip(spine(step.before, step.position)[-2::-1], reversed(step.position), strict=True):
            after = self._theory.replace(parent, index, after)
            self._shown.setdefault(parent, set()).add(after)

    def _was_shown(self, step: Step) -> bool:
        """Whether steps that were checked before lead from the redex to the reduct."""
        reached, level = set[Term](), {step.redex}
        while level and step.reduct not in reached:
            level = {after for term in level for after in self._shown.get(term, ())} - reached
            reached |= level
        return step.reduct in reached

    def _is_repeated(self, step: Step, inventory: Inventory) -> bool:
        """The work that was shared may have been done in a test or on another branch, and so must be done again."""
        labels = self._program.labels
        closed = [shared for shared in inventory.shared if all(ref.name in labels for ref in free_references(shared))]
        return self._gives(Choice(*[Until(Id, Once(shared)) for shared in closed]), step.redex, step.reduct)

    def _follows(self, step: Step, form: Strategy) -> bool:
        rule = self._linker.link(form)
        assert isinstance(rule, LinkedRule)
        matched = self._agreeing(rule.pattern, step.redex, None, step)
        ways: Iterable[Bindings] = (way for way in matched if not is_idle(way, step.redex, step.reduct))
        for index, clause in enumerate(rule.clauses):
            ways = self._through(clause, step.premises.get(index), ways, step)
        return any(
            without_kept(as_data(bindings)) == step.bindings
            and evaluate(rule.right, bindings, self._theory) is step.reduct
            for bindings in ways
        )

    def _agreeing(self, pattern: Pattern, term: Term, known: Bindings | None, step: Step) -> Iterator[Bindings]:
        found = matches(pattern, term, self._theory, self._budget, known)
        return (bindings for bindings in found if without_kept(as_data(bindings)).items() <= step.bindings.items())

    def _through(
        self, clause: Clause, premise: Derivation | None, ways: Iterable[Bindings], step: Step
    ) -> Iterator[Bindings]:
        for bindings in ways:
            subject = evaluate(clause.subject, bindings, self._theory)
            if premise is not None and premise.steps:
                if premise.subject is subject:
                    yield from self._agreeing(clause.pattern, premise.result, bindings, step)
            elif self._gives(clause.strategy, subject, subject):  # a test, of which the derivation has no record
                yield from self._agreeing(clause.pattern, subject, bindings, step)

    def _gives(self, strategy: Strategy, term: Term, result: Term) -> bool:
        _, results = start_run(
            term, strategy, program=self._program, budget=self._budget, search="breadth", compiled=False
        )
        with closing(results):
            return result in results

    def _is_yielded(self, step: Step) -> bool:
        """Breadth first, because an earlier match may yield for ever."""
        run, results = start_run(
            step.redex,
            step.rule,
            program=self._program,
            budget=self._budget,
            search="breadth",
            distinct=False,
            observer=Observer(),
        )
        with closing(results):
            return any(
                result is step.reduct
                and isinstance(run.trail, Reduction)
                and as_data(run.trail.bindings) == step.bindings
                for result in results
            )

    def _show(self, term: Term) -> str:
        return self._program.notation.show(term, limit=80)
