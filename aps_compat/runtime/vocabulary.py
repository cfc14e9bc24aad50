"""The rarer words of the APS papers. A program may well use `set` or `simp` for data, and then they are its own."""

from __future__ import annotations

from collections.abc import Callable

from aps_compat.algebra.operations import ARG
from aps_compat.syntax.heads import APPLY, COMMA, EQUATION, FAILSET, FIELD, SET, operand_of
from aps_compat.syntax.tree import Syntax, joined
from funlog.errors import EvaluationError
from funlog.terms import Symbol, Term, forms, subterms

INTR = Symbol("intr")

_SETNAME, _SET_OBJ_COMP = Symbol("setname"), Symbol("set_obj_comp")
_SELECTIONS: dict[Term, Symbol] = {Symbol("set"): ARG, Symbol("set_comp"): FIELD}
_UNEXPLAINED = "the APS manual does not say what it does"
_ABSENT: dict[Term, str] = {
    INTR: f"{_UNEXPLAINED}; to compute a term write CAN(t), and to run a statement do(s)",
    **dict.fromkeys(map(Symbol, ("define", "defcall")), f"{_UNEXPLAINED}; write NAME f; f:=proc(x)(...);"),
    Symbol("cl_aryty"): "write ART(t)",
    Symbol("cl_arg"): "write arg(t,i)",
}
_RARE = {
    *(_SETNAME, _SET_OBJ_COMP, *_SELECTIONS, *_ABSENT),
    *map(Symbol, ("simp", "deration", "del_mlt", "canpl", "canplf", "compat", "applns")),
}


class Vocabulary:
    """`withdraw` takes a word's built-in meaning away."""

    def __init__(self, withdraw: Callable[[Term], None]) -> None:
        self.uses_failset = False  # it takes time to work out, and few programs ask for it
        self._withdraw = withdraw
        self._taken: set[Term] = set()

    def note(self, text: Term) -> None:
        """Reads a part of the program's own text. A rare word that is applied in a left side is taken for data."""
        parts = set(subterms(text))
        self.uses_failset |= FAILSET in parts
        if _RARE.isdisjoint(parts):
            return
        systems = [body for part in parts if (body := operand_of(part, Symbol("rs")))]
        lefts = [part.args[0] for body in systems for part in subterms(body) if part.head is EQUATION]
        applied = [part for left in lefts for part in subterms(left, _outside_loop_headers) if part.head is APPLY]
        for word in {part.args[0] for part in applied} & _RARE:
            self._taken.add(word)
            self._withdraw(word)

    def as_set(self, call: Syntax) -> Syntax | None:
        """The statement `place --> value`, if `call` is one of the procedures that the manual compiles that to."""
        word, operand = call.args
        if word.term in self._taken:
            return None
        if word.term is _SET_OBJ_COMP and operand.head is forms.QUOTE and operand.args[0].head is SET:
            return operand.args[0]
        if word.term is _SETNAME and operand.head is COMMA:
            return joined(SET, operand.args, call.at)
        if word.term in _SELECTIONS and operand.head is COMMA and operand.args[1].head is COMMA:
            whole, (selector, value) = operand.args[0], operand.args[1].args
            return joined(SET, [joined(_SELECTIONS[word.term], [whole, selector], call.at), value], call.at)
        return None

    def refusal(self, syntax: Syntax) -> EvaluationError | None:
        """For a call of something that APS has and that is not provided."""
        word = syntax.term.args[0] if syntax.head is APPLY else syntax.head
        if not isinstance(word, Symbol) or word not in _ABSENT or word in self._taken:
            return None
        return EvaluationError(f"{word.name} is not provided", syntax.at, _ABSENT[word])


def _outside_loop_headers(term: Term) -> tuple[Term, ...]:
    """The `set` of `x in set L` is no data."""
    return () if operand_of(term, Symbol("in")) else term.args
