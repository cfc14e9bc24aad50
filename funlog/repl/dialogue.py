"""What the REPL and the prompt for Markov algorithms have in common."""

from __future__ import annotations

import re
from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping
from typing import ClassVar

from funlog.console.process import Status, guarded
from funlog.errors import ParseError, Source, printable
from funlog.repl import settings
from funlog.repl.reading import Entry
from funlog.resources.tuples import NamedTuple

_SYNONYMS = {"exit": "quit", "?": "help"}


class Command(NamedTuple):
    action: Callable[[Entry], None]
    operands: str
    purpose: str


class Task(NamedTuple):
    """A statement that is ready to be carried out. The status of a query counts even if it is not a failure."""

    action: Callable[[], int]
    is_query: bool = False


class Dialogue:
    """The state of one conversation. It reads no input itself, so the prompt and a pipe behave alike."""

    name: ClassVar[str]  # for the prompt
    history: ClassVar[str]  # the name of the file that keeps it
    comments: ClassVar[str]  # as for `read_source`
    statement_start: ClassVar[re.Pattern[str]]  # a piped line that is sure to begin a statement
    statement_forms: ClassVar[tuple[str, ...]]  # for help

    def __init__(self, arguments: Namespace, commands: Mapping[str, Command]) -> None:
        self.finished = False
        self.settings = arguments
        self.commands = {
            **commands,
            "set": Command(self._set, "[NAME [VALUE]]", "list or change settings: trace, tree, timeout, ..."),
            "help": Command(self._help, "", "print this list"),
            "quit": Command(self._quit, "", "leave; so does Ctrl-D"),
        }

    def tasks(self, source: Source) -> Iterator[Task]:
        raise NotImplementedError

    def is_unfinished(self, text: str) -> bool:
        """Whether the last statement of `text` is right so far, but needs more."""
        raise NotImplementedError

    def completions(self, text: str) -> tuple[str, list[str]]:
        """The start of a word at the end of `text`, and the words that may stand there."""
        raise NotImplementedError

    def feed(self, source: Source) -> list[int]:
        """Goes on after an error, but not after Ctrl-C. Gives the status of each query and each failure."""
        statuses: list[int] = []
        for action, is_query in self.tasks(source):
            status = guarded("funlog", action)
            if status != Status.RESULT or is_query:
                statuses.append(status)
            if self.finished or status == Status.INTERRUPTED:
                break
        return statuses

    def obey(self, entry: Entry) -> bool:
        """Carries out `entry`, if it is one of the commands."""
        if command := self.commands.get(_SYNONYMS.get(entry.word, entry.word)):
            if entry.argument and not command.operands:
                raise ParseError(f"{entry.word} takes nothing after it", entry.rest)
            command.action(entry)
        return command is not None

    def required(self, entry: Entry) -> str:
        if not entry.argument:
            raise ParseError("something is missing", mend=f"write {entry.word} {self.commands[entry.word].operands}")
        return entry.argument

    def _set(self, entry: Entry) -> None:
        if not entry.argument:
            print(*map(printable, settings.describe(self.settings)), sep="\n")
            return
        name, *value = entry.argument.split(maxsplit=1)
        settings.change(self.settings, name.removeprefix("--"), "".join(value).strip('"'))

    def _help(self, entry: Entry) -> None:
        print("Statements, as in a file:", *self.statement_forms, sep="\n  ")
        print("Commands:")
        for name, command in self.commands.items():
            print(f"  {f'{name} {command.operands}':<24}{command.purpose}")

    def _quit(self, entry: Entry) -> None:
        self.finished = True
