"""Shows each step of a run as it is taken: the production, and the register before and after."""

from __future__ import annotations

from collections.abc import Callable, Collection

from rich.cells import cell_len

from funlog.engine.trail import Observer, Reduction
from funlog.errors import printable
from funlog.markov.algorithm import Algorithm
from funlog.markov.antecedents import Instance
from funlog.markov.calls import Returned, call_depth
from funlog.markov.production import Production
from funlog.markov.registers import RegisterNotation
from funlog.markov.statements import one_line
from funlog.workbench.views.lines import Line

_WIDEST_COLUMN = 64
_DEEPEST_INDENT = 8


class Trace(Observer):
    """Draws the steps of the algorithms that are named in `traced`. Those inside a call are indented.

    The replaced text stands between « and », so that it shows without colour. The new register has no marks in it.
    """

    def __init__(
        self, algorithm: Algorithm, traced: Collection[str], notation: RegisterNotation, draw: Callable[[Line], None]
    ) -> None:
        self._notation = notation
        self._draw = draw
        self._steps = 0
        self._titles = {
            production.label: printable(f"{each.name} " * bool(algorithm.helpers) + _title(production))
            for each in (algorithm, *algorithm.helpers)
            if each.name in traced
            for production in each.productions
        }
        self._width = min(_WIDEST_COLUMN, max(map(cell_len, self._titles.values()), default=0))

    def reduced(self, step: Reduction) -> None:
        place = step.bindings
        assert isinstance(place, Instance)
        if isinstance(place, Returned):
            if place.caller.label in self._titles:
                self._draw_step("", "return", step, place)
            return
        self._steps += 1
        if step.rule.label in self._titles:
            self._draw_step(str(self._steps), self._titles[step.rule.label], step, place)

    def _draw_step(self, number: str, title: str, step: Reduction, place: Instance) -> None:
        start, stop, depth = place.start, place.stop, call_depth(step.pending)
        growth = len(step.after.args) - len(step.before.args)
        head, old, tail = map(printable, self._notation.parts(step.before, start, stop))
        new_head, new, new_tail = map(printable, self._notation.parts(step.after, start, stop + growth))
        indent = "  " * min(depth, _DEEPEST_INDENT) + f"({depth}) " * (depth > _DEEPEST_INDENT)
        self._draw(
            [
                (f"{number:>4}  ", "faint"),
                (title + " " * (self._width - cell_len(title)), "rule"),
                (f"  {indent}{head}", ""),
                ("«", "bracket"),
                (old, "redex"),
                ("»", "bracket"),
                (tail, ""),
                ("  →  ", "faint"),
                (new_head, ""),
                (new, "result"),
                (new_tail, ""),
            ]
        )


def _title(production: Production) -> str:
    """The production as its file has it, on one line."""
    assert production.at is not None
    return one_line(production.at)
