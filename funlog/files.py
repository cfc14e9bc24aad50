"""The one reader that every kind of file goes through."""

from __future__ import annotations

import codecs
import os
import re
import unicodedata

from funlog.errors import ParseError, Source, Span
from funlog.limits import MAX_FILE_BYTES

# The `comments` argument: group 1 matches a comment, other alternatives match what may hide a comment sign.
HASH_COMMENTS = r'"(?:[^"\\\n]|\\.)*"|`(?:[^`\\\n]|\\.)*`|(#.*)'

_UNDECODED = "[\udc80-\udcff]"
_SAVE_AS_UTF8 = "save the file as UTF-8"
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_source(path: str | os.PathLike[str], comments: str = HASH_COMMENTS, at: Span | None = None) -> Source:
    """The text of a file. `at` is the statement that asked for it, if any."""
    name = os.fspath(path)
    try:
        with open(name, "rb") as file:
            data = bytearray()
            while len(data) <= MAX_FILE_BYTES and (block := file.read(2**20)):
                data += block
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise ParseError(f"cannot read {name}: {reason.lower()}", at) from None
    return decode_source(bytes(data), name, comments)


def decode_source(data: bytes, name: str, comments: str = HASH_COMMENTS) -> Source:
    """`data` as NFC text with `\\n` line ends. Bytes that are not UTF-8 are allowed only inside comments."""
    if len(data) > MAX_FILE_BYTES:
        raise ParseError(f"{name} is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
    text = _decode(data, name).replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    if "\0" in text:
        raise ParseError(
            f"{name} holds zero bytes: its encoding is UTF-16 without a byte order mark, or it is not text",
            mend=_SAVE_AS_UTF8,
        )
    if text.isascii():
        return Source(text, name)
    if re.search(_UNDECODED, text):
        text = re.sub(comments, _decode_comment, text)
    if stray := re.search(_UNDECODED, text):
        at = Span(Source(re.sub(_UNDECODED, "?", text), name), stray.start(), stray.end())
        raise ParseError(f"the encoding is not UTF-8 (byte 0x{ord(stray[0]) & 0xFF:02X})", at, _SAVE_AS_UTF8)
    return Source(unicodedata.normalize("NFC", text), name)


def _decode(data: bytes, name: str) -> str:
    for mark, encoding in _MARKED_ENCODINGS:
        if data.startswith(mark):
            try:
                return data.decode(encoding)
            except UnicodeDecodeError as error:
                problem = f"{name} is marked as {encoding.upper()}, but that encoding fails at byte {error.start}"
                raise ParseError(problem, mend=_SAVE_AS_UTF8) from None
    return data.decode("utf-8-sig", "surrogateescape")


def _decode_comment(found: re.Match[str]) -> str:
    if found[1] is None:
        return found[0]
    return re.sub(_UNDECODED, lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), found[0])
