"""Reads a file of algorithms, in whichever notation it is."""

from __future__ import annotations

import os

from funlog.errors import ParseError, Source
from funlog.markov.algorithm import Algorithm, unknown
from funlog.markov.processor import Processor, Reply
from funlog.markov.statements import COMMENTS
from funlog.resources.tuples import NamedTuple
from funlog.syntax.files import decode_source, read_source


class Contents(NamedTuple):
    """The algorithms in the order of their definition, and what the commands and calls of the file asked for."""

    algorithms: dict[str, Algorithm]
    replies: list[Reply]
    traced: frozenset[str]

    def choose(self, name: str | None) -> Algorithm:
        if name is None:
            name = next(reversed(self.algorithms))
        if name not in self.algorithms:
            raise unknown("algorithm", name, self.algorithms, None)
        return self.algorithms[name].among(self.algorithms)


def load(path: str | os.PathLike[str], name: str | None = None) -> Algorithm:
    """The algorithm of a file that has this name, or else the one defined last."""
    return read_file(path).choose(name)


def parse(text: str, name: str | None = None) -> Algorithm:
    """Like `load`, for the text of a file."""
    source = decode_source(text.encode(errors="surrogatepass"), "the text", COMMENTS)
    return _contents(Source(source.text)).choose(name)


def read_file(path: str | os.PathLike[str]) -> Contents:
    return _contents(read_source(path, COMMENTS))


def _contents(source: Source) -> Contents:
    processor = Processor()
    replies = processor.read_file(source)
    definitions = processor.definitions
    if not definitions.algorithms:
        mend = "add MARKOV (NAME (QVAR (atom ...) label production ...))"
        raise ParseError("no algorithm is defined", source.whole(), mend)
    return Contents(definitions.built(definitions.algorithms), replies, processor.traced)
