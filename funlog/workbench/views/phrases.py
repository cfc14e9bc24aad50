"""The wording that the views share."""

from __future__ import annotations

from collections.abc import Mapping

from rich.cells import cell_len

from funlog.engine.strategy import Elementary
from funlog.syntax.notation import Notation
from funlog.syntax.printer import STANDARD
from funlog.terms import Term, forms
from funlog.workbench.derivation import Bound
from funlog.workbench.sites import Position
from funlog.workbench.views.excerpt import short
from funlog.workbench.views.lines import GAP, clipped

_LONGEST_POSITION = 8


def rule_text(rule: Elementary, width: int) -> str:
    """The left side is what tells rules apart, so the right one gives way first."""
    syntax = rule.as_term()
    if syntax.head is not forms.RULE:
        return short(syntax, STANDARD, width)
    whole, left = short(syntax, STANDARD, width + 2)[1:-1], short(syntax.args[0], STANDARD, width - 5)
    return whole if whole.startswith(left) else f"{left} :> {GAP}"


def rule_name(rule: Elementary, width: int) -> str:
    return clipped(rule.label, width) if rule.label else short(rule.as_term(), STANDARD, width)


def position_text(position: Position, depth: int = 0) -> str:
    """As `At` takes it, or only the end of a long one. If `position` is only the end, `depth` is its full length."""
    depth = max(depth, len(position))
    if depth > _LONGEST_POSITION:
        return f"[{GAP}, {position[-2]}, {position[-1]}] (depth {depth:,})"
    return str(list(position))


def value_text(value: Bound, notation: Notation, width: int) -> str:
    if isinstance(value, Term):
        return short(value, notation, width)
    texts: list[str] = []
    for item in value:
        texts.append(short(item, notation, width - 5))
        if cell_len(", ".join(texts)) > width - (2 if len(texts) == len(value) else 5) and texts[1:]:
            texts[-1] = GAP
            break
    return f"({', '.join(texts)})"


def binding_texts(bindings: Mapping[str, Bound], notation: Notation, width: int) -> list[str]:
    """One `name = value` for each, with the commas between them. `width` is that of a value."""
    texts = [f"{clipped(name, 20)} = {value_text(value, notation, width)}" for name, value in bindings.items()]
    return [text + "," for text in texts[:-1]] + texts[-1:]
