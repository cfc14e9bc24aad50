"""The rules without choice. They are the same in every theory, and each works on all the equations at once."""

from __future__ import annotations

from collections.abc import Iterator

from funlog.terms import Term, Theory, Variable
from funlog.unify.inference import FAILURE, Branch, Inference
from funlog.unify.states import Equation, System, are_lists, between, without_equal_ends
from funlog.unify.theories import Terms, flattens, is_erasable, is_individual, is_sequence, variables_in


@Inference
def Clash(system: System) -> Iterator[Branch]:
    """Different heads or atoms: fail."""
    for left, right in system.equations:
        if left is not right and not are_lists(left, right) and Variable not in (type(left), type(right)):
            yield FAILURE
            return


@Inference
def Leftover(system: System) -> Iterator[Branch]:
    """An empty list against anything that cannot vanish: fail."""
    for left, right in system.equations:
        one_is_empty = are_lists(left, right) and not (left.args and right.args)
        if one_is_empty and not all(system.can_vanish(item, left.head) for item in left.args + right.args):
            yield FAILURE
            return


@Inference
def Delete(system: System) -> Iterator[Branch]:
    """Drop equal first arguments, equal last arguments, and equations with equal sides."""
    equations = tuple(without_equal_ends(system.equations))
    if equations != system.equations:
        yield Branch(System(equations, system.facts))


@Inference
def Decompose(system: System) -> Iterator[Branch]:
    """Two first letters become an equation of their own, and so do two last letters, all the way down."""
    kept: list[Equation] = []
    seen: set[Equation] = set()
    waiting = list(reversed(system.equations))
    while waiting:
        left, right = equation = waiting.pop()
        if left is right or equation in seen:
            continue
        seen.add(equation)
        start, end = _letters_at_ends(system, left, right) if are_lists(left, right) else (0, 0)
        if start or end:
            waiting += [(left.args[~place], right.args[~place]) for place in range(end)]
            waiting.append((between(left, start, end), between(right, start, end)))
            waiting += [(left.args[place], right.args[place]) for place in reversed(range(start))]
        else:
            kept.append(equation)
    if tuple(kept) != system.equations:
        yield Branch(System(kept, system.facts))


def _letters_at_ends(system: System, left: Term, right: Term) -> tuple[int, int]:
    def are_letters(place: int) -> bool:
        return system.is_letter(left.args[place], left.head) and system.is_letter(right.args[place], left.head)

    start, end, shorter = 0, 0, min(len(left.args), len(right.args))
    while start < shorter and are_letters(start):
        start += 1
    while start + end < shorter and are_letters(~end):
        end += 1
    return start, end


@Inference
def Occurs(system: System) -> Iterator[Branch]:
    """`x = t` with `x` inside `t`: fail, unless `x` could dissolve there."""
    for left, right in system.equations:
        variable, term = (left, right) if is_individual(left) else (right, left)
        inside = is_individual(variable) and variable in variables_in(term.args)
        if inside and not is_loop(variable, term, system.theory):
            yield FAILURE
            return


def is_loop(variable: Term, term: Term, theory: Theory) -> bool:
    """Whether `term` has a flat head, and `variable` among its arguments but nowhere deeper."""
    if not flattens(theory, term.head) or variable not in term.args:
        return False
    return variable not in variables_in([item for item in term.args if item.args])


@Inference
def Solve(system: System) -> Iterator[Branch]:
    """`x = t` binds `x` if it is not in `t`. So does a lone sequence variable, if it is inner or under a free symbol.

    Variables that do not occur in each other's values are bound in one step.
    """
    values: dict[Term, Terms] = {}
    mentioned: set[Term] = set()
    for equation in system.equations:
        for variable, value in _solved_forms(system, *equation):
            if variable in values or variable in mentioned:
                continue
            within = variables_in(value)
            if variable not in within and values.keys().isdisjoint(within):
                values[variable] = value
                mentioned.update(within)
                break
    if values:
        yield Branch(system.bound(values), values)


def _solved_forms(system: System, left: Term, right: Term) -> list[tuple[Term, Terms]]:
    if not are_lists(left, right):
        return [(side, (other,)) for side, other in ((left, right), (right, left)) if is_individual(side)]
    lone = [
        (side.args[0], other.args)
        for side, other in ((left, right), (right, left))
        if len(side.args) == 1 and other.args
        if is_sequence(side.args[0]) and not system.is_ordinary(side.args[0], side.head)
    ]
    # Of `xs__` and `ys___`, the one to stay is the one that says it is not empty.
    return sorted(lone, key=lambda form: not is_erasable(form[0]))
