"""What a method finds out."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, TypeVar

if TYPE_CHECKING:
    from funlog.check.witnesses.steps import Conflict, Loop

T = TypeVar("T")

_ITEMS_PER_PAUSE = 20


class Verdict(NamedTuple):
    """`reason` is a sentence, and `details` are lines below it. Without an `answer`, they say what stood in the way."""

    answer: bool | None
    reason: str
    details: Sequence[str] = ()
    witness: Loop | Conflict | None = None


# A method at work. It yields None now and then, so that others can have a turn. After an answer it is not resumed.
Search: TypeAlias = Iterator[Verdict | None]


def gathered(items: Iterable[T]) -> Generator[None, None, list[T]]:
    """For `yield from` in a search: the list of `items`, with pauses on the way."""
    found = []
    for item in items:
        found.append(item)
        if not len(found) % _ITEMS_PER_PAUSE:
            yield None
    return found
