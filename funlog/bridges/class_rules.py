"""Rules over classes with fields: dataclasses, and the nodes of Python's syntax."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cache

from funlog.bridges.translation import Translation
from funlog.bridges.values import VALUE_HEADS
from funlog.combinators import RWRule
from funlog.engine.strategy import Elementary, Strategy
from funlog.errors import ParseError, RuleError, Source, Span, counted, suggest
from funlog.evaluation.builtins import BUILTINS, LAZY_FORMS
from funlog.evaluation.expressions import Kind, is_variable_head
from funlog.evaluation.library import library
from funlog.linking.reach import terms_of
from funlog.linking.strategy_text import to_rule
from funlog.matching.patterns import ATOM_KINDS
from funlog.matching.variables import is_sequence
from funlog.program import Program
from funlog.resources.tuples import NamedTuple
from funlog.rules.python_rule import PythonRule
from funlog.rules.rule import Rule
from funlog.syntax.printer import OPERATORS
from funlog.syntax.reader import read_expression, read_statements
from funlog.terms import FREE, LIST, Arity, Symbol, Term, Variable, compound, forms, subterms, transform

_OURS = frozenset([*BUILTINS, *LAZY_FORMS, *library(FREE), *ATOM_KINDS, *VALUE_HEADS])
_FIELD = Symbol("Field")  # `name=value` in a class that is not known
_CALLED_NAME = re.compile(r'"(?:[^"\\]|\\.)*"|`(?:[^`\\]|\\.)*`|#.*|(?<![\w\'])(\w+)(?=\s*[(\[])')


@cache
def class_head(name: str) -> Symbol:
    """The head of a class. It gets a prime if its name means something to FunLog."""
    return Symbol(name + "'" * (Symbol(name) in _OURS))


class Shape(NamedTuple):
    name: str
    fields: tuple[str, ...]

    @property
    def head(self) -> Symbol:
        return class_head(self.name)


class ClassTranslation(Translation):
    """Gives the names of classes their heads, and puts fields that are named or left out in their places."""

    def __init__(self, source: Program, shapes: Mapping[Symbol, Shape]) -> None:
        super().__init__(source)
        self.shapes = {**{Symbol(shape.name): shape for shape in shapes.values()}, **shapes}
        self._renamed: dict[Term | None, Symbol] = {n: s.head for n, s in self.shapes.items() if n is not s.head}
        self._operators = {str(name) for name in self._renamed if name in OPERATORS}
        for name in source.environment.functions.keys() & shapes.keys():
            self.define(name, lambda *args: None)

    def default(self, shape: Shape, field: str) -> Term | None:
        """An expression for a field that a right side leaves out."""
        raise NotImplementedError

    def node(self, shape: Shape, fields: list[Term], *, is_pattern: bool) -> Term:
        return compound(shape.head, tuple(fields))

    def patterns(self, patterns: list[Term]) -> list[Term]:
        return [self._matching(pattern) for pattern in patterns]

    def _matching(self, term: Term) -> Term:
        head = term.head
        if isinstance(term, Variable) and term.head_test in self._renamed:
            return Variable(term.name, term.arity, self._renamed[term.head_test])
        if head is None:
            return term
        if head is forms.GUARDED:
            return head(self._matching(term.args[0]), self.expression(term.args[1]))
        args = [self._matching(item) for item in term.args]
        if head in self.shapes and head is not LIST:
            return self.node(self.shapes[head], self._fields(self.shapes[head], args, is_pattern=True), is_pattern=True)
        return self.other(head, args, is_pattern=True)

    def expression(self, term: Term) -> Term:
        head = term.head
        if head is None:
            return self._renamed[term] if term in self._renamed and str(term) not in self.variables else term
        if head is forms.OPTION:
            return head(term.args[0], self.expression(term.args[1]))
        args = [self.expression(item) for item in term.args]
        shape = None if head in OPERATORS or is_variable_head(head, self.variables) else self.shapes.get(head)
        if shape is None:
            return self.other(head, args, is_pattern=False)
        if len(args) > len(shape.fields) and Symbol(shape.name) in _OURS:  # Mod(n, 2) is not the node Mod()
            return self.other(Symbol(shape.name), args, is_pattern=False)
        return self.node(shape, self._fields(shape, args, is_pattern=False), is_pattern=False)

    def other(self, head: Symbol, args: list[Term], *, is_pattern: bool) -> Term:
        """A compound that is of no known class. The value may just lack that class, so it is no error yet."""
        return compound(head, tuple([_FIELD(*_named(item)) if item.head is forms.OPTION else item for item in args]))

    def misreads(self, shape: Shape) -> bool:
        """Whether the rules of this run would have been translated otherwise, had the class been known."""
        terms = (term for part in self.reaches(self.written) for term in terms_of(part))
        uses = (part for term in terms for part in subterms(term) if part.head is Symbol(shape.name))
        return any(
            use.head is not shape.head
            or len(use.args) != len(shape.fields)
            or any(a.head is forms.OPTION for a in use.args)
            for use in uses
        )

    def combinator(self, strategy: Strategy, written: Strategy) -> Strategy:
        if isinstance(strategy, RWRule):
            return strategy._replace(prohibit=frozenset(self._renamed.get(name, name) for name in strategy.prohibit))
        return strategy

    def _fields(self, shape: Shape, args: list[Term], *, is_pattern: bool) -> list[Term]:
        placed = [item for item in args if item.head is not forms.OPTION]
        named = [_named(item) for item in args if item.head is forms.OPTION]
        mend = f"write {shape.name}({', '.join(shape.fields)})"
        if any(map(self._is_sequence, placed)):
            if named:
                raise RuleError(f"{shape.name} has both a sequence and named fields", mend="leave the sequence out")
            return placed
        if len(placed) > len(shape.fields):
            raise RuleError(f"{shape.name} has {counted(len(shape.fields), 'field')}, not {len(placed)}", mend=mend)
        given = dict(zip(shape.fields, placed, strict=False))
        for name, value in named:
            if name not in shape.fields:
                raise RuleError(f"{shape.name} has no field {name}", mend=suggest(name, shape.fields) or mend)
            if name in given:
                raise RuleError(f"the field {name} of {shape.name} is given twice", mend=mend)
            if self._is_sequence(value):
                raise RuleError(f"the field {name} takes one value, not a sequence", mend=f"write {name}=[{value}]")
            given[name] = value
        for name in shape.fields:
            if name not in given:
                if (default := Variable("", Arity.ONE) if is_pattern else self.default(shape, name)) is None:
                    raise RuleError(f"{shape.name} needs its field {name}", mend=mend)
                given[name] = default
        return [given[name] for name in shape.fields]

    def _is_sequence(self, term: Term) -> bool:
        return is_sequence(term) or (isinstance(term, Symbol) and self.variables.get(term.name) is Kind.SEQUENCE)

    def as_written(self, rule: Elementary) -> Elementary:
        """`Plus(a, b)` may name a class, but `a + b` is a sum. They read as one term, so the text is read again."""
        if rule.at is None or not any(name in rule.at.text for name in self._operators):
            return rule
        for syntax in self._read_with_primes(rule.at):
            if isinstance(rule, PythonRule):
                return rule._replace(pattern=syntax)
            for part in subterms(syntax):
                if part.head is forms.RULE and _sides(to_rule(transform(part, self._unprimed), None)) == _sides(rule):
                    return to_rule(part, rule.at, rule.label)
        return rule

    def _read_with_primes(self, at: Span) -> tuple[Term, ...]:
        text = _CALLED_NAME.sub(lambda found: found[0] + "'" * (found[1] in self._operators), at.text)
        try:
            return (read_expression(text),)
        except ParseError:  # a statement of a file, then
            return next(read_statements(Source(text))).parts

    def _unprimed(self, term: Term) -> Term:
        shape = self.shapes.get(term.head) if term.head else None
        return compound(Symbol(shape.name), term.args) if shape and shape.name in self._operators else term


def _named(option: Term) -> tuple[str, Term]:
    name, value = option.args
    assert isinstance(name, Symbol)
    return name.name, value


def _sides(rule: Elementary) -> tuple[Term, ...]:
    assert isinstance(rule, Rule)
    return (rule.left, rule.right, *rule.patterns, *rule.subjects)
