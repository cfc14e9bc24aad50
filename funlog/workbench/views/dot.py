"""Search trees in the DOT language of Graphviz."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from funlog.workbench.tree import Node, SearchTree
from funlog.workbench.views.lines import MAX_DRAWN, Line, clipped, plain
from funlog.workbench.views.outline import Omission, Row, numbered, outline
from funlog.workbench.views.phrases import position_text
from funlog.workbench.views.rows import edge_bindings, result_lines, step_title, summary, term_line, verdict

_WIDTH = 60
_LOOKS = {
    "result": 'color="#1a7f37", fillcolor="#dafbe1", penwidth=2',
    "repeated result": 'color="#1a7f37"',
    "revisit": 'color="#8250df", style="rounded,filled,dashed"',
    "dead end": 'color="#cf222e", fillcolor="#ffebe9"',
}
_ON_THE_WAY = 'color="#1a7f37", penwidth=2'


def document(trees: Sequence[SearchTree], most_drawn: int | None = None) -> str:
    heading = [line for tree in trees for line in (*result_lines(tree, _WIDTH), [(clipped(summary(tree), 200), "")])]
    statements = [
        'node [shape=box, style="rounded,filled", fillcolor="#f6f8fa", color="#8c959f", fontname="monospace"]',
        'edge [color="#8c959f", fontname="sans-serif", fontsize=11]',
        f'graph [fontname="sans-serif", labelloc=t, label={_label(*heading)}]',
    ]
    for index, tree in enumerate(trees):
        statements += _statements(tree, tree.room(most_drawn, MAX_DRAWN), f"n{index}_")
    return "digraph search {\n" + "".join(f"  {statement};\n" for statement in statements) + "}\n"


def _statements(tree: SearchTree, most: int, prefix: str) -> Iterator[str]:
    for index, (parent, row) in enumerate(numbered(outline(tree, most, folded=not tree.full))):
        yield f"{prefix}{index} [{_node(row)}]"
        if parent is not None:
            edge = "style=dotted" if isinstance(row.item, Omission) else _edge(row.item)
            yield f"{prefix}{parent} -> {prefix}{index} [{edge}{f', {_ON_THE_WAY}' * row.leads_to_result}]"


def _node(row: Row) -> str:
    node = row.item
    if isinstance(node, Omission):
        return f'label={_label([(str(node), "")])}, shape=plaintext, style="", fontname="sans-serif"'
    look = _LOOKS.get(node.status or "", _ON_THE_WAY * row.leads_to_result)
    return f"label={_label(term_line(node, _WIDTH), verdict(row))}" + f", {look}" * bool(look)


def _edge(node: Node) -> str:
    seen = node.glimpse(_WIDTH)
    place = [(f" at {position_text(seen.step.position, seen.depth)}", "")] if seen and seen.depth else []
    bindings = [(f" {text}", "")] if (text := edge_bindings(node, _WIDTH)) else []
    label = _label([(" ", ""), *step_title(node, _WIDTH // 2), *place], bindings)
    return f"label={label}" + ", style=dashed" * bool(node.level)


def _label(*lines: Line) -> str:
    """Graphviz reads backslash sequences and HTML entities even inside quotes."""
    text = plain(filter(None, lines)).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
    return '"' + text.replace("\n", "\\n") + '"'
