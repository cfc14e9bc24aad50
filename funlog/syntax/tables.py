"""LALR tables, built by lark from a `.lark` file and cached on disk.

Importing lark takes longer than a whole short run, so it is imported only when the cache misses.
"""

from __future__ import annotations

import contextlib
import marshal
import os
import re
import zlib
from typing import Any

from funlog.resources.tuples import NamedTuple
from funlog.syntax.files import write_whole

_FORMAT = 3
_CHECKSUM_BYTES = 4
END = "$END"


class Tables(NamedTuple):
    scanner: str  # one regular expression: ignored text, then a token
    groups: dict[str, str]  # the scanner's group for each terminal that is a regular expression
    literals: dict[str, str]  # the terminal for each keyword and sign
    # For each state, by symbol: the next state, or ~n to reduce by production n.
    actions: list[dict[str, int]]
    # (nonterminal, length, positions kept, callback name, whether a lone child stands for it, positions to splice)
    productions: list[tuple[str, int, list[int], str, bool, list[int]]]
    kept_terminals: set[str]  # those that reach some callback
    starts: dict[str, int]
    ends: dict[str, int]


def load_tables(path: str, starts: tuple[str, ...]) -> Tables:
    with open(path, encoding="utf-8") as file:
        grammar = file.read()
    fingerprint = repr((_FORMAT, grammar, starts)).encode()
    place = os.path.join(_cache_folder(), f"{os.path.basename(path)}.{zlib.crc32(fingerprint):08x}.tables")
    with contextlib.suppress(OSError, EOFError, ValueError, TypeError), open(place, "rb") as cached:
        checksum, content = cached.read(_CHECKSUM_BYTES), cached.read()
        if checksum == _checksum(content) and content.startswith(fingerprint):
            return Tables(*marshal.loads(content[len(fingerprint) :]))
    tables = _build(grammar, starts)
    content = fingerprint + marshal.dumps(tuple(tables))
    with contextlib.suppress(OSError):
        os.makedirs(os.path.dirname(place), exist_ok=True)
        write_whole(place, [_checksum(content), content])
    return tables


def _cache_folder() -> str:
    """The user's. A file among the installed ones would keep `pip uninstall` from removing their folder."""
    named = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return os.path.join(named or os.path.expanduser("~/.cache"), "funlog")


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECKSUM_BYTES)


def _build(grammar: str, starts: tuple[str, ...]) -> Tables:
    from lark import Lark

    lark: Any = Lark(grammar, parser="lalr", lexer="basic", start=list(starts), maybe_placeholders=False)
    table = lark.parse_interactive("", starts[0]).parser_state.parse_conf.parse_table
    numbers = {rule: n for n, rule in enumerate(lark.rules)}
    actions = [
        {_plain(symbol): to if isinstance(to, int) else ~numbers[to] for symbol, (_, to) in table.states[state].items()}
        for state in range(len(table.states))
    ]
    productions = [_production(rule) for rule in lark.rules]
    symbols = [r.expansion[i] for r, p in zip(lark.rules, productions, strict=True) for i in p[2]]
    kept = {_plain(symbol.name) for symbol in symbols if symbol.is_term}
    return Tables(*_scanner(lark), actions, productions, kept, dict(table.start_states), dict(table.end_states))


def _plain(text: str) -> str:
    """lark's tokens are subclasses of str, which marshal refuses."""
    return "".join(text)


def _production(rule: Any) -> tuple[str, int, list[int], str, bool, list[int]]:
    symbols = rule.expansion
    kept = [i for i, s in enumerate(symbols) if rule.options.keep_all_tokens or not (s.is_term and s.filter_out)]
    spliced = [i for i in kept if not symbols[i].is_term and symbols[i].name.startswith("_")]
    name = _plain(rule.origin.name)
    return name, len(symbols), kept, _plain(rule.alias or name), rule.options.expand1 and not rule.alias, spliced


def _scanner(lark: Any) -> tuple[str, dict[str, str], dict[str, str]]:
    """Keywords like `and-if`; then regular expressions, the highest priority first; then signs, the longest first."""
    ignored = "|".join(t.pattern.to_regexp() for t in lark.terminals if t.name in lark.ignore_tokens)
    terminals = [t for t in lark.terminals if t.name not in lark.ignore_tokens]
    literals = {_plain(t.pattern.value): _plain(t.name) for t in terminals if t.pattern.type == "str"}
    patterns = sorted((t for t in terminals if t.pattern.type == "re"), key=lambda t: -t.priority)
    groups = {f"t{n}": _plain(t.name) for n, t in enumerate(patterns)}
    hyphenated = "|".join(re.escape(text) for text in literals if re.fullmatch(r"\w+(-\w+)+", text))
    tokens = [rf"(?P<hyphenated>(?:{hyphenated})\b)"] if hyphenated else []
    tokens += [f"(?P<t{n}>{t.pattern.to_regexp()})" for n, t in enumerate(patterns)]
    signs = "|".join(map(re.escape, sorted(literals, key=len, reverse=True))) or "(?!)"
    tokens += [f"(?P<sign>{signs})", r"(?P<end>\Z)", r"(?P<stray>[\s\S])"]
    # The repeated group is atomic since Python 3.11.2 would keep what a failed last round had taken.
    return f"(?>{ignored or '(?!)'})*+(?:{'|'.join(tokens)})", {**groups, "end": END}, literals
