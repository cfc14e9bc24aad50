"""Carries out the paper's S-expression commands, which define and edit algorithms."""

from __future__ import annotations

from funlog.errors import ParseError, RuleError
from funlog.markov.algorithm import unknown
from funlog.markov.definitions import Definition, Definitions, Written
from funlog.markov.registers import Spelling, atom_name
from funlog.markov.sexpressions import List, Node, atom_of, atoms_of, misfit, read_list, read_production
from funlog.markov.statements import Statement
from funlog.markov.symbols import Alphabet, split_name, symbol_named
from funlog.syntax.parser import Token

FORMS = {
    "CSET": "(NAME (atom ...))",
    "MARKOV": "(NAME (QVAR (atom ...) label production ...))",
    "QVAR": "(NAME (atom ...))",
    "ADDRULE": "(NAME label-or-NIL (label production))",
    "DELRULE": "(NAME label)",
    "DISPLAY": "(NAME)",
    "TRACE": "((NAME ...))",
    "UNTRACE": "((NAME ...))",
}


class Commands:
    def __init__(self, definitions: Definitions) -> None:
        self.traced: set[str] = set()
        self._definitions = definitions

    def carry_out(self, statement: Statement) -> list[str]:
        """Gives the lines that DISPLAY prints."""
        command, start = Token(statement.name.text), statement.name.end
        arguments = read_list(statement.at._replace(start=start), statement.bare._replace(start=start))
        match command, *arguments.items:
            case "CSET", name, atoms:
                self._declare(name, atoms)
            case "MARKOV", name, List(("QVAR", qvar, *rest)):
                self._define(name, qvar, rest)
            case "QVAR", name, atoms:
                self._definition(name).qvar = _qvar(atoms)
            case "ADDRULE", name, place, List((label, production)):
                definition = self._definition(name)
                at_end = place == "NIL" or (isinstance(place, List) and not place.items)
                index = len(definition.productions) if at_end else _index(definition, place)
                definition.productions.insert(index, self._written(label, production))
            case "DELRULE", name, label:
                definition = self._definition(name)
                del definition.productions[_index(definition, label)]
            case "DISPLAY", name:
                return [written.text for written in self._definition(name).productions]
            case (("TRACE" | "UNTRACE"), listing) if isinstance(listing, List) or listing == "NIL":
                names = {str(name) for name in atoms_of(listing) if self._definition(name)}
                self.traced = self.traced | names if command == "TRACE" else self.traced - names
            case _:
                mend = f"write {command} {FORMS[command]}"
                raise ParseError(f"these arguments do not fit {command}", arguments.span, mend)
        return []

    def _declare(self, name: Node, atoms: Node) -> None:
        symbols = frozenset(symbol_named(atom_name(atom)) for atom in atoms_of(atoms))
        base, primes = split_name(atom_name(atom_of(name)))
        if primes:
            raise RuleError("a name that is being declared cannot have primes", name.span, f"declare {base}")
        self._definitions.alphabets[base] = Alphabet(symbols)

    def _define(self, name: Node, qvar: Node, rest: list[Node]) -> None:
        productions = list(map(self._written, rest[::2], rest[1::2]))
        if len(rest) % 2:
            raise misfit(rest[-1], "a label with a production", "label ((atom ...) (item ...))")
        definition = Definition(_qvar(qvar), productions, Spelling.PRIMES | Spelling.LISTS)
        self._definitions.define(str(atom_of(name)), definition)

    def _written(self, label: Node, production: Node) -> Written:
        written = read_production(atom_of(label), production)
        for member in written.members:
            if isinstance(member.alphabet, Alphabet):
                self._definitions.use(member.alphabet)
        return written

    def _definition(self, name: Node) -> Definition:
        return self._definitions.definition(atom_of(name), name.span)


def _qvar(atoms: Node) -> set[str]:
    return {split_name(atom_name(atom))[0] for atom in atoms_of(atoms)}


def _index(definition: Definition, label: Node) -> int:
    indices = {written.draft.name: index for index, written in enumerate(definition.productions)}
    if (name := atom_of(label)) not in indices:
        raise unknown("label", name, indices, label.span)
    return indices[name]
