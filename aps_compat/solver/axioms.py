"""The definition of a predicate, `ax(variables)(pos: (...), neg: (...))`, and inference from one of its axioms."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from heapq import merge

from aps_compat.solver.contexts import Context, index_of
from aps_compat.solver.states import AXIOM, AXIOMS, DONE, FREE, THEN
from aps_compat.syntax.heads import (
    APPLY,
    ARRAY,
    COMMA,
    EMPTY,
    IMPLIES,
    LABEL,
    NIL,
    SEMICOLON,
    members,
    nested,
    operand_of,
)
from funlog.resources.budget import paced
from funlog.terms import LIST, Symbol, Term, compound, forms, integer, subterms, transform
from funlog.terms.theory import operands

AXIOM_VARIABLE = Symbol("W")
POSITIVE = Symbol("pos")
NEGATIVE = Symbol("neg")


def read_definition(definition: Term) -> tuple[list[Term], dict[Term, list[Term]]] | None:
    """The variables, and the positive and the negative axioms; None if the term is no definition."""
    rest = operand_of(definition, Symbol("ax"))
    if rest is None or rest.head is not APPLY:
        return None
    groups: dict[Term, list[Term]] = {POSITIVE: [], NEGATIVE: []}
    for group in _items(rest.args[1]):
        if group.head is not LABEL or group.args[0] not in groups:
            return None
        groups[group.args[0]] += _items(group.args[1])
    return _items(rest.args[0]), groups


def internal_form(definition: Term) -> Term | None:
    """The record with the fields `head`, `pos` and `neg`, in which the variables are `W(1)`, `W(2)` and so on."""
    if (read := read_definition(definition)) is None:
        return None
    variables, groups = read
    fields = [LABEL(label, _numbered(_listed(formulas), variables)) for label, formulas in groups.items()]
    return nested(SEMICOLON, [LABEL(Symbol("head"), _listed(variables)), *fields])


def entries(variables: Iterable[Term], formulas: list[Term], name: Term) -> list[Term]:
    """Each axiom as `AXIOM(variables, formula, name, number, count)`. The `name` of a negative one is `~p`."""
    heading, count = compound(LIST, tuple(variables)), len(formulas)
    return [AXIOM(heading, formula, name, number, count) for number, formula in enumerate(paced(formulas), 1)]


def given_entries(formulas: Term, context: Term) -> list[Term]:
    """Those of `(formulas, context)` in a problem `... |- ...`. They belong to no predicate."""
    values = {index: value for index, value in enumerate(context.args, 1) if value is not NIL}
    filled = transform(formulas, lambda part: values.get(index_of(part, AXIOM_VARIABLE), part))
    variables = [part for part in subterms(filled) if index_of(part, AXIOM_VARIABLE)]
    return entries(variables, _items(filled), EMPTY)


def written(axioms: list[Term]) -> Term:
    """The inverse of `given_entries`: `(formulas, context)`."""
    variables = axioms[0].args[0].args if axioms else ()
    formulas = _numbered(_listed([entry.args[1] for entry in axioms]), variables)
    return COMMA(formulas, compound(ARRAY, (NIL,) * len(variables)))


def linked(axioms: list[Term]) -> Term:
    return nested(AXIOMS, [*axioms, DONE])


def _numbered(term: Term, variables: Iterable[Term]) -> Term:
    renamed = {name: compound(APPLY, (AXIOM_VARIABLE, integer(i))) for i, name in enumerate(variables, 1)}
    return transform(term, lambda part: renamed.get(part, part))


def _listed(items: list[Term]) -> Term:
    return nested(COMMA, items or [EMPTY])


def _items(term: Term) -> list[Term]:
    return [item for part in members(term, SEMICOLON) for item in members(part, COMMA, SEMICOLON) if item is not EMPTY]


class Index:
    """Axioms by the root of their first argument, so that a goal meets only those that may fit it."""

    def __init__(self, axioms: list[Term]) -> None:
        self.axioms = axioms
        self._lists: dict[object, Term] = {None: linked(axioms)}
        self._places: dict[object, list[int]] = {None: []}  # under None, the axioms that fit any first argument
        variables = set(axioms[0].args[0].args if axioms else ())
        for place, entry in enumerate(paced(axioms)):
            key = _key(_conclusion(entry.args[1]), lambda part: _ANY if part in variables else part)
            self._places.setdefault(key, []).append(place)

    def candidates(self, goal: Term, context: Context) -> Term:
        key = _key(goal, context.walk)
        if key not in self._places:
            key = _ANY
        if key not in self._lists:
            places = merge(self._places.get(key, ()), self._places[None])
            self._lists[key] = linked([self.axioms[place] for place in places])
        return self._lists[key]


_ANY = compound(APPLY, (Symbol("V"), integer(1)))  # to the index, an axiom's variable is as open as an unknown


def _key(atom: Term, walk: Callable[[Term], Term]) -> object:
    """What two first arguments must have in common to unify, or None if this one can become anything."""
    if atom.head is forms.NOT:
        atom = atom.args[0]
    if atom.head is not APPLY:
        return None
    first = walk(atom.args[1])
    if first.head is COMMA:
        first = walk(first.args[0])
    if first.head is not APPLY:
        return first.shape_id or first
    function = walk(first.args[0])
    return None if function.head is not None or function is _ANY.args[0] else (function,)


def _conclusion(formula: Term) -> Term:
    return formula.args[1] if formula.head is IMPLIES else formula


class Axiom:
    """An axiom, ready to be used."""

    def __init__(self, entry: Term) -> None:
        heading, formula, _, number, count = entry.args
        self.is_last = number is count
        self._variables = frozenset(heading.args)
        self._open = set(heading.args)  # the variables, and the subterms that hold one
        for part in subterms(formula):
            if not self._open.isdisjoint(part.args):
                self._open.add(part)
        self._parts: dict[Term, list[Term]] = {}
        self._conclusion = _conclusion(formula)
        premise = formula.args[:1] if formula.head is IMPLIES else ()
        self._premises = [
            part for whole in premise for part in (operands(whole) if whole.head is forms.AND else [whole])
        ]

    def inferred(self, goal: Term, goals: Term, context: Context) -> Term | None:
        """`goals` with the premises in front, if the conclusion unifies with `goal`. That changes `context`."""
        values: dict[Term, Term] = {}
        if not self._unifies(goal, values, context):
            return None
        for premise in reversed([self._instance(part, values, context) for part in self._premises]):
            goals = compound(THEN, (FREE, premise, goals))
        return goals

    def _unifies(self, goal: Term, values: dict[Term, Term], context: Context) -> bool:
        """A variable takes its first value as in matching. Only those that stay free become unknowns."""
        waiting = [(self._conclusion, goal)]
        while waiting:
            pattern, term = waiting.pop()
            if pattern not in self._open:
                if pattern is not term and not context.unify(pattern, term):
                    return False
            elif pattern in self._variables:
                if pattern not in values:
                    values[pattern] = term
                elif not context.unify(values[pattern], term):
                    return False
            elif (term := context.walk(term)).head is APPLY and index_of(term):
                older = [values[part] for part in self._open_parts(pattern) if part in values]
                if context.occurs(term, older):  # the rest of the instance is new
                    return False
                context.assign(term, self._instance(pattern, values, context))
            elif term.shape_id is pattern.shape_id:
                waiting += zip(pattern.args[::-1], term.args[::-1], strict=True)
            else:
                return False
        return True

    def _instance(self, root: Term, values: dict[Term, Term], context: Context) -> Term:
        """`values` also keeps the instances of compounds."""
        for part in self._open_parts(root):
            if part not in values:
                if part.head is None or part in self._variables:
                    values[part] = context.fresh()
                else:
                    values[part] = compound(part.head, tuple(map(values.get, part.args, part.args)))
        return values.get(root, root)

    def _open_parts(self, root: Term) -> list[Term]:
        """Each after its arguments."""
        if root not in self._parts:
            walked = subterms(root, lambda part: () if part in self._variables else part.args)
            self._parts[root] = [part for part in walked if part in self._open]
        return self._parts[root]
