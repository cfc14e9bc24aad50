"""The functions that the solver's rules call."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Protocol

from aps_compat.solver import axioms
from aps_compat.solver.contexts import Context, Groundness, index_of
from aps_compat.solver.linear import impose
from aps_compat.syntax.heads import APPLY, COMMA, EMPTY, EQUATION, FAIL, IMPLIES, members, nested
from funlog.errors import EvaluationError
from funlog.evaluation.builtins import Function
from funlog.program import Language, Program
from funlog.resources.budget import Budget
from funlog.syntax.notation import head_of
from funlog.terms import String, Symbol, Term, compound, forms, subterms

POSE, SEARCH, THEN, DONE, GOAL, INFER = map(Symbol, ("Pose", "Search", "Then", "Done", "Goal", "Infer"))
_AXIOM, _FREE = Symbol("Axiom"), Symbol("fr")


class Host(Protocol):
    """The program that the problem comes from."""

    budget: Budget

    def value_of(self, name: Term) -> Term | None: ...

    def call_field(self, name: Term, field: Symbol, argument: Term) -> Term | None:
        """`(vl(name).field)(argument)`, or None if there is no such function."""

    def brief(self, term: Term) -> str: ...


class _Axiom:
    """`open` has the variables, and the subterms that hold one."""

    def __init__(self, heading: Term, formula: Term) -> None:
        self.open = set(members(heading)) - {EMPTY}
        for part in subterms(formula):
            if not self.open.isdisjoint(part.args):
                self.open.add(part)
        self.premise = formula.args[0] if formula.head is IMPLIES else None
        self.conclusion = formula if self.premise is None else formula.args[1]
        self.attempts = self.inferences = 0


class Solver:
    def __init__(self, host: Host) -> None:
        self.ground = Groundness()
        self.program = Program()
        self._host = host
        self._groups: dict[Term, dict[Term, Term]] = {}
        self._axioms: dict[Term, _Axiom] = {}
        steps: dict[str, Callable[..., Term]] = {
            "Open": self._open,
            "Widen": self._widen,
            "Unify": self._unify,
            "Impose": self._impose,
            "Axioms": self._axioms_for,
            "Given": lambda formulas, context: self._chain("|-", *axioms.listed(formulas, context)),
            "Resolve": self._resolve,
            "Consult": self._consult,
            "Answer": self._answer,
        }
        functions = {Symbol(name): Function(step, pure=False) for name, step in steps.items()}
        self.program.extend(Language(functions=functions))

    def _context(self, stored: Term) -> Context:
        return Context(stored, self.ground, self._host.budget)

    def _open(self, array: Term, goals: Term) -> Term:
        context = Context.of_array(array, goals, self.ground, self._host.budget)
        return FAIL if context is None else context.stored()

    def _widen(self, stored: Term, goals: Term) -> Term:
        context = self._context(stored)
        if (highest := max(map(index_of, subterms(goals)))) > context.asked:
            raise EvaluationError(f"V({highest}) is no unknown of the search that is resumed here")
        return stored

    def _unify(self, left: Term, right: Term, stored: Term) -> Term:
        context = self._context(stored)
        return context.stored() if context.unify(left, right) else FAIL

    def _impose(self, equation: Term, stored: Term) -> Term:
        context = self._context(stored)
        return context.stored() if impose(equation, context, self._host.brief) else FAIL

    def _answer(self, stored: Term) -> Term:
        context = self._context(stored)
        for equation in context.equations:
            context.unify(*equation.args)
        return context.as_array(context.asked)

    def _consult(self, algebra: Term, goal: Term, stored: Term) -> Term:
        context = self._context(stored)
        field = Symbol("solve_eq" if goal.head is EQUATION else "solve_pr")
        problem = self._host.call_field(algebra, field, COMMA(goal, context.as_array(context.count)))
        if problem is None:
            mend = f"write fr(goal, ARRAY(...)), or give {self._host.brief(algebra)} a function {field.name}"
            raise EvaluationError(f"{self._host.brief(algebra)} is not an algebra", mend=mend)
        return problem

    def _axioms_for(self, goal: Term) -> Term:
        sign, atom = (axioms.NEGATIVE, goal.args[0]) if goal.head is forms.NOT else (axioms.POSITIVE, goal)
        name = atom.args[0] if atom.head is APPLY else atom
        definition = self._host.value_of(name) or EMPTY
        if definition not in self._groups:
            parts = axioms.parts_of(definition)
            groups = parts and axioms.grouped(parts[1])
            if not parts or not groups:
                mend = "declare a name whose value is ax(variables)(pos: (...), neg: (...))"
                raise EvaluationError(f"{self._host.brief(name)} is not a predicate", mend=mend)
            predicate = self._host.brief(name)
            self._groups[definition] = {
                label: self._chain("~" * (label is axioms.NEGATIVE) + predicate, parts[0], group)
                for label, group in groups.items()
            }
        return self._groups[definition][sign]

    def _chain(self, predicate: str, heading: Term, formulas: list[Term]) -> Term:
        written = [_AXIOM(heading, formula, String(f"{predicate}.{i}")) for i, formula in enumerate(formulas, 1)]
        self._axioms.update({axiom: _Axiom(*axiom.args[:2]) for axiom in written if axiom not in self._axioms})
        return nested(THEN, [*written, DONE])

    def axiom_counts(self) -> Iterator[tuple[str, int, int]]:
        """For each axiom of the predicates that were asked: its label, how often it was tried, how often it fitted."""
        for written, axiom in self._axioms.items():
            label = written.args[2]
            assert isinstance(label, String)
            yield label.value, axiom.attempts, axiom.inferences

    def _resolve(self, written: Term, goal: Term, goals: Term, stored: Term, others: Term) -> Term:
        """The state after inferring `goal` from one axiom."""
        axiom = self._axioms.get(written) or self._axioms.setdefault(written, _Axiom(*written.args[:2]))
        axiom.attempts += 1
        context, values = self._context(stored), dict[Term, Term]()
        if not _unifies(axiom, goal, values, context):
            return others
        axiom.inferences += 1
        if axiom.premise is not None:
            premise = _instance(axiom.premise, axiom, values, context)
            goals = compound(THEN, (compound(GOAL, (_FREE, premise)), goals))
        return compound(SEARCH, (goals, context.stored(), others))


def _unifies(axiom: _Axiom, goal: Term, values: dict[Term, Term], context: Context) -> bool:
    """An axiom's variable takes its first value as in matching. Only those that stay free become unknowns."""
    waiting = [(axiom.conclusion, goal)]
    while waiting:
        pattern, term = waiting.pop()
        if pattern not in axiom.open:
            if pattern is not term and not context.unify(pattern, term):
                return False
        elif pattern.head is None:
            if pattern not in values:
                values[pattern] = term
            elif not context.unify(values[pattern], term):
                return False
        elif index_of(term := context.walk(term)):
            if not context.bind(term, _instance(pattern, axiom, values, context)):
                return False
        elif term.head is pattern.head and len(term.args) == len(pattern.args):
            waiting += zip(pattern.args[::-1], term.args[::-1], strict=True)
        else:
            return False
    return True


def _instance(pattern: Term, axiom: _Axiom, values: dict[Term, Term], context: Context) -> Term:
    if pattern not in axiom.open:
        return pattern
    if pattern.head is None:
        return values.get(pattern) or values.setdefault(pattern, context.fresh())
    return compound(head_of(pattern), tuple([_instance(part, axiom, values, context) for part in pattern.args]))
