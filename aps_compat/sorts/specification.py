"""A specification that has passed its checks. In its terms a `Variable` is a pattern variable."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple

from funlog.errors import Span
from funlog.terms import FALSE, TRUE, Boolean, Integer, Symbol, Term, Variable, compound, fold, integer, subterms

ZERO, ONE = integer(0), integer(1)

BUILTIN_SORTS = ("Int", "Nat", "Bool", "Variable")


def test_of(sort: str) -> Symbol:
    return Symbol("is" + sort.lower())


class Equation(NamedTuple):
    """`guard` holds the conjuncts in the order that they are tested."""

    label: str
    guard: tuple[Term, ...]
    left: Term
    right: Term
    at: Span | None = None

    @property
    def terms(self) -> tuple[Term, ...]:
        return self.left, *self.guard, self.right

    def map(self, change: Callable[[Term], Term]) -> Equation:
        left, *guard, right = map(change, self.terms)
        return self._replace(guard=tuple(guard), left=left, right=right)


class Condition(NamedTuple):
    term: Term
    at: Span


class Embedding(NamedTuple):
    """`sort` is that of the right side, if it is a variable. It `pads` if that is the constructor's own sort."""

    equation: Equation
    sort: str | None
    pads: bool


class Constructor(NamedTuple):
    """`shape` is the constructor over its variables, and `conditions` speak of those."""

    sort: str
    shape: Term
    part_sorts: tuple[str, ...]
    alternatives: tuple[str, ...]
    embeddings: tuple[Embedding, ...]
    conditions: tuple[Condition, ...]
    form_rules: tuple[Equation, ...]
    at: Span


class Sort(NamedTuple):
    """A concrete sort. Its own rules and axioms come first, and then those of its ancestors."""

    name: str
    rules: tuple[Equation, ...]
    axioms: tuple[Equation, ...]  # only those that simplify
    laws: tuple[tuple[Term, Term], ...]  # the two sides of every unconditional axiom


class Members:
    """The values of a sort: those that `constructors` build, `constants`, and those of some built-in sorts."""

    def __init__(self, constructors: Iterable[Symbol], constants: Iterable[Term], sorts: Collection[str]) -> None:
        self.constructors = tuple(constructors)
        self.constants = tuple(dict.fromkeys([*constants, *((ZERO, ONE) if "Bool" in sorts else ())]))
        self.integers, self.naturals, self.names = "Int" in sorts, "Nat" in sorts, "Variable" in sorts

    def test(self, value: Term) -> Boolean:
        if value.head is not None:
            holds = value.head in self.constructors
        elif type(value) is Integer:
            holds = self.integers or (self.naturals and value.value > 0) or value in self.constants
        else:
            holds = (self.names and type(value) is Symbol) or value in self.constants
        return TRUE if holds else FALSE

    def includes(self, other: Members) -> bool:
        kinds = (self.integers, self.integers or self.naturals, self.names)
        return (
            all(
                ours or not theirs
                for ours, theirs in zip(kinds, (other.integers, other.naturals, other.names), strict=True)
            )
            and set(other.constructors) <= set(self.constructors)
            and all(self.test(constant) is TRUE for constant in other.constants)
        )


class Specification(NamedTuple):
    sorts: tuple[Sort, ...]
    constructors: Mapping[Symbol, Constructor]
    tests: Mapping[Symbol, Members]

    def is_sort_test(self, conjunct: Term) -> bool:
        """Whether it tests the sort of a variable or constant, which needs no evaluation and cannot go wrong."""
        return conjunct.head in self.tests and conjunct.args[0].head is None


def variables_of(*terms: Term) -> list[Variable]:
    """In the order that they first occur."""
    return list(dict.fromkeys(part for term in terms for part in subterms(term) if isinstance(part, Variable)))


def replace(root: Term, replacements: Mapping[Term, Term]) -> Term:
    """`root` with all the replacements made at once."""

    def rebuild(term: Term, args: list[Term]) -> Term:
        return replacements.get(term) or (compound(term.head, tuple(args)) if term.head else term)

    return fold(root, rebuild)


def numbered(*terms: Term) -> tuple[Term, ...]:
    """The same for any two rows of terms that differ only in the names of their variables."""
    names: dict[Term, Term] = {variable: Variable(f"v{n}") for n, variable in enumerate(variables_of(*terms))}
    return tuple([replace(term, names) for term in terms])


def symbol_names(*equations: Equation) -> frozenset[str]:
    """The names of their constants and heads."""
    roots = [part.head or part for equation in equations for term in equation.terms for part in subterms(term)]
    return frozenset(root.name for root in roots if isinstance(root, Symbol))


def with_distinct_variables(equation: Equation, reserved: frozenset[str] = frozenset()) -> Equation:
    """`equation` with no variable named like a symbol in it, or one of `reserved`. Once printed, they look alike."""
    hidden = reserved | symbol_names(equation)
    variables = variables_of(*equation.terms)
    taken = {*hidden, *(variable.name for variable in variables)}
    renaming: dict[Term, Term] = {v: Variable(unused_name(v.name, taken)) for v in variables if v.name in hidden}
    return equation.map(lambda term: replace(term, renaming)) if renaming else equation


def unused_name(name: str, taken: set[str]) -> str:
    """`name`, with a number if it needs one. It is added to `taken`."""
    candidate, number = name, 0
    while candidate in taken:
        number += 1
        candidate = f"{name}{number}"
    taken.add(candidate)
    return candidate
