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
from funlog.workbench.derivation import Derivation
from funlog.workbench.exporting import MAX_EXPORTED, first_derivations
from funlog.workbench.tree import Node, SearchTree
from funlog.workbench.views.excerpt import short
from funlog.workbench.views.lines import MAX_DRAWN, Line, clipped
from funlog.workbench.views.outline import Branch, Omission, outline, row_line, summary
from funlog.workbench.views.phrases import binding_texts, position_text
from funlog.workbench.views.trace import trace_lines

_WIDTH = 120
_LONGEST_TERM = 2000
_DEEPEST = 200  # browsers stop nesting elements at a depth of 512


def document(trees: Sequence[SearchTree], most_drawn: int | None = None) -> str:
    most = most_drawn or MAX_EXPORTED
    return Template(_asset("page.html")).substitute(
        title=escape(_strategy_text(trees[0])) if len(trees) == 1 else f"{len(trees)} searches",
        style=_asset("fragment.css"),
        runs="\n".join(f"<section>{''.join(_section(tree, most))}</section>" for tree in trees),
    )


def term_fragment(term: Term) -> str:
    return f'<code style="white-space: pre-wrap">{escape(short(term, STANDARD, _LONGEST_TERM))}</code>'


def derivation_fragment(derivation: Derivation) -> str:
    return _fragment(_block(trace_lines(derivation, _WIDTH)))


def tree_fragment(tree: SearchTree) -> str:
    return _fragment(_tree(tree, MAX_DRAWN) + _block([[(clipped(summary(tree), _WIDTH), "faint")]]))


@cache
def _asset(name: str) -> str:
    return files("funlog.workbench.views").joinpath(name).read_text(encoding="utf-8")


def _fragment(body: str) -> str:
    return f'<style>{_asset("fragment.css")}</style><div class="funlog">{body}</div>'


def _strategy_text(tree: SearchTree) -> str:
    return short(tree.retracer.setting.strategy.as_term(), STANDARD, _WIDTH)


def _section(tree: SearchTree, most: int) -> Iterator[str]:
    yield f"<h1>{escape(_strategy_text(tree))}</h1><p>{escape(clipped(summary(tree), 2 * _WIDTH))}</p>"
    yield f'<h2>Search tree</h2><div class="funlog panel">{_tree(tree, most)}</div>'
    if tree.results:
        yield '<h2>Derivations</h2><div class="funlog panel derivations">'
        number = 0
        for number, derivation in enumerate(first_derivations(tree, most), 1):
            result = short(derivation.result, derivation.setting.notation, _WIDTH - 30)
            steps = counted(len(derivation.steps), "step")
            title = _spans([(f"result {number}", "result"), (f"  {result}  ", ""), (steps, "faint")])
            body = _block(trace_lines(derivation, _WIDTH, most))
            yield f"<details{' open' * (number == 1)}><summary>{title}</summary>{body}</details>\n"
        if left_out := len(tree.results) - number:
            yield _block([[(f"… {counted(left_out, 'derivation')} left out", "faint")]])
        yield "</div>"


def _tree(tree: SearchTree, most: int) -> str:
    written = []
    waiting: list[Branch | str] = [outline(tree, most, _DEEPEST)]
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


def _row(tag: str, row: Node | Omission, kind: str) -> str:
    title = ""
    if isinstance(row, Node) and (seen := row.glimpse(_WIDTH)):
        notation, step = row.tree.retracer.setting.notation, seen.step
        details = [f"{short(step.redex, notation, _WIDTH)} at {position_text(step.position, seen.depth)}"]
        details += [text.removesuffix(",") for text in binding_texts(step.bindings, notation, _WIDTH)]
        title = ' title="{}"'.format("&#10;".join(map(escape, details)))
    return f'<{tag} class="{kind}"{title}>{_spans(row_line(row, _WIDTH))}</{tag}>'


def _block(lines: Iterable[Line]) -> str:
    return '<div class="lines">{}</div>'.format("\n".join(map(_spans, lines)))


def _spans(line: Line) -> str:
    shown = [(escape(text), style) for text, style in line if style != "bracket"]
    return "".join(f'<span class="{style}">{text}</span>' if style else text for text, style in shown)
