"""Rules for syntax trees whose nodes have tags. See syntax_trees.py."""

from __future__ import annotations

import ast
from itertools import count

from funlog.bridges.class_rules import ClassTranslation, Shape, class_head
from funlog.bridges.grammar import grammar
from funlog.bridges.source.rule import SourceRule
from funlog.bridges.source.text import Origin
from funlog.bridges.syntax_walks import SPLICE, Walk
from funlog.combinators import BottomUp, Innermost, Outermost, Ref, RWRule, TopDown
from funlog.engine.strategy import Elementary, Strategy
from funlog.evaluation.expressions import is_variable_head
from funlog.matching.variables import is_sequence, subpatterns
from funlog.program import Program
from funlog.rules.rule import Rule
from funlog.terms import LIST, Arity, Boolean, Symbol, Term, Variable, compound, forms, transform

NEW = Symbol("@")  # the tag of a node that has no text
_AT, _BARE, _IS_TAG = Symbol("with tag"), Symbol("without tags"), Symbol("is a tag")
_COMPARING = frozenset(map(Symbol, ["Equal", "Unequal", "FreeQ", "MemberQ", "Length", "Size", "ReplaceAll"]))
_LOAD = Symbol("Load")()
_CONTEXTS = (Symbol("Store")(), Symbol("Del")())
_ANY = Variable("", Arity.ONE)


def is_tag(term: Term) -> bool:
    return isinstance(term, Symbol) and term.name.startswith("@")


def untagged(root: Term) -> Term:
    """What is compared when two parts are asked to be the same. Load and store are alike there."""

    def bare(term: Term) -> Term:
        if term.head is None or not term.args or not is_tag(term.args[-1]):
            return term
        return compound(term.head, tuple([_LOAD if item in _CONTEXTS else item for item in term.args[:-1]]))

    return transform(root, bare)


def _tagged(root: Term) -> Term:
    def new(term: Term) -> Term:
        is_node = term.head is not None and term.head is not LIST and term.head.name.rstrip("'") in grammar()
        return compound(term.head, (*term.args, NEW)) if term.head and is_node and term.args else term

    return transform(untagged(root), new)


class SyntaxTranslation(ClassTranslation):
    def __init__(self, source: Program) -> None:
        shapes = [Shape(name, tuple([field.name for field in kind.fields])) for name, kind in grammar().items()]
        super().__init__(source, {shape.head: shape for shape in shapes})
        self.templates: dict[Term, Origin] = {}  # the nodes of right sides that were written in Python, by their tags
        self._numbers = count()
        self.define(_BARE, untagged)
        self.define(_AT, _tagged)
        self.define(_IS_TAG, lambda term: Boolean(is_tag(term)))

    def serve(self, bridge: object) -> None:
        super().serve(bridge)
        if bridge is not None:
            self.bridge.templates = self.templates

    def as_written(self, rule: Elementary) -> Elementary:
        if not isinstance(rule, SourceRule):
            return super().as_written(rule)

        def marked(term: Term, origin: Origin) -> Term:
            self.templates[tag := Symbol(f"@rule {len(self.templates)}")] = origin
            return _AT(term, tag)

        return Rule(*rule.sides(class_head, marked), label=rule.label)

    def default(self, shape: Shape, field: str) -> Term | None:
        [known] = [known for known in grammar()[shape.name].fields if known.name == field]
        if known.is_required:
            return None
        return LIST() if known.quantifier == "*" else _LOAD if known.type is ast.expr_context else Symbol("None")

    def node(self, shape: Shape, fields: list[Term], *, is_pattern: bool) -> Term:
        return compound(shape.head, (*fields, _ANY if is_pattern else NEW) if shape.fields else ())

    def other(self, head: Symbol, args: list[Term], *, is_pattern: bool) -> Term:
        if head is _AT:
            node, tag = args
            return compound(node.head or head, (*node.args[:-1], tag))
        if head is forms.ANY_HEAD:
            args = [*args, Variable("", Arity.ONE, Symbol("Symbol"))]
        elif not is_pattern and is_variable_head(head, self.variables):
            args = [*args, NEW]
        elif not is_pattern and head in _COMPARING:
            compared = compound(head, tuple([_BARE(item) for item in args]))
            return _AT(compared) if head.name == "ReplaceAll" else compared
        return super().other(head, args, is_pattern=is_pattern)

    def patterns(self, patterns: list[Term]) -> list[Term]:
        bound: set[str] = set()
        left, *others = [self._linear(pattern, bound) for pattern in super().patterns(patterns)]
        if _may_be_tag(left):
            whole = Symbol(f"whole {next(self._numbers)}")
            left = forms.GUARDED(forms.NAMED(whole, left), forms.NOT(_IS_TAG(whole)))
        return [left, *others]

    def _linear(self, pattern: Term, bound: set[str]) -> Term:
        """A variable that occurs again must match the same but for tags, so it becomes a new one with a guard."""
        head, args = pattern.head, pattern.args
        if head is forms.EITHER:
            branches = [(item, set(bound)) for item in args]
            pattern = compound(head, tuple([self._linear(item, seen) for item, seen in branches]))
            bound.update(*[seen for _, seen in branches])
            return pattern
        if head is not None and head is not forms.OPTIONAL and head is not forms.DEFAULT:
            inner = subpatterns(pattern)
            start = int(head is forms.NAMED or head is forms.INSIDE)
            linear = [self._linear(item, bound) for item in inner]
            pattern = compound(head, (*args[:start], *linear, *args[start + len(inner) :]))
        name = pattern.name if isinstance(pattern, Variable) else str(args[0]) if head is forms.NAMED else ""
        if not name or name not in bound:
            bound.add(name)
            return pattern
        again = Symbol(f"{name} {next(self._numbers)}")
        plain = Variable("", pattern.arity, pattern.head_test) if isinstance(pattern, Variable) else pattern.args[1]
        first, second = [LIST(item) if is_sequence(plain) else item for item in (Symbol(name), again)]
        return forms.GUARDED(forms.NAMED(again, plain), forms.EQUAL(_BARE(first), _BARE(second)))

    def combinator(self, strategy: Strategy, written: Strategy) -> Strategy:
        strategy = super().combinator(strategy, written)
        if isinstance(strategy, TopDown | BottomUp):
            return Walk(strategy.step, isinstance(strategy, TopDown))
        if isinstance(strategy, Innermost | Outermost | RWRule) and any(map(self._may_split, self.reaches(written))):
            return strategy._replace(step=strategy.step >> SPLICE)
        return strategy

    def _may_split(self, part: Strategy) -> bool:
        is_parameter = isinstance(part, Ref) and part.name not in self.program.definitions
        return is_parameter or (isinstance(part, SourceRule) and part.is_for_blocks)


def _may_be_tag(pattern: Term) -> bool:
    if isinstance(pattern, Variable):
        return pattern.head_test in (None, Symbol("Symbol"))
    is_wrapper = isinstance(pattern.head, forms.Marker) and pattern.head is not forms.ANY_HEAD
    return is_wrapper and any(map(_may_be_tag, subpatterns(pattern)))
