"""`Compute` as ordinary rules, one or a few for each built-in head, so that it is compiled like any other."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from funlog.compiler.expressions import ORDERINGS
from funlog.engine.strategy import Linker
from funlog.evaluation.builtins import ARITHMETIC, LENGTH
from funlog.rules.compute import LinkedComputation
from funlog.rules.rule import LinkedRule, Rule
from funlog.terms import FALSE, TRUE, Arity, Symbol, Term, Variable, forms

_NUMBER, _STRING, _BOOLEAN = map(Symbol, ("Number", "String", "Boolean"))


class ComputingRule(LinkedRule):
    """A part of `origin`."""

    def __init__(self, rule: Rule, linker: Linker, origin: LinkedComputation) -> None:
        super().__init__(rule, linker)
        self.origin = origin
        self.pattern.collapses = False
        self.is_complete = rule.right is not forms.HOLE


def computing_rules(
    computation: LinkedComputation, calls: Iterable[tuple[Symbol, int]], linker: Linker
) -> list[LinkedRule]:
    """A head that takes any number of arguments gets rules for those numbers that it has in `calls`, and for any."""
    heads = computation.computer.heads
    arities: dict[Symbol, set[int]] = {head: set() for head in heads}
    for head, arity in calls:
        if head in heads:
            arities[head].add(arity)
    rules: list[Rule] = []
    theory = linker.environment.theory
    for head in sorted(heads):
        function = linker.environment.functions.get(head)
        fixed = 3 if head is forms.IF else function and function.arity
        is_free = theory.is_free(head)
        if fixed and head in theory.flat | theory.orderless:
            # A pattern cannot tell the arguments of such a head apart, so its terms are left to the engine.
            rules.append(Rule(head(Variable("", Arity.ANY)), forms.HOLE))
            continue
        for arity in [fixed] if fixed else sorted(arities[head] | {2}) if is_free else []:
            rules += _rules_at(head, arity)
        if not (fixed or is_free) and head in ARITHMETIC:
            rules.append(_always(head, [Variable("x", Arity.ANY, _NUMBER)]))
        elif not fixed:
            rules.append(_if_changed(head, [Variable("x", Arity.ANY if function else Arity.SOME)]))
    return [ComputingRule(rule, linker, computation) for rule in rules]


def _rules_at(head: Symbol, arity: int) -> Iterator[Rule]:
    def variables(kind: Symbol | None = None) -> list[Variable]:
        return [Variable(f"x{index}", head_test=kind) for index in range(arity)]

    if head is forms.IF:
        branch = Variable("x")
        yield Rule(head(TRUE, branch, Variable("")), Symbol("x"))
        yield Rule(head(FALSE, Variable(""), branch), Symbol("x"))
    elif head in ARITHMETIC and head is not forms.POWER:  # which may have no exact value
        yield _always(head, variables(_NUMBER))
    elif head in ORDERINGS:
        yield from (_always(head, variables(kind)) for kind in (_NUMBER, _STRING))
    elif head in (forms.EQUAL, forms.UNEQUAL):
        kinds = _NUMBER, _STRING, _BOOLEAN
        yield from (_always(head, [variables(left)[0], variables(right)[1]]) for left in kinds for right in kinds)
    elif head is LENGTH:
        yield _always(head, variables())
    else:
        yield _if_changed(head, variables())


def _call(head: Symbol, variables: list[Variable]) -> Term:
    return head(*[Symbol(variable.name) for variable in variables])


def _always(head: Symbol, variables: list[Variable]) -> Rule:
    return Rule(head(*variables), _call(head, variables))


def _if_changed(head: Symbol, variables: list[Variable]) -> Rule:
    call = _call(head, variables)
    return Rule(forms.GUARDED(head(*variables), forms.UNEQUAL(call, forms.QUOTE(call))), call)
