"""What to write when a call has no value. A sort that is named like one of the library is compared with that."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from aps_compat.sorts.checking import check
from aps_compat.sorts.failures import NO_RULE, NoValue
from aps_compat.sorts.form import checks_of
from aps_compat.sorts.loading import load_declarations
from aps_compat.sorts.shipped import LIBRARY, files_by_sort
from aps_compat.sorts.signs import Operation, formed_by, operation_of
from aps_compat.sorts.specification import Constructor, Equation, Specification, numbered
from funlog.errors import Span
from funlog.syntax.notation import head_of
from funlog.terms import Term, subterms


class _Clause(NamedTuple):
    at: Span
    label: str = ""


def advice(failure: NoValue, specification: Specification, *, inside_rule: bool) -> str | None:
    """`inside_rule` says that a rule made the call, and not the evaluated expression itself."""
    if failure.reason == NO_RULE.value:
        lacking = [clause for pair in _namesakes(specification) for clause in pair.rules(operation_of(failure.call))]
        return "check the operands, or give a sort a rule for them" + _quoted(lacking)
    if (symbol := formed_by(head_of(failure.call))) is None:
        return None
    constructor = specification.constructors[symbol]
    failed = next((term for term, reason, _ in checks_of(constructor) if reason == failure.reason), None)
    if failed is None:  # an exception of the author's
        return None
    lacking = [clause for pair in _namesakes(specification) for clause in pair.remedies(constructor, failed)]
    if not inside_rule and not lacking:
        return None
    return "Form only checks this: add a rule after Form: that mends such parts, or weaken the check" + _quoted(lacking)


class _Namesakes(NamedTuple):
    """A sort of the user's, and the library's of the same name. The methods give clauses that only the latter has."""

    ours: Constructor
    theirs: Constructor
    our_rules: tuple[Equation, ...]
    their_rules: tuple[Equation, ...]

    def embeddings(self) -> list[_Clause]:
        ours, theirs = ([item.equation for item in each.embeddings] for each in (self.ours, self.theirs))
        return self._lacking(ours, theirs)

    def rules(self, failed: Operation) -> list[_Clause]:
        """Embeddings, and rules for the operation that failed or for those that the context conditions call."""
        calls = [call for term, _ in self.ours.conditions for call in subterms(term) if call.head]
        wanted = {failed, *map(operation_of, calls)}
        theirs = [rule for rule in self.their_rules if operation_of(rule.left) in wanted]
        return self.embeddings() + self._lacking(self.our_rules, theirs)

    def remedies(self, constructor: Constructor, failed: Term) -> list[_Clause]:
        """What might let the parts of `constructor` pass the check that `failed`."""
        is_condition = any(term is failed for term, _ in constructor.conditions)
        clauses = [] if is_condition else self.embeddings()
        if constructor is self.ours:
            theirs = {numbered(self.theirs.shape, term): at for term, at in self.theirs.conditions}
            if is_condition and numbered(constructor.shape, failed) not in theirs:
                ours = {numbered(constructor.shape, term) for term, _ in constructor.conditions}
                clauses += [_Clause(at) for condition, at in theirs.items() if condition not in ours]
            if not constructor.form_rules:
                rules = self._lacking((), self.theirs.form_rules)
                clauses += [_Clause(at, "Form: " * (index == 0)) for index, (at, _) in enumerate(rules)]
        return clauses

    def _lacking(self, ours: Iterable[Equation], theirs: Iterable[Equation]) -> list[_Clause]:
        patterns = {numbered(equation.left) for equation in ours}
        places = [equation.at for equation in theirs if equation.at and numbered(equation.left) not in patterns]
        return [_Clause(at) for at in places if at.source == self.theirs.at.source]


def _namesakes(specification: Specification) -> Iterator[_Namesakes]:
    for sort, ours in zip(specification.sorts, specification.constructors.values(), strict=True):
        if sort.name in files_by_sort() and os.path.dirname(ours.at.source.name or "") != LIBRARY:
            library, _ = check(load_declarations(os.path.join(LIBRARY, files_by_sort()[sort.name])))
            for other, theirs in zip(library.sorts, library.constructors.values(), strict=True):
                if other.name == sort.name and operation_of(theirs.shape) == operation_of(ours.shape):
                    yield _Namesakes(ours, theirs, sort.rules, other.rules)


def _quoted(clauses: list[_Clause]) -> str:
    """Those of the first file that has any."""
    if not clauses:
        return ""
    source = clauses[0].at.source
    texts = [label + " ".join(at.text.split()) for at, label in clauses if at.source == source]
    return f". The library's {os.path.basename(source.name or '')} has {', '.join(texts)}"
