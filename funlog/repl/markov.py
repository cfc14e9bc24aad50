"""The prompt of `funlog markov`: the paper's definitions, commands and calls, one at a time."""

from __future__ import annotations

import os
import re
from argparse import Namespace
from collections.abc import Iterator
from functools import partial

from more_itertools import last

from funlog.console.markov import answer
from funlog.console.process import Status
from funlog.errors import Source
from funlog.markov.commands import FORMS
from funlog.markov.processor import Processor, names_defined_in
from funlog.markov.statements import COMMENTS, Kind, Statement, statements
from funlog.repl.dialogue import Command, Dialogue, Task
from funlog.repl.reading import Entry, entry_at
from funlog.syntax.files import read_source


class MarkovShell(Dialogue):
    name = "markov"
    history = "markov-history"
    comments = COMMENTS
    statement_start = re.compile(rf"(?:{'|'.join(sorted(FORMS.keys() - {'QVAR'}))})\s*\(")  # QVAR also opens a list
    statement_forms = (
        "NAME = {a,b,c};",
        "NAME [qvar[symbol; ...]; label: antecedent -> consequent, predicate; ...]",
        *(f"{command} {form}" for command, form in FORMS.items()),
        "NAME (INPUT), which runs an algorithm; one that MARKOV defined takes a list: NAME ((atom ...))",
    )

    def __init__(self, arguments: Namespace) -> None:
        super().__init__(arguments, {"load": Command(self._load, "FILE", "read a file, and make the calls in it")})
        self._processor = Processor()

    def load(self, path: str) -> None:
        for reply in self._processor.read_file(read_source(path, COMMENTS)):
            answer(reply, self.settings)

    def tasks(self, source: Source) -> Iterator[Task]:
        announced = names_defined_in(source)
        return (Task(partial(self._carry_out, statement, announced)) for statement in statements(source))

    def is_unfinished(self, text: str) -> bool:
        return last((statement.is_unfinished for statement in statements(Source(text))), False)

    def completions(self, text: str) -> tuple[str, list[str]]:
        definitions = self._processor.definitions
        words = [*FORMS, *self.commands, *definitions.algorithms, *definitions.alphabets]
        return re.split(r"[\s()\[\],;]", text)[-1], words

    def _carry_out(self, statement: Statement, announced: set[str]) -> int:
        if statement.kind is Kind.OTHER and self.obey(entry_at(statement.at)):
            return Status.RESULT
        for reply in self._processor.carry_out(statement, announced):
            answer(reply, self.settings)
        if statement.kind is Kind.APPLICATION and statement.name.text == "MARKOV":
            answer(f"({last(self._processor.definitions.algorithms)})", self.settings)  # the command's value
        return Status.RESULT

    def _load(self, entry: Entry) -> None:
        self.load(os.path.expanduser(self.required(entry)))
