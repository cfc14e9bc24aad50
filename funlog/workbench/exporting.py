"""Writes search trees to a file, in the format that its extension names."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from importlib import import_module

from funlog.errors import FunLogError
from funlog.workbench.derivation import Derivation
from funlog.workbench.tree import SearchTree

MAX_EXPORTED = 2000  # steps of one tree

# Each module has `document(trees, most_drawn) -> str`.
_MODULES = {".json": "json_format", ".dot": "views.dot", ".gv": "views.dot", ".html": "views.html"}


def check_path(path: str) -> None:
    folder = os.path.dirname(path)
    if _extension(path) not in _MODULES:
        raise FunLogError(f"cannot tell the format of {path}", mend="end the name with .html, .dot or .json")
    if folder and not os.path.isdir(folder):
        raise FunLogError(f"there is no folder {folder}", mend="make it first")


def export(trees: Sequence[SearchTree], path: str | os.PathLike[str], most_drawn: int | None = None) -> None:
    name = os.fspath(path)
    check_path(name)
    text = import_module(f"funlog.workbench.{_MODULES[_extension(name)]}").document(trees, most_drawn)
    try:
        with open(name, "w", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise FunLogError(f"cannot write {name}: {(error.strerror or str(error)).lower()}") from None


def _extension(path: str) -> str:
    return os.path.splitext(path)[1].lower()


def first_derivations(tree: SearchTree, steps: int) -> Iterator[Derivation]:
    """Those of the first results, until they have had `steps` steps. All together may be far larger than the tree."""
    for index in range(len(tree.results)):
        if steps <= 0:
            return
        yield (derivation := tree.derivation(index))
        steps -= len(derivation.steps)
