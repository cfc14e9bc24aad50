"""The line editor: history, completion and statements of several lines."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator

from prompt_toolkit import PromptSession
from prompt_toolkit.application import create_app_session
from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document
from prompt_toolkit.filters import is_searching
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.output import create_output

from funlog import __version__
from funlog.combinators import COMBINATORS
from funlog.console.process import report
from funlog.engine.strategy import label_term
from funlog.errors import Source
from funlog.linking import bundled
from funlog.program import LIBRARIES
from funlog.repl.settings import SETTINGS
from funlog.repl.shell import COMMANDS, STATEMENTS, Shell

_PROMPT = "funlog> "
_INDENT = "  "  # what makes a line part of the statement above it


def converse(shell: Shell) -> None:
    # The prompt stays on the terminal when the results are sent elsewhere.
    with create_app_session(output=create_output(always_prefer_tty=True)):
        _converse(shell)


def _converse(shell: Shell) -> None:
    editor: PromptSession[str] = PromptSession(
        _PROMPT,
        prompt_continuation="...".ljust(len(_PROMPT)),
        multiline=True,
        history=_history(),
        completer=_Completer(shell),
        complete_while_typing=False,
        reserve_space_for_menu=4,
        key_bindings=_key_bindings(shell),
    )
    report(f"FunLog {__version__}. Type help for the commands, and Ctrl-D to leave.")
    while not shell.finished:
        try:
            shell.feed(Source(editor.prompt()))
        except KeyboardInterrupt:
            continue
        except EOFError:
            return


def _history() -> History:
    folder = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")
    path = os.path.join(folder, "funlog", "history")
    try:
        os.makedirs(os.path.dirname(path), exist_ok=True)
        os.close(os.open(path, os.O_RDWR | os.O_CREAT, 0o600))
    except OSError:
        return InMemoryHistory()
    return FileHistory(path)


def _key_bindings(shell: Shell) -> KeyBindings:
    bindings = KeyBindings()

    @bindings.add("enter", filter=~is_searching)
    def submit_if_complete(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        # An empty line submits an unfinished statement too, which shows what it lacks.
        if buffer.document.lines[-1].strip() and shell.is_unfinished(buffer.text):
            buffer.insert_text("\n" + _INDENT)
        else:
            buffer.validate_and_handle()

    @bindings.add("escape", "enter")
    def add_line(event: KeyPressEvent) -> None:
        event.current_buffer.insert_text("\n" + _INDENT)

    return bindings


class _Completer(Completer):
    def __init__(self, shell: Shell) -> None:
        self._shell = shell

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        text = document.text_before_cursor
        if library := re.fullmatch(r"include\s*<(\w*)", text):
            yield from (Completion(f"{name}>", -len(library[1])) for name in LIBRARIES if name.startswith(library[1]))
            return
        if path := re.fullmatch(r'(?:load|include)\s+"?(.*)', text):
            yield from PathCompleter(expanduser=True).get_completions(Document(path[1]), complete_event)
            return
        labels = [str(label_term(label)) for label in self._shell.workspace.program.labels]
        if typed := re.fullmatch(r"\s*(\w*)", text):
            words = [*STATEMENTS, *COMMANDS]
        elif typed := re.fullmatch(r"set\s+(\S*)", text):
            words = SETTINGS
        elif typed := re.fullmatch(r"(?:show|forget)\s+(.*)", text):
            words = labels
        else:
            typed = re.search(r"""((?:(?<![^\s(,|>])"[^"]*|[\w']*))\Z""", document.current_line_before_cursor)
            words = [*labels, "Id", "Fail", *sorted([*COMBINATORS, *bundled.NAMES, *bundled.CONSTANTS])]
        start = typed[1] if typed else ""
        for word in words:
            if word.startswith(start) or word.startswith(f'"{start}'):
                yield Completion(word, -len(start))
