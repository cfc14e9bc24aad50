"""Regroups the long sums and products of an expression, where the axioms allow it.

Adding a term to an ordered sum may walk all of it, so n terms added in turn can take n²/2 steps. Added in pairs, and
then pairs of pairs, they take n log n in any order, as in a merge sort.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial

from aps_compat.sorts.builtins import OPEN_OPERATIONS
from aps_compat.sorts.doubts import is_within
from aps_compat.sorts.signs import AND, MINUS, operation_of
from aps_compat.sorts.specification import Sort, Specification, numbered, test_of
from funlog.terms import Symbol, Term, Variable, compound, subterms

_LONGEST_AS_WRITTEN = 32  # a shorter chain gains nothing, and its trace should read as it was typed
# An axiom cannot make the built-in operations obey a law, so these are the only ones of them that may be regrouped.
_ASSOCIATIVE_BUILTINS = frozenset([Symbol("+"), Symbol("*"), AND, Symbol("|"), Symbol("GCD")])

_A, _B, _C = map(Variable, "abc")
_Signed = tuple[bool, Term]  # an operand, and whether it is subtracted


class Chains:
    """An operation is regrouped if each of its rules is for values of a sort whose axioms call it associative.

    If they also make it commutative, and give it an inverse by `(a - b) + b = a`, its chains take in that inverse.
    """

    def __init__(self, specification: Specification) -> None:
        self._specification = specification
        heads = dict.fromkeys(left.head for sort in specification.sorts for left, _ in sort.laws if left.head)
        binary = dict.fromkeys(rule.left.head for sort in specification.sorts for rule in sort.rules if rule.left.head)
        self._inverses: dict[Symbol, Symbol | None] = {}
        for head in filter(self._is_associative, heads):
            self._inverses[head] = next((other for other in binary if self._undoes(other, head)), None)
        self._owners = {sign: head for head, inverse in self._inverses.items() for sign in (head, inverse) if sign}

    def regrouped(self, root: Term) -> Term:
        chain_of = cache(partial(self._long_chain, settled=set()))
        values: dict[Term, Term] = {}
        for term in subterms(root, lambda term: tuple([operand for _, operand in chain_of(term)]) or term.args):
            if term.head and (chain := chain_of(term)):
                operands = [(sign, values[operand]) for sign, operand in chain]
                values[term] = self._paired(self._owners[term.head], operands)
            else:
                values[term] = compound(term.head, tuple(map(values.__getitem__, term.args))) if term.head else term
        return values[root]

    def _long_chain(self, root: Term, settled: set[Term]) -> list[_Signed]:
        """The operands, if `root` is to be regrouped. `settled` collects the parts of chains that stay as written."""
        if root.head not in self._owners or len(root.args) != 2 or root in settled:
            return []
        head = self._owners[root.head]
        inverse = self._inverses[head]
        chain, links, waiting = list[_Signed](), list[Term](), [(False, root)]
        while waiting:
            sign, term = waiting.pop()
            if len(term.args) == 2 and term.head in (head, inverse):
                links.append(term)
                waiting += [(sign != (term.head is inverse), term.args[1]), (sign, term.args[0])]
            else:
                chain.append((sign, term))
        # Products of sums would meet as two large halves, which is slower than taking in one small factor at a time.
        inner = (part.head for _, operand in chain for part in subterms(operand) if len(part.args) == 2)
        if len(chain) > _LONGEST_AS_WRITTEN and (inverse or self._owners.keys().isdisjoint(inner)):
            return chain
        settled.update(links)
        return []

    def _paired(self, head: Symbol, chain: list[_Signed]) -> Term:
        """A pair has the sign of its first operand: `- a + b` is `- (a - b)`."""
        inverse = self._inverses[head] or head
        while len(chain) > 1:
            pairs = zip(chain[::2], chain[1::2], strict=False)
            merged: list[_Signed] = [(s, (head if s == t else inverse)(a, b)) for (s, a), (t, b) in pairs]
            chain = merged + chain[2 * len(merged) :]
        return chain[0][1]

    def _is_associative(self, head: Symbol) -> bool:
        if (head, 2) in OPEN_OPERATIONS and head not in _ASSOCIATIVE_BUILTINS:
            return False
        return self._obeys([head], [(head(head(_A, _B), _C), head(_A, head(_B, _C)))])

    def _undoes(self, inverse: Symbol, head: Symbol) -> bool:
        if not OPEN_OPERATIONS.isdisjoint([(head, 2), (inverse, 2)]) and (head.name, inverse) != ("+", MINUS):
            return False
        return self._obeys([head, inverse], [(head(_A, _B), head(_B, _A)), (head(inverse(_A, _B), _B), _A)])

    def _obeys(self, heads: list[Symbol], laws: Sequence[tuple[Term, Term]]) -> bool:
        sorts, tests = self._specification.sorts, self._specification.tests
        lawful = [tests[test_of(sort.name)] for sort in sorts if all(_states(sort, *law) for law in laws)]
        operations = [(head, 2) for head in heads]
        rules = [rule for sort in sorts for rule in sort.rules if operation_of(rule.left) in operations]
        return bool(lawful) and all(
            any(all(is_within(operand, rule, members, tests) for operand in rule.left.args) for members in lawful)
            for rule in rules
        )


def _states(sort: Sort, left: Term, right: Term) -> bool:
    wanted = (numbered(left, right), numbered(right, left))
    return any(left.head in (law[0].head, law[1].head) and numbered(*law) in wanted for law in sort.laws)
