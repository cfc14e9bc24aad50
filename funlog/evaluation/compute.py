"""The value of a built-in call that stands in a term."""

from __future__ import annotations

from funlog.evaluation.builtins import BUILTINS
from funlog.evaluation.evaluate import connect
from funlog.evaluation.expressions import Environment
from funlog.evaluation.library import library
from funlog.evaluation.python import PythonCall
from funlog.terms import FALSE, TRUE, Boolean, Number, String, Term, forms

_DECISIVE = {forms.AND: FALSE, forms.OR: TRUE}


class Computer:
    """Gives the value of a call at the root of a term, or None. It can apply only at one of `heads`."""

    def __init__(self, environment: Environment) -> None:
        self._theory, inert = environment.theory, environment.inert
        built_in = BUILTINS.keys() | library(self._theory).keys()
        self._functions = {
            head: function
            for head, function in environment.functions.items()
            if head in built_in and head not in inert and not isinstance(function.apply, PythonCall)
        }
        self.heads = frozenset([*self._functions, forms.IF, *_DECISIVE]) - inert

    def __call__(self, term: Term) -> Term | None:
        if term.head not in self.heads:
            return None
        value = self._value(term)
        return None if value is term else value

    def _value(self, term: Term) -> Term | None:
        head, args = term.head, term.args
        assert head is not None
        if head is forms.IF:
            return args[1 if args[0] is TRUE else 2] if len(args) == 3 and isinstance(args[0], Boolean) else None
        if head in _DECISIVE:
            if not args:
                return None  # data, as it is on a right side
            return _DECISIVE[head] if _DECISIVE[head] in args else connect(head, args, self._theory)
        # Other terms may yet be rewritten, or be unknowns: `x == 2` is an equation, not a falsehood.
        if head in (forms.EQUAL, forms.UNEQUAL) and not all(isinstance(a, Number | String | Boolean) for a in args):
            return None
        function = self._functions[head]
        return function.apply(*args) if function.arity in (None, len(args)) else None
