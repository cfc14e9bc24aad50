"""Python source in, and the same with the changes that a strategy makes to its tree."""

from __future__ import annotations

import ast
import io
import tokenize
from collections.abc import Mapping
from contextlib import closing
from typing import Any, AnyStr, Unpack

from funlog.bridges.grammar import as_read, is_signed
from funlog.bridges.rewriting import run
from funlog.bridges.source.page import Page, Unfit
from funlog.bridges.source.printer import Printer
from funlog.bridges.source.rule import SourceRule
from funlog.bridges.source.text import LINE_END, Origin, Text, differences, parse
from funlog.bridges.syntax_trees import SyntaxTree
from funlog.combinators import Choice
from funlog.engine.strategy import StrategyLike
from funlog.errors import FunLogError, ParseError, warn
from funlog.launch.start import Options, lists_options, strategy_of
from funlog.resources.collector import collector_paused
from funlog.resources.depth import deep_recursion
from funlog.terms import Term

_BYTE_ORDER_MARK = "\ufeff"
_LOOK_AT_RULES = "look for a rule that puts something where Python allows none, such as a call to be assigned to"


@lists_options
def rewrite_source(source: AnyStr, strategy: StrategyLike, **options: Unpack[Options]) -> AnyStr:
    """Python source with the first result of `strategy` on its tree. What no rule touches stays byte for byte.

    `rewrite_source(text, TopDown(Try(python_rule("len(x_) == 0", "not x"))))` makes that change everywhere. Bytes are
    decoded as Python would, and come back as bytes. New text that would not parse to the new tree is an error.
    """
    if isinstance(source, bytes):
        return _rewritten_bytes(source, strategy, options)
    if not isinstance(source, str):
        mend = "give the text of a module, as in path.read_bytes(); for a syntax tree use rewrite"
        raise FunLogError(f"a {type(source).__name__} is not Python source", mend=mend)
    return _rewritten(source, strategy, options)


def _rewritten(source: str, strategy: StrategyLike, options: Options) -> str:
    strategy = strategy_of(strategy, options.get("program"))
    if all(
        isinstance(part, SourceRule) for part in (strategy.operands if isinstance(strategy, Choice) else [strategy])
    ):
        warn(
            "a rule on its own is tried only on the whole module", mend="write TopDown(Try(rule)) to apply it anywhere"
        )
    with closing(run(lambda: _Module(source), strategy, options, only_first=True)) as found:
        result: str = next(found, source)
    return result


def _rewritten_bytes(source: bytes, strategy: StrategyLike, options: Options) -> bytes:
    try:
        encoding, _ = tokenize.detect_encoding(io.BytesIO(source).readline)
        text = source.decode(encoding)
    except (SyntaxError, UnicodeDecodeError) as error:
        raise ParseError(f"the source cannot be decoded: {error}") from None
    if (changed := _rewritten(text, strategy, options)) == text:
        return source
    try:
        return changed.encode(encoding)
    except UnicodeEncodeError as error:
        raise FunLogError(f"the new text cannot be written in the file's encoding: {error}") from None


class _Module(SyntaxTree):
    templates: Mapping[Term, Origin]

    def __init__(self, source: str) -> None:
        self._source = source
        self._mark = _BYTE_ORDER_MARK * source.startswith(_BYTE_ORDER_MARK)
        source = source.removeprefix(self._mark)
        with collector_paused:
            tree = parse(source)
        line_end = LINE_END.search(source)
        self._added = "" if source.endswith(("\r", "\n")) else line_end[0] if line_end else "\n"
        self._text = Text(source + self._added, tree)
        self._used: set[ast.AST] = set()
        super().__init__(tree)

    def value_of(self, term: Term) -> Any:
        """A function gets copies. It may change them in place, and the old tree still describes the old text."""
        return self.tree_of(term, reusing=False)

    def reused(self, node: ast.AST) -> ast.AST:
        self._used.add(node)
        return node

    def finished(self, node: ast.AST) -> Any:
        """Contexts leave no mark in the text. But a constant must be one that has a literal."""
        if isinstance(node, ast.Constant):
            value = node.value
            if is_signed(value) or isinstance(value, tuple | frozenset | complex) or value != value:
                read = as_read(node)
                return node if isinstance(read, ast.Constant) else read
        return node

    def result(self, term: Term) -> str:
        if term is self.subject:
            return self._source
        known = len(self.tags)
        tree = self.tree_of(term, reusing=True, positioned=False)
        if not isinstance(tree, ast.Module):
            raise FunLogError(f"the strategy has made a {type(tree).__name__} of the module")
        self._used.update(self.nodes[tag] for _, tag in list(self.tags.values())[known:] if tag in self.nodes)
        with collector_paused:
            written = self._written(tree)
            _verify(written, tree)
        if self._added:
            written = written.removesuffix("\n").removesuffix("\r")
        return self._mark + written

    def _written(self, tree: ast.Module) -> str:
        """Which comments have lost their place is known only at the end. If any have, all is written again."""
        page = Page(self._text, self._origin_of, self._used, [])
        try:
            with deep_recursion:
                written = Printer(page).module(tree)
                if lost := page.unwritten_comments():
                    written = Printer(Page(self._text, self._origin_of, self._used, lost)).module(tree)
        except Unfit:
            raise FunLogError("the rewritten tree has no source text", mend=_LOOK_AT_RULES) from None
        return written

    def _origin_of(self, node: ast.AST) -> Origin | None:
        _, tag = self.tags.get(id(node), (None, None))
        if tag is None:
            return None
        return Origin(self.nodes[tag], self._text) if tag in self.nodes else self.templates.get(tag)


def _verify(written: str, tree: ast.Module) -> None:
    try:
        read = parse(written, "the rewritten source")
    except ParseError as error:
        raise FunLogError(error.problem, error.at, _LOOK_AT_RULES) from None
    for node in differences(read, tree):
        where = f", at its line {node.lineno}" if hasattr(node, "lineno") else ""
        raise FunLogError(f"the rewritten source would not mean what the rules made{where}", mend=_LOOK_AT_RULES)
