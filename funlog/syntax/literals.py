"""How numbers, strings and names are spelled."""

from __future__ import annotations

import re
from decimal import MAX_EMAX, MAX_PREC, Context, Decimal

from funlog.errors import ParseError
from funlog.resources.limits import MAX_INTEGER_BITS
from funlog.terms.core import integer_too_large

# Python refuses to convert long integers, and would take quadratic time; we convert them by halves.
_SHORT_DIGITS = 600
_SHORT_BITS = 1990
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "\\": "\\", '"': '"', "`": "`"}
_ESCAPE_OF = {character: "\\" + letter for letter, character in _ESCAPES.items()}
_PLAIN_NAME = re.compile(r"[^\W\d_][^\W_]*'*")


def read_integer(digits: str) -> int:
    if len(digits) <= _SHORT_DIGITS:
        return int(digits)
    if len(digits) > MAX_INTEGER_BITS // 3:
        raise integer_too_large()
    half = len(digits) // 2
    scale: int = 10**half
    return read_integer(digits[:-half]) * scale + read_integer(digits[-half:])


def show_integer(value: int) -> str:
    if value.bit_length() <= _SHORT_BITS:
        return str(value)
    return str(_to_decimal(value, Context(prec=MAX_PREC, Emax=MAX_EMAX)))


def _to_decimal(value: int, exact: Context) -> Decimal:
    if value.bit_length() <= _SHORT_BITS:
        return Decimal(value)
    half = value.bit_length() // 2
    high, low = _to_decimal(value >> half, exact), _to_decimal(value & ((1 << half) - 1), exact)
    return exact.fma(high, exact.power(2, half), low)


def is_plain_name(name: str) -> bool:
    return _PLAIN_NAME.fullmatch(name) is not None and name not in ("True", "False")


def quote(text: str, mark: str) -> str:
    """`text` between two `mark`s, with every character that could be misread or drive a terminal escaped."""
    if not text.isprintable() or mark in text or "\\" in text:
        text = "".join(c if c.isprintable() and c not in (mark, "\\") else _escape(c) for c in text)
    return mark + text + mark


def _escape(character: str) -> str:
    code = ord(character)
    return _ESCAPE_OF.get(character) or (f"\\u{code:04x}" if code < 0x10000 else f"\\U{code:08x}")


def unquote(token: str) -> str:
    text = token[1:-1]
    return re.sub(r"\\(x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|.)", _unescape, text) if "\\" in text else text


def _unescape(found: re.Match[str]) -> str:
    code = found[1]
    if code in _ESCAPES:
        return _ESCAPES[code]
    if len(code) > 1 and int(code[1:], 16) <= 0x10FFFF:
        return chr(int(code[1:], 16))
    raise ParseError(f"unknown escape {found[0]}", mend="write \\\\ for a backslash")
