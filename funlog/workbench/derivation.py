"""Derivations as data."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

from funlog.engine.strategy import Elementary, Strategy
from funlog.errors import counted
from funlog.evaluation.evaluate import Bindings
from funlog.program import Program
from funlog.syntax.notation import Notation
from funlog.syntax.printer import STANDARD
from funlog.terms import FREE, Term, Theory, forms
from funlog.terms.context import Context
from funlog.workbench.drawable import Drawable
from funlog.workbench.sites import Position, spine

if TYPE_CHECKING:
    from funlog.workbench.views.lines import Line

# The value of a variable: a term, or the terms of a sequence.
Bound: TypeAlias = Term | tuple[Term, ...]


@dataclass(frozen=True, repr=False)
class Step:
    """`rule` rewrote `redex`, the subterm of `before` at `position`, to `reduct`, which made the whole term `after`.

    `after` is flattened and sorted. In the middle of `All` or `Some`, `before` is not: it has the arguments where the
    strategy still sees them. `premises` has a derivation for each `where` clause that took steps, by its index.
    """

    rule: Elementary
    position: Position
    bindings: Mapping[str, Bound]
    before: Term
    after: Term
    redex: Term
    reduct: Term
    premises: Mapping[int, Derivation] = field(default_factory=dict)
    notation: Notation = field(default=STANDARD, compare=False)

    @property
    def label(self) -> str | None:
        return self.rule.label

    def __repr__(self) -> str:
        from funlog.workbench.views.trace import step_summary

        return f"<Step {step_summary(self)}>"


@dataclass(frozen=True)
class Setting:
    """What a derivation or search was made with."""

    strategy: Strategy
    program: Program = field(compare=False)
    notation: Notation = field(compare=False)


@dataclass(frozen=True, repr=False)
class Derivation(Drawable):
    """The steps that lead from `subject` to `result`. It prints as `--trace` does."""

    subject: Term
    result: Term
    steps: Sequence[Step]
    setting: Setting = field(compare=False)

    def __repr__(self) -> str:
        return f"<Derivation of {self.setting.notation.show(self.result, 60)} in {counted(len(self.steps), 'step')}>"

    def lines(self, width: int) -> Iterable[Line]:
        from funlog.workbench.views.trace import trace_lines

        return trace_lines(self, width)


def as_data(bindings: Bindings) -> dict[str, Bound]:
    """The bindings with each context as a term that has `Hole` in it."""
    return {name: v.plug(forms.HOLE, FREE) if isinstance(v, Context) else v for name, v in bindings.items()}


def rewritten(before: Term, position: Position, reduct: Term, theory: Theory) -> tuple[Term, Position]:
    """`before` with `reduct` at `position`, flattened and sorted, and the smallest subterm that now holds it."""
    term, indices = reduct, list[int]()
    for parent, index in zip(spine(before, position)[-2::-1], reversed(position), strict=True):
        assert parent.head is not None
        built = theory.build(parent.head, (*parent.args[:index], term, *parent.args[index + 1 :]))
        if built.head is not parent.head:  # it has collapsed
            if built is not term:
                indices.clear()
        elif built.args[index : index + 1] == (term,):
            indices.append(index)
        elif term in built.args:
            indices.append(built.args.index(term))
        else:
            indices.clear()
        term = built
    return term, tuple(reversed(indices))
