"""Search trees in the DOT language of Graphviz."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from funlog.workbench.tree import Node, SearchTree
from funlog.workbench.views.lines import MAX_DRAWN, Line, clipped, plain
from funlog.workbench.views.outline import Omission, numbered, outline, step_title, summary, term_line, verdict
from funlog.workbench.views.phrases import position_text

_WIDTH = 60
_LOOKS = {
    "result": 'color="#1a7f37", fillcolor="#dafbe1", penwidth=2',
    "repeated result": 'color="#1a7f37"',
    "revisit": 'color="#8250df", style="rounded,filled,dashed"',
    "dead end": 'color="#cf222e", fillcolor="#ffebe9"',
}


def document(trees: Sequence[SearchTree], most_drawn: int | None = None) -> str:
    statements = [
        'node [shape=box, style="rounded,filled", fillcolor="#f6f8fa", color="#8c959f", fontname="monospace"]',
        'edge [color="#8c959f", fontname="sans-serif", fontsize=11]',
        f'graph [fontname="sans-serif", label={_label(*([(clipped(summary(tree), 200), "")] for tree in trees))}]',
    ]
    for index, tree in enumerate(trees):
        statements += _statements(tree, most_drawn or MAX_DRAWN, f"n{index}_")
    return "digraph search {\n" + "".join(f"  {statement};\n" for statement in statements) + "}\n"


def _statements(tree: SearchTree, most: int, prefix: str) -> Iterator[str]:
    for index, (parent, row) in enumerate(numbered(outline(tree, most))):
        yield f"{prefix}{index} [{_node(row)}]"
        if parent is not None:
            yield f"{prefix}{parent} -> {prefix}{index} [{'style=dotted' if isinstance(row, Omission) else _edge(row)}]"


def _node(row: Node | Omission) -> str:
    if isinstance(row, Omission):
        return f'label={_label([(str(row), "")])}, shape=plaintext, style="", fontname="sans-serif"'
    label = f"label={_label(term_line(row, _WIDTH), verdict(row))}"
    return f"{label}, {_LOOKS[row.status]}" if row.status in _LOOKS else label


def _edge(node: Node) -> str:
    seen = node.glimpse(_WIDTH)
    place = [(f" at {position_text(seen.step.position, seen.depth)}", "")] if seen and seen.depth else []
    return f"label={_label([(' ', ''), *step_title(node, _WIDTH // 2), *place])}" + ", style=dashed" * bool(node.level)


def _label(*lines: Line) -> str:
    """Graphviz reads backslash sequences and HTML entities even inside quotes."""
    text = plain(filter(None, lines)).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
    return '"' + text.replace("\n", "\\n") + '"'
