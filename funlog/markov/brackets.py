"""Reads the paper's bracket notation."""

from __future__ import annotations

import os
from functools import reduce
from typing import Any, NamedTuple

from funlog.errors import RuleError, Span
from funlog.markov.algorithm import Algorithm
from funlog.markov.bracket_tokens import Tokens
from funlog.markov.drafts import Draft, alphabet_named, map_symbols
from funlog.markov.predicates import Comparison, Membership, Predicate, items_of
from funlog.markov.registers import Spelling, with_primes
from funlog.markov.symbols import Alphabet, Word, is_numeral, split_name, symbol_named
from funlog.markov.words import CALL, FUNCTIONS, call_of, function_of
from funlog.syntax.parser import Grammar, Token
from funlog.terms import String, Symbol, Term

_GRAMMAR = Grammar(
    os.path.join(os.path.dirname(__file__), "brackets.lark"), mends={"#": "give a comment a line of its own"}
)


class _Definition(NamedTuple):
    name: str
    qvar: set[str]
    drafts: list[Draft]


def read_brackets(whole: Span, text: str) -> dict[str, Algorithm]:
    """`text` is that of `whole`, with blanks for comments."""
    tokens = Tokens(whole.source, text)
    builder = _Builder(tokens.algorithms)
    _GRAMMAR.parse(whole, builder, tokens=tokens)
    spelling = Spelling.PRIMES | (Spelling.INTEGERS if builder.uses_integers else Spelling.CHARACTERS)
    algorithms: dict[str, Algorithm] = {}
    for name, qvar, drafts in builder.definitions:
        productions = [(d if builder.uses_integers else _digit_by_digit(d)).production(qvar) for d in drafts]
        algorithms.pop(name, None)
        algorithms[name] = Algorithm(name, *productions, spelling=spelling)
    return algorithms


def _digit_by_digit(draft: Draft) -> Draft:
    """Outside predicates, a run of digits is one symbol only in a file that uses the integers."""

    def split(item: Term) -> Word:
        if not isinstance(item, String) or not is_numeral(digits := split_name(item.value)[0]):
            return (item,)
        return tuple(map(symbol_named, [*digits[:-1], item.value[len(digits) - 1 :]]))

    return draft._replace(left=map_symbols(draft.left, split), right=map_symbols(draft.right, split))


def _symbol_name(token: str) -> str:
    if token[0] == '"':
        return with_primes(token[1], token[3:])
    base = token[: len(token) - len(token.lstrip("0123456789"))] or token[0]
    return with_primes(base, token[len(base) :])


class _Builder:
    def __init__(self, algorithms: set[str]) -> None:
        self.definitions: list[_Definition] = []
        self.uses_integers = False
        self._algorithms = algorithms
        self._alphabets: dict[str, Alphabet] = {}

    def start(self, *statements: None) -> None:
        pass

    def declaration(self, name: Token, *sets: Alphabet) -> None:
        self._alphabets[_plain_name(name)] = reduce(Alphabet.union, sets)

    def data_alphabet(self, alphabet: Alphabet) -> None:
        self._alphabets["A"] = alphabet

    def enumeration(self, *symbols: Token) -> Alphabet:
        return Alphabet(frozenset(symbol_named(_symbol_name(symbol)) for symbol in symbols))

    def named_set(self, name: Token) -> Alphabet:
        alphabet = alphabet_named("".join(name.replace("′", "'").split()), self._alphabets, name.span)
        self.uses_integers |= bool(alphabet.integer_primes)
        return alphabet

    def algorithm(self, name: Token, qvar: set[str], *drafts: Draft) -> None:
        self.definitions.append(_Definition(_plain_name(name), qvar, list(drafts)))

    def qvar(self, *symbols: Token) -> set[str]:
        return {split_name(_symbol_name(symbol))[0] for symbol in symbols}

    def production(
        self,
        label: Token,
        left: Word,
        stop: bool,
        right: Word,
        predicates: tuple[Predicate, ...],
        jumps: tuple[str | None, str | None],
        end: Token,
    ) -> Draft:
        source, start, _ = label.span
        at = Span(source, start, start + len(source.text[start : end.span.start].rstrip()))
        if any(item.head is CALL for predicate in predicates for item in items_of(predicate)):
            mend = f"a predicate may use {', '.join(function.name for function in FUNCTIONS)}"
            raise RuleError("a predicate cannot call an algorithm", at, mend)
        return Draft(str(label), left, right, predicates, stop, *jumps, at)

    def dot(self, *dot: Token) -> bool:
        return bool(dot)

    def word(self, *items: Token | Term) -> Word:
        return tuple([item if isinstance(item, Term) else _written(item) for item in items])

    def call(self, opening: Token, *rest: Any) -> Term:
        name, arguments = opening[:-1].rstrip(), list(rest[:-1])
        function = FUNCTIONS.get(Symbol(name))
        if function and len(arguments) == function.arity:
            return function_of(name, arguments)
        if name in self._algorithms and len(arguments) == 1:
            return call_of(name, arguments[0])
        wanted = "two arguments" if function and function.arity == 2 else "one argument"
        at = Span(opening.span.source, opening.span.start, rest[-1].span.end)
        raise RuleError(f"{name} takes {wanted}, not {len(arguments)}", at, 'for a comma as a symbol, write ","')

    def predicates(self, *predicates: Predicate) -> tuple[Predicate, ...]:
        return predicates

    def member(self, word: Word, alphabet: Alphabet) -> Predicate:
        return Membership(word, alphabet)

    def string(self, word: Word, alphabet: Alphabet) -> Predicate:
        return Membership(word, alphabet, "*")

    def bracketed(self, word: Word, shape: Token, alphabet: Alphabet) -> Predicate:
        return Membership(word, alphabet, "".join(shape.split()))

    def comparison(self, left: Word, relation: Token, right: Word) -> Predicate:
        return Comparison(left, str(relation), right)

    def sequencing(self, success: str | None = None, failure: str | None = None) -> tuple[str | None, str | None]:
        return success, failure

    def jump(self, label: Token | None = None) -> str | None:
        return label and str(label)

    antecedent = word


def _written(token: Token) -> Term:
    name = _symbol_name(token)
    return symbol_named(name) if token[0] == '"' else String(name)


def _plain_name(name: Token) -> str:
    if not name.replace("_", "").isalnum():
        raise RuleError("a name that is being declared cannot have primes", name.span, "declare A, and A' follows")
    return str(name)
