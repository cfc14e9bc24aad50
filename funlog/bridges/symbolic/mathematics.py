"""Rules that are written as mathematics: SymPy evaluates their right sides, and whatever holds a changed part."""

from __future__ import annotations

import sympy

from funlog.bridges.symbolic.expressions import known_function
from funlog.bridges.symbolic.operations import OPERATIONS
from funlog.bridges.symbolic.patterns import Patterns
from funlog.bridges.symbolic.spelling import CLASS_NAMES, CONSTANTS, THEORY, for_sympy
from funlog.bridges.translation import Translation
from funlog.combinators import (
    All,
    Arguments,
    At,
    BottomUp,
    Catch,
    Changed,
    Exhaust,
    Extended,
    Innermost,
    Interleave,
    One,
    Outermost,
    RWRule,
    Some,
    TopDown,
)
from funlog.engine.run import Run
from funlog.engine.stack import Outcome, Stack
from funlog.engine.strategy import Strategy
from funlog.evaluation.builtins import ARITHMETIC, BUILTINS
from funlog.evaluation.expressions import is_variable_head
from funlog.program import Program
from funlog.terms import FALSE, TRUE, Number, String, Symbol, Term, compound, forms, subterms

_EVALUATE, _COMPARE, _FREE_OF = Symbol("in SymPy"), Symbol("compare in SymPy"), Symbol("FreeQ")
_ORDERINGS = (forms.LESS, forms.LESS_EQUAL, forms.GREATER, forms.GREATER_EQUAL)
_REBUILDING = (All, Arguments, At, One, Some, RWRule, TopDown, Extended, Interleave, Catch)


class Mathematics(Translation):
    def __init__(self, source: Program, has_order: bool, renamed: frozenset[Term]) -> None:
        super().__init__(source)
        self.program.declare_symbols(flat=THEORY.flat, orderless=THEORY.orderless, identity=THEORY.identities)
        self._functions = self.program.environment.functions.keys() - ARITHMETIC.keys() - CLASS_NAMES.keys()
        self._functions |= {Symbol("Quotient")}
        self._has_order = has_order
        self._renamed = renamed
        self._settle = _Settle(self)
        self.define(_EVALUATE, lambda term: self.bridge.settled(term))
        self.define(_COMPARE, self._compare)
        self.define(_FREE_OF, self._is_free)

    def patterns(self, patterns: list[Term]) -> list[Term]:
        return [Patterns(self._guard, self._has_order, self._renamed).of(pattern) for pattern in patterns]

    def expression(self, term: Term) -> Term:
        call = self._call_of(term)
        return _EVALUATE(call) if call.args else call

    def combinator(self, strategy: Strategy, written: Strategy) -> Strategy:
        # SymPy may undo what a rule does, as with 2*x + 2*y :> 2*(x + y). That must not go on for ever.
        if isinstance(strategy, Innermost):
            return Innermost(Changed(self._settle) | Changed(strategy.step))
        if isinstance(strategy, Outermost):
            return Exhaust(Changed(RWRule(strategy.step, traversal="LeftmostOut") >> self._settle))
        if isinstance(strategy, BottomUp):
            return BottomUp(self._settle >> strategy.step)
        return strategy >> self._settle if isinstance(strategy, _REBUILDING) else strategy

    def _call_of(self, term: Term) -> Term:
        """What SymPy is asked for. FunLog's own functions get their arguments evaluated."""
        head, args = term.head, term.args
        if head is None:
            return for_sympy(term, self.variables)
        if head is forms.IF and len(args) == 3:
            return head(self._guard(args[0]), self._call_of(args[1]), self._call_of(args[2]))
        if head is forms.PLUG:
            return head(args[0], self.expression(args[1]))
        is_ours = head in self._functions and not is_variable_head(head, self.variables)
        convert = self.expression if is_ours else self._call_of
        return for_sympy(compound(head, tuple([convert(item) for item in args])))

    def _guard(self, term: Term) -> Term:
        head, args = term.head, term.args
        if head in (forms.AND, forms.OR, forms.NOT):
            return compound(head, tuple([self._guard(item) for item in args]))
        if head in (forms.EQUAL, forms.UNEQUAL):
            return compound(head, tuple([self.expression(item) for item in args]))
        if head in _ORDERINGS and len(args) == 2:
            return _COMPARE(head.name, self.expression(args[0]), self.expression(args[1]))
        return self.expression(term) if head and known_function(head.name) else self._call_of(term)

    def _compare(self, name: String, left: Term, right: Term) -> Term | None:
        """None if SymPy cannot tell, so that the guard holds neither as it is nor negated."""
        head = Symbol(name.value)
        if isinstance(left, Number) and isinstance(right, Number):
            return BUILTINS[head].apply(left, right)
        try:
            truth = OPERATIONS[head](self.bridge.value_of(left), self.bridge.value_of(right))
        except TypeError:  # they are not real
            return None
        return TRUE if truth is sympy.true else FALSE if truth is sympy.false else None

    def _is_free(self, term: Term, unwanted: Term) -> Term:
        """`FreeQ`, which also looks into what has no arguments as a term, such as a `Poly` with a modulus."""
        for part in subterms(term):
            if part is unwanted or part.head is unwanted:
                return FALSE
            if part.head and not part.args and part not in CONSTANTS.values():
                hidden = self.bridge.value_of(part)
                if isinstance(hidden, sympy.Basic) and hidden.has(self.bridge.value_of(unwanted)):
                    return FALSE
        return TRUE


class _Settle(Strategy):
    """The term as SymPy evaluates it. This is no step."""

    mathematics: Mathematics

    def __init__(self, mathematics: Mathematics) -> None:
        self._set(mathematics=mathematics)

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return self.mathematics.bridge.settled(term), None, pending
