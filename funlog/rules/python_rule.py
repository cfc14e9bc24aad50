"""Rules whose right side is a Python function."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from typing import Any, SupportsIndex

from funlog.engine.run import Run
from funlog.engine.stack import Stack, State
from funlog.engine.strategy import Elementary, Linker, Strategy, label_term, take_steps
from funlog.errors import RuleError, Span
from funlog.evaluation.evaluate import Bindings, Value
from funlog.evaluation.python import Strings, as_argument, as_term, check_strings
from funlog.matching.matcher import is_idle
from funlog.matching.patterns import prepare
from funlog.matching.variables import Scope
from funlog.rules.rule import MatchingRule
from funlog.terms import Term, Theory, forms
from funlog.terms.context import Context


class PythonRule(Elementary):
    """Calls `function` on each match of `pattern`, passing variables by name. What it yields are the results.

    A function that is not a generator returns its one result, or None for none. With `raw`, terms are passed
    and taken as they are: sequences are tuples, nothing is converted, and results must be in canonical form.
    """

    starts_with_match = True
    pattern: Term
    function: Callable[..., Any]
    parameters: tuple[str, ...]
    raw: bool
    strings: Strings = "source"

    def __init__(
        self,
        pattern: Term,
        function: Callable[..., Any],
        label: str | None = None,
        *,
        pure: bool = False,
        raw: bool = False,
        strings: Strings = "source",
        at: Span | None = None,
    ) -> None:
        scope = Scope(at)
        scope.add_pattern(pattern)
        label = label or getattr(function, "__name__", "rule")
        parameters = _parameters(function, scope.bound, at)
        fields = {"pattern": pattern, "function": function, "parameters": parameters, "pure": pure, "raw": raw}
        if check_strings(strings) != "source":  # else it is left out, as in the pickles of earlier releases
            fields["strings"] = strings
        self._set(**fields, label=label, at=at)
        self.__dict__["__doc__"] = function.__doc__

    def as_term(self) -> Term:
        return label_term(self.label or "")

    def linked(self, linker: Linker) -> Strategy:
        return LinkedPythonRule(self, linker)

    def __getstate__(self) -> dict[str, Any]:
        # A decorated function's name leads to the rule, so pickle would not find the function under it.
        module, name = getattr(self.function, "__module__", ""), getattr(self.function, "__qualname__", "")
        named = getattr(sys.modules.get(module), name, None)
        if isinstance(named, PythonRule) and named.function is self.function:
            return {**self._fields(), "function": _Decorated(module, name)}
        return self._fields()


class _Decorated:
    def __init__(self, module: str, name: str) -> None:
        self._place = (module, name)

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        return _function_of_rule, self._place


def _function_of_rule(module: str, name: str) -> Any:
    return getattr(import_module(module), name).function


def _parameters(function: Callable[..., Any], bound: frozenset[str], at: Span | None) -> tuple[str, ...]:
    from inspect import Parameter, signature

    wanted = []
    for name, parameter in signature(function).parameters.items():
        if parameter.kind is Parameter.VAR_KEYWORD:
            return tuple(sorted(bound))
        if name in bound:
            wanted.append(name)
        elif parameter.default is Parameter.empty and parameter.kind is not Parameter.VAR_POSITIONAL:
            mend = f"its variables are: {', '.join(sorted(bound))}" if bound else f"write {name}_ in the pattern"
            raise RuleError(f"the function takes {name}, which the pattern does not always bind", at, mend)
    return tuple(wanted)


class LinkedPythonRule(MatchingRule):
    source: PythonRule

    def __init__(self, rule: PythonRule, linker: Linker) -> None:
        scope = Scope(rule.at)
        scope.add_pattern(rule.pattern)
        self.source = rule
        self.pattern = prepare(rule.pattern, scope.kinds, linker.environment, rule.at)

    def proceed(self, term: Term, bindings: Bindings, pending: Stack, run: Run) -> Iterator[State]:
        return take_steps(self.source, term, self._rewrites(term, bindings, run.theory), pending, run)

    def _rewrites(self, term: Term, bindings: Bindings, theory: Theory) -> Iterator[tuple[Term, Bindings]]:
        rule = self.source
        if rule.raw:
            returned = rule.function(**{name: bindings[name] for name in rule.parameters})
        else:
            returned = rule.function(**{name: _argument(bindings[name], theory) for name in rule.parameters})
        values: Iterable[Any] = returned if isinstance(returned, Iterator) else () if returned is None else (returned,)
        for value in values:
            result = value if rule.raw else theory.canonical(as_term(value, rule.strings))
            if not is_idle(bindings, term, result):
                yield result, bindings


def _argument(value: Value, theory: Theory) -> Any:
    if isinstance(value, Term):
        return as_argument(value)
    if isinstance(value, Context):
        return lambda filling=forms.HOLE: value.plug(as_term(filling), theory)
    return list(map(as_argument, value))
