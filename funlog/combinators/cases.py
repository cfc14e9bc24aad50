"""Choice by the form of the term."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from funlog.engine.run import Run
from funlog.engine.stack import Outcome, Stack
from funlog.engine.strategy import Linked, Linker, Strategy, StrategyLike, as_strategy
from funlog.errors import RuleError
from funlog.matching.matcher import matches
from funlog.matching.patterns import Application, Literal, Pattern, prepare
from funlog.matching.variables import Scope
from funlog.syntax.reader import as_span, read_expression
from funlog.terms import LIST, Symbol, Term, compound


class Case(Strategy):
    """The strategy that goes with the first pattern that matches; no result if none does. Matching takes no step.

    In text it is `Case([pattern, strategy], ...)`. Law: `Case([p, a])` is `Test(p :> 0) >> a`.
    """

    patterns: tuple[Term, ...]
    steps: tuple[Strategy, ...]

    def __init__(self, *cases: tuple[Term | str, StrategyLike]) -> None:
        patterns = [read_expression(as_span(given)) if isinstance(given, str) else given for given, _ in cases]
        self._set(patterns=tuple(patterns), steps=tuple([as_strategy(step) for _, step in cases]))

    def linked(self, linker: Linker) -> Strategy:
        return _LinkedCase(self, linker)

    def as_term(self) -> Term:
        pairs = zip(self.patterns, self.steps, strict=True)
        return compound(Symbol("Case"), tuple([LIST(pattern, step.as_term()) for pattern, step in pairs]))

    @classmethod
    def from_syntax(cls, arguments: list[Term], options: dict[str, Term], read: Callable[[Term], Strategy]) -> Strategy:
        if options or any(case.head is not LIST or len(case.args) != 2 for case in arguments):
            raise RuleError("these arguments do not fit Case", mend="write Case([pattern, strategy], ...)")
        return cls(*[(case.args[0], read(case.args[1])) for case in arguments])


class _LinkedCase(Linked):
    def __init__(self, case: Case, linker: Linker) -> None:
        self.source = case
        self._for_any_root: list[tuple[Pattern, Strategy]] = []
        self._by_root: dict[Term, list[tuple[Pattern, Strategy]]] = {}
        for written, step in zip(case.patterns, case.steps, strict=True):
            scope = Scope(None)
            scope.add_pattern(written)
            pattern = prepare(written, scope.kinds, linker.environment, None)
            rows: Iterable[list[tuple[Pattern, Strategy]]]
            if (root := _root_of(pattern)) is None:
                rows = [self._for_any_root, *self._by_root.values()]
            else:
                rows = [self._by_root.setdefault(root, self._for_any_root.copy())]
            for row in rows:
                row.append((pattern, linker.link(step)))

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        for pattern, step in self._by_root.get(term.head or term, self._for_any_root):
            for _ in matches(pattern, term, run.theory, run.budget):
                return term, step, pending
        return None


def _root_of(pattern: Pattern) -> Term | None:
    if isinstance(pattern, Literal):
        return pattern.term.head or pattern.term
    return pattern.head if isinstance(pattern, Application) and not (pattern.flat or pattern.collapses) else None
