"""Matching on its own, with no rule."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

from funlog.errors import EvaluationError, Span
from funlog.evaluation.evaluate import Bindings
from funlog.evaluation.expressions import Environment
from funlog.launch.start import subject_of
from funlog.linking.doubts import Doubt, Doubts
from funlog.linking.review import Reviewer
from funlog.matching import matcher
from funlog.matching.patterns import Pattern, prepare
from funlog.matching.variables import Scope
from funlog.program import Program, program_or_default
from funlog.resources.budget import Budget
from funlog.syntax.reader import as_span, read_expression
from funlog.terms import Term, forms, from_python
from funlog.terms.context import Context

_MOST_PATTERNS = 512  # kept ready for one program


class Match(Mapping[str, Any]):
    """The value of each variable, by name: a term, or a tuple of terms for a sequence.

    A context is a term with `Hole` in it. A match is true even if it binds nothing.
    """

    def __init__(self, values: dict[str, Term | tuple[Term, ...]]) -> None:
        self._values = values

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __bool__(self) -> bool:
        return True

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return repr(self._values)


def matches(
    pattern: object,
    subject: object,
    *,
    program: Program | None = None,
    max_steps: int | None = None,
    timeout: float | None = None,
) -> Iterator[Match]:
    """Each way in which `subject` matches `pattern`, found as it is asked for, in the order a rule would try them.

    The pattern is text or a term, and may have guards. `program` says which symbols are flat or orderless, and which
    functions guards may call. `max_steps` counts matches, and `timeout` is in seconds.
    """
    program, budget = program_or_default(program), Budget(max_steps, timeout)
    ready = program.prepared.get(matches) or program.prepared.setdefault(matches, _Patterns(program))
    prepared, at, doubts = ready.of(pattern if isinstance(pattern, str) else from_python(pattern))
    with budget:
        term = program.theory.canonical(subject_of(subject, program))
    if doubts:
        ready.reviewer.report(doubts, term)
    return _distinct(matcher.matches(prepared, term, program.theory, budget), program.environment, budget, at)


def match(
    pattern: object,
    subject: object,
    *,
    program: Program | None = None,
    max_steps: int | None = None,
    timeout: float | None = None,
) -> Match | None:
    """The first of `matches(pattern, subject)`, or None. `match("f(x_, ys___)", "f(a, b, c)")["ys"]` is `(b, c)`."""
    return next(matches(pattern, subject, program=program, max_steps=max_steps, timeout=timeout), None)


class _Patterns:
    def __init__(self, program: Program) -> None:
        self._environment = program.environment
        self.reviewer = Reviewer(self._environment, program.definitions, program.settled_doubts)
        self.of = lru_cache(_MOST_PATTERNS)(self._prepare)

    def _prepare(self, pattern: str | Term) -> tuple[Pattern, Span | None, list[Doubt]]:
        at = None
        if isinstance(pattern, str):
            pattern = read_expression(at := as_span(pattern))
        scope = Scope(at)
        scope.add_pattern(pattern)
        doubts = list(Doubts(self._environment, at, [pattern], None)) if at else []
        return prepare(pattern, scope.kinds, self._environment, at), at, doubts


def _distinct(found: Iterator[Bindings], environment: Environment, budget: Budget, at: Span | None) -> Iterator[Match]:
    theory, given = environment.theory, set[Match]()
    while True:
        try:
            with budget:
                bindings = next(found, None)
        except EvaluationError as error:
            raise error.located(at) from None
        if bindings is None:
            return
        one = Match({name: v.plug(forms.HOLE, theory) if isinstance(v, Context) else v for name, v in bindings.items()})
        if one not in given:
            budget.count_steps()
            given.add(one)
            yield one
