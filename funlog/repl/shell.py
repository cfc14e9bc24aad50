"""Carries out the statements and commands of the REPL."""

from __future__ import annotations

import os
import re
from argparse import ArgumentTypeError, Namespace
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from funlog.combinators import COMBINATORS
from funlog.console.answers import answer
from funlog.console.options import declared_by, positive_count
from funlog.console.process import Status, report
from funlog.console.session import Session
from funlog.engine.strategy import label_term
from funlog.errors import FunLogError, ParseError, Source, UnfinishedText, suggest
from funlog.evaluation.library import LIBRARIES
from funlog.formats.queries import Unify
from funlog.linking import bundled
from funlog.repl import settings
from funlog.repl.continuation import Continuation, UnifyContinuation
from funlog.repl.dialogue import Command, Dialogue, Task
from funlog.repl.reading import Entry, entries, read_application, read_apply
from funlog.repl.workspace import Workspace
from funlog.syntax.advice import statement_for
from funlog.syntax.files import HASH_COMMENTS
from funlog.syntax.reader import STATEMENT_START, read_statements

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
_LISTED_STEPS = 20
_LOOK_AHEAD_STEPS = 100_000  # so that an endless condition does not keep the stepper from listing what it has


class Shell(Dialogue):
    name = "funlog"
    history = "history"
    comments = HASH_COMMENTS
    statement_start = STATEMENT_START
    statement_forms = tuple(STATEMENTS.values())

    def __init__(self, arguments: Namespace) -> None:
        commands = {
            "next": Command(self._next, "[N | all]", "print more results of the last apply or unify"),
            "step": Command(self._step, "STRATEGY on TERM", "list the possible steps; type a number to take one"),
            "back": Command(self._back, "[N]", "take steps back"),
            "path": Command(self._path, "", "show the steps taken so far"),
            "load": Command(self._load, "FILE", "add the declarations of a .fl, .rec or .ari file"),
            "reload": Command(self._reload, "", "read the loaded files again"),
            "show": Command(self._show, "[LABEL]", "print what is declared"),
            "forget": Command(self._forget, "LABEL", "drop what was typed for a label"),
            "reset": Command(self._reset, "", "drop all files and declarations"),
        }
        super().__init__(arguments, commands)
        self.workspace = Workspace(declared_by(arguments))
        self._continuation: Continuation | UnifyContinuation | None = None
        self._stepper: Stepper | None = None
        for path in arguments.file:
            self.workspace.load(path)

    def tasks(self, source: Source) -> Iterator[Task]:
        return (Task(partial(self._carry_out, entry), entry.word in ("apply", "unify")) for entry in entries(source))

    def completions(self, text: str) -> tuple[str, list[str]]:
        if typed := re.fullmatch(r"include\s*<(\w*)", text):
            return typed[1], [f"{name}>" for name in LIBRARIES]
        if typed := re.fullmatch(r"\s*(\w*)", text):
            return typed[1], [*STATEMENTS, *self.commands]
        labels = [str(label_term(label)) for label in self.workspace.program.labels]
        if typed := re.fullmatch(r"(?:show|forget)\s+(.*)", text):
            return typed[1], labels
        typed = re.search(r"""(?:(?<![^\s(,|>])"[^"]*|[\w']*)\Z""", text.rpartition("\n")[2])
        names = sorted([*COMBINATORS, *bundled.NAMES, *bundled.CONSTANTS])
        return typed[0] if typed else "", [*labels, "Id", "Fail", *names]

    def is_unfinished(self, text: str) -> bool:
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
            elif not self.obey(entry):
                mend = statement_for(entry.source.text) or suggest(entry.word, [*STATEMENTS, *self.commands])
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
        program, limit = workspace.program, self.settings.limit
        self._continuation = None
        with Session(self.settings) as session:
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
        if not self._continuation.print_more(self.settings, wanted):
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

        draw_derivation("path", self._active_stepper().derivation, self.settings.max_drawn)

    def _active_stepper(self) -> Stepper:
        if self._stepper is None:
            raise FunLogError("nothing is being stepped through", mend="begin with step STRATEGY on TERM")
        return self._stepper

    def _look_ahead(self) -> None:
        from funlog.repl.drawing import draw_outlook

        stepper, bare = self._active_stepper(), settings.without_views(self.settings)
        if bare.max_steps is None and bare.timeout is None:
            bare.max_steps = _LOOK_AHEAD_STEPS
        with Session(bare) as session:
            session.print_term(stepper.derivation.result, stepper.derivation.setting.notation)
            outlook = stepper.look_ahead(session.budget, bare.limit or _LISTED_STEPS)
        draw_outlook(stepper, outlook)

    def _load(self, entry: Entry) -> None:
        self.workspace.load(os.path.expanduser(self.required(entry)))

    def _reload(self, entry: Entry) -> None:
        self.workspace.reload()

    def _forget(self, entry: Entry) -> None:
        self.workspace.forget(self.required(entry))

    def _reset(self, entry: Entry) -> None:
        self.workspace.reset()
        self._continuation = self._stepper = None

    def _show(self, entry: Entry) -> None:
        for statement in self.workspace.declarations(entry.argument or None):
            print(statement)

    def _set(self, entry: Entry) -> None:
        super()._set(entry)
        if entry.argument and isinstance(self._continuation, Continuation):
            self._continuation.suspend()


def _count(text: str) -> int:
    try:
        return positive_count(text)
    except ArgumentTypeError:
        raise ParseError(f"{text} is not a whole number from 1 up") from None
