"""A term in a given width: the part that matters, and as much around it as fits."""

from __future__ import annotations

from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import count, groupby

from rich.cells import cell_len

from funlog.resources.budget import charge, paced
from funlog.syntax.notation import Notation, Piece
from funlog.terms import Term, compound, forms
from funlog.workbench.sites import Position, spine
from funlog.workbench.views.lines import GAP, Line, bare, clipped

_NARROWEST = 12
_DEEPEST_DIFFERENCE = 3
_MOST_ARGUMENTS = 2000
_ITEMS_PER_LAYOUT = 16


def excerpt(term: Term, notation: Notation, width: int, marked: Position = (), other: Term | None = None) -> Line:
    """`term`, with the subterm at `marked` highlighted unless it is all of it.

    If that subterm must be shortened too, what is kept is where it differs from `other`.
    """
    width = max(width, _NARROWEST) - (2 if marked else 0)
    position = marked + _difference(spine(term, marked)[-1], other)
    route = _route(term, position, notation)
    growth = _Growth(route, notation, width, width + 1)
    if not growth.complete:
        growth = _Growth(route, notation, width - 4, width * 2 // 3 - 4)
    mark = max(level for level, (_, _, depth) in enumerate(route) if depth <= len(marked))
    return growth.line(mark)


def short(term: Term, notation: Notation, width: int) -> str:
    return bare(excerpt(term, notation, width))


def _difference(term: Term, other: Term | None) -> Position:
    position: Position = ()
    while other is not None and term.head is other.head and len(position) < _DEEPEST_DIFFERENCE:
        pairs = enumerate(zip(paced(term.args), other.args, strict=False))
        index = next((index for index, (mine, theirs) in pairs if mine is not theirs), None)
        if index is None:
            break
        position += (index,)
        term, other = term.args[index], other.args[index]
    return position


def _pieces(piece: Piece, notation: Notation, around: int = 0) -> Sequence[Piece]:
    """Of a very wide term, only as far as a line could show from the argument at `around` on."""
    if isinstance(piece, str):
        return [piece]
    term, precedence = piece
    if term.head is None:
        return [notation.atom(term, precedence)]
    if term.head is forms.OPTIONAL:  # the dot is a part of the name
        return [notation.show(term)]
    if len(term.args) > around + _MOST_ARGUMENTS:
        term = compound(term.head, term.args[: around + _MOST_ARGUMENTS])
    charge(_ITEMS_PER_LAYOUT + len(term.args))
    return notation.layout(term, precedence)


_Route = list[tuple[Sequence[Piece], int | None, int]]


def _route(root: Term, position: Position, notation: Notation) -> _Route:
    """The layouts on the way to `position`, each with the piece that leads on and its depth in the term.

    A notation may lay out several levels at once, or spell a subterm itself. Then the way is shorter.
    """
    terms = spine(root, position)
    depths = {term: depth for depth, term in enumerate(terms)}
    route: _Route = []
    piece: Piece = (root, 0)
    depth = 0
    while True:
        pieces = _pieces(piece, notation, position[depth] if depth < len(position) else 0)
        below = [(depths.get(item[0], 0), i) for i, item in enumerate(pieces) if not isinstance(item, str)]
        reached = min((level for level, _ in below if level > depth), default=None)
        if reached is None:
            return [*route, (pieces, None, depth)]
        places = [i for level, i in below if level == reached]
        twins = terms[reached - 1].args[: position[reached - 1]].count(terms[reached])
        place = places[min(twins, len(places) - 1)]
        route.append((pieces, place, depth))
        piece, depth = pieces[place], reached


class _Window:
    """The visible part of one layout: its brackets, and the pieces from `low` up to `high`."""

    def __init__(self, pieces: Sequence[Piece], around: int | None, clip: int) -> None:
        self.pieces = pieces
        self._clip = clip
        self._first = int(bool(pieces) and isinstance(pieces[0], str))
        self._end = len(pieces) - (len(pieces) > self._first and isinstance(pieces[-1], str))
        self.low, self.high = (self._first, self._first) if around is None else (around, around)
        self.shown: dict[int, _Window | str] = {}
        self.opening = "".join(map(self.text, range(self._first)))
        self.closing = "".join(map(self.text, range(self._end, len(pieces))))

    def text(self, index: int) -> str:
        return clipped(str(self.pieces[index]), self._clip)

    def hidden(self, side: int) -> int | None:
        """The nearest hidden piece to the left (-1) or right (1)."""
        index = self.low - 1 if side < 0 else self.high
        return index if self._first <= index < self._end else None

    def separator(self, index: int) -> dict[int, str]:
        inside = self._first <= index < self._end and isinstance(self.pieces[index], str)
        return {index: self.text(index)} if inside else {}

    def gaps(self, low: int, high: int) -> int:
        return (low > self._first) + (high < self._end)

    def width(self) -> int:
        """Of a window that shows nothing yet."""
        return cell_len(self.opening + self.closing) + self.gaps(self.low, self.high)

    def show(self, more: dict[int, _Window | str], room: int) -> int | None:
        """Adds neighbouring pieces if they fit in `room`, and gives the room that is left."""
        low, high = min(self.low, *more), max(self.high, max(more) + 1)
        room -= sum(cell_len(item) if isinstance(item, str) else item.width() for item in more.values())
        room -= self.gaps(low, high) - self.gaps(self.low, self.high)
        if room < 0:
            return None
        self.shown.update(more)
        self.low, self.high = low, high
        return room

    def parts(self) -> list[_Window | str]:
        left, right = ("" if self.hidden(side) is None else GAP for side in (-1, 1))
        return [self.opening, left, *(self.shown[i] for i in range(self.low, self.high)), right, self.closing]


class _Growth:
    """Starts at the end of a route, and shows whatever is nearest next, until the width is used up."""

    def __init__(self, route: _Route, notation: Notation, width: int, clip: int) -> None:
        self._route, self._notation, self._clip = route, notation, clip
        self._top = _Window(route[-1][0], None, clip)
        self._levels = {len(route) - 1: self._top}
        self._room = width - self._top.width()
        self.complete = self._room >= 0
        self._tasks: list[tuple[int, int, _Window, int]] = []
        self._order = count()
        self._plan(0, self._top, 1)
        self._plan(1, self._top, 0)
        while self._tasks:
            distance, _, window, side = heappop(self._tasks)
            self.complete &= self._widen(distance, window, side) if side else self._enclose(distance)

    def _plan(self, distance: int, window: _Window, side: int) -> None:
        if window.hidden(side) is not None if side else 0 not in self._levels:
            heappush(self._tasks, (distance, next(self._order), window, side))

    def _widen(self, distance: int, window: _Window, side: int) -> bool:
        index = window.hidden(side)
        assert index is not None
        inner = _Window(_pieces(window.pieces[index], self._notation), None, self._clip)
        if not self._take(window.show({index: inner, **window.separator(index + side)}, self._room)):
            return False
        self._plan(distance + 1, inner, 1)
        self._plan(distance + 1, window, side)
        return True

    def _enclose(self, distance: int) -> bool:
        level = len(self._route) - len(self._levels) - 1
        pieces, place, _ = self._route[level]
        assert place is not None
        outer = _Window(pieces, place, self._clip)
        beside = {**outer.separator(place - 1), **outer.separator(place + 1)}
        if not self._take(outer.show({place: "", **beside}, self._room - outer.width())):
            return False
        outer.shown[place] = self._top
        self._top = self._levels[level] = outer
        self._plan(distance + 2, outer, 0)
        self._plan(distance + 3, outer, -1)
        self._plan(distance + 3, outer, 1)
        return True

    def _take(self, room: int | None) -> bool:
        if room is not None:
            self._room = room
        return room is not None

    def line(self, mark: int) -> Line:
        """`mark` is the level of the route to highlight; 0 is none."""
        marked = self._levels.get(mark, self._top) if mark else None
        written: Line = []
        waiting: list[tuple[_Window | str, str]] = [(self._top, "")]
        while waiting:
            item, style = waiting.pop()
            if isinstance(item, str):
                if item and not (item is GAP and written and written[-1][0] is GAP):
                    written.append((item, style))
                continue
            inner = [(part, "redex" if item is marked else style) for part in reversed(item.parts())]
            waiting += [("»", "bracket"), *inner, ("«", "bracket")] if item is marked else inner
        if 0 not in self._levels:
            written = [(GAP + " ", ""), *written, (" " + GAP, "")]
        return [("".join(text for text, _ in run), style) for style, run in groupby(written, lambda piece: piece[1])]
