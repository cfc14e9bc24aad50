"""Streams the lines of a batch through the workers, and gives their answers in the order of the input."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future
from contextlib import closing
from time import monotonic

from more_itertools import chunked

from funlog.engine.strategy import Elementary
from funlog.errors import FunLogError, LimitExceeded, Source, Span
from funlog.launch.start import start_run
from funlog.parallel.job import Answer, Line, LineJob, add_counts
from funlog.parallel.workers import ExecutorLike, WorkerLost, Workers, next_chunk_size, pack_job, wait_briefly
from funlog.resources.tuples import NamedTuple
from funlog.syntax.printer import STANDARD
from funlog.terms import LIST, Term

# How far the input is read ahead of a slow line. This is what bounds the memory.
_CHUNKS_PER_WORKER = 16
_GATHER_SECONDS = 0.05
_SHOWN_CHARACTERS = 100


class _Chunk(NamedTuple):
    lines: list[Line]
    future: Future[bytes]


class Batch:
    """`lines` may yield None for "nothing just now". `meanwhile` is called often while an answer is awaited."""

    def __init__(
        self,
        lines: Iterator[Line | None],
        job: LineJob,
        executor: ExecutorLike | None,
        meanwhile: Callable[[], None] = lambda: None,
    ) -> None:
        # A run that is never started, so that what is wrong for every line is reported once, and now.
        start_run(LIST, job.strategy, **(job.options | {"program": job.program, "compiled": False}))
        self._lines = lines
        self._input_ended = False
        self._input_error: Exception | None = None
        self._job = pack_job(job)
        self._workers = Workers(executor)
        self._meanwhile = meanwhile
        self._chunks: deque[_Chunk] = deque()
        self._chunk_size = 1
        self._stats = job.options.get("stats")
        self._rules: dict[tuple[Term, str | None], Elementary] = {}

    def answers(self) -> Generator[tuple[Line, Answer], None, None]:
        """An error in an answer names its line. One in reading the input is raised after the answers before it."""
        chunks = self._chunks
        with closing(self._workers):
            while chunks or not self._input_ended:
                if not self._send_more() and chunks:
                    wait_briefly(chunks[0].future)
                while chunks and chunks[0].future.done():  # all of them, as the next line may be long in coming
                    for line, answer in self._receive(chunks.popleft()):
                        if isinstance(answer.error, FunLogError):
                            _blame(line, answer.error)
                        yield line, answer
                self._meanwhile()
        if self._input_error is not None:
            raise self._input_error

    def _send_more(self) -> bool:
        full = len(self._chunks) >= _CHUNKS_PER_WORKER * self._workers.count
        if self._input_ended or full or not self._workers.have_room():
            return False
        if lines := self._gather():
            self._chunks.append(self._send(lines))
        return bool(lines)

    def _gather(self) -> list[Line]:
        lines: list[Line] = []
        deadline = monotonic() + _GATHER_SECONDS
        try:
            while (line := next(self._lines)) is not None:
                lines.append(line)
                if len(lines) >= self._chunk_size or monotonic() > deadline:
                    break
        except StopIteration:
            self._input_ended = True
        except Exception as error:
            self._input_ended, self._input_error = True, error
        return lines

    def _send(self, lines: list[Line]) -> _Chunk:
        return _Chunk(lines, self._workers.submit(self._job, lines))

    def _receive(self, chunk: _Chunk) -> Iterator[tuple[Line, Answer]]:
        try:
            answers = self._answers_to(chunk)
        except WorkerLost:
            self._workers.recover(self._meanwhile)
            yield from self._isolate(chunk.lines)
            for index, later in enumerate(list(self._chunks)):
                if self._workers.is_lost(later.future):
                    self._chunks[index] = self._send(later.lines)
            return
        left_over = [self._send(lines) for lines in chunked(chunk.lines[len(answers) :], self._chunk_size)]
        self._chunks.extendleft(reversed(left_over))
        yield from zip(chunk.lines, answers, strict=False)

    def _isolate(self, lines: list[Line]) -> Iterator[tuple[Line, Answer]]:
        """Runs each line alone, to tell one that kills its worker from those that only shared its fate."""
        for line in lines:
            try:
                yield line, self._answers_to(self._send([line]))[0]
            except WorkerLost:
                mend = "look for a function that crashes or exits, or for a lack of memory"
                yield line, Answer([], error=LimitExceeded("the worker process died on this term", mend=mend))
                self._workers.recover(self._meanwhile)

    def _answers_to(self, chunk: _Chunk) -> list[Answer]:
        (answers, stats), seconds = self._workers.reply(chunk.future, self._meanwhile)
        self._chunk_size = next_chunk_size(self._chunk_size, len(answers), seconds)
        if self._stats is not None:
            # Copies of a rule with a Python function are not equal, so the first one stands for them all.
            add_counts(self._stats, stats, lambda rule: self._rules.setdefault((rule.as_term(), rule.label), rule))
        return list(answers)


def _blame(line: Line, error: FunLogError) -> None:
    if error.at is None:
        error.at = _place_of(line)
    elif error.at.source.name != line.name:
        error.problem += f", for the term at {line.name}, line {line.number}"


def _place_of(line: Line) -> Span:
    subject = line.subject
    text = STANDARD.show(subject, _SHOWN_CHARACTERS) if isinstance(subject, Term) else subject
    return Source(text if isinstance(text, str) else "", line.name, line.number).whole()
