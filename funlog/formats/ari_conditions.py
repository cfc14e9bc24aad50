"""How the reducts of an oriented condition are searched.

Independent redexes can be taken in any order, so a small term may have very many reducts, and a condition that is
false has to look at them all. But orthogonal rules are confluent: under them a term has at most one normal form, and
that alone decides whether it reduces to a given constructor term.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from funlog.combinators import NF, NFQ, IfThenElse, Once, RWRule
from funlog.engine.strategy import Strategy
from funlog.formats.ari_reducts import FreeOf, Reducts
from funlog.resources.tuples import NamedTuple
from funlog.terms import Term, Variable, subterms


class Outline(NamedTuple):
    """The two sides of a rule, with `Variable`s for its variables."""

    left: Term
    right: Term
    is_conditional: bool


class ReductSearch:
    """For a system with at least one conditional rule."""

    def __init__(self, rules: Strategy, outlines: Sequence[Outline]) -> None:
        step = RWRule(rules)
        self._every = Reducts(step)
        self._by_root: dict[Term, list[Outline]] = {}
        self._callers: dict[Term, set[Term]] = defaultdict(set)
        for outline in outlines:
            self._by_root.setdefault(_root(outline.left), []).append(outline)
            for part in subterms(outline.right):
                self._callers[_root(part)].add(_root(outline.left))
        self._towards_normal_form: Strategy = self._every
        if not any(isinstance(root, Variable) for root in self._by_root):
            doubtful, endless = self._reaching(self._is_doubtful), self._reaching(self._may_not_end)
            only: Strategy = Once(NF(step))
            if endless - doubtful:  # then the innermost path may miss the normal form
                only = IfThenElse(FreeOf(*(endless - doubtful)), only, Once(self._every >> NFQ(step)))
            self._towards_normal_form = IfThenElse(FreeOf(*doubtful), only, self._every)

    def towards(self, pattern: Term) -> Strategy:
        """A strategy whose results include each reduct that can match `pattern`."""
        is_value = not any(isinstance(part, Variable) or _root(part) in self._by_root for part in subterms(pattern))
        return self._towards_normal_form if is_value else self._every

    def _reaching(self, is_meant: Callable[[Outline], bool]) -> set[Term]:
        """The symbols from which such a rule can be reached."""
        return self._with_callers([root for root, outlines in self._by_root.items() if any(map(is_meant, outlines))])

    def _with_callers(self, symbols: Iterable[Term]) -> set[Term]:
        found, level = set[Term](), set(symbols)
        while level:
            found |= level
            level = {caller for symbol in level for caller in self._callers.get(symbol, ())} - found
        return found

    def _is_doubtful(self, outline: Outline) -> bool:
        """Whether the rule keeps a system from being orthogonal."""
        return outline.is_conditional or not _is_linear(outline.left) or self._is_overlapped(outline)

    def _may_not_end(self, outline: Outline) -> bool:
        """Whether the rule has any recursion but that of a symbol into itself with smaller arguments."""
        root = _root(outline.left)
        calls = [part for part in subterms(outline.right) if _root(part) in self._by_root]
        leading_back = self._with_callers([root]) if calls else set()
        return any(_root(call) in leading_back and not _is_smaller(call, outline.left) for call in calls)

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


def _is_smaller(call: Term, left: Term) -> bool:
    """Whether they have one root, and the first argument that differs is a part of that of `left`."""
    if _root(call) is not _root(left):
        return False
    differing = [(new, old) for new, old in zip(call.args, left.args, strict=True) if new is not old]
    return any(new in subterms(old) for new, old in differing[:1])
