"""The library: the `.sort` files that come with the package."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from functools import cache

from funlog.errors import suggest
from funlog.syntax.files import read_source

LIBRARY = os.path.join(os.path.dirname(__file__), "library")


@cache
def files_by_sort() -> dict[str, str]:
    texts = {name: read_source(os.path.join(LIBRARY, name)).text for name in sorted(os.listdir(LIBRARY))}
    return {sort: name for name, text in texts.items() for sort in re.findall(r"(?m)^Sort (\w+)", text)}


def where_to_find(sort: str, known: Iterable[str]) -> str:
    """The mend for a sort that is not among the `known` ones."""
    if sort in files_by_sort() and sort not in known:
        return f'define it first, or take the library\'s: INCLUDE "{files_by_sort()[sort]}"'
    return suggest(sort, known) or suggest(sort, files_by_sort()) or "define it first, or INCLUDE the file that does"
