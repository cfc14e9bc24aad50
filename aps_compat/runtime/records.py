"""Records such as `(width: 3, height: 4)`, which the manual calls valuations."""

from __future__ import annotations

from aps_compat.runtime.nodes import Node
from aps_compat.solver.axioms import internal_form
from aps_compat.syntax.heads import APPLY, ASSIGN, COMMA, FIELD, LABEL, SEMICOLON
from funlog.resources.budget import charge
from funlog.terms import Term


def component(record: Node, label: Term) -> Node | None:
    """The node `label: value`, or `label := value` as the manual once has it.

    Since `.` associates to the right, the label in `r.f.g` is the path `f.g`.
    """
    while label.head is FIELD:
        if (inner := field(record, label.args[0])) is None:
            return None
        record, label = inner, label.args[1]
    if record.head is APPLY and (axioms := internal_form(record.frozen())):
        record = Node(axioms)
    waiting, seen = [record], set()
    while waiting:
        node = waiting.pop()
        if (node.head is LABEL or node.head is ASSIGN) and node.args[0].frozen() is label:
            return node
        if (node.head is COMMA or node.head is SEMICOLON) and node not in seen:
            charge(len(node.args))
            seen.add(node)
            waiting += reversed(node.args)
    return None


def field(record: Node, label: Term) -> Node | None:
    found = component(record, label)
    return found and found.args[1]
