"""Turns the rules that a user wrote for their own objects into rules for the terms of those objects."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import partial
from typing import Any

from funlog.combinators import Case
from funlog.engine.strategy import Elementary, Strategy
from funlog.errors import RuleError, Span
from funlog.evaluation.builtins import Function
from funlog.evaluation.evaluate import Value
from funlog.evaluation.expressions import Kind
from funlog.evaluation.python import PythonCall
from funlog.linking.reach import reached
from funlog.linking.strategy_text import in_program
from funlog.matching.variables import Scope
from funlog.program import Language, Program
from funlog.resources.depth import call_at_usual_depth, deep_recursion
from funlog.rules.python_rule import PythonRule
from funlog.rules.rule import Rule, Where
from funlog.terms import Symbol, Term
from funlog.terms.context import Context

_MOST_STRATEGIES = 256


class Translation:
    """A program of its own, with the labels and functions of the user's. It serves one `bridge` at a time.

    A subclass says what becomes of patterns, expressions and combinators. `variables` are those of the rule in hand.
    """

    written: Strategy  # of the run in hand

    def __init__(self, source: Program) -> None:
        self.bridge: Any = None
        self.program = Program(include=["functions"] if source.includes_functions else [])
        self.variables: Mapping[str, Kind] = {}
        self._definitions = {
            label: definition._replace(body=in_program(definition.body, source))
            for label, definition in source.definitions.items()
        }
        self._untranslated = {definition.body for definition in self._definitions.values()}
        self._strategies: dict[Hashable, Strategy] = {}
        self.program.extend(Language(strategies=source.strategy_names))
        for label, (body, parameters) in self._definitions.items():
            self.program.declare(label, body, parameters)
        for name, function in source.environment.functions.items():
            if isinstance(function.apply, PythonCall):
                self.define(name, partial(self._call, function.apply), pure=function.pure)

    def serve(self, bridge: Any) -> None:
        """Its functions convert by `bridge` from now on. None lets go of the last one, and so of the user's objects."""
        self.bridge = bridge

    def define(self, name: Symbol, function: Callable[..., Term | None], *, pure: bool = True) -> None:
        self.program.extend(Language(functions={name: Function(TermCall(function), pure=pure)}))

    def strategy(self, strategy: Strategy) -> Strategy:
        """Translates it, and the labels that it reaches. Others may be meant for other data, and are left alone."""
        self.written = strategy
        # Equal rules may differ in their labels, and in their spelling.
        key = (strategy, *[(rule.label, rule.at) for rule in _rules_in(strategy)])
        if key not in self._strategies:
            if len(self._strategies) >= _MOST_STRATEGIES:
                self._strategies.clear()
            with deep_recursion:
                due = self._untranslated.intersection(reached(strategy, self._definitions))
                for label, (body, parameters) in self._definitions.items():
                    if body in due:
                        self.program.declare(label, self._part(body), parameters)
                self._untranslated -= due
                self._strategies[key] = self._part(strategy)
        return self._strategies[key]

    def reaches(self, strategy: Strategy) -> Iterator[Strategy]:
        return reached(strategy, self._definitions)

    def patterns(self, patterns: list[Term]) -> list[Term]:
        """The left side of a rule and the patterns of its clauses."""
        raise NotImplementedError

    def expression(self, term: Term) -> Term:
        raise NotImplementedError

    def combinator(self, strategy: Strategy, written: Strategy) -> Strategy:
        """`strategy` is `written` with its parts translated."""
        return strategy

    def as_written(self, rule: Elementary) -> Elementary:
        """A chance to tell apart what the reader gave one term for."""
        return rule

    def _part(self, strategy: Strategy) -> Strategy:
        if isinstance(strategy, Rule | PythonRule):
            try:
                return self._rule(strategy)
            except RuleError as error:
                raise error.located(strategy.at) from None
        translated = strategy.map(self._part)
        if isinstance(translated, Case):
            translated = translated._replace(patterns=tuple([self._pattern(p, None) for p in translated.patterns]))
        return self.combinator(translated, strategy)

    def _rule(self, written: Rule | PythonRule) -> Strategy:
        rule = self.as_written(written)
        if isinstance(rule, PythonRule):
            function = rule.function if rule.raw else partial(self._results, rule)
            return rule._replace(pattern=self._pattern(rule.pattern, rule.at), function=function, raw=True)
        assert isinstance(rule, Rule)
        assert isinstance(written, Rule)
        strategies = [self._part(strategy) for strategy in written.strategies]
        self.variables = rule.variables()[-1]
        left, *patterns = self.patterns([rule.left, *rule.patterns])
        clauses = tuple(map(Where, patterns, strategies, [self.expression(term) for term in rule.subjects]))
        return _Translated(written, left, self.expression(rule.right), clauses)

    def _pattern(self, pattern: Term, at: Span | None) -> Term:
        scope = Scope(at)
        scope.add_pattern(pattern)
        self.variables = scope.kinds
        return self.patterns([pattern])[0]

    def _call(self, call: PythonCall, *args: Term) -> Term | None:
        value = call.function(*map(self.bridge.value_of, args))
        return None if value is None else self.bridge.term_of(value, call.strings)

    def _results(self, rule: PythonRule, /, **bindings: Value) -> Iterator[Term]:
        returned = rule.function(**{name: self._argument(value) for name, value in bindings.items()})
        for value in returned if isinstance(returned, Iterator) else () if returned is None else (returned,):
            yield self.bridge.term_of(value, rule.strings)

    def _argument(self, value: Value) -> Any:
        bridge = self.bridge
        if isinstance(value, Term):
            return bridge.value_of(value)
        if isinstance(value, Context):
            return lambda filling: bridge.value_of(value.plug(bridge.term_of(filling, "atoms"), self.program.theory))
        return list(map(bridge.value_of, value))


class TermCall(PythonCall):
    """A function of terms that may call into the user's code, or into a library that recurses."""

    def __call__(self, *args: Term) -> Any:
        return call_at_usual_depth(self.function, args)


class _Translated(Rule):
    def __init__(self, rule: Rule, left: Term, right: Term, clauses: tuple[Where, ...]) -> None:
        super().__init__(left, right, clauses, rule.label, rule.at)
        self.__dict__["_written"] = rule

    @property
    def written(self) -> Rule:
        rule: Rule = self.__dict__.get("_written", self)  # a copy lacks it
        return rule


def _rules_in(strategy: Strategy) -> Iterator[Elementary]:
    waiting = [strategy]
    while waiting:
        part = waiting.pop()
        if isinstance(part, Elementary):
            yield part
        else:
            waiting += part.parts()
