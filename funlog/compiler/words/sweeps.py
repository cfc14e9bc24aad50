"""Takes the first step of some windows again and again, in place.

Each window has a range of places where it may still match. A search that fails empties the range, and a step adds
the places around it. So the steps are those of a search from the left with each rule in turn, at the cost of what they
change. A sequence on which no step is left is marked, and later only what was added at its ends is looked at.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from funlog.compiler.words import SHORT
from funlog.errors import EvaluationError
from funlog.resources.budget import WIDE, Budget, charge, paced
from funlog.resources.tuples import NamedTuple
from funlog.terms import Symbol, Term, subterms
from funlog.terms.core import expect_room
from funlog.terms.views import Items, View, joined, marked, part, whole

# Tries the places from `start` to `stop`. Gives the first that matches, with the replacement if it is to `fire`.
Search: TypeAlias = "Callable[[list[Term], int, int, bool, Budget], tuple[int, Items | None] | None]"


class Slider(NamedTuple):
    """A window of `width` items, of which a step replaces `replaced`, after the first `skipped`."""

    search: Search
    width: int
    skipped: int
    replaced: int
    at_start: bool
    at_end: bool


class Sweep:
    """With `foreign`, the sliders are right only while no item contains that head."""

    def __init__(self, sliders: list[Slider], foreign: Symbol | None) -> None:
        self._reach = max(slider.width for slider in sliders)
        self._sliders = [slider for slider in sliders if not (slider.at_start and slider.at_end)]
        self._foreign = foreign
        self._token = object()
        self.shortest = max(SHORT, self._reach + 2)  # so no rule takes all the items, and a step leaves two

    def run(self, items: Items, budget: Budget) -> tuple[Items, bool]:
        """The items after some steps, and whether no rule applies to them."""
        unknown = self._unknown(items, budget)
        margin = 2 * self._reach
        while unknown:
            size = len(items)
            start, stop = max(unknown[0] - margin, 0), min(unknown[1] + margin, size)
            buffer = _Buffer(part(items, start, stop), start, size - stop)
            is_normal = self._rewrite(buffer, budget)
            if buffer.is_changed:
                items = joined(joined(part(items, 0, start), buffer.items()), part(items, stop, size))
            if is_normal is False:
                return items, False
            unknown, margin = None if is_normal else (start, start + buffer.size), 2 * margin
        return marked(items, self._token), True

    def _unknown(self, items: Items, budget: Budget) -> tuple[int, int] | None:
        """A range of the items that every match has a part in. None if there is no match."""
        size, mark = len(items), items.mark if isinstance(items, View) else None
        if mark is None or mark.token is not self._token:
            return 0, size
        front, back = mark.front + self._reach, size - mark.back - self._reach
        if front >= back:
            return 0, size
        is_front_quiet = self._is_quiet(_Buffer(part(items, 0, front), 0, size - front), budget)
        is_back_quiet = self._is_quiet(_Buffer(part(items, back, size), back, 0), budget)
        if is_front_quiet:
            return None if is_back_quiet else (back, size)
        return 0, front if is_back_quiet else size

    def _is_quiet(self, buffer: _Buffer, budget: Budget) -> bool:
        try:
            return self._rewrite(buffer, budget, fire=False) is True
        except EvaluationError:  # it is raised again, unless a step comes first
            return False

    def _admits(self, items: Iterable[Term]) -> bool:
        return not any(inner.head is self._foreign for item in items if item.head for inner in subterms(item))

    def _rewrite(self, buffer: _Buffer, budget: Budget, fire: bool = True) -> bool | None:
        """Whether no step is left. None if the steps have come near to items that are not in the buffer."""
        cells, reach = buffer.cells, self._reach
        if self._foreign and not self._admits(paced(list(set(cells)))):
            return False
        ranges = [_Range(slider, buffer.size) for slider in self._sliders if buffer.has_room_for(slider)]
        while True:
            for searched in ranges:
                if searched.start < searched.stop and (found := searched.search(buffer, fire, budget)):
                    break
            else:
                return True
            start, new = searched.start + searched.slider.skipped, found[1]
            if new is None:
                return False
            stop, growth = start + len(new), buffer.replace(start, searched.slider.replaced, new)
            for each in ranges:  # each takes in the places that have changed
                if each.start >= each.stop:
                    each.start, each.stop = start - each.width, stop + 1
                    continue
                if each.start > start - each.width:
                    each.start = start - each.width
                each.stop = each.stop + growth if each.stop + growth > stop else stop + 1
            if buffer.size + buffer.outside < self.shortest or (self._foreign and not self._admits(new)):
                return False
            if buffer.outside and ((buffer.before and start < reach) or (buffer.after and stop + reach > buffer.size)):
                return None


class _Range:
    """The places where a match of `slider` may start."""

    __slots__ = ("slider", "start", "stop", "width")

    def __init__(self, slider: Slider, size: int) -> None:
        self.slider = slider
        self.width = slider.width
        self.start = 0
        self.stop = size

    def search(self, buffer: _Buffer, fire: bool, budget: Budget) -> tuple[int, Items | None] | None:
        """Moves `start` to the first match."""
        slider, start, stop, last, gap = self.slider, self.start, self.stop, buffer.size - self.width, buffer.gap
        if start < 0 or slider.at_end:
            start = max(start, last if slider.at_end else 0, 0)
        if stop > last or slider.at_start:
            stop = min(stop, 1 if slider.at_start else stop, last + 1)
        if gap and start < buffer.gap_start and start < stop:
            buffer.move_gap(start)
        while start < stop:
            end = stop if stop - start < WIDE else start + WIDE
            found = slider.search(buffer.cells, start + gap, end + gap, fire, budget)
            budget.allowance -= found[0] - gap - start + 1 if found else end - start
            if budget.allowance < 0:
                budget.poll()
            if found:
                self.start = found[0] - gap
                return found
            start = end
        self.start = self.stop = 0
        return None


class _Buffer:
    """Items with a gap at the last change, so that a change costs its distance from there.

    `before` and `after` count the items of the sequence that are not in the buffer.
    """

    __slots__ = ("after", "before", "cells", "gap", "gap_start", "is_changed", "outside", "size")

    def __init__(self, items: Items, before: int, after: int) -> None:
        charge(len(items))
        self.cells: list[Any] = list(whole(items))
        self.size = len(self.cells)
        self.gap_start = self.gap = 0
        self.is_changed = False
        self.before, self.after, self.outside = before, after, before + after

    def has_room_for(self, slider: Slider) -> bool:
        return not ((slider.at_start and self.before) or (slider.at_end and self.after))

    def items(self) -> tuple[Term, ...]:
        charge(self.size)
        return (*self.cells[: self.gap_start], *self.cells[self.gap_start + self.gap :])

    def move_gap(self, place: int) -> None:
        cells, start, gap = self.cells, self.gap_start, self.gap
        if abs(place - start) > WIDE:
            charge(abs(place - start))
        if place < start:
            cells[place + gap : start + gap] = cells[place:start]
        else:
            cells[start:place] = cells[start + gap : place + gap]
        self.gap_start = place

    def replace(self, place: int, count: int, new: Items) -> int:
        """`place` is not before the gap. Gives the growth."""
        self.is_changed = True
        if growth := len(new) - count:
            if self.gap:
                self.move_gap(place)
            self.gap_start, self.size = place, self.size + growth
            if growth > self.gap:
                expect_room(self.size + self.outside)
                charge(2 * self.size)
                self.cells[place:place] = [None] * self.size
                self.gap += self.size
            self.gap -= growth
        self.cells[place + self.gap : place + self.gap + len(new)] = new
        return growth
