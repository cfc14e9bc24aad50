"""Warnings about specifications that are legal, but can hardly be meant."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from aps_compat.sorts.notation import brief
from aps_compat.sorts.signs import Operation, operation_of
from aps_compat.sorts.specification import Constructor, Equation, Members, Specification, test_of
from funlog.errors import Span, warn
from funlog.syntax.notation import head_of
from funlog.terms import Symbol, Term, Variable, subterms


def warn_about(own: Sequence[Equation], inherited: Sequence[Equation], tests: Mapping[Symbol, Members]) -> None:
    """For the rules of one sort."""
    by_operation: dict[Operation, list[Equation]] = {}
    for rule in own:
        earlier = by_operation.setdefault(operation_of(rule.left), [])
        if earlier:
            _never_reached(rule, earlier, tests)
        else:
            _never_ending(rule, inherited, tests)
        _named_embedding(rule)
        earlier.append(rule)


def _never_reached(rule: Equation, earlier: list[Equation], tests: Mapping[Symbol, Members]) -> None:
    if hiding := next((other for other in earlier if _hides(other, rule, tests)), None):
        problem = f"this rule is never reached, since the one for {brief(hiding.left)} takes all its operands"
        name = head_of(rule.left).name
        warn(problem, rule.at, f"put it first among the rules for {name}, or narrow the other, as in (Coef c) * P")


def _never_ending(rule: Equation, inherited: Sequence[Equation], tests: Mapping[Symbol, Members]) -> None:
    """A sort may well hide what it inherits, but hardly the cases that would end its own recursion."""
    if any(call.head and operation_of(call) == operation_of(rule.left) for call in subterms(rule.right)):
        ends = [other for other in inherited if _is_base_case(other) and _hides(rule, other, tests)]
        if cases := ", ".join(f"{brief(end.left)} = {brief(end.right)}" for end in ends):
            problem = "this rule calls itself, and hides the inherited rules that would end it"
            warn(problem, rule.at, f"first write {cases}")


def _named_embedding(rule: Equation) -> None:
    """The paper's text writes the embedding `a // 1 = a` as `Red(a // 1) = a`."""
    pattern = rule.left.args[0]
    if rule.left.head is Symbol("Red") and not rule.right.head and _has_constant(pattern):
        mend = f"for an embedding, write {brief(pattern)} = {brief(rule.right)} in the constructor's block"
        warn("Red is an operation like any other here", rule.at, mend)


def _has_constant(pattern: Term) -> bool:
    return any(not part.head and not isinstance(part, Variable) for part in pattern.args)


def _is_base_case(rule: Equation) -> bool:
    return _has_constant(rule.left) and not rule.right.head


def _hides(earlier: Equation, later: Equation, tests: Mapping[Symbol, Members]) -> bool:
    values = _instance(earlier.left, later.left)
    if values is None or not all(item.head in tests and item.args[0] in values for item in earlier.guard):
        return False
    return all(is_within(values[item.args[0]], later, tests[head_of(item)], tests) for item in earlier.guard)


def is_within(operand: Term, rule: Equation, members: Members, tests: Mapping[Symbol, Members]) -> bool:
    """Whether all the values that an operand of `rule` can match are among the `members`."""
    if not isinstance(operand, Variable):
        return members.test(operand).value
    noted = [tests[head_of(item)] for item in rule.guard if item.head in tests and item.args == (operand,)]
    return any(map(members.includes, noted))


def _instance(pattern: Term, term: Term) -> dict[Term, Term] | None:
    """The values of the variables with which a left side is `term`."""
    values: dict[Term, Term] = {}
    for part, value in _aligned(pattern, term):
        if (values.setdefault(part, value) if isinstance(part, Variable) else part) is not value:
            return None
    return values


def _aligned(pattern: Term, term: Term) -> Iterator[tuple[Term, Term]]:
    if pattern.head and (pattern.head, len(pattern.args)) == (term.head, len(term.args)):
        for pair in zip(pattern.args, term.args, strict=True):
            yield from _aligned(*pair)
    else:
        yield pattern, term


def warn_unless_value(value: Term, constructor: Constructor, specification: Specification, at: Span | None) -> None:
    """For a term that a rule has built without `Form`. Context conditions need evaluation, so they are trusted."""
    parts = zip(constructor.part_sorts, value.args, strict=True)
    collapses = any(_instance(item.equation.left, value) is not None for item in constructor.embeddings)
    if collapses or not all(specification.tests[test_of(sort)].test(part).value for sort, part in parts):
        problem = f"this rule has built {brief(value)}, which is not the canonical form of any value"
        warn(problem, at, f"put the constructor under Form, as in Form({brief(constructor.shape)})")
