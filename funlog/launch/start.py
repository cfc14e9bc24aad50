"""Sets up a run: what the API, the commands and the other packages all go through."""

from __future__ import annotations

from collections.abc import Callable, Generator
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict, TypeVar, Unpack

from funlog.compiler import Compiler, RuleCompiler
from funlog.engine.run import Run
from funlog.engine.stats import Stats
from funlog.engine.strategy import Strategy, StrategyLike, as_strategy
from funlog.engine.trail import Observer
from funlog.errors import FunLogError, LimitExceeded
from funlog.evaluation.python import Text
from funlog.linking.linker import PlainLinker
from funlog.linking.strategy_text import in_program
from funlog.program import Program, program_or_default
from funlog.resources.budget import Budget
from funlog.syntax.reader import as_span
from funlog.terms import Term, from_python

if TYPE_CHECKING:
    from funlog.parallel.workers import ExecutorLike

Search: TypeAlias = Literal["depth", "breadth", "best"]
F = TypeVar("F", bound=Callable[..., Any])

_MOST_LINKED = 20_000  # strategies kept ready for one program


class Options(TypedDict, total=False):
    """The keyword arguments of every function that runs a strategy. `OPTIONS_HELP` describes them."""

    program: Program | None
    search: Search
    cost: Callable[[Term], Any] | None
    step_cost: Callable[[Term, Term], Any] | None
    distinct: bool
    max_steps: int | None
    timeout: float | None
    stats: Stats | None
    memo: bool
    native: bool
    compiled: bool
    executor: ExecutorLike | None


OPTIONS_HELP = """Options:
    program: where labels, functions and the properties of symbols are found; else the default program
    search: "depth" (the default), "breadth", or "best" for the cheapest first
    cost: for search="best", estimates from a whole term what is still to pay
    step_cost: for search="best", gives the cost of a step from the whole terms before and after it
    distinct: False gives a result once for each derivation
    max_steps, timeout: budgets, in steps and in seconds; past one, LimitExceeded is raised
    stats: a Stats() that gets the counts of each rule
    memo: False keeps Innermost from remembering normal forms
    native: False keeps a long normalisation from moving to machine code
    compiled: False takes the plain engine, which defines the meaning and is much slower
    executor: spreads a breadth-first search over several cores"""


def lists_options(function: F) -> F:
    """Adds the options to what `help()` shows."""
    lines = (function.__doc__ or "").rstrip().splitlines()
    function.__doc__ = "\n".join([*[line.removeprefix("    ") for line in lines], "", OPTIONS_HELP])
    return function


def subject_of(value: object, program: Program | None) -> Term:
    if isinstance(value, str) and not isinstance(value, Text):
        return program_or_default(program).notation.read(as_span(value))
    return from_python(value)


def strategy_of(value: StrategyLike, program: Program | None) -> Strategy:
    return in_program(as_strategy(value, program), program_or_default(program))


def linker_for(
    program: Program | None, *, compiled: bool = True, counting: bool = False, recording: bool = False
) -> PlainLinker:
    program = program_or_default(program)
    prepared, key = program.prepared, (compiled, compiled and recording, compiled and counting)
    linker: PlainLinker | None = prepared.get(key)
    if linker is None or len(linker) > _MOST_LINKED:
        compiler = RuleCompiler if recording else partial(Compiler, counting=counting)
        linker = prepared[key] = compiler(program) if compiled else PlainLinker(program)
    return linker


def start_run(
    subject: object,
    strategy: StrategyLike,
    *,
    observer: Observer | None = None,
    budget: Budget | None = None,
    only_first: bool = False,
    **options: Unpack[Options],
) -> tuple[Run, Generator[Term, None, None]]:
    """A run and its results. An `observer` turns recording on. A `budget` may be shared by several runs."""
    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    program, search, stats = options.get("program"), options.get("search", "depth"), options.get("stats")
    cost, step_cost, executor = options.get("cost"), options.get("step_cost"), options.get("executor")
    _check_search(search, cost, step_cost, executor)
    compiled, recording = options.get("compiled", True), observer is not None
    linker = linker_for(program, compiled=compiled, counting=stats is not None, recording=recording)
    budget = budget or Budget(options.get("max_steps"), options.get("timeout"))
    with budget:
        term, strategy = _checked_input(subject, strategy, program, linker)
        term = linker.environment.theory.canonical(term)
    linker.reviewer.review(strategy, term)
    new_run: Callable[..., Run] = Run
    if search == "best":
        from funlog.launch.best_first import BestFirst, StepByStep

        new_run = partial(BestFirst, cost=cost, step_cost=step_cost)
        if step_cost and compiled and not recording:
            linker = StepByStep(program_or_default(program), linker)
    run = new_run(
        linker,
        budget,
        fair=search != "depth",
        distinct=options.get("distinct", True),
        memo=options.get("memo", True),
        native=options.get("native", True),
        only_first=only_first,
        stats=stats,
        observer=observer,
    )
    if executor is not None:
        from copy import copy

        from funlog.parallel.frontier import Frontier

        link_there = partial(linker_for, copy(program_or_default(program)), compiled=compiled)
        linker = Frontier(executor, run, program_or_default(program), link_there)
    run.subject, run.on_stop = term, partial(_explain_stop, strategy, program_or_default(program))
    return run, run.results(term, linker.link(strategy))


def _explain_stop(strategy: Strategy, program: Program, run: Run, error: BaseException) -> None:
    from funlog.check.stops.noting import note_stop

    note_stop(strategy, program, run, error)


def _checked_input(
    subject: object, strategy: StrategyLike, program: Program | None, linker: PlainLinker
) -> tuple[Term, Strategy]:
    def read(subject: object, strategy: Any) -> tuple[Term, Strategy]:
        given = subject_of(subject, program), strategy_of(strategy, program)
        linker.check(given[1])
        return given

    try:
        return read(subject, strategy)
    except LimitExceeded:
        raise
    except FunLogError as error:
        with suppress(FunLogError):
            if isinstance(subject, str | Strategy):
                read(strategy, subject)
                error.mend = "the arguments seem to be swapped: the subject comes first, and then the strategy"
        raise


def _check_search(search: str, cost: object, step_cost: object, executor: object) -> None:
    if search not in ("depth", "breadth", "best"):
        raise FunLogError(f"unknown search {search!r}", mend='write "depth", "breadth" or "best"')
    for name, function in (("cost", cost), ("step_cost", step_cost)):
        if function is not None and search != "best":
            raise FunLogError(f"{name} has no effect on a {search}-first search", mend='add search="best"')
        if function is not None and not callable(function):
            raise FunLogError(f"{name} must be a function, not {function!r:.60}")
    if search == "best" and executor is not None:
        problem = "a best-first search takes one state at a time, so it cannot use an executor"
        raise FunLogError(problem, mend='leave the executor out, or write search="breadth"')
