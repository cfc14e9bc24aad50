"""Files of rules: FunLog's own, and those of the rewriting competitions."""

from __future__ import annotations

import os
from collections.abc import Iterator

from funlog.errors import ParseError
from funlog.formats.queries import Query
from funlog.program import Program, program_or_default
from funlog.syntax.files import extension_of

_FORMATS = {".rec": "rec", ".ari": "ari"}  # any other extension is read as `.fl`
_OTHER_COMMANDS = {".ap": "aps -i", ".sort": "aps -i", ".markov": "funlog markov"}


def format_of(path: str) -> str:
    """The name of the format in which the file is read."""
    return _FORMATS.get(extension_of(path), "fl")


def queries_of(path: str | os.PathLike[str], program: Program) -> Iterator[Query]:
    """Declares what the file declares as it is read, and yields each query at the point where it stands."""
    name = os.fspath(path)
    match format_of(name):
        case "rec":
            from funlog.formats.rec import load as read
        case "ari":
            from funlog.formats.ari import load as read
        case _:
            from funlog.formats.fl import load as read
    try:
        yield from read(name, program)
    except ParseError as error:
        if command := _OTHER_COMMANDS.get(extension_of(name)):
            error.mend = f"this was read as a .fl file; to run it in its own language, write {command} {name}"
        raise


def load(path: str | os.PathLike[str], *, program: Program | None = None) -> Program:
    """Adds the declarations of a file to the program, and returns the program. Queries in the file are not run."""
    program = program_or_default(program)
    for _ in queries_of(path, program):
        pass
    return program
