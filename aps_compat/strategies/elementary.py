"""The built-in rules `can` and `merge`, and `depth`."""

from __future__ import annotations

from collections.abc import Callable

from aps_compat.algebra import ac
from aps_compat.algebra.operations import Fractions, arity_of, interpreters
from aps_compat.strategies.sharing import each_once
from funlog.combinators import All, Choice, Exhaust, Once
from funlog.engine.run import Run
from funlog.engine.stack import Outcome, Stack
from funlog.engine.strategy import Derived, Elementary, Linked, Linker, Strategy
from funlog.terms import Symbol, Term

_INTERPRETERS = {(head, arity_of(head)): interpret for head, interpret in interpreters(Fractions.AS_ATOMS).items()}


class _Simplification(Elementary):
    """A rule that fails if it changes nothing. A program's function of the same name stands in for `standard`."""

    pure = True

    def __init__(self) -> None:
        self._set(label=self.written_name())

    def standard(self, term: Term) -> Term | None:
        raise NotImplementedError

    def linked(self, linker: Linker) -> Strategy:
        function = linker.environment.functions.get(Symbol(self.written_name()))
        return _LinkedSimplification(self, function.apply if function else self.standard)


class _LinkedSimplification(Linked):
    source: Elementary

    def __init__(self, rule: Elementary, simplify: Callable[[Term], Term | None]) -> None:
        self.source = rule
        self._simplify = simplify

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        run.attempt(self.source, term, pending)
        result = self._simplify(term)
        if result is None or result is term or (result := run.theory.canonical(result)) is term:
            return None
        return run.step(self.source, term, result, {}, pending)


class can(_Simplification):
    """Interprets the operation at the root: it computes with numbers, and knows laws such as `x + 0 = x`."""

    def standard(self, term: Term) -> Term | None:
        interpret = _INTERPRETERS.get((term.head, len(term.args))) if term.head else None
        return interpret(term.args) if interpret else None


class merge(_Simplification):
    """Flattens, sorts and reduces the operands of the associative and commutative operation at the root."""

    def standard(self, term: Term) -> Term | None:
        return ac.merged(term, ac.STANDARD, Fractions.AS_ATOMS)


class depth(Derived):
    """The number of edges on the longest path from the root."""

    def __init__(self) -> None:
        self._set()

    def definition(self) -> Strategy:
        listed = Once(Choice("_(depths__) :> [depths]", "_ :> [-1]"))
        largest = Exhaust("[m_, n_, rest___] :> [If(m > n, m, n), rest]")
        return All(each_once(self)) >> listed >> largest >> "[n_] :> n + 1"
