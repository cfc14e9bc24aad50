"""Sets up a run: what the API, the commands and the other packages all go through."""

from __future__ import annotations

from collections.abc import Generator
from functools import partial
from typing import TYPE_CHECKING, Literal, TypedDict, Unpack

from funlog.compiler import Compiler
from funlog.engine.run import Run
from funlog.engine.stats import Stats
from funlog.engine.strategy import Strategy, StrategyLike, as_strategy
from funlog.engine.trail import Observer
from funlog.errors import FunLogError
from funlog.linking.linker import PlainLinker
from funlog.linking.strategy_text import in_program, label_or_strategy
from funlog.program import Program, program_or_default
from funlog.resources.budget import Budget
from funlog.syntax.reader import as_span
from funlog.terms import Term, from_python

if TYPE_CHECKING:
    from funlog.parallel.workers import ExecutorLike

_MOST_LINKED = 20_000  # strategies kept ready for one program


class Options(TypedDict, total=False):
    """The keyword arguments of `results`, `ApplyRule` and `ApplyRuleList`. docs/python.md describes them."""

    program: Program | None
    search: Literal["depth", "breadth"]
    distinct: bool
    max_steps: int | None
    timeout: float | None
    stats: Stats | None
    memo: bool
    compiled: bool
    executor: ExecutorLike | None


def subject_of(value: object, program: Program | None) -> Term:
    return program_or_default(program).notation.read(as_span(value)) if isinstance(value, str) else from_python(value)


def strategy_of(value: StrategyLike, program: Program | None) -> Strategy:
    strategy = label_or_strategy(value, program) if isinstance(value, str) else as_strategy(value)
    return in_program(strategy, program_or_default(program))


def linker_for(program: Program | None, *, compiled: bool = True, counting: bool = False) -> PlainLinker:
    program = program_or_default(program)
    prepared, key = program.prepared, (compiled, counting and compiled)
    linker: PlainLinker | None = prepared.get(key)
    if linker is None or len(linker) > _MOST_LINKED:
        linker = prepared[key] = Compiler(program, counting) if compiled else PlainLinker(program)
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
    if search not in ("depth", "breadth"):
        raise FunLogError(f"unknown search {search!r}", mend='write "depth" or "breadth"')
    term, strategy = subject_of(subject, program), strategy_of(strategy, program)
    # Compiled code keeps no record of its steps, so a recorded run takes the plain path.
    compiled = options.get("compiled", True) and observer is None
    linker = linker_for(program, compiled=compiled, counting=stats is not None)
    linker.check(strategy)
    run = Run(
        linker,
        budget or Budget(options.get("max_steps"), options.get("timeout")),
        fair=search == "breadth",
        distinct=options.get("distinct", True),
        memo=options.get("memo", True),
        only_first=only_first,
        stats=stats,
        observer=observer,
    )
    if (executor := options.get("executor")) is not None:
        from copy import copy

        from funlog.parallel.frontier import Frontier

        link_there = partial(linker_for, copy(program_or_default(program)), compiled=compiled)
        linker = Frontier(executor, run, program_or_default(program), link_there)
    return run, run.results(run.theory.canonical(term), linker.link(strategy))
