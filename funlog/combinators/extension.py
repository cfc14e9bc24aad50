"""Matching with extension: a rule over a flat symbol rewrites some of the arguments and keeps the others."""

from __future__ import annotations

from funlog.combinators.conditions import IfThenElse, Once, OrElse, Try
from funlog.combinators.primitives import Choice, Compose, Unary
from funlog.combinators.references import Ref
from funlog.engine.strategy import Deferred, Linker, Strategy
from funlog.matching.variables import is_required, optional_in, subpatterns
from funlog.rules.rule import KEPT, Extension, Rule
from funlog.terms import Arity, Symbol, Term, Theory, Variable, compound, forms
from funlog.terms.theory import operands


class Extended(Unary):
    """`step`, with its text rules extended where they apply to the term itself.

    Each rule is first tried on all the arguments. Then it is tried on a run of neighbours, or under a symbol that is
    also orderless, on any selection. `RWRule(a, extension=True)` is `RWRule(Extended(a))`.
    The result and the other arguments are joined as on a right side, so a sum of numbers alone is added up.
    """

    def linked(self, linker: Linker) -> Strategy:
        step = self.step
        if isinstance(step, Rule):
            return linker.link(Choice(step, *extensions(step, linker.environment.theory)))
        if isinstance(step, Choice | Compose | IfThenElse | Once | OrElse | Try):
            return linker.link(step.map(Extended))
        return self._through(step, linker) if isinstance(step, Ref) else linker.link(step)

    def _through(self, label: Ref, linker: Linker) -> Strategy:
        def body() -> Strategy:
            return linker.link(Extended(linker.lookup(label.name, label.arguments, label.at)))

        if not linker.is_recursive(label.name):
            return body()
        # Wherever it is mentioned, it must be one closure.
        return linker.link(Extended(label._replace(at=None))) if label.at else Deferred(self, body, is_closure=True)


def extensions(rule: Rule, theory: Theory) -> list[Rule]:
    before, after, whole = KEPT + "before", KEPT + "after", Symbol(KEPT + "whole")
    extended: list[Rule] = []
    for head in _root_heads(rule.left):
        if head not in theory.flat:
            continue
        surroundings: list[tuple[tuple[Variable, ...], tuple[Variable, ...]]] = [((), (Variable(after, Arity.SOME),))]
        if head not in theory.orderless:
            surroundings.append(((Variable(before, Arity.SOME),), (Variable(after, Arity.ANY),)))
        for front, back in surroundings:
            left = _surrounded(rule.left, head, front, back)
            kept_before, kept_after = ([Symbol(variable.name) for variable in side] for side in (front, back))
            if _may_select_nothing(rule.left, head, theory):
                kept = forms.QUOTE(head(*kept_before, *kept_after))
                left = forms.GUARDED(forms.NAMED(whole, left), forms.UNEQUAL(whole, kept))
            extended.append(Extension(rule, left, head(*kept_before, rule.right, *kept_after)))
    return extended


def _may_select_nothing(pattern: Term, head: Symbol, theory: Theory) -> bool:
    """Whether the pattern could do without any argument, by an identity or by defaults."""
    while pattern.head is forms.GUARDED:
        pattern = pattern.args[0]
    parts = operands(pattern) if pattern.head is head else [pattern]
    return not any(map(is_required, parts)) and (head in theory.identities or any(map(optional_in, parts)))


def _root_heads(pattern: Term) -> list[Symbol]:
    if pattern.head in (forms.GUARDED, forms.NAMED, forms.TESTED, forms.EITHER):
        return list(dict.fromkeys(head for part in subpatterns(pattern) for head in _root_heads(part)))
    return [pattern.head] if pattern.head else []


def _surrounded(pattern: Term, head: Symbol, front: tuple[Term, ...], back: tuple[Term, ...]) -> Term:
    if pattern.head is forms.GUARDED:  # kept outside, so that the pattern within can be flattened
        return forms.GUARDED(_surrounded(pattern.args[0], head, front, back), pattern.args[1])
    return compound(head, (*front, pattern, *back))
