"""Reads a file of algorithms, in whichever notation it is."""

from __future__ import annotations

import os
import re
from typing import NamedTuple

from funlog.errors import ParseError, Source
from funlog.markov.algorithm import Algorithm, unknown
from funlog.markov.plain import read_plain
from funlog.syntax.files import decode_source, read_source

_COMMENTS = r"(?m)^[^\S\n]*+(#.*)"


class Contents(NamedTuple):
    """The algorithms in the order of their definition, and what the commands DISPLAY and TRACE asked for."""

    algorithms: dict[str, Algorithm]
    displayed: tuple[str, ...] = ()
    traced: frozenset[str] = frozenset()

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
    source = decode_source(text.encode(errors="surrogatepass"), "the text", _COMMENTS)
    return _contents(Source(source.text)).choose(name)


def read_file(path: str | os.PathLike[str]) -> Contents:
    return _contents(read_source(path, _COMMENTS))


def _contents(source: Source) -> Contents:
    whole = source.whole()
    text = re.sub(_COMMENTS, lambda comment: " " * len(comment[0]), source.text)
    if re.search(r"\[\s*qvar\s*\[", text):
        from funlog.markov.brackets import read_brackets

        contents = Contents(read_brackets(whole, text))
    elif re.match(r"\s*(CSET|MARKOV)\s*\(", text):
        from funlog.markov.commands import Processor

        processor = Processor(whole, text)
        contents = Contents(processor.algorithms(), tuple(processor.displayed), frozenset(processor.traced))
    else:
        name = os.path.splitext(os.path.basename(source.name or "plain"))[0]
        contents = Contents({name: read_plain(whole, text, name)})
    if not contents.algorithms:
        raise ParseError("no algorithm is defined", whole, "add MARKOV (NAME (QVAR (atom ...) label production ...))")
    for algorithm in contents.algorithms.values():
        algorithm.check_calls(contents.algorithms)
    return contents
