"""Decides which new statements of a block take the place of which old ones."""

from __future__ import annotations

import ast
from bisect import bisect_right
from collections.abc import Iterator

from more_itertools import split_before, split_when

from funlog.bridges.source.page import Page
from funlog.bridges.source.text import Origin, Text, is_compound


class Line:
    """The old statements of one line, or one compound statement; and the new ones there, each with its counterpart."""

    def __init__(self, text: Text, olds: list[ast.stmt]) -> None:
        self.olds = olds
        self.news: list[tuple[ast.stmt, Origin | None]] = []
        self.start = text.span(olds[0])[0] if olds else 0
        self.tail = text.span(olds[-1])[1] if olds else 0
        self.end = self.reach = text.line_end(self.tail) if olds and not is_compound(olds[-1]) else self.tail
        self.is_absorbed = False  # replaced together with an earlier line, whose `reach` takes it in


def lines_of(news: list[ast.stmt], olds: list[ast.stmt], text: Text, page: Page) -> list[Line]:
    return _Alignment(olds, text, page).lines(news)


class _Alignment:
    def __init__(self, olds: list[ast.stmt], text: Text, page: Page) -> None:
        self._olds, self._text, self._page = olds, text, page
        rows = split_before(olds, lambda old: text.begins_line(text.span(old)[0]))
        self._lines = [Line(text, row) for row in rows]
        self._line_at = [line for line in self._lines for _ in line.olds]
        self._starts = [text.span(old)[0] for old in olds]
        self._inserted: dict[Line | None, Line] = {}  # before a line, or at the end

    def lines(self, news: list[ast.stmt]) -> list[Line]:
        """Statements that have stayed, in their order, leave gaps for the others."""
        indices = {old: index for index, old in enumerate(self._olds)}
        done, run = 0, list[ast.stmt]()
        for new in news:
            own = self._page.origin_of(new)
            index = indices.get(own.node, -1) if own else -1
            if index < done:
                run.append(new)
            else:
                self._fill_gap(run, done, index)
                self._line_at[index].news.append((new, own))
                done, run = index + 1, []
        self._fill_gap(run, done, len(self._olds))
        return [line for old in [*self._lines, None] for line in (self._inserted.get(old), old) if line]

    def _fill_gap(self, news: list[ast.stmt], start: int, stop: int) -> None:
        """What one step has made goes where its parts come from. That leaves smaller gaps for the rest."""
        run: list[ast.stmt] = []
        for made in split_when(news, self._are_apart):
            sources = [index for new in made for index in self._sources(new) if start <= index < stop]
            if not sources:
                run += made
                continue
            first, last = min(sources), max(sources)
            if len(run) > first - start:
                made, run = run[first - start :] + made, run[: first - start]
            self._replace(run, start, first)
            self._replace(made, first, last + 1)
            start, run = last + 1, []
        if run and start == stop and len(run) < len(news):
            self._line_at[start - 1].news += [(new, None) for new in run]
        else:
            self._replace(run, start, stop)

    def _are_apart(self, first: ast.stmt, second: ast.stmt) -> bool:
        """Unless both are spelled in the right side of one rule, in this order."""
        one, other = self._page.origin_of(first), self._page.origin_of(second)
        if not (one and other) or one.text is not other.text or one.text is self._page.subject:
            return True
        return one.text.span(one.node) >= other.text.span(other.node)

    def _sources(self, new: ast.AST) -> Iterator[int]:
        """The old statements that it has parts of."""
        waiting = [new] if self._text is self._page.subject else []
        while waiting:
            own = self._page.origin_of(node := waiting.pop())
            if own and own.text is self._text and hasattr(own.node, "lineno"):
                if (place := self._text.span(own.node)[0]) < self._lines[-1].end:
                    yield bisect_right(self._starts, place) - 1
            else:
                waiting += ast.iter_child_nodes(node)

    def _replace(self, news: list[ast.stmt], start: int, stop: int) -> None:
        spare = [Origin(old, self._text) for old in self._olds[start:stop]]
        if len(news) == len(spare):
            for line, new, old in zip(self._line_at[start:stop], news, spare, strict=True):
                line.news.append((new, old))
        elif news and spare:
            first = self._line_at[start]
            first.news += [(new, _take_alike(new, spare)) for new in news]
            for line in set(self._line_at[start:stop]) - {first}:
                line.is_absorbed = True
                first.reach = max(first.reach, line.end)
        elif news:
            place = self._line_at[stop] if stop < len(self._olds) else None
            if place is None or place.olds[0] is self._olds[stop]:
                place = self._inserted.setdefault(place, Line(self._text, []))
            place.news += [(new, None) for new in news]


def _take_alike(new: ast.stmt, spare: list[Origin]) -> Origin | None:
    for index, old in enumerate(spare):
        if type(old.node) is type(new):
            return spare.pop(index)
    return None
