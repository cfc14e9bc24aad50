"""Which symbols are flat or orderless or have an identity, and how terms are built under them."""

from __future__ import annotations

from collections.abc import Iterable

from funlog.errors import RuleError
from funlog.resources.budget import WIDE, charge, paced
from funlog.resources.tuples import NamedTuple
from funlog.terms.core import Symbol, Term, compound
from funlog.terms.order import sort_key
from funlog.terms.walk import subterms


class Identities(dict[Symbol, Term]):
    """The identity element of each symbol that has one. It is never changed once it is in a theory."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


class Theory(NamedTuple):
    flat: frozenset[Symbol] = frozenset()
    orderless: frozenset[Symbol] = frozenset()
    restricted: frozenset[Symbol] = frozenset()  # flat, except that an inner `f()` stays; only unification heeds it
    identities: Identities = Identities()  # two-sided for a flat symbol, and a right identity for any other

    def widened(
        self,
        flat: frozenset[Symbol],
        orderless: frozenset[Symbol],
        restricted: frozenset[Symbol],
        identities: Iterable[tuple[Symbol, Term]],
    ) -> Theory:
        """This theory with more declarations, which must fit together."""
        declared = [*self.identities.items(), *identities]
        elements = Identities(reversed(declared))  # of two for one symbol, the earlier
        theory = Theory(self.flat | flat, self.orderless | orderless, self.restricted | restricted, elements)
        if both := theory.flat & theory.restricted:
            name = min(map(str, both))
            raise RuleError(f"{name} is declared both flat and restricted flat", mend="give a symbol one theory")
        if unfit := (theory.orderless - theory.flat).intersection(elements):
            name = min(map(str, unfit))
            problem = f"{name} is orderless but not flat, so it cannot have an identity"
            raise RuleError(problem, mend=f"declare {name} flat first")
        # One identity may be written with the symbol of another, so each round settles at least one.
        for _ in range(len(elements) + 1):
            for symbol, element in elements.items():
                if any((part.head or part) is symbol for part in subterms(element)):
                    problem = f"the identity of {symbol} cannot contain {symbol} itself"
                    raise RuleError(problem, mend="use a number, or a constant with a name of its own")
            elements.update({symbol: theory.canonical(element) for symbol, element in elements.items()})
        for symbol, element in declared:
            if theory.canonical(element) is not elements[symbol]:
                problem = f"{symbol} has two identities, {elements[symbol]} and {element}"
                raise RuleError(problem, mend="give a symbol one identity")
        return theory

    def is_free(self, head: Symbol | None) -> bool:
        return head not in self.flat and head not in self.orderless and head not in self.identities

    def build(self, head: Symbol, args: tuple[Term, ...]) -> Term:
        """`head(*args)` in canonical form, given arguments in that form. An identity may leave it another head."""
        if head in self.flat:
            width = len(args) + sum([len(item.args) for item in args if item.head is head])
            if width > WIDE:
                charge(width)
            args = tuple([part for item in args for part in (item.args if item.head is head else (item,))])
        if head in self.identities:
            identity = self.identities[head]
            if head in self.flat:
                args = tuple([item for item in args if item is not identity])
                if len(args) < 2:
                    return args[0] if args else identity
            elif len(args) == 2 and args[1] is identity:
                return args[0]
        if head in self.orderless:
            args = tuple(sorted(args, key=sort_key))
        return compound(head, args)

    def replace(self, parent: Term, index: int, argument: Term) -> Term:
        """`parent` with another argument at `index`."""
        args = parent.args
        if args[index] is argument:
            return parent
        assert parent.head is not None
        return self.build(parent.head, (*args[:index], argument, *args[index + 1 :]))

    def canonical(self, root: Term) -> Term:
        """`root` flattened, sorted and rid of identities throughout."""
        if not (self.flat or self.orderless or self.identities):
            return root
        terms = list(subterms(root))
        # A nest of one flat symbol is built only at its top; at every level, a long sum would take quadratic time.
        tops = {item for term in terms for item in term.args if item.head is not term.head} | {root}
        done: dict[Term, Term] = {}
        for term in paced(terms):
            if term.head is None:
                done[term] = term
            elif term.head not in self.flat:
                done[term] = self.build(term.head, tuple([done[item] for item in term.args]))
            elif term in tops:
                done[term] = self.build(term.head, tuple([done[item] for item in operands(term)]))
        return done[root]


def operands(root: Term) -> list[Term]:
    """The arguments of `root`, with those of the same head opened to any depth."""
    found: list[Term] = []
    waiting = [root]
    while waiting:
        term = waiting.pop()
        if term.head is root.head:
            charge(len(term.args))  # a small shared nest may stand for very many
            waiting += reversed(term.args)
        else:
            found.append(term)
    return found


FREE = Theory()
