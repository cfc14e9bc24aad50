"""HTML: a page that needs no other file, and fragments for notebooks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from html import escape
from importlib.resources import files
from string import Template

from funlog.errors import counted
from funlog.syntax.printer import STANDARD
from funlog.terms import Term
from funlog.workbench.drawable import Drawable
from funlog.workbench.exporting import MAX_EXPORTED, first_derivations
from funlog.workbench.tree import Node, SearchTree
from funlog.workbench.views.excerpt import short
from funlog.workbench.views.lines import MAX_DRAWN, Line, bare, clipped
from funlog.workbench.views.outline import Branch, Row, outline
from funlog.workbench.views.phrases import binding_texts, position_text
from funlog.workbench.views.rows import result_lines, row_line, summary
from funlog.workbench.views.trace import trace_lines

_WIDTH = 120
_LONGEST_TERM = 2000
_MOST_REVISITS = 10  # in a tooltip
_MOST_UNFOLDED = 3  # steps of the first derivation; a longer one would push the tree off the screen
_DEEPEST = 200  # browsers stop nesting elements at a depth of 512


def document(trees: Sequence[SearchTree], most_drawn: int | None = None) -> str:
    return Template(_asset("page.html")).substitute(
        title=escape(_strategy_text(trees[0])) if len(trees) == 1 else f"{len(trees)} searches",
        style=_asset("fragment.css"),
        runs="\n".join(f"<section>{''.join(_section(tree, most_drawn))}</section>" for tree in trees),
    )


def term_fragment(term: Term) -> str:
    return f'<code style="white-space: pre-wrap">{escape(short(term, STANDARD, _LONGEST_TERM))}</code>'


def lines_fragment(drawable: Drawable) -> str:
    return _fragment(_block(drawable.lines(_WIDTH)))


def tree_fragment(tree: SearchTree) -> str:
    ending = _block([[(clipped(summary(tree), _WIDTH), "faint")]])
    return _fragment(_block(result_lines(tree, _WIDTH)) + _tree(tree, tree.room(None, MAX_DRAWN)) + ending)


@cache
def _asset(name: str) -> str:
    return files("funlog.workbench.views").joinpath(name).read_text(encoding="utf-8")


def _fragment(body: str) -> str:
    return f'<style>{_asset("fragment.css")}</style><div class="funlog">{body}</div>'


def _strategy_text(tree: SearchTree) -> str:
    return short(tree.retracer.setting.strategy.as_term(), STANDARD, _WIDTH)


def _section(tree: SearchTree, most: int | None) -> Iterator[str]:
    yield f"<h1>{escape(_strategy_text(tree))}</h1><p>{escape(clipped(summary(tree), 2 * _WIDTH))}</p>"
    if tree.results:
        results = "".join(_results(tree, most or MAX_EXPORTED))
        yield f'<h2>Results</h2><div class="funlog panel derivations">{results}</div>'
    yield f'<h2>Search tree</h2><div class="funlog panel">{_tree(tree, tree.room(most, MAX_EXPORTED))}</div>'


def _results(tree: SearchTree, most: int) -> Iterator[str]:
    """Each unfolds to its derivation."""
    number = 0
    for number, derivation in enumerate(first_derivations(tree, most), 1):
        result = short(derivation.result, derivation.setting.notation, _WIDTH - 30)
        steps = len(derivation.steps)
        title = _spans([(f"result {number}", "result"), (f"  {result}  ", ""), (counted(steps, "step"), "faint")])
        body = _block(trace_lines(derivation, _WIDTH, most))
        is_open = number == 1 and steps <= _MOST_UNFOLDED
        yield f"<details{' open' * is_open}><summary>{title}</summary>{body}</details>\n"
    if left_out := len(tree.results) - number:
        yield _block([[(f"… {counted(left_out, 'derivation')} left out", "faint")]])


def _tree(tree: SearchTree, most: int) -> str:
    written = []
    waiting: list[Branch | str] = [outline(tree, most, folded=not tree.full, deepest=_DEEPEST)]
    while waiting:
        branch = waiting.pop()
        if isinstance(branch, str):
            written.append(branch)
        elif len(branch.rows) == 1 and not branch.branches:
            written.append(_row("div", branch.rows[0], "leaf"))
        else:
            written += ["<details open>", _row("summary", branch.rows[0], "first")]
            written += [_row("div", row, "next") for row in branch.rows[1:]]
            waiting += ["</details>", *reversed(branch.branches)]
    return f'<div class="tree">{"".join(written)}</div>'


def _row(tag: str, row: Row, kind: str) -> str:
    details = "&#10;".join(map(escape, _details(row.item, row.revisits))) if isinstance(row.item, Node) else ""
    title = f' title="{details}"' if details else ""
    return f'<{tag} class="{kind}{" on-the-way" * row.leads_to_result}"{title}>{_spans(row_line(row, _WIDTH))}</{tag}>'


def _details(node: Node, revisits: Sequence[Node]) -> Iterator[str]:
    if seen := node.glimpse(_WIDTH):
        notation, step = node.tree.retracer.setting.notation, seen.step
        yield f"{short(step.redex, notation, _WIDTH)} at {position_text(step.position, seen.depth)}"
        yield from (text.removesuffix(",") for text in binding_texts(step.bindings, notation, _WIDTH))
    yield from (bare(row_line(Row(revisit, False), _WIDTH)) for revisit in revisits[:_MOST_REVISITS])


def _block(lines: Iterable[Line]) -> str:
    return '<div class="lines">{}</div>'.format("\n".join(map(_spans, lines)))


def _spans(line: Line) -> str:
    shown = [(escape(text), style) for text, style in line if style != "bracket"]
    return "".join(f'<span class="{style}">{text}</span>' if style else text for text, style in shown)
