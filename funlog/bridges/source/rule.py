"""Rules whose sides are written in Python."""

from __future__ import annotations

import ast
import re
import textwrap
from collections.abc import Callable
from itertools import count
from typing import Any

from funlog.bridges.grammar import LISTS_WITH_GAPS, Field, grammar, kind_of
from funlog.bridges.source.text import LINE_END, Origin, Text, masked, parse
from funlog.bridges.source.variables import Variables, misuse, name_of, variable_in
from funlog.bridges.trees import convert
from funlog.bridges.values import VALUE_HEADS, from_value
from funlog.engine.strategy import Strategy
from funlog.errors import RuleError, Source
from funlog.evaluation.builtins import BUILTINS
from funlog.rules.rule import Rule
from funlog.terms import LIST, Arity, String, Symbol, Term, Variable, compound, forms

_QUOTED = re.compile(r"`(\w+)`")
_QUOTE = "\u02cb"  # looks like a backquote, but is a letter to Python's parser
_ANY = Variable("")
_ANY_CONTEXT = forms.EITHER(Symbol("Load")(), forms.EITHER(Symbol("Store")(), Symbol("Del")()))


def python_rule(left: str, right: str) -> Strategy:
    """A rule for `rewrite_source`, or for `rewrite` on a syntax tree. Each side is an expression, or statements.

    In `python_rule("len(x_) == 0", "not x")`, `x_` stands for one node, and `x` on the right is what it matched. `xs__`
    stands for one or more, and `xs___` for any number. Backquotes make a name literal. An empty right side deletes.
    """
    if not (isinstance(left, str) and isinstance(right, str)):
        raise RuleError("both sides of a python_rule must be text", mend='write python_rule("len(x_) == 0", "not x")')
    return SourceRule(left, right)


class SourceRule(Rule):
    """Its `left` and `right` are for the terms of `from_ast`."""

    texts: tuple[str, str]
    is_for_blocks: bool  # it matches a list of statements, since one side has more or fewer than one

    def __init__(self, left: str, right: str) -> None:
        sides = _Sides(left, right, Symbol, lambda term, _: term)
        super().__init__(*sides.terms())
        self._set(**self._fields(), texts=(left, right), is_for_blocks=sides.is_for_blocks)

    def sides(self, head: Callable[[str], Symbol], marked: Callable[[Term, Origin], Term]) -> tuple[Term, Term]:
        """The sides with `head` for each class, and with each node of the right side `marked` with its text."""
        return _Sides(*self.texts, head, marked).terms()


def _read(source: str, name: str) -> Text:
    source = LINE_END.sub("\n", source).strip("\n")
    if source[:1] in (" ", "\t"):
        source = textwrap.dedent(source)
    mask, _ = masked(source)
    for found in _QUOTED.finditer(mask):
        source = source[: found.start()] + _QUOTE + found[1] + _QUOTE + source[found.end() :]
    source = source.rstrip() + "\n"
    return Text(source, parse(source, name))


