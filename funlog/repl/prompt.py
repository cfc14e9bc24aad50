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
from funlog.console.process import report
from funlog.errors import Source
from funlog.repl import settings
from funlog.repl.dialogue import Dialogue

_INDENT = "  "  # what makes a line part of the statement above it


def converse(dialogue: Dialogue) -> None:
    # The prompt stays on the terminal when the results are sent elsewhere.
    with create_app_session(output=create_output(always_prefer_tty=True)):
        _converse(dialogue)


def _converse(dialogue: Dialogue) -> None:
    prompt = f"{dialogue.name}> "
    editor: PromptSession[str] = PromptSession(
        prompt,
        prompt_continuation="...".ljust(len(prompt)),
        multiline=True,
        history=_history(dialogue.history),
        completer=_Completer(dialogue),
        complete_while_typing=False,
        reserve_space_for_menu=4,
        key_bindings=_key_bindings(dialogue),
    )
    report(f"FunLog {__version__}. Type help for the commands, and Ctrl-D to leave.")
    while not dialogue.finished:
        try:
            dialogue.feed(Source(editor.prompt()))
        except KeyboardInterrupt:
            continue
        except EOFError:
            return


def _history(name: str) -> History:
    folder = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")
    path = os.path.join(folder, "funlog", name)
    try:
        os.makedirs(os.path.dirname(path), exist_ok=True)
        os.close(os.open(path, os.O_RDWR | os.O_CREAT, 0o600))
    except OSError:
        return InMemoryHistory()
    return FileHistory(path)


def _key_bindings(dialogue: Dialogue) -> KeyBindings:
    bindings = KeyBindings()

    @bindings.add("enter", filter=~is_searching)
    def submit_if_complete(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        # An empty line submits an unfinished statement too, which shows what it lacks.
        if buffer.document.lines[-1].strip() and dialogue.is_unfinished(buffer.text):
            buffer.insert_text("\n" + _INDENT)
        else:
            buffer.validate_and_handle()

    @bindings.add("escape", "enter")
    def add_line(event: KeyPressEvent) -> None:
        event.current_buffer.insert_text("\n" + _INDENT)

    return bindings


class _Completer(Completer):
    def __init__(self, dialogue: Dialogue) -> None:
        self._dialogue = dialogue

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        text = document.text_before_cursor
        if path := re.fullmatch(r'(?:load|include(?!\s*<))\s+"?(.*)', text):
            yield from PathCompleter(expanduser=True).get_completions(Document(path[1]), complete_event)
            return
        if setting := re.fullmatch(r"set\s+(\S*)", text):
            start, words = setting[1], settings.names(self._dialogue.settings)
        else:
            start, words = self._dialogue.completions(text)
        for word in words:
            if word.startswith(start) or word.startswith(f'"{start}'):
                yield Completion(word, -len(start))
