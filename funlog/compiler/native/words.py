"""Writes the operations on terms that matching, guards and right sides share."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeAlias

from funlog.compiler.native.coverage import NotCovered
from funlog.compiler.native.errands import Errand
from funlog.compiler.native.ir import RULE_PARAMETERS, Builder, Convention, Join, Operand
from funlog.compiler.native.layout import (
    ARITY_SHIFT,
    INDEX_SHIFT,
    KIND_SHIFT,
    MOST_ARGUMENTS,
    NAME_SHIFT,
    WIDEST,
    Field,
    Kind,
    Request,
)
from funlog.compiler.native.vocabulary import KINDS, Vocabulary
from funlog.matching.patterns import ATOM_KINDS
from funlog.resources.tuples import NamedTuple
from funlog.terms import Number, Symbol, Term

_KIND_MASK = 15 << KIND_SHIFT | 1
_MOST_WORDS_WAITING = 6


class Node(NamedTuple):
    """One that is still to be built. `size` counts its words, and those of such nodes below it."""

    shape: int
    arguments: Sequence[Part]
    size: int


Part: TypeAlias = Node | Operand


class WordWriter(Builder):
    """`known` holds what was computed on every path to the present point, so that it is not computed again."""

    def __init__(self, number: int, vocabulary: Vocabulary, errands: list[Errand]) -> None:
        super().__init__(f"f{number}", RULE_PARAMETERS, Convention.RULE)
        self.vocabulary = vocabulary
        self.known: dict[object, Operand] = {}
        self._errands = errands

    @contextmanager
    def one_way(self) -> Iterator[None]:
        """What is computed inside may be skipped at run time, so later code cannot use it."""
        before = dict(self.known)
        yield
        self.known = before

    def once(self, key: object, compute: Callable[[], Operand]) -> Operand:
        if key not in self.known:
            self.known[key] = compute()
        return self.known[key]

    def constant(self, term: Term) -> int:
        if term not in self.vocabulary.words:
            raise NotCovered
        return self.vocabulary.words[term]

    def shape(self, head: Symbol, arity: int) -> int:
        if (found := self.vocabulary.shape(head, arity)) is None:
            raise NotCovered
        return found

    def argument(self, word: Operand, position: int) -> Operand:
        return self.once(
            (word, position), lambda: self.load(position, self.offset(self.binary("lshr", word, INDEX_SHIFT)))
        )

    def allocate(self, size: int) -> str:
        """The index of so many words, which must be filled before anything else is allocated or called."""
        index, cursor = Join(self), self.load(Field.CURSOR)
        self.store(Field.CURSOR, moved := self.binary("add", cursor, size))
        index.add_unless(self.compare("sgt", moved, self.load(Field.LIMIT)), cursor)
        index.add(self._kernel(Field.ALLOCATE, Convention.COLD, size))
        return index.close()

    def build(self, root: Part) -> Operand:
        """The word for new nodes within one another, which are allocated together."""
        if not isinstance(root, Node):
            return root
        nodes, places = [root], [0]
        for node in nodes:
            places.append(places[-1] + len(node.arguments))
            nodes += [part for part in node.arguments if isinstance(part, Node)]
        start = self.offset(index := self.allocate(places[-1]))
        shifted = self.binary("shl", index, INDEX_SHIFT)
        words = (
            self.binary("add", shifted, place << INDEX_SHIFT | node.shape)
            for node, place in zip(nodes, places, strict=False)
        )
        word = next(words)
        for place, part in enumerate(part for node in nodes for part in node.arguments):
            self.store(place, next(words) if isinstance(part, Node) else part, start)
        return word

    def node(self, shape: int, arguments: Sequence[Part]) -> Part:
        """Leaves the building to `build`, unless much is waiting for that."""
        if not arguments:
            return shape
        node = Node(shape, arguments, len(arguments) + sum(part.size for part in arguments if isinstance(part, Node)))
        return node if node.size <= _MOST_WORDS_WAITING else self.build(node)

    def ask(self, request: Request, number: int, arguments: Sequence[Operand]) -> str:
        for position, argument in enumerate(arguments):
            self.store(Field.ARGUMENTS + position, argument)
        return self._kernel(Field.ASK, Convention.COLD, request, number, "%depth")

    def hand_back(self, errand: Errand, arguments: Sequence[Operand]) -> str:
        if len(arguments) > MOST_ARGUMENTS:
            raise NotCovered
        self._errands.append(errand)
        return self.ask(Request.ERRAND, len(self._errands) - 1, arguments)

    def _kernel(self, function: Field, convention: Convention, *arguments: Operand) -> str:
        return self.call(convention, self.pointer(self.load(function)), ["%s", *arguments])

    def has_bits(self, word: Operand, mask: int, bits: int) -> str:
        return self.compare("eq", self.binary("and", word, mask), bits)

    def is_small(self, word: Operand) -> str:
        return self.has_bits(word, 1, 1)

    def is_boxed_number(self, word: Operand) -> str:
        """Whether a word that is no small integer is a number."""
        return self.compare("sge", self.binary("and", word, _KIND_MASK), Kind.INTEGER << KIND_SHIFT)

    def is_a(self, word: Operand, cls: type[Term]) -> str:
        if cls is Number:
            return self.op(f"or i1 {self.is_small(word)}, {self.is_boxed_number(word)}")
        if KINDS[cls] is not Kind.INTEGER:
            return self.has_bits(word, _KIND_MASK, KINDS[cls] << KIND_SHIFT)
        return self.op(f"or i1 {self.is_small(word)}, {self.has_bits(word, _KIND_MASK, Kind.INTEGER << KIND_SHIFT)}")

    def is_compound(self, word: Operand) -> str:
        return self.has_bits(word, _KIND_MASK & ~(Kind.BOXED_COMPOUND << KIND_SHIFT), 0)

    def is_node(self, word: Operand) -> str:
        return self.has_bits(word, _KIND_MASK, 0)

    def arity(self, node: Operand) -> str:
        return self.binary("and", self.binary("lshr", node, ARITY_SHIFT), WIDEST)

    def head(self, node: Operand) -> str:
        return self.binary("or", self.binary("and", node, (1 << KIND_SHIFT) - 1), Kind.SYMBOL << KIND_SHIFT)

    def passes(self, word: Operand, head_test: Symbol) -> str:
        if head_test in ATOM_KINDS:
            return self.is_a(word, ATOM_KINDS[head_test])
        all_but_arity_and_box = (1 << ARITY_SHIFT) - 1 & ~(Kind.BOXED_COMPOUND << KIND_SHIFT)
        return self.has_bits(word, all_but_arity_and_box, self.vocabulary.name(head_test) << NAME_SHIFT)

    def decide_same(self, left: Operand, right: Operand, then: str, otherwise: str) -> None:
        """Terms without arguments are equal only if their words are."""
        identical = self.compare("eq", left, right)
        if any(isinstance(side, int) and (side & 1 or not side >> ARITY_SHIFT & WIDEST) for side in (left, right)):
            self.branch(identical, then, otherwise)
            return
        self.escape(identical, then)
        self.decide_alike(left, right, then, otherwise)

    def decide_alike(self, left: Operand, right: Operand, then: str, otherwise: str) -> None:
        """For words that differ."""
        self.escape(self.op(f"icmp ne i32 {self.low_half(left)}, {self.low_half(right)}"), otherwise)
        self.branch(self.compare("ne", self._kernel(Field.SAME, Convention.C, left, right), 0), then, otherwise)

    def low_half(self, word: Operand) -> str:
        return self.op(f"trunc i64 {word} to i32")
