"""Call by need, after Letichevsky's "Development of rewriting strategies".

A term that is no redex clashes with each left side somewhere. It can become one only by rewriting on the way to
those places, so every left side gets a turn there. The ways are worked out from the left sides beforehand.
"""

from __future__ import annotations

from aps_compat.strategies.base import ANY, Parametric, Specialised, left_side
from funlog.combinators import All, At, Exhaust, Fail, Id, IfThenElse, Once, OrElse
from funlog.combinators.cases import Case
from funlog.combinators.primitives import Unary
from funlog.combinators.progress import Catch, Changed, InTurn, Stop
from funlog.combinators.sharing import Shared
from funlog.engine.strategy import Derived, Strategy, StrategyLike, as_strategy
from funlog.matching.variables import is_sequence, subpatterns
from funlog.syntax.notation import head_of
from funlog.terms import LIST, Term, Variable, compound, fold, forms


class nset(Derived, Unary):
    """The normal form whenever there is one, if the rules are left-linear, unconditional and do not overlap."""

    def definition(self) -> Strategy:
        # With such rules the root is final before the arguments are done. Coming back to it serves all others.
        return Shared(Exhaust(applns(self.step)) >> IfThenElse(Changed(All(self)), self, Id))


class applns(Specialised):
    """One round of needed steps. It fails if the term can never be rewritten at its root."""

    def __init__(self, rules: StrategyLike) -> None:
        self._set(rules=as_strategy(rules))

    def fitted(self, alternatives: list[Strategy]) -> Strategy:
        at_root = Once(self.rules)
        retry = IfThenElse(at_root, Stop(), Id)
        cases = []
        for root, lefts in sorted(_by_root(list(map(_outline, alternatives))).items(), key=lambda item: item[0] is ANY):
            turns = [turn >> retry for turn in _turns(self.rules, lefts)]
            cases.append((root, OrElse(at_root, Catch(InTurn(*turns))) if turns else at_root))
        return Shared(Case(*cases))


class clashes(Parametric):
    """Needed steps below the root, where the term first differs from each in the list of `patterns` with its root."""

    rules: Strategy
    patterns: Term

    def __init__(self, rules: StrategyLike, patterns: Term) -> None:
        self._set(rules=as_strategy(rules), patterns=patterns)

    def definition(self) -> Strategy:
        groups = _by_root([pattern for pattern in self.patterns.args if pattern.args])
        return Case(*[(root, InTurn(*_turns(self.rules, patterns))) for root, patterns in groups.items()])


def _turns(rules: Strategy, patterns: list[Term]) -> list[Strategy]:
    """For patterns with one root. Those that agree on the arguments before a place share their turn there."""
    turns: list[Strategy] = []
    for index in range(len(patterns[0].args)):
        wanted: dict[Term, dict[Term, None]] = {}
        for pattern in patterns:
            if pattern.args[index] is not ANY:
                wanted.setdefault(_prefix(pattern, index), {})[pattern.args[index]] = None
        for prefix, parts in wanted.items():
            work: Strategy = applns(rules)
            if any(item is not ANY for part in parts for item in part.args):
                work = InTurn(work, clashes(rules, compound(LIST, tuple(parts))))
            if len(parts) == 1:
                work = Case((*parts, Fail), (ANY, work))  # type: ignore[arg-type]
            is_open = prefix is _prefix(prefix, 0)
            turns.append(At(index, work) if is_open else Case((prefix, At(index, work))))
    return turns


def _prefix(pattern: Term, length: int) -> Term:
    """`pattern` with only its first arguments spelled out."""
    return compound(head_of(pattern), pattern.args[:length] + (ANY,) * (len(pattern.args) - length))


def _by_root(patterns: list[Term]) -> dict[Term, list[Term]]:
    groups: dict[Term, list[Term]] = {}
    for pattern in patterns:
        groups.setdefault(_prefix(pattern, 0) if pattern.head else pattern, []).append(pattern)
    return groups


def _outline(rule: Strategy) -> Term:
    """The symbols that a rule's left side demands, with `_` for all else."""

    def outline(part: Term, args: list[Term]) -> Term:
        if part.head in (forms.GUARDED, forms.NAMED, forms.TESTED):
            return args[part.args.index(subpatterns(part)[0])]
        if isinstance(part, Variable) or isinstance(part.head, forms.Marker) or any(map(is_sequence, part.args)):
            return ANY
        return compound(part.head, tuple(args)) if part.head else part

    return fold(left_side(rule), outline)
