"""Carries out statements and commands."""

from __future__ import annotations

import os
from argparse import ArgumentTypeError, Namespace
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from funlog.console.answers import answer
from funlog.console.options import declared_by, positive_count
from funlog.console.process import Status, guarded, report
from funlog.console.session import Session
from funlog.errors import FunLogError, ParseError, Source, UnfinishedText, printable, suggest
from funlog.formats.queries import Unify
from funlog.repl import settings
from funlog.repl.continuation import Continuation, UnifyContinuation
from funlog.repl.reading import Entry, entries, read_application, read_apply
from funlog.repl.workspace import Workspace
from funlog.syntax.advice import statement_for
from funlog.syntax.reader import read_statements

if TYPE_CHECKING:
    from funlog.repl.stepper import Stepper

STATEMENTS = {
    "rule": "rule LABEL: LEFT :> RIGHT",
    "strategy": "strategy NAME = STRATEGY",
    "apply": "apply [all] STRATEGY to TERM",
    "unify": "unify LEFT = RIGHT",
    "flat": "flat NAME, ...",
    "orderless": "orderless NAME, ...",
    "restricted_flat": "restricted_flat NAME, ...",
    "identity": "identity NAME = TERM, ...",
    "inert": "inert NAME, ...",
    "include": 'include "FILE" | <LIBRARY>',
}
_SYNONYMS = {"exit": "quit", "?": "help"}
_LISTED_STEPS = 20
_LOOK_AHEAD_STEPS = 100_000  # so that an endless condition does not keep the stepper from listing what it has


