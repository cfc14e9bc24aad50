"""Files of rules: FunLog's own, and those of the rewriting competitions."""

from __future__ import annotations

import os
from collections.abc import Iterator
from importlib import import_module

from funlog.formats.queries import Query
from funlog.program import Program, program_or_default

# Each module has `load(path, program) -> Iterator[Query]`. Any other extension is read as `.fl`.
_MODULES = {".rec": "rec", ".ari": "ari"}


def format_of(path: str) -> str:
    """The name of the module that reads the file."""
    return _MODULES.get(os.path.splitext(path)[1].lower(), "fl")


def queries_of(path: str | os.PathLike[str], program: Program) -> Iterator[Query]:
    """Declares what the file declares as it is read, and yields each query at the point where it stands."""
    name = os.fspath(path)
    module = import_module(f"{__name__}.{format_of(name)}")
    queries: Iterator[Query] = module.load(name, program)
    return queries


def load(path: str | os.PathLike[str], *, program: Program | None = None) -> Program:
    """Adds the declarations of a file to the program, and returns the program. Queries in the file are not run."""
    program = program_or_default(program)
    for _ in queries_of(path, program):
        pass
    return program
