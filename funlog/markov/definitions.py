"""The alphabets and algorithms that have been defined so far, in a form that commands can still edit."""

from __future__ import annotations

from collections.abc import Iterable

from funlog.errors import RuleError, Span, suggest
from funlog.markov.algorithm import Algorithm, unknown
from funlog.markov.doubts import warn_about
from funlog.markov.drafts import Draft
from funlog.markov.predicates import Membership
from funlog.markov.production import Production
from funlog.markov.registers import Spelling
from funlog.markov.symbols import FLOATS, INTEGERS, Alphabet, split_name
from funlog.resources.tuples import NamedTuple
from funlog.terms import String

_NAMES_OF_THE_INTEGERS = ("I", "N", "n")


class Member(NamedTuple):
    """A predicate of an S-expression. An alphabet that is given by name is looked up when the algorithm is needed."""

    atom: str
    alphabet: Alphabet | Span


class Written(NamedTuple):
    """A production, and the line that DISPLAY prints for it."""

    draft: Draft
    text: str
    members: tuple[Member, ...] = ()


class Definition:
    """`qvar` holds names without primes. `spelling` is that of the notation in which the algorithm was written."""

    def __init__(self, qvar: set[str], productions: Iterable[Written], spelling: Spelling) -> None:
        self.qvar = qvar
        self.productions = list(productions)
        self.spelling = spelling


class Definitions:
    def __init__(self) -> None:
        self.alphabets: dict[str, Alphabet] = {}
        self.algorithms: dict[str, Definition] = {}  # in the order of their last definition
        self._numbers = Spelling.CHARACTERS

    def define(self, name: str, definition: Definition) -> None:
        self.algorithms.pop(name, None)
        self.algorithms[name] = definition

    def definition(self, name: str, at: Span | None) -> Definition:
        if name not in self.algorithms:
            raise unknown("algorithm", name, self.algorithms, at)
        return self.algorithms[name]

    def is_alphabet(self, name: str) -> bool:
        return name in self.alphabets or name in _NAMES_OF_THE_INTEGERS

    def alphabet(self, name: Span, declaration: str) -> Alphabet:
        """`declaration` shows how to declare one, with `{0}` for its name."""
        base, primes = split_name("".join(name.text.replace("′", "'").split()))
        if not self.is_alphabet(base):
            mend = suggest(base, self.alphabets) or f"declare it first, as in {declaration.format(base)}"
            raise RuleError(f"unknown alphabet {base}", name, mend)
        return self.use(self.alphabets.get(base, INTEGERS).primed(primes))

    def use(self, alphabet: Alphabet) -> Alphabet:
        """Notes whether it holds numbers, which decides how digits are read everywhere."""
        if alphabet.integer_primes:
            self._numbers |= Spelling.INTEGERS
        if alphabet == FLOATS:
            self._numbers |= Spelling.INTEGERS | Spelling.FLOATS
        return alphabet

    def built(self, names: Iterable[str]) -> dict[str, Algorithm]:
        """These algorithms as they are defined now, and after them the others that they can come to call."""
        drafts = self._drafts(list(names))
        algorithms = {name: self._algorithm(name, each) for name, each in drafts.items()}
        for algorithm in algorithms.values():
            algorithm.check_calls(self.algorithms)
        return algorithms

    def _drafts(self, wanted: list[str]) -> dict[str, list[Draft]]:
        drafts: dict[str, list[Draft]] = {}
        for name in wanted:
            if name in self.algorithms and name not in drafts:
                drafts[name] = list(map(self._with_members, self.algorithms[name].productions))
                wanted += [callee for draft in drafts[name] for callee in draft.callees]
        return drafts

    def _with_members(self, written: Written) -> Draft:
        members = [
            Membership((String(atom),), self.alphabet(of, "CSET ({0} (A B C))") if isinstance(of, Span) else of)
            for atom, of in written.members
        ]
        return written.draft._replace(predicates=(*written.draft.predicates, *members))

    def _algorithm(self, name: str, drafts: list[Draft]) -> Algorithm:
        definition = self.algorithms[name]
        spelling = definition.spelling and definition.spelling | self._numbers  # plain lines know no numbers
        productions: list[Production] = []
        for draft in drafts:
            spelled = draft.digit_by_digit() if spelling == Spelling.PRIMES else draft
            productions.append(spelled.production(definition.qvar))
            warn_about(draft, productions[-1], definition.qvar)
        return Algorithm(name, *productions, spelling=spelling)
