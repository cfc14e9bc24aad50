"""Writes a rewritten tree by editing text that exists.

A node is written in the text that it had; or in that of the node that it replaces; or in that of the rule that built
it; or, failing all these, in what `ast.unparse` makes of it. Its changed children are put into that text likewise.
"""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

from funlog.bridges.source.blocks import Blocks
from funlog.bridges.source.brackets import Level, field_holding, level_due, level_of, needs_brackets
from funlog.bridges.source.page import Edit, Page, Setting, Unfit
from funlog.bridges.source.text import (
    Origin,
    Text,
    differences,
    expression_in,
    fields_of,
    has_line_break,
    is_compound,
    masked,
    parse,
)
from funlog.errors import ParseError

# The fields whose items stand in one row, between separators.
_ROWS: dict[type, tuple[str, ...]] = {
    **dict.fromkeys([ast.List, ast.Set, ast.Tuple], ("elts",)),
    **dict.fromkeys([ast.Import, ast.ImportFrom], ("names",)),
    ast.Call: ("args", "keywords"),
    ast.ClassDef: ("bases", "keywords"),
    ast.BoolOp: ("values",),
    ast.Delete: ("targets",),
}
# These have no text of their own to move, and are edited where they stand.
_IN_PLACE = (ast.arguments, ast.comprehension, ast.withitem, ast.match_case, ast.ExceptHandler, ast.FormattedValue)
_OTHER_QUOTES = str.maketrans("'\"", "\"'")


