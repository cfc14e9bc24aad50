"""Rules whose sides are written in Python."""

from __future__ import annotations

import ast
import re
import textwrap
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import count
from typing import Any

from funlog.bridges.grammar import LISTS_WITH_GAPS, Field, grammar, kind_of
from funlog.bridges.source.text import LINE_END, Origin, Text, masked, parse
from funlog.bridges.trees import convert
from funlog.bridges.values import from_value
from funlog.engine.strategy import Strategy
from funlog.errors import RuleError, Source, Span
from funlog.evaluation.builtins import BUILTINS
from funlog.rules.rule import Rule
from funlog.terms import LIST, Arity, String, Symbol, Term, Variable, compound, forms

_VARIABLE = re.compile(r"((?:[^\W_]\w*?)?)(?<!_)(_{1,3})")
_QUOTED = re.compile(r"`(\w+)`")
_QUOTE = "\u02cb"  # looks like a backquote, but is a letter to Python's parser
_ANY = Variable("")
_ANY_CONTEXT = forms.EITHER(Symbol("Load")(), forms.EITHER(Symbol("Store")(), Symbol("Del")()))

# The places of a name. It is a label in `a.name` and in `f(name=1)`, and an identifier where else it is no expression.
_STATEMENT, _ARGUMENT, _ITEM, _INDEX, _EXPRESSION = "statement", "argument", "item", "index", "expression"
_PARAMETERS, _PARAMETER, _LABEL, _IDENTIFIER = "parameters", "parameter", "label", "identifier"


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


@lru_cache(maxsize=512)
def _read(source: str, name: str) -> Text:
    source = LINE_END.sub("\n", source).strip("\n")
    if source[:1] in (" ", "\t"):
        source = textwrap.dedent(source)
    mask, _ = masked(source)
    for found in _QUOTED.finditer(mask):
        source = source[: found.start()] + _QUOTE + found[1] + _QUOTE + source[found.end() :]
    source = source.rstrip() + "\n"
    return Text(source, parse(source, name))


def _variable(name: str) -> Variable | None:
    found = _VARIABLE.fullmatch(name)
    return Variable(found[1], Arity(found[2])) if found else None


def _names(node: Any, place: str = _EXPRESSION) -> Iterator[tuple[str, str]]:
    """Each name in a tree, with the kind of its place."""
    if isinstance(node, ast.Name):
        yield node.id, place
    elif isinstance(node, ast.Expr):
        yield from _names(node.value, _STATEMENT)
    elif name := _sole_parameter(node):
        yield name, _PARAMETERS
    elif isinstance(node, ast.AST) and not isinstance(node, ast.Constant):
        for field, value in ast.iter_fields(node):
            for item in value if isinstance(value, list) else [value]:
                if isinstance(item, str):
                    yield item, _place_of_identifier(node)
                else:
                    is_argument = isinstance(node, ast.Call) and field == "args"
                    inner = {"elts": _ITEM, "bases": _ITEM, "slice": _INDEX}.get(field, _EXPRESSION)
                    yield from _names(item, _ARGUMENT if is_argument else inner)


def _place_of_identifier(node: ast.AST) -> str:
    return (
        _LABEL
        if isinstance(node, ast.Attribute | ast.keyword)
        else _PARAMETER
        if type(node) is ast.arg
        else _IDENTIFIER
    )


def _sole_parameter(node: ast.AST) -> str | None:
    is_plain = isinstance(node, ast.arguments) and len(node.args) == 1 and len(list(ast.walk(node))) == 2
    return node.args[0].arg if isinstance(node, ast.arguments) and is_plain else None


