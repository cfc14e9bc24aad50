"""Turns terms into words and words into terms. What has crossed is known on both sides while its node lives."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from funlog.compiler.native.heap import Heap
from funlog.compiler.native.layout import ARITY_SHIFT, INDEX_SHIFT, SHAPE_MASK, WIDEST
from funlog.compiler.native.state import State
from funlog.compiler.native.vocabulary import Vocabulary, small_integer
from funlog.resources.budget import ITEMS_PER_POLL, charge, paced
from funlog.terms import Term, compound, integer, subterms

_NODES_PER_CHARGE = 1024
_FEW_BOXES = 64


class Crossing:
    def __init__(self, state: State, heap: Heap, vocabulary: Vocabulary) -> None:
        self._state = state
        self._heap = heap
        self._vocabulary = vocabulary
        # By index, or for an atom by its negated word. Whole words are poor keys, since their lowest bits are alike.
        self._terms = {word >> INDEX_SHIFT or -word: term for term, word in vocabulary.words.items() if not word & 1}
        self._words = dict(vocabulary.words)
        self._lasting = self._old = len(self._terms)
        self._live = 0

    def word(self, root: Term) -> int:
        if word := self._words.get(root) or small_integer(root):
            return word
        if root.shape_id not in self._vocabulary.shapes:
            return self._box(root)
        for term in subterms(root, self._unknown_arguments):
            if term not in self._words and (shape := self._vocabulary.shapes.get(term.shape_id)):
                self._note(term, self.node(shape, [self.word(argument) for argument in term.args]))
        return self._words[root]

    def _unknown_arguments(self, term: Term) -> tuple[Term, ...]:
        return term.args if term not in self._words and term.shape_id in self._vocabulary.shapes else ()

    def node(self, shape: int, arguments: Sequence[int]) -> int:
        index, words = self._heap.allocate(len(arguments)), self._state.words
        for place, argument in enumerate(arguments, index):
            words[place] = argument
        return index << INDEX_SHIFT | shape

    def _box(self, term: Term) -> int:
        index = self._heap.allocate(1)
        self._state.words[index] = 0
        return self._note(term, index << INDEX_SHIFT | self._vocabulary.box_shape(term))

    def _note(self, term: Term, word: int) -> int:
        self._words[term] = word
        self._terms[word >> INDEX_SHIFT] = term
        return word

    def term(self, word: int) -> Term:
        if word & 1:
            return integer(word >> 1)
        if (key := word >> INDEX_SHIFT or -word) not in self._terms:
            self._read(word)
        return self._terms[key]

    def _read(self, root: int) -> None:
        terms, words, heads = self._terms, self._state.words, self._vocabulary.heads
        known, waiting, unpaid = terms.get, [root], 0
        while waiting:
            word = waiting[-1]
            index, args = word >> INDEX_SHIFT, []
            for item in words[index : index + (word >> ARITY_SHIFT & WIDEST)].tolist():
                if (term := integer(item >> 1) if item & 1 else known(item >> INDEX_SHIFT or -item)) is None:
                    if not (item ^ word) & SHAPE_MASK and word >> ARITY_SHIFT & WIDEST == 1:
                        self._read_nest(item, waiting)
                    else:
                        waiting.append(item)
                    break
                args.append(term)
            else:
                terms[index] = compound(heads[waiting.pop() & SHAPE_MASK], tuple(args))
            if (unpaid := unpaid + 1) == _NODES_PER_CHARGE:
                charge(ITEMS_PER_POLL)
                unpaid = 0

    def _read_nest(self, word: int, waiting: list[int]) -> None:
        """Reads `s(s(...s(x)))` at once if `x` is known, and else lets it wait. Unary numerals can be very long."""
        terms, words, shape = self._terms, self._state.words, word & SHAPE_MASK
        head, indexes = self._vocabulary.heads[shape], []
        while word & SHAPE_MASK == shape and (index := word >> INDEX_SHIFT) not in terms:
            indexes.append(index)
            word = words[index]
            if not len(indexes) % _NODES_PER_CHARGE:
                charge(ITEMS_PER_POLL)
        if not word & 1 and (word >> INDEX_SHIFT or -word) not in terms:
            waiting.append(word)
            return
        term = self.term(word)
        for index in paced(indexes[::-1]):
            terms[index] = term = compound(head, (term,))

    def are_within(self, roots: Sequence[int], most_nodes: int) -> bool:
        seen, waiting = set(roots), list(roots)
        while waiting and len(seen) <= most_nodes:
            if not (word := waiting.pop()) & 1:
                index = word >> INDEX_SHIFT
                waiting += (parts := set(self._state.words[index : index + (word >> ARITY_SHIFT & WIDEST)]) - seen)
                seen |= parts
        return not waiting

    def clear(self) -> None:
        self._terms.clear()
        self._words.clear()

    def has_young(self) -> bool:
        return len(self._terms) > self._old

    def is_due_in_full(self) -> bool:
        """A few old boxes may hold much, so they are looked at again when they have doubled."""
        return self._old - self._lasting > 2 * self._live + _FEW_BOXES

    def forget_dead(self, in_full: bool) -> None:
        """Must follow each collection."""
        terms, words, marks, shapes = self._terms, self._words, self._state.marks, self._vocabulary.shapes
        doubtful = len(terms) - (self._lasting if in_full else self._old)
        for index in paced(list(islice(reversed(terms), doubtful))):
            term = terms[index]
            if not marks[index] or (term.shape_id in shapes and 0 in marks[index : index + len(term.args)]):
                del terms[index]
                if words.get(term, 0) >> INDEX_SHIFT == index:
                    del words[term]
        self._old = len(terms)
        if in_full:
            self._live = self._old - self._lasting
