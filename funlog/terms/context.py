"""Terms with one hole."""

from __future__ import annotations

from collections.abc import Iterator

from funlog.resources.budget import charge
from funlog.resources.tuples import NamedTuple
from funlog.terms.core import Term
from funlog.terms.theory import Theory


class Context(NamedTuple):
    """A hole at argument `place` of `parent`, which itself stands in `outer`. The bare hole has no parent."""

    parent: Term | None = None
    place: int = 0
    outer: Context | None = None

    def plug(self, term: Term, theory: Theory) -> Term:
        context: Context | None = self
        while context is not None and context.parent is not None:
            term = theory.replace(context.parent, context.place, term)
            context = context.outer
        return term


def contexts(root: Term) -> Iterator[tuple[Context, Term]]:
    """Every way to cut a subterm out of `root`, outermost and leftmost first."""
    waiting = [(Context(), root)]
    while waiting:
        context, term = waiting.pop()
        yield context, term
        charge(1 + len(term.args))
        waiting += [(Context(term, i, context), term.args[i]) for i in reversed(range(len(term.args)))]
