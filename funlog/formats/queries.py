"""What a file can ask to be computed."""

from __future__ import annotations

from typing import TypeAlias

from funlog.engine.strategy import Strategy
from funlog.errors import Span
from funlog.resources.tuples import NamedTuple
from funlog.terms import Term


class Apply(NamedTuple):
    strategy: Strategy
    subject: Term
    all_results: bool
    at: Span


class Unify(NamedTuple):
    equations: list[tuple[Term, Term]]
    at: Span


Query: TypeAlias = Apply | Unify
