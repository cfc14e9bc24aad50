"""Writes blocks of statements. The comments and blank lines above a statement are its lead; the rest of its line is
its tail. Both stay where a statement is replaced, and go along where it is moved.
"""

from __future__ import annotations

import ast
from collections.abc import Callable
from typing import Any

from funlog.bridges.source.lines import Line, lines_of
from funlog.bridges.source.page import Edit, Page, Setting, Unfit
from funlog.bridges.source.text import Origin, is_compound


class Blocks:
    def __init__(self, page: Page, written: Callable[[Any, Origin | None, Setting], str]) -> None:
        self._page = page
        self._written = written
        self._leads: set[int] = set()  # those of the subject that have been written

    def module(self, news: list[ast.stmt], setting: Setting) -> str:
        page, text = self._page, setting.text
        lines = lines_of(news, text.tree.body, text, page)
        written = "".join([self._line(line, setting) for line in lines])
        rest = max([line.end for line in lines], default=0)
        return written + page.copy(text, rest, len(text.source), setting)

    def edit(self, news: list[ast.stmt], olds: list[ast.stmt], holder: Origin, setting: Setting) -> Edit:
        if not olds:
            raise Unfit
        text = holder.text
        start, end = text.span(olds[0])[0], Line(text, olds[-1:]).end
        colon = text.code_before(start)
        is_elif = _is_elif(Origin(olds[0], text))
        is_else = getattr(holder.node, "orelse", None) is olds
        if not news:  # the clause goes
            keyword = start if is_elif else text.mask.rindex("else" if is_else else "finally", 0, colon)
            return Edit(text.lead_start(keyword), end, str)
        if is_elif:
            return Edit(start, end, lambda: self._after_elif(news, Origin(olds[0], text), setting))
        if is_else and isinstance(holder.node, ast.If) and text is not self._page.subject:
            own = self._page.origin_of(news[0])
            if len(news) == 1 and own and _is_elif(own):
                return Edit(text.mask.rindex("else", 0, colon), end, lambda: self._after_elif(news, own, setting))
        return Edit(colon, end, lambda: self._block(news, olds, holder, setting))

    def _after_elif(self, news: list[ast.stmt], old: Origin, setting: Setting) -> str:
        if len(news) == 1 and isinstance(news[0], ast.If):
            return "el" + self._written(news[0], old, setting)
        setting = setting._replace(indent=setting.indent + self._page.subject.unit)
        return "else:" + setting.newline + "".join([self._moved(new, None, setting) for new in news])

    def _block(self, news: list[ast.stmt], olds: list[ast.stmt], holder: Origin, setting: Setting) -> str:
        """All from the colon on."""
        page, text = self._page, holder.text
        lines = lines_of(news, olds, text, page)
        start = text.span(olds[0])[0]
        colon, was = text.code_before(start), text.indent_at(start)
        if text.begins_line(start):
            is_copied = text is page.subject or isinstance(holder.node, ast.match_case)
            step = was.removeprefix(setting.was) if is_copied else page.subject.unit
            header = page.copy(text, colon, text.line_end(colon), setting)
            indent = was if text is page.subject and setting.was == setting.indent else setting.indent + step
        elif any(map(is_compound, news)) or len(news) > len(olds) == 1:
            header, indent = setting.newline, setting.indent + was.removeprefix(setting.was) + page.subject.unit
        else:
            [line] = [line for line in lines if line.olds]
            line.news = [pair for other in lines for pair in other.news]
            return page.copy(text, colon, start, setting) + self._joined(line, setting)
        inner = setting._replace(indent=indent, was=was)
        return header + "".join([self._line(line, inner) for line in lines])

    def _line(self, line: Line, setting: Setting) -> str:
        page, text = self._page, setting.text
        if not line.olds:
            return "".join([self._moved(new, None, setting) for new, _ in line.news])
        if text is page.subject and [new for new, _ in line.news] == line.olds:
            start = text.line_start(line.start)
            return self._lead(Origin(line.olds[0], text), setting) + page.copy(text, start, line.end, setting)
        if text is not page.subject and len(line.olds) == 1:
            lead = self._lead(Origin(line.olds[0], text), setting) if line.news else ""
            if all(page.origin_of(new) not in (None, old) for new, old in line.news):
                return lead + "".join([self._moved(new, old, setting) for new, old in line.news])
        elif text is page.subject:
            setting = setting._replace(newline=text.newline_at(max(line.start, line.end - 2)))
            if not line.news:
                return self._emptied(line, setting)
            lead = self._lead(Origin(line.olds[0], text), setting)
        else:
            lead = ""
        indent = setting.indent
        if text is page.subject and setting.was == indent and text.begins_line(line.start):
            indent = text.source[text.line_start(line.start) : line.start]  # with its form feeds
        if len(line.news) == 1 or (len(line.olds) > 1 and not any(is_compound(new) for new, _ in line.news)):
            written = indent + self._joined(line, setting)
        else:
            *earlier, (last, old) = line.news
            written = "".join([self._moved(new, was, setting) for new, was in earlier])
            written += self._lead(page.origin_of(last), setting) + setting.indent
            written += self._written(last, old, setting) + self._tail(last, line, setting)
        return lead + (page.rescued(line.start, line.reach, setting) if text is page.subject else "") + written

    def _emptied(self, line: Line, setting: Setting) -> str:
        """The comments around a deleted statement stay. Those inside it go with it."""
        page, text = self._page, setting.text
        if line.is_absorbed or (line.olds[0] in page.used and text.lead_start(line.start)):
            return ""
        lead = self._lead(Origin(line.olds[0], text), setting)
        page.kept.append((line.start, line.tail))
        return lead + page.rescued(line.tail, line.end, setting)

    def _joined(self, line: Line, setting: Setting) -> str:
        """The new statements of a line as one line."""
        text = setting.text
        gaps = {b: (text.span(a)[1], text.span(b)[0]) for a, b in zip(line.olds, line.olds[1:], strict=False)}
        pieces: list[str] = []
        for new, old in line.news:
            if pieces:
                pieces.append(self._page.copy(text, *gaps[old.node], setting) if old and old.node in gaps else "; ")
            pieces.append(self._written(new, old, setting))
        return "".join(pieces) + self._tail(line.news[-1][0], line, setting)

    def _moved(self, new: ast.stmt, old: Origin | None, setting: Setting) -> str:
        lead = self._lead(self._page.origin_of(new), setting)
        return lead + setting.indent + self._written(new, old, setting) + self._tail(new, None, setting)

    def _lead(self, origin: Origin | None, setting: Setting) -> str:
        if origin is None or _is_elif(origin):
            return ""
        text = origin.text
        start = text.span(origin.node)[0]
        if not text.begins_line(start) or (text is self._page.subject and start in self._leads):
            return ""
        if text is self._page.subject:
            self._leads.add(start)
        setting = setting._replace(was=text.indent_at(start), text=text)
        return self._page.copy(text, text.lead_start(start), text.line_start(start), setting)

    def _tail(self, new: ast.stmt, line: Line | None, setting: Setting) -> str:
        """Its own if that has a comment; else that of the line, unless that has gone along with its statement."""
        if is_compound(new):
            return ""
        page, own = self._page, self._page.origin_of(new)
        if own and not (line and own.node in line.olds):
            start = own.text.span(own.node)[1]
            end = own.text.line_end(start)
            if not own.text.mask[start:end].strip().strip(";") and own.text.has_comment(start, end):
                return page.copy(own.text, start, end, setting)
        if line is None or line.tail == line.end:
            return setting.newline
        if line.olds[-1] in page.used and len(line.olds) == 1 and not (own and own.node in line.olds):
            return setting.newline
        return page.copy(setting.text, line.tail, line.end, setting)


def _is_elif(origin: Origin) -> bool:
    node, text = origin
    return isinstance(node, ast.If) and text.source.startswith("elif", text.span(node)[0])
