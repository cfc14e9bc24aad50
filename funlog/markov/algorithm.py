"""A Markov algorithm as a strategy."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache, cached_property
from typing import Unpack

from funlog.api import ApplyRule
from funlog.combinators import Fail, Id, IfThenElse, Once
from funlog.compiler import Compiler
from funlog.engine.run import NEXT_LEVEL, Run
from funlog.engine.scope import branch
from funlog.engine.stack import Outcome, Stack
from funlog.engine.strategy import Derived, Linked, Linker, Strategy
from funlog.errors import RuleError, Source, Span, suggest
from funlog.launch.start import Options
from funlog.markov.calls import RETURN, Calls
from funlog.markov.fast_path import StringMachine, is_literal
from funlog.markov.production import Production
from funlog.markov.registers import Spelling, read_register
from funlog.markov.symbols import is_register
from funlog.markov.words import listed
from funlog.terms import String, Symbol, Term


class Algorithm(Derived):
    """One result for a list of symbols and integers, unless it runs for ever. It fails on any other term.

    The `parts` are its productions, and the other algorithms that they call.
    Law: `Markov(m, p, q)` with a conclusive `q` is `IfThenElse(Once(p), Markov(m, p, q), IfThenElse(Once(q), Id, Id))`.
    """

    printed_name = "Markov"
    _uncompared = ("spelling",)

    name: str
    productions: tuple[Production, ...]
    helpers: tuple[Algorithm, ...]
    spelling: Spelling

    def __init__(self, name: str, *parts: Production | Algorithm, spelling: Spelling = Spelling.PRIMES) -> None:
        productions = [part._replace(label=f"{name}.{part.name}") for part in parts if isinstance(part, Production)]
        helpers = [part for part in parts if isinstance(part, Algorithm)]
        self._set(name=name, productions=tuple(productions), helpers=tuple(helpers), spelling=spelling)
        for index, production in enumerate(productions):
            if self._indices[production.name] != index:
                problem = f"{name} has more than one production with the label {production.name}"
                raise RuleError(problem, production.at, "give each its own label")
            for label in (production.success, production.failure):
                if label is not None and label not in self._indices:
                    raise unknown("label", label, self._indices, _last_mention(label, production.at))

    def run(self, text: str, **options: Unpack[Options]) -> str:
        """The final register for the input `text`, both written as for `funlog markov`."""
        register, notation = read_register(Source(text).whole(), self.spelling)
        return notation.show(ApplyRule(register, self, **options))

    def definition(self) -> Strategy:
        return _Attempt(self, 0, 0)

    def linked(self, linker: Linker) -> Strategy:
        for algorithm in self.library.values():
            algorithm.check_calls(self.library)
        return _LinkedAlgorithm(self, linker)

    @cached_property
    def _indices(self) -> dict[str, int]:
        return {production.name: index for index, production in reversed(list(enumerate(self.productions)))}

    @cached_property
    def library(self) -> dict[str, Algorithm]:
        return {algorithm.name: algorithm for algorithm in (*self.helpers, self)}

    @cached_property
    def _routes(self) -> dict[int, list[int]]:
        return {}

    def route(self, start: int) -> list[int]:
        """The productions that are tried from `start` for as long as they fail. If all do, that is a stalemate."""
        if start not in self._routes:
            tried: dict[int, None] = {}
            index = start
            while index < len(self.productions) and index not in tried:
                tried[index] = None
                failure = self.productions[index].failure
                index = index + 1 if failure is None else self._indices[failure]
            self._routes[start] = list(tried)
        return self._routes[start]

    def next_start(self, index: int) -> int | None:
        """Where to go once the production at `index` has been applied; None to stop."""
        production = self.productions[index]
        if production.stop:
            return None
        return 0 if production.success is None else self._indices[production.success]

    def check_calls(self, library: Mapping[str, object]) -> None:
        for production in self.productions:
            for name in production.callees:
                if name not in library:
                    raise unknown("algorithm", name, library, _last_mention(name, production.at))

    def among(self, library: Mapping[str, Algorithm]) -> Algorithm:
        """This algorithm, with those of `library` that it can come to call as its helpers."""
        reached = {self.name: self}
        waiting = list(self.productions)
        while waiting:
            for name in waiting.pop().callees:
                if name not in reached:
                    reached[name] = library[name]._replace(helpers=())
                    waiting += library[name].productions
        return self._replace(helpers=tuple([reached[name] for name in sorted(reached) if name != self.name]))

    def as_term(self) -> Term:
        return Symbol("Markov")(self.name, *[part.as_term() for part in self.parts()])

    @classmethod
    def from_syntax(cls, arguments: list[Term], options: dict[str, Term], read: Callable[[Term], Strategy]) -> Strategy:
        parts = [part for part in map(read, arguments[1:]) if isinstance(part, Production | Algorithm)]
        if options or len(parts) != len(arguments) - 1 or not isinstance(arguments[0], String):
            raise TypeError
        return cls(arguments[0].value, *parts)


def unknown(kind: str, name: str, known: Mapping[str, object], at: Span | None) -> RuleError:
    names = sorted(known)
    listing = f"the {kind}s are {', '.join(names[:12])}{', ...' * (len(names) > 12)}" if names else "declare it first"
    return RuleError(f"unknown {kind} {name}", at, suggest(name, known) or listing)


def _last_mention(name: str, at: Span | None) -> Span | None:
    if at is None or name not in at.text:
        return at
    start = at.start + at.text.rindex(name)
    return Span(at.source, start, start + len(name))


class _Attempt(Derived):
    """The algorithm, when the first `rank` productions on the route from `start` have failed."""

    algorithm: Algorithm
    start: int
    rank: int

    def __init__(self, algorithm: Algorithm, start: int, rank: int) -> None:
        self._set(algorithm=algorithm, start=start, rank=rank)

    def definition(self) -> Strategy:
        algorithm = self.algorithm
        route = algorithm.route(self.start)
        if self.rank == len(route):
            return Id
        production, start = algorithm.productions[route[self.rank]], algorithm.next_start(route[self.rank])
        then: Strategy = Id if start is None else _Attempt(algorithm, start, 0)
        if production.evaluates:
            then = _Evaluate(algorithm, production) >> then
        return IfThenElse(_First(production), then, _Attempt(algorithm, self.start, self.rank + 1))

    def as_term(self) -> Term:
        return self.algorithm.as_term()


class _First(Once):
    """`Once`, but in a breadth-first search its step counts as a level.

    The engine's own turns are too long here: a register that doubles fills the memory within a few dozen steps.
    """

    printed_name = "Once"

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        return branch(term, self.step, NEXT_LEVEL if pending.scope.fair else None, Fail, pending, run, once=True)


class _Evaluate(Strategy):
    """The values of the calls that `production` leaves."""

    algorithm: Algorithm
    production: Production

    def __init__(self, algorithm: Algorithm, production: Production) -> None:
        self._set(algorithm=algorithm, production=production, finish=RETURN)  # a part, so that a replay knows it

    def linked(self, linker: Linker) -> Strategy:
        library = self.algorithm.library
        return Calls(self.production, cache(lambda name: linker.link(library[name].among(library))))


class _LinkedAlgorithm(Linked):
    source: Algorithm

    def __init__(self, algorithm: Algorithm, linker: Linker) -> None:
        self.source = algorithm
        self._body = linker.link(algorithm.definition())
        self._machine = None
        if isinstance(linker, Compiler) and all(map(is_literal, algorithm.productions)):
            self._machine = StringMachine(algorithm.productions, algorithm.route, algorithm.next_start)

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        if not is_register(term):
            return None
        # The machine runs to its end, so in a breadth-first search it could starve the other branches.
        final = self._machine.run(term.args, run) if self._machine and not run.fair else None
        return (term, self._body, pending) if final is None else (listed(final), None, pending)
