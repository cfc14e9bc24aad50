"""What `Form` does, as equations."""

from __future__ import annotations

from collections.abc import Iterator

from aps_compat.sorts.notation import NOTATION
from aps_compat.sorts.signs import EXCEPTION, FORM, under_form
from aps_compat.sorts.specification import Constructor, Equation, test_of
from funlog.errors import Span
from funlog.terms import String, Term


def checks_of(constructor: Constructor) -> list[tuple[Term, str, Span]]:
    """What the parts must meet, each with the message and the place for its failure."""
    checks: list[tuple[Term, str, Span]] = [
        (test_of(sort)(part), f"the part {NOTATION.show(part)} is not of the sort {sort}", constructor.at)
        for sort, part in zip(constructor.part_sorts, constructor.shape.args, strict=True)
    ]
    return checks + [(term, f"the condition {NOTATION.show(term)} fails", at) for term, at in constructor.conditions]


def form_equations(constructor: Constructor) -> Iterator[Equation]:
    """The embeddings, the `Form:` rules, and the checked construction. The last ones say which check failed."""
    label, shape, at = f"{constructor.sort}_{FORM.name}", constructor.shape, constructor.at
    for equation in (*(embedding.equation for embedding in constructor.embeddings), *constructor.form_rules):
        yield equation._replace(label=label, left=under_form(equation.left))
    checks = checks_of(constructor)
    guard = tuple([check for check, _, _ in checks])
    yield Equation(label, guard, under_form(shape), shape, at)
    for passed, (_, reason, place) in reversed(list(enumerate(checks))):
        yield Equation(label, guard[:passed], under_form(shape), EXCEPTION(String(reason)), place)
