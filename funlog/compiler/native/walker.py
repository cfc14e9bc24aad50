"""Normalises terms of which nothing is known, from the leaves up, by asking machine code for one call at a time."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence

from funlog.compiler.innermost.plan import Function
from funlog.compiler.native.crossing import Crossing
from funlog.compiler.native.heap import Heap
from funlog.compiler.native.layout import Field, Reply
from funlog.compiler.native.library import Library
from funlog.compiler.native.state import State
from funlog.terms import Term, subterms


class Walker:
    """Machine code may ask for another walk during a call, so `walks` is a stack. Each leaves its result as `VALUE`.

    Where heads that are not free have rules, the order of steps below them matters: such terms go to `in_python` whole.
    """

    def __init__(
        self, library: Library, state: State, heap: Heap, crossing: Crossing, in_python: Callable[[Term], Term]
    ) -> None:
        self._in_python = in_python
        self._plan = library.plan
        self._shapes = library.vocabulary.shapes
        self._words = state.words
        self._held = heap.held
        self._crossing = crossing
        self.walks: list[Iterator[bool]] = []

    def begin(self, term: Term, known: Collection[Term], depth: int, last: bool) -> None:
        """The `known` parts are normal. With `last`, the call for the root replaces the one that asked for the walk."""
        self.walks.append(self._walk(term, known, depth, last))
        self.go_on()

    def go_on(self) -> None:
        if not next(self.walks[-1], False):
            self.walks.pop()

    def _walk(self, root: Term, known: Collection[Term], depth: int, last: bool) -> Iterator[bool]:
        height = len(self._held)
        changed: dict[Term, int] = {}
        for term in subterms(root, lambda term: () if term in known or self._is_gathered(term) else term.args):
            if term in known:
                continue
            if self._is_gathered(term):
                function, words = None, [self._crossing.word(self._in_python(term))]
            elif self._plan.function_of(term) or not changed.keys().isdisjoint(term.args):
                function, words = self._redex(term, changed)
            else:
                continue
            if function and last and term is root:
                self._ask_for(Reply.JUMP, function, words, depth)
                break
            if function:
                self._ask_for(Reply.CALL, function, words, depth - 1)
                yield True
            changed[term] = self._words[Field.VALUE] if function else words[0]
            self._held.append(changed[term])
        else:
            self._words[Field.VALUE] = changed.get(root) or self._crossing.word(root)
        del self._held[height:]

    def _is_gathered(self, term: Term) -> bool:
        return self._plan.opens and term.head is not None and not self._plan.theory.is_free(term.head)

    def _redex(self, term: Term, changed: dict[Term, int]) -> tuple[Function | None, list[int]]:
        """For a term with its arguments normalised: its function and the words to pass, or else its own word."""
        crossing, function = self._crossing, self._plan.function_of(term)
        if (shape := self._shapes.get(term.shape_id)) and not (function and function.whole):
            words = [changed.get(argument) or crossing.word(argument) for argument in term.args]
            return function, words if function else [crossing.node(shape, words)]
        if term.head:
            args = [crossing.term(changed[item]) if item in changed else item for item in term.args]
            term = self._plan.theory.build(term.head, tuple(args))
        function = self._plan.function_of(term)
        return function, [crossing.word(item) for item in (term.args if function and not function.whole else [term])]

    def _ask_for(self, reply: Reply, function: Function, arguments: Sequence[int], depth: int) -> None:
        words = self._words
        words[Field.REPLY], words[Field.NUMBER], words[Field.DEPTH] = reply, function.number, depth
        for place, argument in enumerate(arguments, Field.ARGUMENTS):
            words[place] = argument
