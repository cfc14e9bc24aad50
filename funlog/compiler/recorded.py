"""What a recorded run can compile: each rule's matching, which hides no attempt and no step."""

from __future__ import annotations

from funlog.compiler.rule_sets import RuleSet
from funlog.engine.run import Run
from funlog.engine.stack import Outcome, Stack
from funlog.engine.strategy import Elementary, Linked, Linker, Strategy
from funlog.linking.linker import PlainLinker
from funlog.terms import Term

_PLAIN_ATTEMPTS = 100  # together they take about as long as compiling the rule


class RuleCompiler(PlainLinker):
    def _link(self, strategy: Strategy) -> Strategy:
        if isinstance(strategy, Elementary) and strategy.starts_with_match:
            return _WarmingRule(strategy, self)
        return strategy.linked(self)


class _WarmingRule(Linked):
    """Runs plainly until it has been tried often enough."""

    def __init__(self, source: Elementary, linker: Linker) -> None:
        self.source = source
        self._compiled = RuleSet(source, [source], linker)
        [self._plain] = self._compiled.rules
        self._attempts = 0

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        if self._attempts < _PLAIN_ATTEMPTS:
            self._attempts += 1
            return self._plain.unfold(term, pending, run)
        run.attempt(self._plain.source, term, pending)
        return self._compiled.recorded_states(term, run.budget, pending, run)
