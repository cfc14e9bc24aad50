"""Writes search trees to a file, in the format that its extension names."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence

from funlog.errors import FunLogError
from funlog.syntax.files import extension_of, write_whole
from funlog.workbench.derivation import Derivation
from funlog.workbench.tree import SearchTree

MAX_EXPORTED = 2000  # steps of one tree

_EXTENSIONS = (".json", ".html", ".dot", ".gv")


def check_path(path: str) -> None:
    folder = os.path.dirname(path)
    if extension_of(path) not in _EXTENSIONS:
        raise FunLogError(f"cannot tell the format of {path}", mend="end the name with .html, .dot or .json")
    if folder and not os.path.isdir(folder):
        raise FunLogError(f"there is no folder {folder}", mend="make it first")


def export(trees: Sequence[SearchTree], path: str | os.PathLike[str], most_drawn: int | None = None) -> None:
    name = os.fspath(path)
    check_path(name)
    text = _writer(extension_of(name))(trees, most_drawn)
    try:
        write_whole(name, [text.encode()])
    except OSError as error:
        raise FunLogError(f"cannot write {name}: {(error.strerror or str(error)).lower()}") from None


def _writer(extension: str) -> Callable[[Sequence[SearchTree], int | None], str]:
    if extension == ".json":
        from funlog.workbench.json_format import document
    elif extension == ".html":
        from funlog.workbench.views.html import document
    else:
        from funlog.workbench.views.dot import document
    return document


def first_derivations(tree: SearchTree, steps: int) -> Iterator[Derivation]:
    """Those of the first results, until they have had `steps` steps. All together may be far larger than the tree."""
    for index in range(len(tree.results)):
        if steps <= 0:
            return
        yield (derivation := tree.derivation(index))
        steps -= len(derivation.steps)
