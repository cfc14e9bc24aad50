"""A completion's states as traces show them, and its rules as a file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from funlog.check.completion.problem import Problem
from funlog.check.completion.states import COMPLETE, RULE, STUCK, State
from funlog.check.first_order.terms import Pair, substitute, variables
from funlog.check.rules.gathering import as_rule
from funlog.check.rules.sketches import parts
from funlog.engine.strategy import label_term
from funlog.formats.ari import AriNotation
from funlog.formats.rec import read_specifications
from funlog.syntax.notation import Notation, Piece, separated
from funlog.terms import Symbol, Term, Variable, forms


class StateNotation(Notation):
    """Shows the equations and the rules of a state, and leaves out its orders."""

    def __init__(self, inner: Notation) -> None:
        self._inner = inner

    def atom(self, term: Term, precedence: int) -> str:
        return self._inner.atom(term, precedence)

    def layout(self, term: Term, precedence: int) -> Sequence[Piece]:
        if (state := State.of(term)) is not None:
            equations = state.new + state.waiting + state.postponed
            return [*separated("{", equations, ", ", "} with "), *separated("{", state.rules, ", ", "}")]
        if term.head in (COMPLETE, STUCK):
            return separated("complete: {" if term.head is COMPLETE else "stuck at {", term.args[0].args, ", ", "}")
        if term.head in (RULE, forms.EQUAL) and len(term.args) == 2:
            return [(term.args[0], 0), " → " if term.head is RULE else " = ", (term.args[1], 0)]
        return self._inner.layout(term, precedence)


def file_lines(problem: Problem, rules: list[Pair], path: str, file_format: str) -> Iterator[str]:
    """The rules in the format of the file that the equations came from."""
    if file_format == "ari":
        return _ari(problem, rules)
    return _rec(problem, rules, path) if file_format == "rec" else _fl(problem, rules)


def _fl(problem: Problem, rules: list[Pair]) -> Iterator[str]:
    show = problem.program.notation.show
    labels = {given.origin.label for given in problem.equations if given.origin}
    label = label_term((labels.pop() if len(labels) == 1 else None) or "rules")
    # The rules speak of these as symbols, so a right side must not compute them.
    heads = dict.fromkeys([part.head for rule in rules for part in parts(rule.right)])
    if inert := [head for head in heads if head is not None and head in problem.functions]:
        yield f"inert {', '.join(map(show, inert))}"
    for left, right, _ in rules:
        yield f"rule {label}: {show(left)} :> {show(as_rule(left, right, ()).right)}"
    if not rules:
        yield f"strategy {label} = Fail"


def _bare(rule: Pair, notation: Notation) -> list[str]:
    """Its sides, in a format whose variables look like constants."""
    names: dict[Term, Term] = {one: Symbol(one.name) for one in variables(rule.left) if isinstance(one, Variable)}
    return [notation.show(substitute(side, names)) for side in (rule.left, rule.right)]


def _ari(problem: Problem, rules: list[Pair]) -> Iterator[str]:
    notation = problem.program.notation
    assert isinstance(notation, AriNotation)
    yield "(format TRS)"
    yield from (f"(fun {function.spelling} {function.arity})" for function in notation.functions.values())
    yield from (f"(rule {' '.join(_bare(rule, notation))})" for rule in rules)


def _rec(problem: Problem, rules: list[Pair], path: str) -> Iterator[str]:
    """FunLog does not keep the sorts of a specification, so there is only one."""
    notation, specifications = problem.program.notation, read_specifications(path)
    arities = {name: arity for one in specifications for name, arity in one.arities.items()}
    defined = {str(notation.show(rule.left.head or rule.left)) for rule in rules}
    names = {one.name: None for rule in rules for one in variables(rule.left) if isinstance(one, Variable)}
    yield from ("REC-SPEC Completed", "SORTS", "  S")
    for section, is_defined in (("CONS", False), ("OPNS", True)):
        yield section
        yield from (
            f"  {name} : {'S ' * arity}-> S" for name, arity in arities.items() if (name in defined) == is_defined
        )
    yield from ("VARS", *[f"  {' '.join(names)} : S"] * bool(names), "RULES")
    yield from (f"  {' -> '.join(_bare(rule, notation))}" for rule in rules)
    yield from ("EVAL", *[f"  {notation.show(term)}" for term, _ in specifications[-1].terms], "END-SPEC")
