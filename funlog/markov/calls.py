"""Evaluates the calls that a production has put into the register, on the engine's own stack."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from funlog.combinators.arguments import All, Argument
from funlog.engine.run import Run
from funlog.engine.stack import Outcome, Stack
from funlog.engine.strategy import Direct, Linked, Strategy
from funlog.engine.trail import Reduction
from funlog.errors import EvaluationError
from funlog.evaluation.evaluate import Bindings
from funlog.markov.antecedents import Instance
from funlog.markov.production import Production
from funlog.markov.symbols import is_register, name_of
from funlog.markov.words import CALL, arguments_of, first_unevaluated, is_word, listed, value_of
from funlog.terms import Term


class Calls(Linked):
    """Takes `[a, Call(rev, [b, c])]` to `[a, c, b]`: leftmost first, and arguments before what they are given to.

    A called algorithm runs at the position of its argument, so a derivation shows its steps in their context.
    """

    source: Production

    def __init__(self, production: Production, linked_algorithm: Callable[[str], Strategy]) -> None:
        self.source = production
        self._linked_algorithm = linked_algorithm
        self._on_arguments = All(self)

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        index = first_unevaluated(term.args)
        if index is None:
            return term, None, pending
        item = term.args[index]
        pending = Stack(_Return(self, term, index, call_depth(pending) + (item.head is CALL)), pending)
        if item.head is not CALL:
            return item, self._on_arguments, pending
        name, argument = item.args
        return argument, self, Stack(self._linked_algorithm(name_of(name)), Stack(Argument(item, 1), pending))


class Returned(Instance):
    """What an observer is told of a return: the production that made the call, and the call's place."""

    def __init__(self, caller: Production, index: int) -> None:
        super().__init__({}, index, index + 1)
        self.caller = caller


class _Return(Argument):
    """Splices the value of a finished call or function into the register, and goes on to the next."""

    __slots__ = ("_calls", "call_depth")

    def __init__(self, calls: Calls, register: Term, index: int, call_depth: int) -> None:
        super().__init__(register, index)
        self._calls = calls
        self.call_depth = call_depth

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        try:
            after = _spliced(self.parent, self.index, term)
        except EvaluationError as error:
            raise error.located(self._calls.source.at) from None
        if run.observer is not None:
            before = self.surround(term)[0]
            run.trail = Reduction(run.trail, RETURN, before, after, Returned(self._calls.source, self.index), pending)
            run.observer.reduced(run.trail)
        return after, self._calls, pending


class MarkovReturn(Direct):
    """Puts the value of the first call in its place. It joins up a derivation, but does not count as a step."""

    label = "return"
    is_counted = False
    pure = True

    def rewrites(self, term: Term, run: Run) -> Iterator[tuple[Term, Bindings]]:
        if is_word(term) and (index := first_unevaluated(term.args)) is not None:
            item = term.args[index]
            if all(map(is_register, arguments_of(item))):
                yield _spliced(term, index, item), {}


RETURN = MarkovReturn()


def _spliced(register: Term, index: int, finished: Term) -> Term:
    value = finished.args[1].args if finished.head is CALL else value_of(finished)
    return listed(register.args[:index] + value + register.args[index + 1 :])


def call_depth(pending: Stack) -> int:
    """How many calls of algorithms are under way."""
    return next((frame.call_depth for frame in pending if isinstance(frame, _Return)), 0)