class Printer:
    def __init__(self, page: Page) -> None:
        self._page = page
        self._blocks = Blocks(page, self._written)

    def module(self, new: ast.Module) -> str:
        subject = self._page.subject
        return self._blocks.module(new.body, Setting("", "", subject, subject.newline_at(0)))

    def _written(self, new: Any, replaced: Origin | None, setting: Setting) -> str:
        if isinstance(new, ast.Name) and new not in self._page.used:
            return new.id
        for layout in self._layouts(new, replaced):
            kept = len(self._page.kept)
            try:
                return self._in_layout(new, layout, setting)
            except Unfit:
                del self._page.kept[kept:]
        raise Unfit

    def _layouts(self, new: Any, replaced: Origin | None) -> Iterator[Origin]:
        page = self._page
        own = page.origin_of(new)
        if own and not _is_placed(own):
            own = None
        if replaced and type(replaced.node) is type(new) and not (own and own.text is page.subject):
            # What took several lines keeps its layout, and so its comments. One line is spelled as the rule has it.
            old = replaced.node
            is_spread = replaced.text is page.subject and (is_compound(old) or old.lineno != old.end_lineno)
            if old not in page.used and (own is None or is_spread):
                yield replaced
        if own:
            yield own
        yield _unparsed(new)

    def _in_layout(self, new: Any, layout: Origin, setting: Setting) -> str:
        old, text = layout
        start, end = text.span(old)
        if isinstance(old, ast.stmt):
            setting = setting._replace(was=text.indent_at(start), text=text, is_enclosed=False)
        if isinstance(old, ast.If) and text.source.startswith("elif", start):
            start += len("el")
        if new is old:
            return self._page.edited(text, start, end, [], setting)
        if isinstance(new, ast.JoinedStr):
            return self._formatted(new, layout, setting)
        return self._page.edited(text, start, end, list(self._edits(new, layout, start, setting)), setting)

    def _formatted(self, new: ast.JoinedStr, layout: Origin, setting: Setting) -> str:
        """What may stand in an f-string depends on its quotes and on the version of Python, so the parser is asked."""
        start, end = layout.text.span(layout.node)
        edits = list(self._edits(new, layout, start, setting))
        requoted = [edit._replace(write=partial(_requoted, edit)) for edit in edits]
        for attempt in (edits, requoted, []):
            written = self._page.edited(layout.text, start, end, attempt, setting)
            if not any(differences(new, expression_in(written))):
                return written
        raise Unfit

    def _edits(self, new: Any, layout: Origin, start: int, setting: Setting) -> Iterator[Edit]:
        """`start` is that of the text that the edits are made in."""
        old, text = layout
        if type(new) is not type(old):
            raise Unfit
        row = _ROWS.get(type(new), ())
        is_resized = any(len(getattr(new, field)) != len(getattr(old, field)) for field in row)
        if is_resized:
            yield self._row(new, layout, start, setting)
        for field in fields_of(new):
            news, olds = getattr(new, field), getattr(old, field)
            if not isinstance(news, list):
                news, olds = [news], [olds]
            if (is_resized and field in row) or (len(news) == len(olds) and all(map(_is_same, news, olds))):
                continue
            if isinstance((news or olds)[0], ast.stmt):
                yield self._blocks.edit(news, olds, layout, setting)
            elif field == "decorator_list" and len(news) != len(olds):
                yield Edit(
                    start, text.place(old.lineno, old.col_offset), lambda: self._decorators(new, layout, setting)
                )
            elif len(news) != len(olds):
                raise Unfit
            else:
                for child, was in zip(news, olds, strict=True):
                    if not _is_same(child, was):
                        yield from self._child_edits(child, Origin(was, text), new, field, layout, start, setting)

    def _child_edits(
        self, child: Any, was: Origin, parent: Any, field: str, layout: Origin, start: int, setting: Setting
    ) -> Iterator[Edit]:
        old = was.node
        if isinstance(child, str) and isinstance(old, str) and not isinstance(parent, ast.Constant):
            yield Edit(*_place_of_name(old, layout), lambda: child)
        elif isinstance(child, _IN_PLACE) or field == "format_spec":
            yield from self._edits(child, was, start, setting)
        elif isinstance(parent, ast.JoinedStr):
            if any(differences(child, old)):
                raise Unfit
        elif not (hasattr(child, "lineno") and hasattr(old, "lineno") and _is_placed(was)):
            raise Unfit
        else:
            yield self._slot(child, was, parent, field, start, setting)

    def _slot(self, child: Any, was: Origin, parent: Any, field: str, start: int, setting: Setting) -> Edit:
        page, (old, text) = self._page, was
        holder = text.parents[old]
        if isinstance(child, ast.Name) and isinstance(old, ast.Name) and page.origin_of(child) == was:
            return Edit(*text.span(old), lambda: self._written(child, was, setting))  # only renamed
        span, group = text.span(old), text.group(old)
        stays = text is page.subject and page.origin_of(child) == was
        if isinstance(holder, ast.Call) and isinstance(old, ast.GeneratorExp) and span[1] == text.span(holder)[1]:
            span = group = span[0] + 1, span[1] - 1  # it shares the brackets of the call
        elif text is page.subject and not stays and page.origin_of(parent) != (holder, text):
            span = group  # the brackets go with what they held
        setting = setting._replace(is_enclosed=setting.is_enclosed or text.opens_bracket(start, span[0]))
        is_alike = stays and level_of(child) == level_of(old) and not isinstance(child, ast.Constant)
        if span != group or (is_alike and page.origin_of(parent) == (holder, text) and not _is_sole(child, parent)):
            return Edit(*span, lambda: self._written(child, was, setting))
        return Edit(*span, lambda: self._operand(child, was, parent, field, setting))

    def _operand(self, child: Any, was: Origin | None, parent: Any, field: str, setting: Setting) -> str:
        """The text of `child`, in brackets if its place needs them or it brings its own."""
        written = self._written(child, was, setting)
        if not isinstance(child, ast.expr):
            return written
        if _is_sole(child, parent):
            return written[1:-1]
        mask = written if isinstance(child, ast.Name) else masked(written)[0]
        is_needed = needs_brackets(child, mask, parent, field) or (not setting.is_enclosed and has_line_break(mask))
        if isinstance(parent, ast.withitem) and isinstance(child, ast.Tuple) and field == "context_expr":
            written, is_needed = f"({written})" if is_needed else written, True  # one pair would make it several items
        own = self._page.origin_of(child)
        if own and own.text is self._page.subject and _is_placed(own):
            (start, end), (before, after) = own.text.span(own.node), own.text.group(own.node)
            is_chosen = level_due(child, parent, field) > Level.TEST and _are_optional(own, mask)
            has_comment = own.text.has_comment(before, start) or own.text.has_comment(end, after)
            if before < start and (is_needed or is_chosen or has_comment):
                copy = partial(self._page.copy, own.text, setting=setting, first_too=False)
                return copy(before, start) + written + copy(end, after)
        return f"({written})" if is_needed else written

    def _row(self, new: Any, layout: Origin, start: int, setting: Setting) -> Edit:
        """Writes all the items anew, since their number has changed."""
        old, text = layout
        fields = _ROWS[type(new)]
        items = [(item, field) for field in fields for item in getattr(new, field)]
        spans = sorted(text.group(item) for field in fields for item in getattr(old, field))
        fewest = {ast.Tuple: 2, ast.Set: 1}.get(type(new), 0)
        if not spans or len(items) < fewest or (isinstance(old, ast.Call) and spans[0][1] == text.span(old)[1]):
            raise Unfit
        first, last = spans[0][0], spans[-1][1]
        has_comma = text.mask.startswith(",", text.code_after(last), text.span(old)[1])
        if has_comma and (not items or (isinstance(old, ast.Tuple) and len(spans) == 1)):
            last = text.code_after(last) + 1
        if isinstance(old, ast.ClassDef) and not items:
            return Edit(text.code_before(first) - 1, text.code_after(last) + 1, str)
        setting = setting._replace(is_enclosed=setting.is_enclosed or text.opens_bracket(start, first))
        sign = f" {type(new.op).__name__.lower()}" if isinstance(new, ast.BoolOp) else ","
        separator = sign + " "
        if text is self._page.subject and setting.is_enclosed and text.begins_line(spans[-1][0]):
            separator = sign + setting.newline + text.indent_at(spans[-1][0])

        def write() -> str:
            gaps = [self._gap(a, b, sign, setting) or separator for (a, _), (b, _) in pairwise(items)]
            written = [self._operand(item, None, new, field, setting) for item, field in items]
            return "".join(item + gap for item, gap in zip(written, [*gaps, ""], strict=False))

        return Edit(first, last, write)

    def _gap(self, first: ast.AST, second: ast.AST, sign: str, setting: Setting) -> str | None:
        """The text between two items that were neighbours in the subject."""
        page = self._page
        before, after = page.origin_of(first), page.origin_of(second)
        if not (before and after and before.text is after.text is page.subject):
            return None
        start, end = before.text.group(before.node)[1], after.text.group(after.node)[0]
        between = page.subject.mask[start:end]
        if between.strip() != sign.strip() or (has_line_break(between) and not setting.is_enclosed):
            return None
        return page.copy(page.subject, start, end, setting, first_too=False)

    def _decorators(self, new: Any, layout: Origin, setting: Setting) -> str:
        written = [self._operand(item, None, new, "decorator_list", setting) for item in new.decorator_list]
        return "".join(f"@{item}{setting.newline}{setting.indent}" for item in written)


