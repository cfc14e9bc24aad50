"""Builds a sum, product or power around a changed argument, and keeps SymPy from evaluating the others."""

from __future__ import annotations

from collections import Counter
from typing import Any

import sympy

from funlog.bridges.originals import Original
from funlog.bridges.symbolic.operations import ARITHMETIC, OPERATIONS
from funlog.terms import Term, forms


class Untouched:
    """`originals` are the parts of the subject."""

    def __init__(self, originals: list[Original]) -> None:
        self._own = {id(original.value) for original in originals}
        self._is_unevaluated: dict[Any, bool] = {}
        # A sum that was left unevaluated in another has no term of its own there.
        self._nested = [
            part
            for original in originals
            for part in original.parts
            if part.term.head is original.term.head and part.term.head in (forms.PLUS, forms.TIMES)
        ]

    def is_unevaluated(self, node: Any) -> bool:
        if type(node) not in ARITHMETIC.values():
            return False
        if node not in self._is_unevaluated:
            self._is_unevaluated[node] = node.func(*node.args) != node
        return self._is_unevaluated[node]

    def rebuilt(self, term: Term, *values: Any) -> Any:
        assert term.head is not None
        operation, cls = OPERATIONS[term.head], ARITHMETIC[term.head]
        operands = self._regrouped(term, values)
        made = operation(*operands)
        own = {item: item for item in operands if id(item) in self._own}
        nested = [item for item in own if type(item) is cls and cls is not sympy.Pow]
        held = [item for item in operands if item in nested or (item in own and self.is_unevaluated(item))]
        if any(item not in made.args for item in held) and all(item.is_commutative for item in operands):
            if cls is sympy.Pow:
                return cls(*operands, evaluate=False)
            rest = operation(*[item for item in operands if item not in held])
            return cls(*held, *(() if rest is cls.identity else cls.make_args(rest)), evaluate=False)
        if type(made) in (sympy.Add, sympy.Mul) and any(own.get(item, item) is not item for item in made.args):
            return made._new_rawargs(*[own.get(item, item) for item in made.args])  # noqa: SLF001 (equal, but copies)
        return made

    def _regrouped(self, term: Term, values: tuple[Any, ...]) -> list[Any]:
        terms, operands = list(term.args), list(values)
        for group in self._nested:
            if group.term.head is term.head and Counter(group.term.args) <= Counter(terms):
                for item in group.term.args:
                    del operands[index := terms.index(item)], terms[index]
                terms.append(group.term)
                operands.append(group.value)
        return operands
