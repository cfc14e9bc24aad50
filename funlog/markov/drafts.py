"""Productions as they are written, before it is known which symbols are variables."""

from __future__ import annotations

from collections.abc import Callable, Collection

from funlog.errors import Span
from funlog.markov.predicates import Comparison, Membership, Predicate
from funlog.markov.production import Production
from funlog.markov.symbols import Word, is_number, is_numeral, split_name, symbol_named
from funlog.markov.words import callees_in, listed
from funlog.resources.tuples import NamedTuple
from funlog.terms import LIST, String, Term, Variable, compound, fold


class Draft(NamedTuple):
    """In its words, a `String` is a symbol that is not in quotes, and so may be a variable."""

    name: str
    left: Word
    right: Word
    predicates: tuple[Predicate, ...]
    stop: bool
    success: str | None
    failure: str | None
    at: Span

    @property
    def callees(self) -> list[str]:
        return callees_in(self.right)

    def digit_by_digit(self) -> Draft:
        """Outside predicates, a run of digits is one symbol only in a file that uses the integers."""

        def split(item: Term) -> Word:
            if not isinstance(item, String) or not is_numeral(digits := split_name(item.value)[0]):
                return (item,)
            return tuple(map(symbol_named, [*digits[:-1], item.value[len(digits) - 1 :]]))

        return self._replace(left=map_symbols(self.left, split), right=map_symbols(self.right, split))

    def production(self, qvar: Collection[str]) -> Production:
        """`qvar` holds names without primes."""
        names = {split_name(item.value)[0] for item in self.left if isinstance(item, String)}
        bound = {name for name in names if name not in qvar and not is_number(name)}

        def resolve(item: Term) -> Word:
            if not isinstance(item, String):
                return (item,)
            return (Variable(item.value) if split_name(item.value)[0] in bound else symbol_named(item.value),)

        predicates = [
            p._replace(word=map_symbols(p.word, resolve))
            if isinstance(p, Membership)
            else Comparison(map_symbols(p.left, resolve), p.relation, map_symbols(p.right, resolve))
            for p in self.predicates
        ]
        left, right = map_symbols(self.left, resolve), map_symbols(self.right, resolve)
        return Production(
            self.name, left, right, *predicates, stop=self.stop, success=self.success, failure=self.failure, at=self.at
        )


def map_symbols(word: Word, change: Callable[[Term], Word]) -> Word:
    """`word` with `change` applied to each symbol, also in the arguments of functions and calls."""

    def rebuild(term: Term, parts: list[Term]) -> Term:
        if term.head is LIST:
            return listed(tuple([new for item in parts for new in (change(item) if item.head is None else (item,))]))
        return term if term.head is None else compound(term.head, tuple(parts))

    return fold(listed(word), rebuild).args