def _is_same(new: object, old: object) -> bool:
    if isinstance(new, ast.AST):
        return new is old or (type(new) is type(old) and not new._fields and not isinstance(new, ast.stmt))
    return type(new) is type(old) and new == old


def _is_sole(child: ast.AST, parent: ast.AST) -> bool:
    """Whether it is a generator that can share the brackets of a call."""
    is_argument = isinstance(parent, ast.Call) and parent.args == [child] and not parent.keywords
    return is_argument and isinstance(child, ast.GeneratorExp)


def _are_optional(origin: Origin, mask: str) -> bool:
    """Whether the brackets around a node were its author's choice, where it stood."""
    parent = origin.text.parents[origin.node]
    return not needs_brackets(origin.node, mask, parent, field_holding(parent, origin.node))


def _is_placed(origin: Origin) -> bool:
    """Inside an f-string, Python 3.11 gives some nodes wrong positions, and its pieces have no text of their own."""
    node, text = origin
    if node not in text.formatted or not isinstance(node, ast.expr):
        return True
    start, end = text.span(node)
    is_piece = isinstance(text.parents[node], ast.JoinedStr)
    return not is_piece and not any(differences(node, expression_in(text.source[start:end])))


def _place_of_name(name: str, layout: Origin) -> tuple[int, int]:
    """Of an identifier that is a field of the node, and is not in one of its children."""
    node, text = layout
    inner = [text.span(part) for part in _placed_parts(node)]
    found = re.compile(rf"(?<!\w){re.escape(name)}(?!\w)").finditer(text.mask, *text.span(node))
    places = [one.span() for one in found if not any(start <= one.start() < end for start, end in inner)]
    if len(places) != 1:
        raise Unfit
    return places[0]


def _placed_parts(node: ast.AST) -> Iterator[ast.AST]:
    for child in ast.iter_child_nodes(node):
        yield from [child] if hasattr(child, "lineno") else _placed_parts(child)


def _unparsed(new: ast.AST) -> Origin:
    if not isinstance(new, ast.expr | ast.stmt):
        raise Unfit
    try:
        source = ast.unparse(new).lstrip("\n") + "\n"
        tree = parse(source)
    except (ValueError, ParseError):  # it is no statement on its own, as a slice is not
        raise Unfit from None
    node = tree.body[0] if len(tree.body) == 1 else None
    if isinstance(new, ast.expr):
        node = node.value if isinstance(node, ast.Expr) else None  # type: ignore[assignment]
    if type(node) is not type(new):
        raise Unfit
    return Origin(node, Text(source, tree))


def _requoted(edit: Edit) -> str:
    return edit.write().translate(_OTHER_QUOTES)
