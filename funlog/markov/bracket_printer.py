"""Writes algorithms in bracket notation."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import chain, count

from funlog.errors import FunLogError
from funlog.markov.algorithm import Algorithm
from funlog.markov.bracket_tokens import NAME, RESERVED
from funlog.markov.predicates import Membership, Predicate
from funlog.markov.production import Production
from funlog.markov.registers import Spelling
from funlog.markov.symbols import Alphabet, Word, base_of, is_numeral, name_of, primes_of
from funlog.markov.words import CALL, FUNCTIONS, arguments_of, items_in, listed
from funlog.syntax.notation import Notation, Piece, head_of, separated
from funlog.terms import LIST, Symbol, Term, Variable, sort_key

# Characters that have a meaning in some part of a production.
_QUOTED = RESERVED + "()=<>&!:→∈∧≠≤≥"


def to_brackets(algorithm: Algorithm) -> str:
    """The text of a file whose last algorithm does what `algorithm` does."""
    algorithms = [*algorithm.helpers, algorithm]
    productions = [production for each in algorithms for production in each.productions]
    words = [word for production in productions for word in (production.left, production.right)]
    symbols = {item for word in words for item in items_in(word) if item.head is None}
    alphabets = [p.alphabet for production in productions for p in production.predicates if isinstance(p, Membership)]
    uses_integers = (
        Spelling.INTEGERS in algorithm.spelling
        or any(is_numeral(base_of(symbol)) and len(base_of(symbol)) > 1 for symbol in symbols)
        or any(alphabet.integer_primes for alphabet in alphabets)
    )
    set_names = chain("ABCDEFGH", (f"A{n}" for n in count(1)))
    sets = dict(zip(dict.fromkeys(alphabets), set_names, strict=False))
    lines = [f"{name} = {_set(alphabet)};" for alphabet, name in sets.items()]
    if uses_integers and not any(alphabet.integer_primes for alphabet in alphabets):
        lines.append("Integers = N;")  # so that a run of digits is one symbol
    names = _legal_names([each.name for each in algorithms], NAME, "m", {function.name for function in FUNCTIONS})
    for each in algorithms:
        lines.append(_Printer(each, names, sets).text())
    return "\n".join(lines) + "\n"


def _legal_names(names: list[str], pattern: str, prefix: str, taken: set[str]) -> dict[str, str]:
    """The other notations allow more names, so some need another."""
    spare = (name for n in count(1) if (name := f"{prefix}{n}") not in names)
    return {name: name if re.fullmatch(pattern, name) and name not in taken else next(spare) for name in names}


def _symbol(symbol: Term, quoted: bool = False) -> str:
    base = base_of(symbol)
    if not is_numeral(base):
        if len(base) > 1:
            raise FunLogError(f"bracket notation cannot spell the atom {base}: its symbols are single characters")
        if quoted or base in _QUOTED or base.isspace():
            base = f'"{base}"'
    return base + "'" * primes_of(symbol)


def _set(alphabet: Alphabet) -> str:
    if alphabet.floats and not alphabet.integer_primes:  # NUMBERP becomes N, which holds all the numbers that there are
        raise FunLogError("bracket notation has no floating-point numbers, so it cannot spell FLOATP")
    sets = ["N" + "'" * primes for primes in sorted(alphabet.integer_primes)]
    if alphabet.symbols or not sets:
        sets.append("{" + ",".join(map(_symbol, sorted(alphabet.symbols, key=sort_key))) + "}")
    return " | ".join(sets)


class _Printer(Notation):
    """One algorithm. Its words go through the printing loop, since calls may nest to any depth."""

    def __init__(self, algorithm: Algorithm, names: dict[str, str], sets: dict[Alphabet, str]) -> None:
        self._algorithm = algorithm
        self._names = names
        self._sets = sets
        self._spaced = False
        self._labels = _legal_names([production.name for production in algorithm.productions], r"\w+", "p", set())
        items = [item for production in algorithm.productions for item in production.items() if item.head is None]
        variables = list(dict.fromkeys(base_of(item) for item in items if isinstance(item, Variable)))
        letters = (c for c in map(chr, count(ord("a"))) if c.isalpha() and c not in variables)
        self._variables = {name: name if len(name) == 1 and name.isalpha() else next(letters) for name in variables}
        self._variable_names = set(self._variables.values())

    def text(self) -> str:
        productions = self._algorithm.productions
        symbols = {base_of(item) for p in productions for item in p.left if not isinstance(item, Variable)}
        qvar = [_symbol(Symbol(name)) for name in sorted(symbols - self._variable_names) if not is_numeral(name)]
        head = f"{self._names[self._algorithm.name]} [qvar[{';'.join(q for q in qvar if len(q) == 1)}]"
        return ";\n  ".join([head, *map(self.production, productions)]) + "]"

    def production(self, production: Production) -> str:
        text = f"{self._labels[production.name]}: {self._word(production.left)}".rstrip()
        text += f" -> {'.' * production.stop}{self._word(production.right)}"
        if production.predicates:
            text += ", " + " & ".join(map(self._predicate, production.predicates))
        jumps = {"S": production.success, "F": production.failure}
        field = " ".join(f"{key} {self._labels[label]}" for key, label in jumps.items() if label is not None)
        return f"{text} / {field}" if field else text

    def _predicate(self, predicate: Predicate) -> str:
        words = [self._word(word, spaced=True) for word in predicate.words]
        if not isinstance(predicate, Membership):
            return f" {predicate.relation} ".join(words)
        name = self._sets[predicate.alphabet]
        return f"{words[0]} in {name + '*' if predicate.shape == '*' else predicate.shape + name}"

    def _word(self, word: Word, spaced: bool = False) -> str:
        self._spaced = spaced  # or else the letters of a predicate might spell `in` or `and`
        return self.show(listed(word))

    def atom(self, term: Term, precedence: int) -> str:
        if isinstance(term, Variable):
            return self._variables[base_of(term)] + "'" * primes_of(term)
        return _symbol(term, quoted=base_of(term) in self._variable_names)

    def layout(self, term: Term, precedence: int) -> Sequence[Piece]:
        if term.head is not LIST:
            name = self._names[name_of(term.args[0])] if term.head is CALL else head_of(term).name
            return separated(name + "(", arguments_of(term), ",", ")")
        pieces: list[Piece] = []
        for before, item in zip((None, *term.args), term.args, strict=False):
            if before is not None and (self._spaced or item.head or (_is_number(before) and _is_number(item))):
                pieces.append(" ")
            pieces.append((item, 0))
        return pieces


def _is_number(item: Term) -> bool:
    return item.head is None and is_numeral(base_of(item))
