"""The plain notation: one `a -> b` to a line."""

from __future__ import annotations

import re

from funlog.errors import ParseError, Span, warn
from funlog.markov.definitions import Definition, Written
from funlog.markov.drafts import Draft
from funlog.markov.registers import Spelling
from funlog.markov.symbols import Word, symbol_named

_BLANKS = " \t"
_ARROW = "(->|→|↦)"
# Where the arrow is looked for, in this order: after a quoted left side, after a blank, anywhere.
_ARROW_PLACES = (rf'^".*?"[ \t]*{_ARROW}', rf"[ \t]{_ARROW}", _ARROW)
_DOTS = (".", "·", "⋅", "∙")
_EMPTY_WORDS = ("ε", "λ", "Λ")
_LABELLED = rf"(?:[0-9]+|label|last): .*{_ARROW}.*(?:[;\]]$|∈)"
_FIXED_SPACE = "[\xa0\u202f]"


def read_plain(whole: Span, text: str) -> Definition:
    """`text` is that of `whole`, with blanks for comments."""
    lines = [line for line in re.finditer(r"[^ \t\n](?:.*[^ \t\n])?", text) if not line[0].isspace()]
    places = [Span(whole.source, *line.span()) for line in lines]
    productions = [Written(_draft(str(n), at), f"{n}: {at.text}") for n, at in enumerate(places, 1)]
    if places and re.match(_LABELLED, places[0].text):
        mend = "for bracket notation, write NAME [qvar[...]; before the productions, and ] after them"
        warn("this is read as a plain line, so its label is part of the text to look for", places[0], mend)
    return Definition(set(), productions, Spelling.CHARACTERS)


def _draft(name: str, at: Span) -> Draft:
    line = at.text
    if re.search(f"{_FIXED_SPACE}{_ARROW}|{_ARROW}{_FIXED_SPACE}", line):  # pasted from a page that is laid out so
        line = re.sub(_FIXED_SPACE, " ", line).strip(_BLANKS)
    arrow = next(filter(None, (re.search(place, line) for place in _ARROW_PLACES)), None)
    if arrow is None:
        raise ParseError("this line has no arrow", at, _mend(line))
    left, right = line[: arrow.start(1)], line[arrow.end(1) :].lstrip(_BLANKS)
    dotted = right.startswith(_DOTS)
    return Draft(name, _side(left), _side(right[dotted:]), (), dotted or arrow[1] == "↦", None, None, at)


def _side(text: str) -> Word:
    text = text.strip(_BLANKS)
    if text in _EMPTY_WORDS:
        return ()
    quoted = len(text) > 1 and text[0] == text[-1] == '"'
    return tuple(map(symbol_named, text[1:-1] if quoted else text))


def _mend(line: str) -> str:
    if "=>" in line or "⇒" in line:
        return "courses differ on what => means: write a -> b to go on, or a -> .b to stop"
    if look_alike := re.search("[−–—‐‑]>|[⟶➔➜⟼]", line):
        return f"{look_alike[0]} is typographic; write ->"
    if re.match(r"(?i)\(\s*QVAR\b|(CSET|MARKOV)\s*\(|\w+\s*\(\s*\(", line):
        return "S-expressions start with CSET or MARKOV: write MARKOV (NAME (QVAR (atom ...) label production ...))"
    if re.match(r"Alphabet\b|\w+\s*(=\s*\{|\[)", line):
        return "bracket notation needs an algorithm: write NAME [qvar[...]; 1: a -> b; ...]"
    return "write a rule as a -> b, or start a comment with #"
