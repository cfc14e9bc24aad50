"""Witnesses, and the engine's steps that they are made of."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import islice
from typing import NamedTuple

from funlog.check.first_order.terms import Position, match, substitute, subterm, variables
from funlog.check.rules.gathering import OpenRule
from funlog.check.rules.rulebook import Rulebook
from funlog.check.rules.wording import short_names
from funlog.engine.run import Run
from funlog.engine.strategy import Elementary
from funlog.resources.budget import Budget
from funlog.rules.rule import Rule
from funlog.terms import LIST, Symbol, Term, forms, subterms
from funlog.unify.theories import Values
from funlog.workbench.derivation import rewritten

_MOST_RESULTS = 200  # of one rule on one term
_MOST_PREMISE_STEPS = 2000
_LONGEST_RULE_SECONDS = 0.5
_WORK_PER_RUN = 30


class Step(NamedTuple):
    """`rule`, at `position` in the term before, makes the whole term `result`."""

    rule: Elementary
    position: Position
    result: Term


class Loop(NamedTuple):
    """The `steps` from `start` end in a term that holds, at `position`, `start` or an instance of it.

    `values` says which constants of `start` stand for variables, and what takes their place in the instance.
    """

    start: Term
    steps: tuple[Step, ...]
    position: Position
    values: Values


class Conflict(NamedTuple):
    """Two rows of steps from `start`, whose ends have no result in common."""

    start: Term
    left: tuple[Step, ...]
    right: tuple[Step, ...]


class Unclear(Exception):
    """The engine did not get through all the results of a rule on a term."""


class Stepper:
    """Takes single steps on the plain engine."""

    def __init__(self, book: Rulebook) -> None:
        self._book = book
        self._at_root: dict[Term, list[tuple[Elementary, Term]] | None] = {}
        self._steps: dict[Term, list[Step]] = {}
        self.constants: list[Term] = [Symbol(name) for name in islice(short_names(book.symbols), 600)]

    def grounding(self, *terms: Term) -> dict[Term, Term]:
        """A constant that no rule knows for each variable."""
        found = {variable: None for term in terms for variable in variables(term)}
        if len(found) >= len(self.constants):
            raise Unclear
        return dict(zip(found, self.constants, strict=False))

    def results(self, rule: Elementary, term: Term) -> list[Term]:
        """All of them, at the root."""
        book = self._book
        if isinstance(rule, OpenRule):
            if match(rule.left, term) is None and book.all_first_order:
                return []
            raise Unclear
        found: list[Term] = []
        for form in book.forms.get(id(rule), [rule]):
            book.budget.spend(_WORK_PER_RUN)
            budget = Budget(_MOST_PREMISE_STEPS, max(0.0, min(_LONGEST_RULE_SECONDS, book.budget.seconds_left())))
            try:
                with closing(Run(book.linker, budget).results(term, book.linker.link(form))) as results:
                    found += islice(results, _MOST_RESULTS)
            except Exception:  # a Python rule may raise anything, on terms that were never meant for it
                book.budget.check_time()
                raise Unclear from None
        if len(found) >= _MOST_RESULTS:
            raise Unclear
        return found

    def at_root(self, term: Term) -> list[tuple[Elementary, Term]]:
        if term not in self._at_root:
            self._at_root[term] = None
            rules = {id(sketch.rule): sketch.rule for sketch in self._book.index.matching(term)}
            self._at_root[term] = [(rule, result) for rule in rules.values() for result in self.results(rule, term)]
        if (found := self._at_root[term]) is None:
            raise Unclear
        return found

    def steps(self, term: Term) -> list[Step]:
        """Every step from `term`, innermost first."""
        if (found := self._steps.get(term)) is None:
            found = []
            for index, argument in enumerate(term.args):
                for rule, position, result in self.steps(argument):
                    found.append(Step(rule, (index, *position), self._book.theory.replace(term, index, result)))
            found += [Step(rule, (), result) for rule, result in self.at_root(term)]
            self._book.budget.spend(1 + len(found))
            self._steps[term] = found
        return found

    def confirms(self, start: Term, steps: Iterable[Step]) -> bool:
        """Whether the engine, asked anew, takes each of these steps."""
        before = start
        try:
            for rule, position, after in steps:
                results = self._results_towards(rule, subterm(before, position), after, position)
                if not any(rewritten(before, position, result, self._book.theory)[0] is after for result in results):
                    return False
                before = after
        except (Unclear, IndexError):
            return False
        return True

    def _results_towards(self, rule: Elementary, redex: Term, after: Term, position: Position) -> Iterator[Term]:
        if not isinstance(rule, OpenRule):
            yield from self.results(rule, redex)
        elif (values := match(LIST(rule.left, rule.right), LIST(redex, subterm(after, position)))) is not None:
            # The engine runs the instance of the rule in which every variable has its value.
            yield from self.results(Rule(redex, forms.QUOTE(substitute(rule.right, values))), redex)

    def is_normal(self, term: Term) -> bool:
        """Whether no rule applies anywhere, asked anew of every rule and not only of those that the index names."""
        return not any(self.results(rule, part) for part in subterms(term) for rule in self._book.rules)