class _Sides:
    def __init__(
        self, left: str, right: str, head: Callable[[str], Symbol], marked: Callable[[Term, Origin], Term]
    ) -> None:
        self._head, self._marked = head, marked
        self._left, self._right = _read(left, "the left side"), _read(right, "the right side")
        lefts, rights = bodies = [self._left.tree.body, self._right.tree.body]
        values = [body[0].value for body in bodies if len(body) == 1 and isinstance(body[0], ast.Expr)]
        self._is_expression = len(values) == 2
        self._roots: list[Any] = [*values] if self._is_expression else [*bodies]
        self._variables = Variables(self._left, self._right, self._roots)
        self._keywords: dict[str, list[str]] = {}  # the variables for the keyword arguments that a sequence takes
        self._numbers = count()
        bare = [variable_in(name_of(statement)) for statement in lefts]
        if all(bare) and (len(bare) < 2 or all(variable and variable.arity is Arity.ANY for variable in bare)):
            raise RuleError("the left side must be more than a variable", Source(self._left.source).whole())
        is_one_for_one = len(lefts) == len(rights) == 1 and not self._is_sequence(rights[0])
        self.is_for_blocks = not (self._is_expression or is_one_for_one)

    def terms(self) -> tuple[Term, Term]:
        left, right = self._pattern(self._roots[0]), self._single(self._roots[1])
        if self.is_for_blocks:
            before, after = "before'", "after'"
            left = LIST(Variable(before, Arity.ANY), *left.args, Variable(after, Arity.ANY))
            right = LIST(LIST(Symbol(before)), *right.args, LIST(Symbol(after)))
        elif not self._is_expression:
            left, right = left.args[0], right.args[0]
        for name, cls in self._variables.unfit_classes():
            left = forms.GUARDED(left, forms.UNEQUAL(Symbol("Head")(_value(name)), Symbol(cls)))
        return left, right

    def _pattern(self, node: Any) -> Term:
        if isinstance(node, list):
            return compound(LIST, tuple([self._pattern(item) for item in node]))
        if isinstance(node, str):
            variable = variable_in(node)
            return _blank(variable.name, variable.arity, Symbol("String")) if variable else String(node.strip(_QUOTE))
        if not isinstance(node, ast.AST):
            return _constant(node)
        if (variable := variable_in(name_of(node))) and self._variables.stands_for(node, variable):
            return _blank(variable.name, Arity.ONE if isinstance(node, ast.arguments) else variable.arity)
        fields = {field.name: self._field_pattern(node, field) for field in kind_of(node).fields}
        if isinstance(node, ast.Call) and node.args:
            fields["keywords"] = self._with_other_keywords(node, fields["keywords"])
        return compound(self._head(type(node).__name__), tuple(fields.values()))

    def _field_pattern(self, node: ast.AST, field: Field) -> Term:
        if field.name in ("ctx", "kind", "type_comment", "simple"):
            return _ANY_CONTEXT if field.name == "ctx" and isinstance(node, ast.List) else _ANY
        value = getattr(node, field.name)
        pattern = _constant(value) if isinstance(node, ast.Constant) else self._pattern(value)
        if isinstance(pattern, Variable) and pattern.arity is not Arity.ONE:
            raise _not_one(self._left, name_of(value) or value, "use one underscore")
        if field.name in LISTS_WITH_GAPS:
            return LIST(*map(self._present, pattern.args))
        return self._present(pattern) if field.quantifier == "?" else pattern

    def _present(self, pattern: Term) -> Term:
        """A variable is a node, so `return x_` does not match a bare `return`."""
        if not isinstance(pattern, Variable) or pattern.head_test or pattern.arity is not Arity.ONE:
            return pattern
        name = pattern.name or f"any{next(self._numbers)}'"
        return forms.GUARDED(Variable(name), forms.NOT(Symbol("AtomQ")(Symbol(name))))

    def _with_other_keywords(self, call: ast.Call, keywords: Term) -> Term:
        """A sequence at the end of the arguments also takes the keyword arguments that are not spelled out."""
        variable = variable_in(name_of(call.args[-1]))
        if not variable or not self._variables.takes_keywords(variable):
            return keywords
        names = [variable.name and variable.name + "'" * (2 + index) for index in range(len(keywords.args) + 1)]
        if variable.name and self._keywords.setdefault(variable.name, names) != names:
            return keywords
        rests = [Variable(name, Arity.ANY) for name in names]
        return LIST(rests[0], *[item for pair in zip(keywords.args, rests[1:], strict=True) for item in pair])

    def _template(self, node: Any) -> Term:
        variables = self._variables
        if isinstance(node, list):
            return compound(LIST, tuple([self._template(item) for item in node]))
        if isinstance(node, str):
            variable = variables.meant_by(node)
            is_variable = variable is not None and variables.is_identifier(variable.name)
            return _value(variable.name) if variable and is_variable else String(node.strip(_QUOTE))
        if not isinstance(node, ast.AST):
            return _constant(node)
        if (variable := variables.meant_by(name_of(node))) and variables.stands_for(node, variable):
            return _value(variable.name)
        convert_field = _constant if isinstance(node, ast.Constant) else self._single
        fields = {field.name: convert_field(getattr(node, field.name)) for field in kind_of(node).fields}
        if isinstance(node, ast.Call):
            passed = [variable.name for item in node.args if (variable := variables.meant_by(name_of(item)))]
            taken = [Symbol(rest) for name in passed for rest in self._keywords.get(name, ())]
            fields["keywords"] = LIST(*taken, *fields["keywords"].args)
        term = compound(self._head(type(node).__name__), tuple(fields.values()))
        return self._marked(term, Origin(node, self._right)) if fields else term

    def _single(self, node: Any) -> Term:
        if isinstance(node, ast.Name) and self._is_sequence(node):
            raise _not_one(self._right, node.id, f"write [{node.id}]")
        return self._template(node)

    def _is_sequence(self, node: ast.AST) -> bool:
        variable = self._variables.meant_by(name_of(node))
        return variable is not None and variable.arity is not Arity.ONE


def _value(name: str) -> Symbol:
    """A variable must not capture a head, as `arg_` would."""
    is_taken = name in grammar() or Symbol(name) in {*BUILTINS, *VALUE_HEADS} or name == "Ellipsis"
    return Symbol(name + "'" * is_taken)


def _blank(name: str, arity: Arity, test: Symbol | None = None) -> Variable:
    return Variable(name and _value(name).name, arity, test)


def _constant(value: Any) -> Term:
    term: Term = convert(value, from_value, share=True)
    return term


def _not_one(side: Text, name: str, mend: str) -> RuleError:
    return misuse(side, name, f"{name} is a sequence, but one node is due here", mend)