class Shell:
    """The state of one REPL. It reads no input itself, so the prompt and a pipe behave alike."""

    def __init__(self, arguments: Namespace) -> None:
        self.workspace = Workspace(declared_by(arguments))
        self.finished = False
        self._settings = arguments
        self._continuation: Continuation | UnifyContinuation | None = None
        self._stepper: Stepper | None = None
        for path in arguments.file:
            self.workspace.load(path)

    def feed(self, source: Source) -> list[int]:
        """Goes on after an error, but not after Ctrl-C. Gives the status of each query and each failure."""
        statuses: list[int] = []
        for entry in entries(source):
            status = guarded("funlog", partial(self._carry_out, entry))
            if status != Status.RESULT or entry.word in ("apply", "unify"):
                statuses.append(status)
            if self.finished or status == Status.INTERRUPTED:
                break
        return statuses

    def is_unfinished(self, text: str) -> bool:
        """Whether the last statement of `text` is right so far, but needs more."""
        try:
            for entry in list(entries(Source(text)))[-1:]:
                if entry.word == "step":
                    read_application(entry.rest, self.workspace.program)
                elif self._is_foreign(entry):
                    read_apply(entry, self.workspace.program)
                elif entry.word in STATEMENTS:
                    list(read_statements(entry.source))
        except FunLogError as error:
            return isinstance(error, UnfinishedText)
        return False

    def _carry_out(self, entry: Entry) -> int:
        try:
            if entry.word in STATEMENTS:
                return self._statement(entry)
            if entry.word.isdecimal() and not entry.argument:
                self._choose(_count(entry.word))
            elif command := COMMANDS.get(_SYNONYMS.get(entry.word, entry.word)):
                if entry.argument and not command.operands:
                    raise ParseError(f"{entry.word} takes nothing after it", entry.rest)
                command.action(self, entry)
            else:
                mend = statement_for(entry.word) or suggest(entry.word, [*STATEMENTS, *COMMANDS])
                mend = mend or "write apply STRATEGY to TERM, or help"
                raise ParseError(f"{entry.word} begins no statement or command", mend=mend)
        except FunLogError as error:
            raise error.located(entry.source.whole() if entry.source.name else None) from None
        return Status.RESULT

    def _is_foreign(self, entry: Entry) -> bool:
        """Whether this is an `apply` whose term is in the notation of a loaded file."""
        return entry.word == "apply" and self.workspace.program.has_own_notation

    def _statement(self, entry: Entry) -> int:
        workspace = self.workspace
        query = read_apply(entry, workspace.program) if self._is_foreign(entry) else workspace.carry_out(entry.source)
        if query is None:
            return Status.RESULT
        program, limit = workspace.program, self._settings.limit
        self._continuation = None
        with Session(self._settings) as session:
            if isinstance(query, Unify):
                self._continuation = UnifyContinuation(query, program)
                return self._continuation.print_first(session, limit)
            status = answer(query, program, session, limit)
        shown = limit if query.all_results else 1
        self._continuation = Continuation(query, program, shown if status == Status.RESULT else None)
        return status

    def _next(self, entry: Entry) -> None:
        if self._continuation is None:
            raise FunLogError("there is nothing to go on with", mend="next follows an apply or a unify")
        wanted = None if entry.argument == "all" else _count(entry.argument or "1")
        if not self._continuation.print_more(self._settings, wanted):
            report("no more results")

    def _step(self, entry: Entry) -> None:
        from funlog.repl.stepper import Stepper

        program = self.workspace.program
        self._stepper = Stepper(*read_application(entry.rest, program), program)
        self._look_ahead()

    def _choose(self, number: int) -> None:
        self._active_stepper().choose(number)
        self._look_ahead()

    def _back(self, entry: Entry) -> None:
        self._active_stepper().back(_count(entry.argument or "1"))
        self._look_ahead()

    def _path(self, entry: Entry) -> None:
        from funlog.repl.drawing import draw_derivation

        draw_derivation("path", self._active_stepper().derivation, self._settings.max_drawn)

    def _active_stepper(self) -> Stepper:
        if self._stepper is None:
            raise FunLogError("nothing is being stepped through", mend="begin with step STRATEGY on TERM")
        return self._stepper

    def _look_ahead(self) -> None:
        from funlog.repl.drawing import draw_outlook

        stepper, bare = self._active_stepper(), settings.without_views(self._settings)
        if bare.max_steps is None and bare.timeout is None:
            bare.max_steps = _LOOK_AHEAD_STEPS
        with Session(bare) as session:
            session.print_term(stepper.derivation.result, stepper.derivation.setting.notation)
            outlook = stepper.look_ahead(session.budget, bare.limit or _LISTED_STEPS)
        draw_outlook(stepper, outlook)

    def _load(self, entry: Entry) -> None:
        self.workspace.load(os.path.expanduser(_required(entry)))

    def _reload(self, entry: Entry) -> None:
        self.workspace.reload()

    def _forget(self, entry: Entry) -> None:
        self.workspace.forget(_required(entry))

    def _reset(self, entry: Entry) -> None:
        self.workspace.reset()
        self._continuation = self._stepper = None

    def _show(self, entry: Entry) -> None:
        for statement in self.workspace.declarations(entry.argument or None):
            print(statement)

    def _set(self, entry: Entry) -> None:
        if not entry.argument:
            print(*map(printable, settings.describe(self._settings)), sep="\n")
            return
        name, *value = entry.argument.split(maxsplit=1)
        settings.change(self._settings, name.removeprefix("--"), "".join(value).strip('"'))
        if isinstance(self._continuation, Continuation):
            self._continuation.suspend()

    def _help(self, entry: Entry) -> None:
        print("Statements, as in a .fl file:", *STATEMENTS.values(), sep="\n  ")
        print("Commands:")
        for name, command in COMMANDS.items():
            print(f"  {f'{name} {command.operands}':<24}{command.purpose}")

    def _quit(self, entry: Entry) -> None:
        self.finished = True


class Command(NamedTuple):
    action: Callable[[Shell, Entry], None]
    operands: str
    purpose: str


COMMANDS = {
    "next": Command(Shell._next, "[N | all]", "print more results of the last apply or unify"),
    "step": Command(Shell._step, "STRATEGY on TERM", "list the possible steps; type a number to take one"),
    "back": Command(Shell._back, "[N]", "take steps back"),
    "path": Command(Shell._path, "", "show the steps taken so far"),
    "load": Command(Shell._load, "FILE", "add the declarations of a .fl, .rec or .ari file"),
    "reload": Command(Shell._reload, "", "read the loaded files again"),
    "show": Command(Shell._show, "[LABEL]", "print what is declared"),
    "forget": Command(Shell._forget, "LABEL", "drop what was typed for a label"),
    "reset": Command(Shell._reset, "", "drop all files and declarations"),
    "set": Command(Shell._set, "[NAME [VALUE]]", "list or change settings: trace, tree, timeout, ..."),
    "help": Command(Shell._help, "", "print this list"),
    "quit": Command(Shell._quit, "", "leave; so does Ctrl-D"),
}


def _required(entry: Entry) -> str:
    if not entry.argument:
        raise ParseError("something is missing", mend=f"write {entry.word} {COMMANDS[entry.word].operands}")
    return entry.argument


def _count(text: str) -> int:
    try:
        return positive_count(text)
    except ArgumentTypeError:
        raise ParseError(f"{text} is not a whole number from 1 up") from None
