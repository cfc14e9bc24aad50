"""The rules with choice of the flat and restricted flat theories, where a value may hold terms that dissolve.

An f-term is `f(U)` for a new inner variable `U`, or `f()` if `f` is flat. That is all that parts the two theories.
`X` and `Y` are ordinary sequence variables, `V` is an inner one, and `Z` is a new ordinary one.
"""

from __future__ import annotations

from collections.abc import Iterator

from funlog.terms import Symbol, Term, compound
from funlog.unify.free import beginning_with, choose, openings
from funlog.unify.inference import Branch, Inference
from funlog.unify.simplification import is_loop
from funlog.unify.states import System
from funlog.unify.theories import Terms, is_individual, is_sequence


def f_terms(system: System, head: Symbol) -> list[Term]:
    """Their arguments are the variables that they bring in."""
    full = compound(head, tuple(system.new_variables(1)))
    return [full, compound(head, ())] if head in system.theory.flat else [full]


def as_each_f_term(system: System, variable: Term, head: Symbol) -> Iterator[Branch]:
    for term in f_terms(system, head):
        values = {variable: (term,)}
        yield Branch(system.bound(values, term.args, term.args), values)


def _beginning_with_f_term(system: System, variable: Term, terms: list[Term]) -> Iterator[Branch]:
    for term in terms:
        for values in beginning_with(variable, (term,)):
            yield choose(system, values, term.args, term.args)


@Inference
def Decide(system: System) -> Iterator[Branch]:
    """An unmarked `x` at an end of a list under `f`: mark it as a letter, or make it each f-term."""
    if system.selected is None:
        return
    left, right = system.selected
    for item in (*left.args[:1], *right.args[:1], *left.args[-1:], *right.args[-1:]):
        if left.head is not None and is_individual(item) and not system.is_letter(item, left.head):
            marks = system.facts.marks | {(item, left.head)}
            yield Branch(System(system.equations, system.facts._replace(marks=marks)))
            yield from as_each_f_term(system, item, left.head)
            return


@Inference
def Loop(system: System) -> Iterator[Branch]:
    """`x = f(…x…)`: `x` is each f-term."""
    for left, right in system.equations:
        variable, term = (left, right) if is_individual(left) else (right, left)
        if is_individual(variable) and term.head is not None and is_loop(variable, term, system.theory):
            yield from as_each_f_term(system, variable, term.head)
            return


@Inference
def SequenceLoop(system: System) -> Iterator[Branch]:
    """`X` and a letter `f(…X…)`: `X` begins with each f-term."""
    for variable, facing, _ in openings(system):
        if facing is not None and facing.head is not None and is_loop(variable, facing, system.theory):
            yield from _beginning_with_f_term(system, variable, f_terms(system, facing.head))


@Inference
def Dissolve(system: System) -> Iterator[Branch]:
    """`X` and a letter or `Y`: `X` begins with each f-term."""
    for variable, facing, head in openings(system):
        if facing is None or not system.is_ordinary(variable, head):
            continue
        if system.is_letter(facing, head) or system.is_ordinary(facing, head):
            yield from _beginning_with_f_term(system, variable, f_terms(system, head))


@Inference
def Vanish(system: System) -> Iterator[Branch]:
    """`X` and nothing or `V`, under a flat `f`: `X` begins with `f()`."""
    for variable, facing, head in openings(system):
        if system.can_vanish(variable, head) and (facing is None or facing in system.facts.inner):
            yield from _beginning_with_f_term(system, variable, [compound(head, ())])


@Inference
def Diverge(system: System) -> Iterator[Branch]:
    """`X` and `Y` agree on some `Z`, after which `X` has an f-term: `X` begins with `Z,` f-term and `Y ↦ Z, Y`."""
    for variable, facing, head in openings(system):
        if facing is None or facing is variable:
            continue
        if system.is_ordinary(variable, head) and system.is_ordinary(facing, head):
            for term in f_terms(system, head):
                new = tuple(system.new_variables(len(term.args) + 1))
                for values in beginning_with(variable, (new[-1], term)):
                    yield choose(system, {**values, facing: (new[-1], facing)}, new, term.args)


@Inference
def Overlap(system: System) -> Iterator[Branch]:
    """`X` and `V`: `V` begins with `X`, or ends between two terms of `X`, or ends inside an f-term of `X`."""
    for variable, facing, head in openings(system):
        if facing is None or not is_sequence(facing) or not system.is_ordinary(variable, head):
            continue
        if facing in system.facts.inner:
            for values in beginning_with(facing, (variable,)):
                yield choose(system, values)
            [z] = system.new_variables(1)
            yield choose(system, {variable: (z, variable), facing: (z,)}, (z,))
            u, w, z = system.new_variables(3)
            before: Terms
            for before in ((), (z,)):
                for values in beginning_with(variable, (*before, compound(head, (u, w)))):
                    yield choose(system, {**values, facing: (*before, u)}, (u, w, *before), (u, w))
