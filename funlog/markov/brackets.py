"""Reads the paper's bracket notation."""

from __future__ import annotations

import os
import re
from functools import reduce
from typing import Any

from funlog.errors import ParseError, RuleError, Span
from funlog.markov.bracket_tokens import JOINING, NAME, Tokens
from funlog.markov.definitions import Definition, Definitions, Written
from funlog.markov.drafts import Draft
from funlog.markov.predicates import Comparison, Membership, Predicate, items_of
from funlog.markov.registers import PRIMES, Spelling, with_primes
from funlog.markov.statements import Kind, Statement, one_line
from funlog.markov.symbols import Alphabet, Word, split_name, symbol_named
from funlog.markov.words import CALL, FUNCTIONS, call_of, function_of
from funlog.syntax.parser import Grammar, Token
from funlog.terms import String, Symbol, Term

_GRAMMAR = Grammar(
    os.path.join(os.path.dirname(__file__), "brackets.lark"), mends={"#": "give a comment a line of its own"}
)


def read_brackets(statement: Statement, definitions: Definitions, announced: set[str]) -> None:
    """Adds an alphabet or an algorithm to `definitions`. It may call those, and the algorithms that are `announced`."""
    name = statement.name
    if statement.kind is Kind.ALGORITHM and not re.fullmatch(NAME + PRIMES, name.text):
        joined = "".join(name.text.split())
        problem = f"{name.text} is not a name" if joined else "this algorithm has no name"
        mend = f"write {joined if re.fullmatch(NAME, joined) else 'NAME'} [qvar[..., with a name of letters and digits"
        raise ParseError(problem, name, mend)
    algorithms = announced | definitions.algorithms.keys()
    tokens = Tokens(statement.at, statement.bare.source.text, algorithms, definitions.is_alphabet)
    _GRAMMAR.parse(statement.at, _Builder(definitions, algorithms), tokens=tokens)


def _symbol_name(token: str) -> str:
    if token[0] == '"':
        return with_primes(token[1], token[3:])
    base = token[: len(token) - len(token.lstrip("0123456789"))] or token[0]
    return with_primes(base, token[len(base) :])


class _Builder:
    def __init__(self, definitions: Definitions, algorithms: set[str]) -> None:
        self._definitions = definitions
        self._algorithms = algorithms

    def declaration(self, name: Token, *sets: Alphabet) -> None:
        self._definitions.alphabets[_plain_name(name)] = reduce(Alphabet.union, sets)

    def data_alphabet(self, alphabet: Alphabet) -> None:
        self._definitions.alphabets["A"] = alphabet

    def enumeration(self, *symbols: Token) -> Alphabet:
        return Alphabet(frozenset(symbol_named(_symbol_name(symbol)) for symbol in symbols))

    def named_set(self, name: Token) -> Alphabet:
        if name in self._algorithms and not self._definitions.is_alphabet(name):
            raise RuleError(f"{name} is an algorithm, but an alphabet is due here", name.span, JOINING)
        return self._definitions.alphabet(name.span, "{0} = {{a,b,c}}; or, with all the integers, {0} = N | {{+,*}};")

    def algorithm(self, name: Token, qvar: set[str], *drafts: Draft) -> None:
        productions = [Written(draft, one_line(draft.at)) for draft in drafts]
        self._definitions.define(_plain_name(name), Definition(qvar, productions, Spelling.PRIMES))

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
