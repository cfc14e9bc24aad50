"""Carries out statements in any notation, for a file and for the prompt alike."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import TypeAlias

from funlog.errors import ParseError, RuleError, Source, Span, UnfinishedText, suggest, warn
from funlog.markov.algorithm import Algorithm
from funlog.markov.bracket_tokens import JOINING, NAME, QVAR
from funlog.markov.brackets import read_brackets
from funlog.markov.commands import FORMS, Commands
from funlog.markov.definitions import Definitions
from funlog.markov.plain import read_plain
from funlog.markov.registers import RegisterNotation, Spelling, read_register
from funlog.markov.statements import Kind, Statement, statements, without_comments
from funlog.resources.tuples import NamedTuple
from funlog.terms import Term


class Call(NamedTuple):
    """An algorithm that was called by its name, as it was then. `traced` names those whose steps are to be shown."""

    algorithm: Algorithm
    register: Term
    notation: RegisterNotation
    traced: frozenset[str]


# What a statement asks of whoever runs it: a call to make, or a line to print.
Reply: TypeAlias = Call | str


class Processor:
    """What has been defined, and which algorithms are traced."""

    def __init__(self) -> None:
        self.definitions = Definitions()
        self._commands = Commands(self.definitions)

    @property
    def traced(self) -> frozenset[str]:
        return frozenset(self._commands.traced)

    def read_file(self, source: Source) -> list[Reply]:
        text = without_comments(source).text
        if not re.search(rf"{QVAR}|\A\s*(CSET|MARKOV)\s*\(", text):
            name = os.path.splitext(os.path.basename(source.name or "plain"))[0]
            self.definitions.define(name, read_plain(source.whole(), text))
            return []
        announced = names_defined_in(source)
        return [reply for statement in statements(source) for reply in self.carry_out(statement, announced)]

    def carry_out(self, statement: Statement, announced: set[str]) -> Iterator[Reply]:
        """A consequent may call the algorithms that are `announced` for later in the same text."""
        if statement.kind is Kind.OTHER:
            raise self._unknown(statement.at)
        if statement.kind is not Kind.APPLICATION:
            read_brackets(statement, self.definitions, announced)
        elif statement.name.text in FORMS:
            yield from self._commands.carry_out(statement)
        else:
            yield self._call(statement)

    def _call(self, statement: Statement) -> Call:
        name, defined = statement.name.text, self.definitions.algorithms
        if not name or (name.isdecimal() and name not in defined):
            mend = f"write MARKOV {FORMS['MARKOV']}"
            raise ParseError("this belongs to no algorithm", statement.at, mend)
        if name not in defined:
            mend = suggest(name, [*FORMS, *defined]) or suggest(name.upper(), [*FORMS, *defined]) or "define it first"
            raise RuleError(f"{name} is neither a command nor an algorithm", statement.name, mend)
        operand = statement.operand
        if statement.is_unfinished:
            raise UnfinishedText(
                "this ( is never closed", Span(operand.source, operand.start - 1, operand.start), "add )"
            )
        algorithms = self.definitions.built([name])
        algorithm = algorithms[name].among(algorithms)
        register = read_register(self._input(name, operand), algorithm.spelling)
        return Call(algorithm, *register, self.traced)

    def _input(self, name: str, operand: Span) -> Span:
        """A command in S-expressions has a list of arguments, and here the only one is a list."""
        text = operand.text.strip()
        if Spelling.LISTS not in self.definitions.algorithms[name].spelling:
            for inner in re.findall(rf"({NAME})\(", text):
                if inner in self.definitions.algorithms:
                    warn(f"{inner}(...) is part of the input here, not a call", operand, f"run {inner} first")
        elif text == "NIL":
            return Source("()").whole()
        elif not text.startswith("("):
            raise ParseError(f"{name} takes one list of atoms", operand, f"write {name} ((A B C))")
        return operand

    def _unknown(self, at: Span) -> ParseError:
        if re.match(r"\w+\s*:.*(->|→)", at.text):
            mend = "write NAME [qvar[...]; 1: a -> b; 2: ...], with a single ] after the qvar list"
            return ParseError("this production stands outside any algorithm", at, mend)
        if re.match(rf"{NAME}\s*\(.*\)\s*=", at.text):
            return ParseError("an algorithm cannot be defined by an equation", at, JOINING)
        if at.text[0] in ")]}":
            return ParseError(f"this {at.text[0]} closes nothing", at._replace(end=at.start + 1), "remove it")
        example = next(reversed(self.definitions.algorithms), "NAME")
        mend = f"call an algorithm as {example} (INPUT), or define one as NAME [qvar[...]; 1: a -> b; ...]"
        return ParseError("this is no definition, command or call", at, mend)


def names_defined_in(source: Source) -> set[str]:
    names = [statement.name.text for statement in statements(source) if statement.kind is Kind.ALGORITHM]
    return {name for name in names if re.fullmatch(NAME, name)}
