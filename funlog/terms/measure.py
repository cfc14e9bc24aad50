"""How large a term is."""

from __future__ import annotations

from funlog.terms.core import Term
from funlog.terms.walk import fold


def size(term: Term) -> int:
    """The nodes of `term` as a tree: atoms and compounds count one each. A shared subterm is visited only once."""
    return fold(term, _with_arguments)


def _with_arguments(_: Term, sizes: list[int]) -> int:
    return 1 + sum(sizes)
