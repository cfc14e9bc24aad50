"""A pattern taken apart into ever stricter ones. The first that fails on a term tells what is wrong with it."""

from __future__ import annotations

from collections.abc import Iterator

from funlog.matching.variables import is_sequence, optional_in, subpatterns
from funlog.resources.tuples import NamedTuple
from funlog.terms import FREE, Arity, Symbol, Term, Theory, Variable, compound, forms, subterms
from funlog.workbench.derivation import rewritten
from funlog.workbench.sites import Position, spine

PROBE = "…probe"  # a name that no text can give a variable

_MOST_STAGES = 200
_ANY_ARGUMENTS = Variable("", Arity.ANY)


class Stage(NamedTuple):
    """`pattern` adds one demand to the stage before: a `guard`, or else the root of `expected`.

    `before` is the stage before, with `PROBE` naming the place of that demand.
    """

    pattern: Term
    before: Term
    expected: Term
    guard: bool = False


def stages(whole: Term, theory: Theory) -> list[Stage]:
    """Structure comes first, from the outside in and from the left, and then the guards."""
    found: list[Stage] = []
    pattern: Term = Variable("")
    guards: list[Term] = []
    late: list[tuple[Position, Term]] = []
    waiting: list[tuple[Position, Term]] = [((), whole)]

    def add(position: Position, demand: Term, expected: Term) -> None:
        nonlocal pattern
        if demand is not (present := spine(pattern, position)[-1]):
            probe = _replaced(pattern, position, forms.NAMED(Symbol(PROBE), present))
            pattern = _replaced(pattern, position, demand)
            found.append(Stage(pattern, probe, expected))

    while waiting:
        position, part = waiting.pop()
        head = part.head
        if head is None or head is forms.OPTIONAL or head is forms.DEFAULT:
            add(position, part, part)
        elif head in (forms.EITHER, forms.INSIDE, forms.TESTED) or len(found) > _MOST_STAGES:
            if any(inner.head is forms.GUARDED for inner in subterms(part, subpatterns)):
                late.append((position, part))  # its guard may use variables from anywhere
            else:
                add(position, part, part)
        elif head is forms.GUARDED:
            guards[:0] = _conjuncts(part.args[1])
            waiting.append((position, part.args[0]))
        elif head is forms.NAMED:
            add(position, forms.NAMED(part.args[0], _blank(part)), part)
            waiting.append(((*position, 1), part.args[1]))
        elif len(part.args) > _MOST_STAGES:
            late.append((position, part))
        else:
            if head not in theory.identities:  # else any term has that head, by collapse
                add(position, compound(head, (Variable(""),) * (head is forms.ANY_HEAD) + (_ANY_ARGUMENTS,)), part)
            add(position, compound(head, tuple(map(_blank, part.args))), part)
            waiting += reversed([((*position, index), item) for index, item in enumerate(part.args)])
    if late:
        for position, part in late[1:]:
            pattern = _replaced(pattern, position, part)
        probe = found[-1].pattern if found else Variable("")
        position, part = late[0]
        pattern = _replaced(pattern, position, part)
        found.append(Stage(pattern, _replaced(probe, position, forms.NAMED(Symbol(PROBE), _blank(part))), part))
    for guard in guards:
        found.append(Stage(forms.GUARDED(pattern, guard), pattern, guard, guard=True))
        pattern = found[-1].pattern
    return found


def _replaced(pattern: Term, position: Position, part: Term) -> Term:
    return rewritten(pattern, position, part, FREE)[0]


def _blank(pattern: Term) -> Term:
    """What matches as many terms in a row as `pattern` does."""
    if optional := optional_in(pattern):
        return _replaced(optional, (0,), Variable(""))
    if not is_sequence(pattern):
        return Variable("")
    while not isinstance(pattern, Variable):
        [pattern] = subpatterns(pattern)
    return Variable("", pattern.arity)


def _conjuncts(guard: Term) -> Iterator[Term]:
    waiting = [guard]
    while waiting:
        part = waiting.pop()
        if part.head is forms.AND and len(part.args) == 2:
            waiting += reversed(part.args)
        else:
            yield part
