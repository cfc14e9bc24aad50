"""Calls that have no value, and the messages for them."""

from __future__ import annotations

from typing import NoReturn

from aps_compat.sorts.notation import brief
from aps_compat.sorts.signs import formed_by
from funlog.errors import EvaluationError, Span
from funlog.evaluation.builtins import Function
from funlog.syntax.notation import head_of
from funlog.terms import String, Symbol, Term, compound

_FAIL = Symbol("no value")
NO_RULE = String("no rule fits")


class NoValue(EvaluationError):
    """Raised by the rule that finds that `call` has no value. `at` is that rule, if it is written anywhere."""

    def __init__(self, reason: Term, call: Term) -> None:
        self.reason = reason.value if isinstance(reason, String) else brief(reason)
        self.call = call
        super().__init__(f"{self.reason}: {brief(call)}")

    def explained(self, outer: Term, at: Span | None, mend: str | None) -> EvaluationError:
        """The error for the user, whose own operation `outer`, at `at`, led to this one."""
        constructor = formed_by(outer.head) if outer.head else None
        shown = brief(compound(constructor, outer.args) if constructor else outer)
        problem = f"cannot evaluate {shown}: {self.reason}"
        if outer is not self.call:
            problem += f"{'' if self.reason == NO_RULE.value else ', in'} {brief(self.call)}"
        if self.at:
            problem += f" ({self.at.source.name}, line {self.at.line})"
        return EvaluationError(problem, at, mend)


def failure(reason: Term, call: Term) -> Term:
    """The right side that raises `NoValue`. The call is passed in pieces, or it would be evaluated again."""
    return compound(_FAIL, (reason, String(head_of(call).name), *call.args))


def _fail(reason: Term, name: String, *operands: Term) -> NoReturn:
    raise NoValue(reason, compound(Symbol(name.value), operands))


FUNCTIONS = {_FAIL: Function(_fail)}
