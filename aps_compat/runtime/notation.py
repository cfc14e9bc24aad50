"""The notation of an APLAN program, as funlog reads and shows its terms."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from aps_compat.solver.states import PRINTED
from aps_compat.syntax.printer import AplanNotation
from funlog.errors import Span
from funlog.resources.depth import deep_recursion
from funlog.syntax.notation import Piece
from funlog.terms import Term


class ProgramNotation(AplanNotation):
    """It also reads text, by `read_term`, and shows the states of the solver."""

    read_term: Callable[[Span], Term]

    def read(self, span: Span) -> Term:
        with deep_recursion:
            return self.read_term(span)

    def layout(self, term: Term, precedence: int) -> Sequence[Piece]:
        if term.head not in PRINTED:
            return super().layout(term, precedence)
        from aps_compat.solver.notation import state_layout

        return state_layout(term, precedence, self)
