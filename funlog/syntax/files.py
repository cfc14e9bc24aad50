"""The one reader that every kind of file goes through, and the one writer."""

from __future__ import annotations

import codecs
import io
import os
import re
import stat
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress

from funlog.errors import ParseError, Source, Span
from funlog.resources.limits import MAX_FILE_BYTES

# The `comments` argument: group 1 matches a comment, other alternatives match what may hide a comment sign.
HASH_COMMENTS = r'"(?:[^"\\\n]|\\.)*"|`(?:[^`\\\n]|\\.)*`|(#.*)'

_UNDECODED = "[\udc80-\udcff]"
_SAVE_AS_UTF8 = "save the file as UTF-8"
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_source(path: str | os.PathLike[str], comments: str = HASH_COMMENTS, at: Span | None = None) -> Source:
    """The text of a file. `at` is the statement that asked for it, if any."""
    data = bytearray()
    with opened(path, at) as file:
        while len(data) <= MAX_FILE_BYTES and (block := file.read(2**20)):
            data += block
    return decode_source(bytes(data), os.fspath(path), comments)


@contextmanager
def opened(path: str | os.PathLike[str], at: Span | None = None) -> Iterator[io.FileIO]:
    """A file to read bytes from. A failure to open or read it is a `ParseError`."""
    try:
        with io.FileIO(path) as file:
            yield file
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise ParseError(f"cannot read {os.fspath(path)}: {reason.lower()}", at) from None


def write_whole(path: str, parts: Iterable[bytes]) -> None:
    """Replaces the file only once all of it is written, so that a failure leaves the old one as it was."""
    mode = os.stat(path).st_mode if os.path.exists(path) else None
    if mode is not None and not (stat.S_ISREG(mode) and os.access(path, os.W_OK)):
        with open(path, "wb") as file:  # a pipe or device takes the bytes, and a protected file refuses them
            file.writelines(parts)
        return
    target = os.path.realpath(path)  # a link stays a link
    unfinished = os.path.join(os.path.dirname(target), f".funlog-{os.urandom(6).hex()}")
    try:
        with open(unfinished, "xb") as file:
            if mode is not None:
                os.chmod(unfinished, stat.S_IMODE(mode))
            file.writelines(parts)
        os.replace(unfinished, target)
    finally:
        with suppress(OSError):
            os.remove(unfinished)


def decode_source(data: bytes, name: str, comments: str = HASH_COMMENTS) -> Source:
    """`data` as NFC text with `\\n` line ends. Bytes that are not UTF-8 are allowed only inside comments."""
    if len(data) > MAX_FILE_BYTES:
        raise ParseError(f"{name} is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
    text = _Decoder(name).decode(data, final=True)
    _expect_text(text, name)
    return normalised(Source(text, name), comments)


class LineDecoder:
    """Decodes a stream of any length as it comes. A line is still to be `normalised`, which may fail for it alone."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._decoder = _Decoder(name)
        self._unfinished = io.StringIO()
        self._count = 0

    def feed(self, data: bytes) -> list[Source]:
        """The lines that `data` completes. Empty `data` is the end of the stream."""
        text = self._decoder.decode(data, final=not data)
        *lines, rest = (text if data else text + "\n").split("\n")
        if not self._count:
            _expect_text(lines[0] if lines else rest, self._name)
        if lines:
            lines[0], self._unfinished = self._unfinished.getvalue() + lines[0], io.StringIO()
        self._unfinished.write(rest)
        first, self._count = self._count + 1, self._count + len(lines)
        if self._unfinished.tell() > MAX_FILE_BYTES:
            raise ParseError(f"{self._name}, line {first} is longer than the limit of {MAX_FILE_BYTES >> 20} MiB")
        return [Source(line, self._name, number) for number, line in enumerate(lines, first)]


def normalised(source: Source, comments: str = HASH_COMMENTS) -> Source:
    text = source.text
    if text.isascii():
        return source
    if re.search(_UNDECODED, text):
        text = re.sub(comments, _decode_comment, text)
    if stray := re.search(_UNDECODED, text):
        at = Span(source._replace(text=re.sub(_UNDECODED, "?", text)), stray.start(), stray.end())
        raise ParseError(f"the encoding is not UTF-8 (byte 0x{ord(stray[0]) & 0xFF:02X})", at, _SAVE_AS_UTF8)
    return source._replace(text=unicodedata.normalize("NFC", text))


class _Decoder:
    """Takes the encoding from the byte order mark, and makes all line ends `\\n`."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._start = b""
        self._position = 0
        self._decoder: io.IncrementalNewlineDecoder | None = None

    def decode(self, data: bytes, *, final: bool) -> str:
        if self._decoder is None:
            data = self._start + data
            if not final and any(mark.startswith(data) for mark, _ in _MARKED_ENCODINGS):
                self._start = data
                return ""
            self._encoding = next((name for mark, name in _MARKED_ENCODINGS if data.startswith(mark)), "utf-8")
            errors = "surrogateescape" if self._encoding.startswith("utf-8") else "strict"
            self._decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(self._encoding)(errors), True)
        self._position += len(data)
        try:
            text = self._decoder.decode(data, final)
        except UnicodeDecodeError as error:
            byte = self._position - len(error.object) + error.start
            problem = f"{self._name} is marked as {self._encoding.upper()}, but that encoding fails at byte {byte}"
            raise ParseError(problem, mend=_SAVE_AS_UTF8) from None
        return text.removesuffix("\x1a")


def _expect_text(text: str, name: str) -> None:
    if "\0" in text:
        raise ParseError(
            f"{name} holds zero bytes: its encoding is UTF-16 without a byte order mark, or it is not text",
            mend=_SAVE_AS_UTF8,
        )


def _decode_comment(found: re.Match[str]) -> str:
    if found[1] is None:
        return found[0]
    return re.sub(_UNDECODED, lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), found[0])


def extension_of(path: str) -> str:
    """With its dot, and in lower case."""
    return os.path.splitext(path)[1].lower()
