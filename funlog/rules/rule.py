"""Rules of the form `left :> right`, with guards and `where` clauses."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TypeVar

from funlog.engine.run import Run
from funlog.engine.stack import Frame, Stack, State
from funlog.engine.strategy import Elementary, Linked, Linker, Strategy
from funlog.errors import EvaluationError, RuleError, Span
from funlog.evaluation.evaluate import Bindings, evaluate
from funlog.evaluation.expressions import Expression, Kind, resolve
from funlog.matching.matcher import LooseMatch, is_idle, matches
from funlog.matching.patterns import Pattern, prepare, walk
from funlog.matching.variables import Scope
from funlog.resources.tuples import NamedTuple
from funlog.terms import Term, compound, forms

V = TypeVar("V")

KEPT = "…"  # no text can give a variable a name that starts with this

# High, so that a step budget soon stops a rule whose clause calls it again before any step is taken.
_WORK_PER_CLAUSE = 200


class Where(NamedTuple):
    """`where pattern := strategy @ subject`."""

    pattern: Term
    strategy: Strategy
    subject: Term


class Rule(Elementary):
    """One result for each match of `left` and each way through the `where` clauses.

    Guards are part of the patterns. On the right, a symbol with a variable's name stands for its value.
    """

    starts_with_match = True
    left: Term
    right: Term
    patterns: tuple[Term, ...]
    strategies: tuple[Strategy, ...]
    subjects: tuple[Term, ...]

    def __init__(
        self, left: Term, right: Term, clauses: tuple[Where, ...] = (), label: str | None = None, at: Span | None = None
    ) -> None:
        self._set(
            left=left,
            right=right,
            patterns=tuple([clause.pattern for clause in clauses]),
            strategies=tuple([clause.strategy for clause in clauses]),
            subjects=tuple([clause.subject for clause in clauses]),
            label=label,
            at=at,
        )
        self.variables()

    @property
    def clauses(self) -> list[Where]:
        return list(map(Where, self.patterns, self.strategies, self.subjects))

    def variables(self) -> list[dict[str, Kind]]:
        """Checks the rule. Gives the variables that are known after the left side and after each clause."""
        if "_variables" not in self.__dict__:
            scope = Scope(self.at)
            scope.add_pattern(self.left)
            known = [scope.kinds]
            for clause in self.clauses:
                scope.check_expression(clause.subject, "@")
                scope.add_pattern(clause.pattern)
                known.append(scope.kinds)
            scope.check_expression(self.right, ":>")
            self.__dict__["_variables"] = known
        variables: list[dict[str, Kind]] = self.__dict__["_variables"]
        return variables

    def as_term(self) -> Term:
        clauses = [forms.WHERE(pattern, strategy.as_term(), subject) for pattern, strategy, subject in self.clauses]
        return compound(forms.RULE, (self.left, self.right, *clauses))

    def linked(self, linker: Linker) -> Strategy:
        try:
            return LinkedRule(self, linker)
        except RuleError as error:
            raise error.located(self.at) from None

    @property
    def written(self) -> Rule:
        """The rule that steps are counted and shown under."""
        return self


class Extension(Rule):
    """A form of a rule that keeps some arguments of a flat symbol aside, in variables whose names start with `KEPT`."""

    written_sides: tuple[Term, Term]

    def __init__(self, rule: Rule, left: Term, right: Term) -> None:
        self._set(**{**rule._fields(), "left": left, "right": right}, written_sides=(rule.left, rule.right))

    @property
    def written(self) -> Rule:
        return Rule(*self.written_sides, tuple(self.clauses), self.label, self.at)


def without_kept(bindings: Mapping[str, V]) -> dict[str, V]:
    """The bindings of the variables that the user wrote."""
    return {name: value for name, value in bindings.items() if name[0] != KEPT}


class Clause(NamedTuple):
    pattern: Pattern
    strategy: Strategy
    subject: Expression


class MatchingRule(Linked):
    """A linked rule that begins by matching `pattern`. The compiler can do that part, and then call `proceed`."""

    source: Elementary
    pattern: Pattern

    def unfold(self, term: Term, pending: Stack, run: Run) -> Iterator[State]:
        run.attempt(self.source, term, pending)
        try:
            for bindings in matches(self.pattern, term, run.theory, run.budget):
                yield from self.proceed(term, bindings, pending, run)
        except EvaluationError as error:
            raise error.located(self.source.at) from None

    def proceed(self, term: Term, bindings: Bindings, pending: Stack, run: Run) -> Iterator[State]:
        raise NotImplementedError


class LinkedRule(MatchingRule):
    source: Rule

    def __init__(self, rule: Rule, linker: Linker) -> None:
        environment = linker.environment
        known = rule.variables()
        self.source = rule.written
        self._is_extension = isinstance(rule, Extension)
        self.kinds = known[-1]
        self.pattern = prepare(rule.left, known[0], environment, rule.at)
        self.right = resolve(rule.right, known[-1], environment)
        self.clauses = [
            Clause(
                prepare(clause.pattern, after, environment, rule.at),
                linker.link(clause.strategy),
                resolve(clause.subject, before, environment),
            )
            for clause, before, after in zip(rule.clauses, known, known[1:], strict=False)
        ]

    @property
    def patterns(self) -> list[Pattern]:
        """The left side, and the pattern of each clause."""
        return [self.pattern, *(clause.pattern for clause in self.clauses)]

    def expressions(self) -> Iterator[Expression]:
        """The guards, the subjects of the clauses and the right side."""
        for pattern in self.patterns:
            for part in walk(pattern):
                yield from part.guards
        yield from (clause.subject for clause in self.clauses)
        yield self.right

    def value_of(self, expression: Expression, bindings: Bindings, run: Run) -> Term:
        return evaluate(expression, bindings, run.theory)

    def clause_matches(self, index: int, term: Term, bindings: Bindings, run: Run) -> Iterator[Bindings]:
        return matches(self.clauses[index].pattern, term, run.theory, run.budget, bindings)

    def proceed(self, term: Term, bindings: Bindings, pending: Stack, run: Run, done: int = 0) -> Iterator[State]:
        if done == len(self.clauses):
            result = self.value_of(self.right, bindings, run)
            if not is_idle(bindings, term, result):
                shown = without_kept(bindings) if self._is_extension else bindings
                yield run.step(self.source, term, result, shown, pending)
        else:
            run.budget.spend(_WORK_PER_CLAUSE)
            clause = self.clauses[done]
            waiting = AwaitedClause(self, done, term, bindings)
            yield self.value_of(clause.subject, bindings, run), clause.strategy, Stack(waiting, pending)


class AwaitedClause(Frame):
    """Takes the results of a `where` clause. Steps that are made above it on the stack are premises of the rule."""

    __slots__ = ("bindings", "index", "redex", "rule")

    def __init__(self, rule: LinkedRule, index: int, redex: Term, bindings: Bindings) -> None:
        self.rule = rule
        self.index = index
        self.redex = redex
        self.bindings = bindings

    def unfold(self, term: Term, pending: Stack, run: Run) -> Iterator[State]:
        kind = LooseMatch if isinstance(self.bindings, LooseMatch) else dict  # only the left side's match decides
        try:
            for bindings in self.rule.clause_matches(self.index, term, self.bindings, run):
                yield from self.rule.proceed(self.redex, kind(bindings), pending, run, self.index + 1)
        except EvaluationError as error:
            raise error.located(self.rule.source.at) from None
