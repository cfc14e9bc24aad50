"""The rules under examination, in each form that a method needs."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, partial

from funlog.check.first_order.index import Index
from funlog.check.first_order.system import HOLE, System
from funlog.check.first_order.terms import OUTGROWN, Pair, with_args
from funlog.check.orders.logic import Solver
from funlog.check.rules.gathering import OpenRule
from funlog.check.rules.sketches import OPAQUE, Sketch, Sketcher, is_special, parts, stretches
from funlog.check.rules.wording import Wording
from funlog.combinators.extension import extensions
from funlog.engine.strategy import Elementary, Strategy
from funlog.linking.linker import PlainLinker
from funlog.program import Program
from funlog.resources.budget import Budget
from funlog.rules.python_rule import LinkedPythonRule
from funlog.rules.rule import LinkedRule, Rule
from funlog.terms import Symbol, Term, Variable, subterms

_WORK_PER_RULE = 100


class Rulebook:
    """`forms` has, for each of `rules`, what the engine runs in its name: itself, and any extensions.

    Rules are told apart by identity, since two equal ones may stand in different places.
    """

    def __init__(self, rules: list[tuple[Elementary, bool]], program: Program, budget: Budget) -> None:
        self.program = program
        self.theory = program.theory
        self.budget = budget
        self.linker = PlainLinker(program)
        self.solver = Solver(budget)
        self.wording = Wording(program)
        self.rules = [rule for rule, _ in rules]
        self.forms: dict[int, list[Elementary]] = {}
        self.sketches: list[Sketch] = []
        for rule, extended in rules:
            budget.spend(_WORK_PER_RULE)
            more = extensions(rule, self.theory) if extended and isinstance(rule, Rule) else []
            self.forms[id(rule)] = [rule, *more]
            self.sketches += [sketch for form in [rule, *more] for sketch in self.sketches_of(form, rule)]

    def sketches_of(self, form: Elementary, rule: Elementary) -> list[Sketch]:
        if isinstance(form, OpenRule):
            return [Sketch(rule, form.left, form.right, {})]
        self.linker.check(form)
        linked, sketcher = self.linker.link(form), Sketcher(self.theory)
        try:
            if isinstance(linked, LinkedRule) and isinstance(form, Rule):
                written: tuple[Strategy, ...] = form.strategies
                clauses = [(one.pattern, how, one.subject) for one, how in zip(linked.clauses, written, strict=True)]
                return sketcher.sketches(rule, linked.pattern, linked.right, clauses)
            if isinstance(linked, LinkedPythonRule):
                return [one._replace(is_exact=False) for one in sketcher.sketches(rule, linked.pattern, None, [])]
        except OUTGROWN:
            pass
        return [Sketch(rule, Variable("x"), OPAQUE, {}, is_exact=False)]

    @cached_property
    def index(self) -> Index[Sketch]:
        return Index([(self.outline(one.left), one) for one in self.sketches], partial(stretches, theory=self.theory))

    def outline(self, pattern: Term) -> Term:
        """With a hole for each part that may match a term with another head."""
        if is_special(pattern) or pattern.head in self.theory.identities:
            return HOLE
        return with_args(pattern, [self.outline(argument) for argument in pattern.args])

    def is_first_order(self, sketch: Sketch) -> bool:
        terms = parts(sketch.left, sketch.right)
        return sketch.is_unconditional and not any(is_special(term) or stretches(term, self.theory) for term in terms)

    @cached_property
    def first_order(self) -> System:
        """Those of the rules that are plain first-order rules."""
        return System(self._pairs())

    def _pairs(self) -> Iterator[Pair]:
        for sketch in self.sketches:
            self.budget.spend(_WORK_PER_RULE)
            if self.is_first_order(sketch):
                yield sketch.pair

    @cached_property
    def all_first_order(self) -> bool:
        """A symbol with an identity can vanish from a subject, even if no rule mentions it."""
        return not self.theory.identities and all(map(self.is_first_order, self.sketches))

    @cached_property
    def symbols(self) -> set[Term]:
        """All that occur in the program's rules, so that any other is a constant that no rule knows."""
        written = [strategy.as_term() for strategy in [*self.rules, *self.program.labels.values()]]
        terms = [*written, *self.theory.identities.values()]
        found = {part.head or part for term in terms for part in subterms(term)}
        # On a right side, a symbol with a variable's name stands for the variable.
        names = {Symbol(part.name) for part in found if isinstance(part, Variable)}
        used = {part.head or part for one in self.sketches for part in parts(one.left, one.right, *one.guards)}
        return (found - names) | used | set(getattr(self.program.notation, "functions", ()))
