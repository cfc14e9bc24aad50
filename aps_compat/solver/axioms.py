"""The definition of a predicate: `ax(variables)(pos: (...), neg: (...))`."""

from __future__ import annotations

from aps_compat.solver.contexts import index_of
from aps_compat.syntax.heads import APPLY, COMMA, EMPTY, LABEL, NIL, SEMICOLON, members, nested, operand_of
from funlog.terms import Symbol, Term, compound, integer, transform

AXIOM_VARIABLE = Symbol("W")
POSITIVE = Symbol("pos")
NEGATIVE = Symbol("neg")


def parts_of(definition: Term) -> tuple[Term, Term] | None:
    """The list of variables and the groups of axioms, if the term is a definition."""
    rest = operand_of(definition, Symbol("ax"))
    return (rest.args[0], rest.args[1]) if rest and rest.head is APPLY else None


def internal_form(definition: Term) -> Term | None:
    """The record with the fields `head`, `pos` and `neg`, in which the variables are `W(1)`, `W(2)` and so on."""
    if (parts := parts_of(definition)) is None:
        return None
    heading, groups = parts
    variables = [] if heading is EMPTY else members(heading)
    renamed = {name: compound(APPLY, (AXIOM_VARIABLE, integer(i))) for i, name in enumerate(variables, 1)}
    return SEMICOLON(LABEL(Symbol("head"), heading), transform(groups, lambda part: renamed.get(part, part)))


def grouped(groups: Term) -> dict[Term, list[Term]] | None:
    """The positive and the negative axioms; None if there is anything else."""
    found: dict[Term, list[Term]] = {POSITIVE: [], NEGATIVE: []}
    for group in _items(groups):
        if group.head is not LABEL or group.args[0] not in found:
            return None
        found[group.args[0]] += _items(group.args[1])
    return found


def listed(axioms: Term, context: Term) -> tuple[Term, list[Term]]:
    """The variables and the formulas of `(axioms, context)`, which are in the internal form."""
    given = {index: value for index, value in enumerate(context.args, 1) if value is not NIL}
    variables: dict[Term, None] = {}

    def named(part: Term) -> Term:
        if not (index := index_of(part, AXIOM_VARIABLE)):
            return part
        variables[name := Symbol(f"{AXIOM_VARIABLE.name}({index})")] = None
        return name

    filled = transform(axioms, lambda part: given.get(index_of(part, AXIOM_VARIABLE), part))
    formulas = _items(transform(filled, named))
    return nested(COMMA, [*variables, EMPTY]), formulas


def _items(term: Term) -> list[Term]:
    return [item for part in members(term, SEMICOLON) for item in members(part, COMMA, SEMICOLON) if item is not EMPTY]
