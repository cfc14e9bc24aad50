"""`part` and `joined` for one item at an end, which is what most steps on a list come to.

Each does the usual case without another call, since calls are most of the cost of a step.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from funlog.compiler.drafts import Draft
from funlog.resources.budget import WIDE
from funlog.resources.limits import MAX_ARGUMENTS
from funlog.terms.views import View, joined, part


def rest(items: Any) -> Any:
    """All but the first."""
    if type(items) is not View:
        return items[1:] if len(items) <= WIDE else part(items, 1, len(items))
    size = items.size - 1
    if size <= WIDE or items.copy or items.mark or not (items.front or items.start < items.stop):
        return part(items, 1, size + 1)
    made = View()
    if front := items.front:
        made.front = front[1]
        made.ahead = items.ahead - 1
        made.start = items.start
    else:
        made.front = None
        made.ahead = 0
        made.start = items.start + 1
    made.middle = items.middle
    made.stop = items.stop
    made.back = items.back
    made.size = size
    made.copy = made.mark = None
    return made


def prepended(item: Any, items: Any, admitted: Callable[[Any], Any] = tuple) -> Any:
    if type(items) is not View:
        return (item,) + items if len(items) < WIDE else joined((item,), items, admitted)  # noqa: RUF005 (quicker)
    if not items.front or items.copy or items.mark or type(item) is Draft or items.size >= MAX_ARGUMENTS:
        return joined((item,), items, admitted)
    made = View()
    made.front = item, items.front
    made.ahead = items.ahead + 1
    made.middle = items.middle
    made.start = items.start
    made.stop = items.stop
    made.back = items.back
    made.size = items.size + 1
    made.copy = made.mark = None
    return made


def appended(items: Any, item: Any, admitted: Callable[[Any], Any] = tuple) -> Any:
    if type(items) is not View:
        return items + (item,) if len(items) < WIDE else joined(items, (item,), admitted)  # noqa: RUF005 (quicker)
    if not items.back or items.copy or items.mark or type(item) is Draft or items.size >= MAX_ARGUMENTS:
        return joined(items, (item,), admitted)
    made = View()
    made.front = items.front
    made.ahead = items.ahead
    made.middle = items.middle
    made.start = items.start
    made.stop = items.stop
    made.back = item, items.back
    made.size = items.size + 1
    made.copy = made.mark = None
    return made
