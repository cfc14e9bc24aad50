"""What the solver's inference rules do. The numbers in brackets are those of the rules in the APS manual.

A rule works on the first goal of a problem. It gives the first way to go on, and the problem that holds the others.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from types import MappingProxyType
from typing import Any, NamedTuple, Protocol

from aps_compat.solver import axioms
from aps_compat.solver.contexts import Context, Groundness, index_of
from aps_compat.solver.linear import impose, settle
from aps_compat.solver.rules import RULES, axiom
from aps_compat.solver.states import AXIOMS, DONE, FREE, LAST, LINEAR, POSED, STATE, THEN, UNTRIED
from aps_compat.syntax.heads import ALTERNATIVE, APPLY, ARRAY, COMMA, EMPTY, EQUATION, FAIL, INFERS, members
from funlog.engine.run import Run
from funlog.engine.stack import Stack
from funlog.engine.strategy import Elementary
from funlog.errors import EvaluationError
from funlog.terms import Integer, Symbol, Term, compound, forms

_NO_BINDINGS: Any = MappingProxyType({})
_CONNECTIVES = {forms.AND: "and", forms.OR: "or", LAST: "or"}
_NEGATED = {forms.NOT: "not not", forms.AND: "not and", forms.OR: "not or"}


class Host(Protocol):
    """The program that the problem comes from."""

    def value_of(self, name: Term) -> Term | None: ...

    def is_standard(self, name: Term) -> bool:
        """Whether the name has the value that the library gave it."""

    def call_field(self, name: Term, field: Symbol, argument: Term) -> Term | None:
        """`(vl(name).field)(argument)`, or None if there is no such function."""

    def brief(self, term: Term) -> str: ...


class Inference(NamedTuple):
    """`bindings` has the values that the step gave to unknowns. They are worked out only for a recorded run.

    `passes_over` says that later axioms exist, though the index has shown that none of them fits.
    """

    rule: Elementary
    result: Term
    untried: Term = FAIL
    bindings: Any = _NO_BINDINGS
    passes_over: bool = False


class Solver:
    """The predicates of one program, each prepared when it is first asked."""

    def __init__(self, host: Host) -> None:
        self.host = host
        self._indexes: dict[tuple[Term, Term], axioms.Index] = {}
        self._given: dict[Term, Term] = {}
        self._prepared: dict[Term, tuple[axioms.Axiom, Elementary]] = {}

    def prover(self, run: Run) -> Prover:
        prover: Prover = run.scratch.get(self) or run.scratch.setdefault(self, Prover(self, run))
        return prover

    def index(self, goal: Term) -> axioms.Index:
        is_negative = goal.head is forms.NOT
        atom = goal.args[0] if is_negative else goal
        name = atom.args[0] if atom.head is APPLY else atom
        definition = self.host.value_of(name) or EMPTY
        key = (forms.NOT(name) if is_negative else name, definition)
        if key not in self._indexes:
            if (read := axioms.read_definition(definition)) is None:
                mend = "declare a name whose value is ax(variables)(pos: (...), neg: (...))"
                raise EvaluationError(f"{self.host.brief(name)} is not a predicate", mend=mend)
            formulas = read[1][axioms.NEGATIVE if is_negative else axioms.POSITIVE]
            self._indexes[key] = axioms.Index(axioms.entries(read[0], formulas, key[0]))
        return self._indexes[key]

    def given(self, pair: Term) -> Term:
        """The list of axioms for `(formulas, context)`."""
        return self._given.get(pair) or self._given.setdefault(pair, axioms.linked(axioms.given_entries(*pair.args)))

    def prepared(self, entry: Term) -> tuple[axioms.Axiom, Elementary]:
        return self._prepared.get(entry) or self._prepared.setdefault(entry, (axioms.Axiom(entry), _rule_of(entry)))

    def asked_axioms(self) -> Iterator[Elementary]:
        """The rule for each axiom of the predicates that have been asked."""
        return (_rule_of(entry) for index in self._indexes.values() for entry in index.axioms)


def _rule_of(entry: Term) -> Elementary:
    name, number = entry.args[2:4]
    sign, predicate = ("~", name.args[0]) if name.head is forms.NOT else ("", name)
    assert isinstance(predicate, Symbol) and isinstance(number, Integer)
    return axiom("|-" if name is EMPTY else sign + predicate.name, number.value)


class Prover:
    """The rules, for one run."""

    def __init__(self, solver: Solver, run: Run) -> None:
        self._solver = solver
        self._host = solver.host
        self._run = run
        self._ground = Groundness()

    def first(self, problem: Term, pending: Stack, only: Elementary | None = None) -> Inference | None:
        """The first step from a problem, if there is any. With `only`, it must be a step of that rule."""
        state = problem if problem.head is STATE or problem.head is POSED else self._opened(problem, DONE)
        if state is FAIL or state.head is ARRAY:
            return None
        name = self._rule_for(*state.args[0].args[:2]) if state.head is STATE else "or"
        rule = RULES[name]
        if only is not None and only != rule:
            return None
        if name == "axioms":
            return self._from_axioms(state, problem, pending)
        self._run.attempt(rule, problem, pending)
        if state.head is POSED:
            return self._either(rule, *state.args)
        (means, formula, goals), stored = state.args[0].args, state.args[1]
        if name in _REPLACEMENTS:
            first, *others = [_state(means, parts, goals, stored) for parts in _REPLACEMENTS[name](formula)]
            return Inference(rule, first, others[0] if others else FAIL)
        if name == "algebra":
            return Inference(rule, self._opened(self._consulted(means, formula, self._context(stored)), goals))
        if formula.head is forms.NOT:  # nothing proves that two terms differ
            return None
        context = self._context(stored)
        holds = context.unify(*formula.args) if name == "unify" else impose(formula, context, self._host.brief)
        return self._concluded(rule, goals, context, stored, FAIL) if holds else None

    def _rule_for(self, means: Term, formula: Term) -> str:
        if means.head is AXIOMS or means is DONE:
            return "axioms"
        head = formula.head
        if head in _CONNECTIVES:
            return _CONNECTIVES[head]
        if head is forms.NOT and (head := formula.args[0].head) in _NEGATED:
            return _NEGATED[head]
        is_known = (means is FREE or means is LINEAR) and self._host.is_standard(means)
        if head is EQUATION and (is_known or formula.head is forms.NOT):  # [13]
            return "eliminate" if means is LINEAR else "unify"
        return "axioms" if is_known else "algebra"  # [14]

    def _opened(self, problem: Term, goals: Term) -> Term:
        """A problem as a program writes it, with its formulas added to the goals. [4, 11, 12]"""
        while problem is not FAIL:
            self._run.budget.spend()
            head, args = problem.head, problem.args
            if head is ALTERNATIVE or head is UNTRIED:
                return compound(POSED, (problem, goals))
            if head is ARRAY:
                context = Context.of_array(problem, goals, self._ground, self._run.budget)
                return (context and self._going_on(goals, context)) or FAIL
            if (head is STATE or head is POSED) and goals is DONE:
                break
            if head is APPLY and isinstance(args[0], Symbol) and args[1].head is COMMA:
                means: Term = args[0]
            elif head is INFERS and args[0].head is COMMA and args[1].head is COMMA:
                means = self._solver.given(args[0])
            else:
                mend = "write fr(goal, ARRAY(nil, ...)); in a statement, quote it: '(fr(...))"
                raise EvaluationError(f"{self._host.brief(problem)} is not a problem", mend=mend)
            formula, problem = args[1].args
            goals = compound(THEN, (means, formula, goals))
        return problem

    def _either(self, rule: Elementary, problems: Term, goals: Term) -> Inference:
        """The solutions of `P | Q` are those of `P`, and then those of `Q`. [1, 2, 3, 10]"""
        first, others = problems.args
        if others is not FAIL:
            others = POSED(others if others.head is problems.head else UNTRIED(others, FAIL), goals)
        return Inference(rule, self._opened(first, goals), others)

    def _from_axioms(self, state: Term, problem: Term, pending: Stack) -> Inference | None:
        """The goal gives way to the premises of the first axiom that fits it. [15, 16, 17]"""
        (means, goal, goals), stored = state.args[0].args, state.args[1]
        solver, run, context = self._solver, self._run, self._context(stored)
        untried = solver.index(goal).candidates(goal, context) if means is FREE or means is LINEAR else means
        while untried is not DONE:
            entry, untried = untried.args
            prepared, rule = solver.prepared(entry)
            run.attempt(rule, problem, pending)
            if (following := prepared.inferred(goal, goals, context)) is not None:
                others = FAIL if untried is DONE else _state(untried, [goal], goals, stored)
                if step := self._concluded(rule, following, context, stored, others):
                    return step if prepared.is_last or others is not FAIL else Inference(*step[:4], passes_over=True)
            run.budget.spend()
            context = self._context(stored)
        return None

    def _consulted(self, algebra: Term, goal: Term, context: Context) -> Term:
        """The problem that a program's own algebra makes of an elementary goal. [13, 14]"""
        field = Symbol("solve_eq" if goal.head is EQUATION else "solve_pr")
        problem = self._host.call_field(algebra, field, COMMA(goal, context.as_array(context.count)))
        if problem is None:
            mend = f"write fr(goal, ARRAY(...)), or give {self._host.brief(algebra)} a function {field.name}"
            raise EvaluationError(f"{self._host.brief(algebra)} is not an algebra", mend=mend)
        return APPLY(LINEAR, COMMA(context.waiting_equations(), problem)) if context.equations else problem

    def _concluded(self, rule: Elementary, goals: Term, context: Context, old: Term, untried: Term) -> Inference | None:
        if (result := self._going_on(goals, context)) is None:
            return None
        if self._run.observer is None:
            return Inference(rule, result, untried)
        known = self._context(old).count
        bound = sorted([unknown for unknown in context.bound if index_of(unknown) <= known], key=index_of)
        return Inference(rule, result, untried, {f"V({index_of(item)})": context.resolved(item) for item in bound})

    def _going_on(self, goals: Term, context: Context) -> Term | None:
        """The next state, or with no goals left, the answer. New values may contradict the equations that wait."""
        is_due = context.equations and (goals is DONE or context.bound)
        if is_due and not settle(context, self._host.brief, is_last=goals is DONE):
            return None
        return context.as_array(context.asked) if goals is DONE else compound(STATE, (goals, context.stored()))

    def _context(self, stored: Term) -> Context:
        return Context(stored, self._ground, self._run.budget)


def _state(means: Term, formulas: list[Term], goals: Term, stored: Term) -> Term:
    for formula in reversed(formulas):
        goals = compound(THEN, (means, formula, goals))
    return compound(STATE, (goals, stored))


def _sides(formula: Term) -> list[list[Term]]:
    if formula.head is LAST:
        return [[formula.args[0]]]
    first, others = formula.args
    return [[first], [others if others.head is forms.OR else LAST(others)]]


# The goals that take the place of the first one; for a disjunction, also those of the other way to go on.
_REPLACEMENTS: dict[str, Callable[[Term], list[list[Term]]]] = {
    "not not": lambda formula: [[formula.args[0].args[0]]],  # [5]
    "not and": lambda formula: [[forms.OR(*map(forms.NOT, formula.args[0].args))]],  # [6]
    "not or": lambda formula: [list(map(forms.NOT, formula.args[0].args))],  # [7]
    "and": lambda formula: [members(formula, forms.AND)],  # [8]
    "or": _sides,  # [9]
}
