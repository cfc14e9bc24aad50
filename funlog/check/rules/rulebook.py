"""The rules under examination, in each form that a method needs."""

from __future__ import annotations

from functools import cached_property, partial

from funlog.check.first_order.index import Index
from funlog.check.first_order.system import HOLE, System
from funlog.check.first_order.terms import OUTGROWN, with_args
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
from funlog.terms import Term, Variable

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
        self.sketches_by_rule: dict[int, list[Sketch]] = {}
        for rule, extended in rules:
            budget.spend(_WORK_PER_RULE)
            more = extensions(rule, self.theory) if extended and isinstance(rule, Rule) else []
            self.forms[id(rule)] = [rule, *more]
            self.sketches_by_rule[id(rule)] = [one for form in [rule, *more] for one in self.sketches_of(form, rule)]
        self.sketches = [one for cases in self.sketches_by_rule.values() for one in cases]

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
        return self.index_of(self.sketches)

    def index_of(self, sketches: list[Sketch]) -> Index[Sketch]:
        return Index([(self.outline(one.left), one) for one in sketches], partial(stretches, theory=self.theory))

    def outline(self, pattern: Term) -> Term:
        """With a hole for each part that may match a term with another head."""
        self.budget.spend()
        if is_special(pattern) or pattern.head in self.theory.identities:
            return HOLE
        return with_args(pattern, [self.outline(argument) for argument in pattern.args])

    def is_first_order(self, sketch: Sketch) -> bool:
        self.budget.spend(_WORK_PER_RULE)
        terms = parts(sketch.left, sketch.right)
        return sketch.is_unconditional and not any(is_special(term) or stretches(term, self.theory) for term in terms)

    @cached_property
    def first_order(self) -> System:
        """Those of the rules that are plain first-order rules."""
        return System(sketch.pair for sketch in self.sketches if self.is_first_order(sketch))

    @cached_property
    def all_first_order(self) -> bool:
        """A symbol with an identity can vanish from a subject, even if no rule mentions it."""
        return not self.theory.identities and all(map(self.is_first_order, self.sketches))

    @cached_property
    def is_term_rewriting_system(self) -> bool:
        """In the strict sense of the textbooks."""
        return self.all_first_order and all(rule.is_rule for rule in self.first_order.rules)

    @cached_property
    def symbols(self) -> set[Term]:
        """All that the rules mention, or their file declares."""
        terms = [term for one in self.sketches for term in (one.left, one.right, *one.guards)]
        found = {part.head or part for part in parts(*terms, *self.theory.identities.values())}
        return found | set(getattr(self.program.notation, "functions", ()))
