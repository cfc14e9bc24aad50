"""Carries out the paper's S-expression commands, which define and edit algorithms."""

from __future__ import annotations

import os

from funlog.errors import ParseError, RuleError, Source, Span
from funlog.markov.algorithm import Algorithm, unknown
from funlog.markov.drafts import alphabet_named
from funlog.markov.predicates import Membership
from funlog.markov.production import Production
from funlog.markov.registers import Spelling, atom_name
from funlog.markov.sexpressions import List, Member, Node, Written, atom_of, atoms_of, misfit, read_production
from funlog.markov.symbols import INTEGERS, Alphabet, split_name, symbol_named
from funlog.syntax.parser import Grammar, Token
from funlog.terms import String

_GRAMMAR = Grammar(os.path.join(os.path.dirname(__file__), "commands.lark"))
_FORMS = {
    "CSET": "(NAME (atom ...))",
    "MARKOV": "(NAME (QVAR (atom ...) label production ...))",
    "QVAR": "(NAME (atom ...))",
    "ADDRULE": "(NAME label-or-NIL (label production))",
    "DELRULE": "(NAME label)",
    "DISPLAY": "(NAME)",
    "TRACE": "((NAME ...))",
    "UNTRACE": "((NAME ...))",
}


class _Definition:
    def __init__(self, qvar: Node) -> None:
        self.productions: list[Written] = []
        self.set_qvar(qvar)

    def set_qvar(self, atoms: Node) -> None:
        self.qvar = {split_name(atom_name(atom))[0] for atom in atoms_of(atoms)}

    def index(self, label: Node) -> int:
        indices = {written.draft.name: index for index, written in enumerate(self.productions)}
        if (name := atom_of(label)) not in indices:
            raise unknown("label", name, indices, label.span)
        return indices[name]


class Processor:
    """The state that the commands of one file leave. `displayed` holds the lines that DISPLAY printed."""

    def __init__(self, whole: Span, text: str) -> None:
        """`text` is that of `whole`, with blanks for comments."""
        self.displayed: list[str] = []
        self.traced: set[str] = set()
        self._alphabets: dict[str, Alphabet] = {}
        self._definitions: dict[str, _Definition] = {}
        self._uses_integers = False
        for name, arguments in _GRAMMAR.parse(whole, _Builder(), tokens=_GRAMMAR.scan(Source(text).whole())):
            self._carry_out(name, arguments)

    def algorithms(self) -> dict[str, Algorithm]:
        productions = {name: self._productions(definition) for name, definition in self._definitions.items()}
        spelling = Spelling.PRIMES | Spelling.LISTS | (Spelling.INTEGERS if self._uses_integers else Spelling.PRIMES)
        return {name: Algorithm(name, *parts, spelling=spelling) for name, parts in productions.items()}

    def _productions(self, definition: _Definition) -> list[Production]:
        return [
            draft._replace(predicates=tuple(map(self._membership, members))).production(definition.qvar)
            for draft, members, _ in definition.productions
        ]

    def _membership(self, member: Member) -> Membership:
        name = member.alphabet
        alphabet = INTEGERS if name is None else alphabet_named(atom_name(name), self._alphabets, name.span)
        self._uses_integers |= bool(alphabet.integer_primes)
        return Membership((String(member.atom),), alphabet)

    def _carry_out(self, command: Token, arguments: List) -> None:
        match command, *arguments.items:
            case "CSET", name, atoms:
                symbols = frozenset(symbol_named(atom_name(atom)) for atom in atoms_of(atoms))
                base, primes = split_name(atom_name(atom_of(name)))
                if primes:
                    raise RuleError("a name that is being declared cannot have primes", name.span, f"declare {base}")
                self._alphabets[base] = Alphabet(symbols)
            case "MARKOV", name, List(("QVAR", qvar, *rest)):
                self._define(str(atom_of(name)), qvar, rest)
            case "QVAR", name, atoms:
                self._definition(name).set_qvar(atoms)
            case "ADDRULE", name, place, List((label, production)):
                definition = self._definition(name)
                at_end = place == "NIL" or (isinstance(place, List) and not place.items)
                index = len(definition.productions) if at_end else definition.index(place)
                definition.productions.insert(index, self._written(label, production))
            case "DELRULE", name, label:
                definition = self._definition(name)
                del definition.productions[definition.index(label)]
            case "DISPLAY", name:
                self.displayed += [written.text for written in self._definition(name).productions]
            case (("TRACE" | "UNTRACE"), listing):
                names = {name for name in atoms_of(listing) if self._definition(name)}
                self.traced = self.traced | names if command == "TRACE" else self.traced - names
            case _ if command in _FORMS:
                raise ParseError(
                    f"these arguments do not fit {command}", arguments.span, f"write {command} {_FORMS[command]}"
                )
            case _:
                raise unknown("command", command, _FORMS, command.span)

    def _define(self, name: str, qvar: Node, rest: list[Node]) -> None:
        definition = _Definition(qvar)
        definition.productions = list(map(self._written, rest[::2], rest[1::2]))
        if len(rest) % 2:
            raise misfit(rest[-1], "a label with a production", "label ((atom ...) (item ...))")
        self._definitions.pop(name, None)
        self._definitions[name] = definition

    def _written(self, label: Node, production: Node) -> Written:
        written = read_production(atom_of(label), production)
        self._uses_integers |= any(member.alphabet is None for member in written.members)
        return written

    def _definition(self, node: Node) -> _Definition:
        if (name := atom_of(node)) not in self._definitions:
            raise unknown("algorithm", name, self._definitions, node.span)
        return self._definitions[name]


class _Builder:
    def start(self, *commands: tuple[Token, List]) -> tuple[tuple[Token, List], ...]:
        return commands

    def command(self, name: Token, arguments: List) -> tuple[Token, List]:
        return name, arguments

    def list(self, opening: Token, *rest: Node) -> List:
        return List(rest[:-1], Span(opening.span.source, opening.span.start, rest[-1].span.end))
