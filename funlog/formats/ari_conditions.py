"""How the reducts of an oriented condition are searched.

Independent redexes can be taken in any order, so a small term may have very many reducts, and a condition that is
false has to look at them all. But orthogonal rules are confluent: under them a term has at most one normal form, and
that alone decides whether it reduces to a given constructor term.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from funlog.combinators import NF, NFQ, Id, IfThenElse, Once, RWRule, Until
from funlog.engine.strategy import Strategy
from funlog.rules.rule import Rule
from funlog.terms import Symbol, Term, Variable, forms, sort_key, subterms


class Outline(NamedTuple):
    """The two sides of a rule, with `Variable`s for its variables."""

    left: Term
    right: Term
    is_conditional: bool


class ReductSearch:
    """For a system with at least one conditional rule."""

    def __init__(self, rules: Strategy, outlines: Sequence[Outline]) -> None:
        self._every = Until(Id, RWRule(rules))
        self._by_root: dict[Term, list[Outline]] = {}
        for outline in outlines:
            self._by_root.setdefault(_root(outline.left), []).append(outline)
        self._towards_normal_form: Strategy = self._every
        if not any(isinstance(root, Variable) for root in self._by_root):
            only = Once(NF(RWRule(rules)))
            self._towards_normal_form = IfThenElse(NFQ(_finder(self._doubtful_symbols())), only, self._every)

    def towards(self, pattern: Term) -> Strategy:
        """A strategy whose results include each reduct that can match `pattern`."""
        is_value = not any(isinstance(part, Variable) or _root(part) in self._by_root for part in subterms(pattern))
        return self._towards_normal_form if is_value else self._every

    def _doubtful_symbols(self) -> set[Term]:
        """Those from which rules that are not orthogonal can be reached."""
        callers: dict[Term, set[Term]] = defaultdict(set)
        waiting: list[Term] = []
        for root, outlines in self._by_root.items():
            for outline in outlines:
                if outline.is_conditional or not _is_linear(outline.left) or self._is_overlapped(outline):
                    waiting.append(root)
                for part in subterms(outline.right):
                    callers[_root(part)].add(root)
        doubtful: set[Term] = set()
        while waiting:
            doubtful.add(symbol := waiting.pop())
            waiting += callers.pop(symbol, ())
        return doubtful

    def _is_overlapped(self, outline: Outline) -> bool:
        return any(
            _may_coincide(part, other.left)
            for part in subterms(outline.left)
            for other in self._by_root.get(_root(part), ())
            if other is not outline or part is not outline.left
        )


def _root(term: Term) -> Term:
    return term.head or term


def _is_linear(pattern: Term) -> bool:
    variables = [part for part in _occurrences(pattern) if isinstance(part, Variable)]
    return len(set(variables)) == len(variables)


def _occurrences(root: Term) -> Iterator[Term]:
    waiting = [root]
    while waiting:
        yield (term := waiting.pop())
        waiting += term.args


def _may_coincide(first: Term, second: Term) -> bool:
    """Whether the patterns agree wherever neither has a variable."""
    waiting = [(first, second)]
    while waiting:
        one, other = waiting.pop()
        if not isinstance(one, Variable) and not isinstance(other, Variable):
            if _root(one) is not _root(other):
                return False
            waiting += zip(one.args, other.args, strict=True)
    return True


def _finder(symbols: set[Term]) -> Rule:
    """A rule that applies to a term if any of `symbols` occurs in it."""
    whole = Symbol("term")
    while whole in symbols:
        whole = Symbol(whole.name + "'")
    absent = [Symbol("FreeQ")(whole, symbol) for symbol in sorted(symbols, key=sort_key)]
    guard = forms.NOT(forms.AND(*absent) if absent[1:] else absent[0])
    return Rule(forms.GUARDED(Variable(whole.name), guard), whole)
