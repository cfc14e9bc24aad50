"""`apply_many`."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from typing import Any, Literal, Unpack, overload

from funlog.engine.strategy import StrategyLike
from funlog.errors import FunLogError, LimitExceeded
from funlog.launch.start import Options, strategy_of
from funlog.parallel.batch import Batch
from funlog.parallel.job import Line, LineJob
from funlog.program import program_or_default
from funlog.terms import Term, from_python


class WorkerTraceback(Exception):
    """The cause of an exception that a user's function raised in another process. Its text shows where."""


@overload
def apply_many(
    terms: Iterable[object],
    strategy: StrategyLike,
    *,
    all_results: Literal[False] = ...,
    progress: Callable[[int], object] | None = ...,
    **options: Unpack[Options],
) -> Generator[Term | FunLogError, None, None]: ...
@overload
def apply_many(
    terms: Iterable[object],
    strategy: StrategyLike,
    *,
    all_results: Literal[True],
    progress: Callable[[int], object] | None = ...,
    **options: Unpack[Options],
) -> Generator[list[Term] | FunLogError, None, None]: ...
def apply_many(
    terms: Iterable[object],
    strategy: StrategyLike,
    *,
    all_results: bool = False,
    progress: Callable[[int], object] | None = None,
    **options: Unpack[Options],
) -> Generator[Any, None, None]:
    """`ApplyRule` on each of `terms`, or `ApplyRuleList` with `all_results`: lazily, in order, on many cores.

    A term that cannot be read, or that exhausts its own budget, gives its `FunLogError` in place of a result.
    `executor` is a number of processes (by default one for each core), a `concurrent.futures` executor or a Dask
    client. `progress` is called with the number of terms done.
    """
    if isinstance(terms, str | bytes) or not isinstance(terms, Iterable):
        raise FunLogError(f"apply_many takes many terms, not one {type(terms).__name__}", mend="give a list of them")
    program, executor = program_or_default(options.pop("program", None)), options.pop("executor", None)
    job = LineJob(program, strategy_of(strategy, program), options, None if all_results else 1, not all_results)
    lines = (_line(number, value) for number, value in enumerate(terms, 1))
    return _outcomes(Batch(lines, job, executor), all_results, progress)


def _line(number: int, value: object) -> Line:
    try:
        return Line("terms", number, value if isinstance(value, str) else from_python(value))
    except FunLogError as error:
        return Line("terms", number, error)


def _outcomes(batch: Batch, all_results: bool, progress: Callable[[int], object] | None) -> Generator[Any, None, None]:
    with closing(batch.answers()) as answers:
        for line, (results, _, error, traceback) in answers:
            if error is not None and not isinstance(error, FunLogError):
                raise error from WorkerTraceback(f"for term {line.number}\n{traceback}")
            if isinstance(error, LimitExceeded):
                error.results = results
            if progress is not None:
                progress(line.number)
            yield error or (results if all_results else results[0])