class _Sides:
    """What a variable matches follows from its places on both sides: it must fit wherever it is put."""

    def __init__(
        self, left: str, right: str, head: Callable[[str], Symbol], marked: Callable[[Term, Origin], Term]
    ) -> None:
        self._head, self._marked = head, marked
        self._left, self._right = _read(left, "the left side"), _read(right, "the right side")
        self._arities: dict[str, Arity] = {}
        self._found: dict[str, set[str]] = defaultdict(set)  # the places of each variable on the left
        self._put: dict[str, set[str]] = defaultdict(set)  # and on the right
        self._keywords: dict[str, list[str]] = {}  # the variables for the keyword arguments that a sequence takes
        self._numbers = count()
        lefts, rights = self._left.tree.body, self._right.tree.body
        self._is_expression = all(len(side) == 1 and isinstance(side[0], ast.Expr) for side in (lefts, rights))
        self._roots: list[Any] = [side[0].value if self._is_expression else side for side in (lefts, rights)]  # type: ignore[attr-defined]
        self._survey()
        self.is_for_blocks = not self._is_expression and (
            len(lefts) != 1 or len(rights) != 1 or any(self._is_sequence(statement) for statement in rights)
        )

    def _survey(self) -> None:
        left, right = [root if self._is_expression else ast.Module(root, []) for root in self._roots]
        for name, place in _names(left):
            if (variable := _variable(name)) and variable.name:
                if self._arities.setdefault(variable.name, variable.arity) is not variable.arity:
                    raise _error(self._left, name, f"{variable.name} has a different number of underscores elsewhere")
                self._found[variable.name].add(place)
        for name, place in _names(right):
            if (variable := _variable(name)) and variable.name in self._arities:
                raise _error(
                    self._right, name, f"{name} is a pattern, but a value is due here", f"write {variable.name}"
                )
            self._put[name].add(place)
        if self._is_expression and self._is_sequence(self._right.tree.body[0]):
            raise _not_one(self._right, self._roots[1].id, f"write [{self._roots[1].id}]")
        bare = [_variable(name) for name, _ in _names(left)] if _is_only_names(self._left.tree) else [None]
        if all(bare) and (len(bare) < 2 or all(v and v.arity is Arity.ANY for v in bare)):
            raise RuleError("the left side must be more than a variable", Source(self._left.source).whole())

    def terms(self) -> tuple[Term, Term]:
        left, right = self._pattern(self._roots[0]), self._template(self._roots[1])
        if self.is_for_blocks:
            before, after = "before'", "after'"
            left = LIST(Variable(before, Arity.ANY), *left.args, Variable(after, Arity.ANY))
            right = LIST(LIST(Symbol(before)), *right.args, LIST(Symbol(after)))
        elif not self._is_expression:
            left, right = left.args[0], right.args[0]
        for name, arity in self._arities.items():
            for cls, places in (("Starred", {_ARGUMENT, _ITEM}), ("Slice", {_INDEX})):
                if arity is Arity.ONE and self._found[name] <= places and self._put[name] - places - {_LABEL}:
                    left = forms.GUARDED(left, forms.UNEQUAL(Symbol("Head")(self._value(name)), Symbol(cls)))
        return left, right

    def _pattern(self, node: Any) -> Term:
        if isinstance(node, list):
            return compound(LIST, tuple([self._pattern(item) for item in node]))
        if isinstance(node, str):
            variable = _variable(node)
            return self._blank(variable, test=Symbol("String")) if variable else String(node.strip(_QUOTE))
        if not isinstance(node, ast.AST):
            return _constant(node)
        if (variable := _variable(_name_of(node) or "")) and self._stands_for(node, variable):
            return self._blank(variable, whole=isinstance(node, ast.arguments))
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
            raise _not_one(self._left, _name_of(value) or value, "use one underscore")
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
        variable = _variable(call.args[-1].id) if isinstance(call.args[-1], ast.Name) else None
        if not variable or variable.arity is Arity.ONE or self._put[variable.name] - {_ARGUMENT}:
            return keywords
        names = [variable.name and variable.name + "'" * (2 + i) for i in range(len(keywords.args) + 1)]
        names = self._keywords.setdefault(variable.name, names) if variable.name else names
        if len(names) != len(keywords.args) + 1:
            return keywords
        rests = [Variable(name, Arity.ANY) for name in names]
        return LIST(rests[0], *[item for pair in zip(keywords.args, rests[1:], strict=True) for item in pair])

    def _template(self, node: Any) -> Term:
        if isinstance(node, list):
            return compound(LIST, tuple([self._template(item) for item in node]))
        if isinstance(node, str):
            is_variable = node in self._arities and self._is_identifier(node)
            return self._value(node) if is_variable else String(node.strip(_QUOTE))
        if not isinstance(node, ast.AST):
            return _constant(node)
        name = _name_of(node)
        if name in self._arities and self._stands_for(node, Variable(name, self._arities[name])):
            return self._value(name)
        fields = {field.name: self._field_template(node, getattr(node, field.name)) for field in kind_of(node).fields}
        if isinstance(node, ast.Call):
            taken = [Symbol(name) for item in node.args for name in self._keywords.get(_name_of(item) or "", ())]
            fields["keywords"] = LIST(*taken, *fields["keywords"].args)
        term = compound(self._head(type(node).__name__), tuple(fields.values()))
        return self._marked(term, Origin(node, self._right)) if fields else term

    def _field_template(self, node: ast.AST, value: Any) -> Term:
        if isinstance(node, ast.Constant):
            return _constant(value)
        if isinstance(value, ast.Name) and self._arities.get(value.id, Arity.ONE) is not Arity.ONE:
            raise _not_one(self._right, value.id, f"write [{value.id}]")
        return self._template(value)

    def _stands_for(self, node: ast.AST, variable: Variable) -> bool:
        """Whether the variable takes the place of the node that spells it, and not of a part of that node."""
        places = self._found[variable.name] | self._put[variable.name] - {_LABEL} if variable.name else set()
        if isinstance(node, ast.Expr):
            return places <= {_STATEMENT}
        if isinstance(node, ast.arguments):
            return variable.arity is Arity.ANY and places <= {_PARAMETERS}
        return variable.arity is not Arity.ONE or (
            isinstance(node, ast.Name) and not self._is_identifier(variable.name)
        )

    def _is_identifier(self, name: str) -> bool:
        places = self._found[name] | self._put[name] - {_LABEL}
        return bool(places & {_LABEL, _IDENTIFIER, _PARAMETER, _PARAMETERS})

    def _is_sequence(self, statement: ast.stmt) -> bool:
        return self._arities.get(_name_of(statement) or "", Arity.ONE) is not Arity.ONE

    def _blank(self, variable: Variable, *, whole: bool = False, test: Symbol | None = None) -> Variable:
        name = variable.name and self._value(variable.name).name
        return Variable(name, Arity.ONE if whole else variable.arity, test)

    def _value(self, name: str) -> Symbol:
        """A variable must not capture a head, as `arg_` would."""
        is_taken = name in grammar() or Symbol(name) in BUILTINS or name in ("bytes", "complex", "float", "Ellipsis")
        return Symbol(name + "'" * is_taken)


def _name_of(node: Any) -> str | None:
    """The name that is all there is to a node, if there is one."""
    if isinstance(node, ast.Expr):
        node = node.value
    if isinstance(node, ast.arg):
        return None if node.annotation else node.arg
    if isinstance(node, ast.alias):
        return None if node.asname else node.name
    return node.id if isinstance(node, ast.Name) else _sole_parameter(node)


def _is_only_names(tree: ast.Module) -> bool:
    return all(isinstance(statement, ast.Expr) and _name_of(statement) for statement in tree.body)


def _constant(value: object) -> Term:
    term: Term = convert(value, from_value, share=True)
    return term


def _error(side: Text, name: str, problem: str, mend: str | None = None) -> RuleError:
    found = re.search(rf"(?<!\w){re.escape(name)}(?!\w)", side.source)
    return RuleError(problem, Span(Source(side.source), *found.span()) if found else None, mend)


def _not_one(side: Text, name: str, mend: str) -> RuleError:
    return _error(side, name, f"{name} is a sequence, but one node is due here", mend)
