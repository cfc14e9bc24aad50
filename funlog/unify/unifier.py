"""Unifiers as values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import starmap
from typing import TYPE_CHECKING

from funlog.errors import FunLogError
from funlog.syntax.printer import STANDARD
from funlog.syntax.reader import read_term
from funlog.terms import Term, Theory, Variable, from_python
from funlog.unify.theories import Terms, is_sequence, normalise, substitute
from funlog.workbench.drawable import Drawable

if TYPE_CHECKING:
    from funlog.workbench.views.lines import Line


class Unifier(Drawable, Mapping[Variable, Term | Terms]):
    """Maps individual variables to terms and sequence variables to tuples. A variable that is not listed stays.

    A key may also be given as text: `"xs___"` or just `"xs"`.
    """

    __slots__ = ("_theories", "_values")  # pickles have these names

    def __init__(self, values: dict[Term, Terms], theory: Theory) -> None:
        self._values = values
        self._theories = theory

    @property
    def sequences(self) -> dict[Term, Terms]:
        """Each value as a tuple, also that of a variable for one term."""
        return self._values

    def __getitem__(self, key: Variable | str) -> Term | Terms:
        variable = next((one for one in self if key in (one.name, str(one))), key) if isinstance(key, str) else key
        if not isinstance(variable, Variable):
            raise KeyError(key)
        return self._values[variable] if is_sequence(variable) else self._values[variable][0]

    def __iter__(self) -> Iterator[Variable]:
        return (variable for variable in self._values if isinstance(variable, Variable))

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def apply(self, term: object) -> Term:
        """`term` with all the values put in at once, and flattened. A string is source text."""
        given = read_term(term) if isinstance(term, str) else from_python(term)
        if is_sequence(given):
            raise FunLogError(f"{given} is a sequence, but one term is due here", mend=f"write [{given}]")
        flat = normalise(self._theories, given, erasing=True)
        return substitute(self._theories, (flat,), self._values, erasing=True)[0]

    def compose(self, later: Unifier) -> Unifier:
        """The substitution that does what this one and then `later` do."""
        first, second = self._theories, later._theories
        theory = Theory(first.flat | second.flat, restricted=first.restricted | second.restricted)
        if both := theory.flat & theory.restricted:
            raise FunLogError(f"{min(map(str, both))} is flat in one unifier and restricted flat in the other")
        values = {
            variable: substitute(theory, self._values.get(variable, (variable,)), later._values, erasing=True)
            for variable in {**self._values, **later._values}
        }
        return Unifier({variable: value for variable, value in values.items() if value != (variable,)}, theory)

    def lines(self, width: int) -> Iterable[Line]:
        from funlog.workbench.views.excerpt import short
        from funlog.workbench.views.lines import clipped, flowed

        show = partial(short, notation=STANDARD, width=width * 3 // 4)
        entries = [entry_of(variable, value[:width], show) for variable, value in self._values.items()]
        first, *others = ("{" + ",\n".join(entries) + "}").split("\n")
        return flowed([(clipped(first, width), "")], others, "", [(" ", "")], width)

    def __str__(self) -> str:
        return line_of(starmap(entry_of, self._values.items()))

    __repr__ = __str__


def value_of(variable: Term, value: Terms, show: Callable[[Term], str] = str) -> str:
    return f"[{', '.join(map(show, value))}]" if is_sequence(variable) else show(value[0])


def entry_of(variable: Term, value: Terms, show: Callable[[Term], str] = str) -> str:
    return f"{show(variable)} -> {value_of(variable, value, show)}"


def line_of(entries: Iterable[str]) -> str:
    return f"{{{', '.join(entries)}}}"
