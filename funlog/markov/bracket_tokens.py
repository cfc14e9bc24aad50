"""The tokens of bracket notation. Nearly any character is a symbol somewhere, so each part has its own table."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Generator, Iterator

from funlog.errors import ParseError, Span, UnfinishedText
from funlog.markov.registers import PRIMES
from funlog.markov.words import FUNCTIONS
from funlog.syntax.parser import Lexeme
from funlog.syntax.tables import END

# These are symbols only in quotes.
RESERVED = ",;/[]{}\"'.′·"
QVAR = r"\[\s*qvar\s*\["
NAME = r"[^\W\d_]\w*+"
JOINING = "to run one algorithm after another, call them: m3 [qvar[]; 1: x -> .m2(m1(x)), x in A*]"

_SYMBOL = rf'(?P<SYMBOL>(?:"(?s:.)"|[0-9]+|[^\s{re.escape(RESERVED)}]){PRIMES})'
_NAME = rf"(?P<NAME>{NAME}{PRIMES})"
_LABEL = r"(?P<LABEL>\w+)"
_ARROW = "(?P<sign>->|→)"
_ASCII_SIGNS = {"→": "->", "·": ".", "∪": "|", "≠": "!=", "≤": "<=", "≥": ">="}
_RELATION = "(?P<RELATION>[!<>]=|[=<>≠≤≥])"
_IN = r"(?P<_IN>∈|(?<![^\W_])in(?!\w))"
_AND = r"(?P<_AND>[&∧]|(?<![^\W_])and(?!\w))"
_SHAPE = r"\(\s*s\s*\)|<\s*s\s*>"
# The paper also leaves out the sign in `x in (s)A`, and the comma before `x in A`.
_NO_IN = rf"(?P<NO_IN>(?=\(s\)\s*{NAME}{PRIMES}\s*(?:[;\]/&∧]|and\b)))"
_MEMBERSHIP = re.compile(
    rf"\s*+(?P<variable>\S){PRIMES}(?:\s*(?P<sign>∈)\s*|\s+in\s+)(?:{_SHAPE})?\s*(?P<set>\{{|{NAME})"
)
_LABELLED = re.compile(r"\w{1,40}\s*:")
_NEXT_PRODUCTION = re.compile(r"\s+\w+\s*:[^;\]]*?(?:->|→)")

# The tokens of one part of a production. The token after it is returned, not yielded.
_Part = Generator[Lexeme, None, Lexeme]


class Tokens:
    """Those of one statement. Whatever does not fit is left for the grammar to refuse.

    `text` is that of the statement's source, with blanks for comments.
    """

    def __init__(self, at: Span, text: str, algorithms: set[str], is_alphabet: Callable[[str], bool]) -> None:
        self._source, self._offset, self._end = at
        self._text = text
        self._is_alphabet = is_alphabet
        names = sorted(map(re.escape, algorithms | {function.name for function in FUNCTIONS}))
        self._function = rf"(?P<FUNCTION>(?:{'|'.join(names)})\s*\()"
        self._tables: dict[tuple[str, ...], re.Pattern[str]] = {}

    def __iter__(self) -> Iterator[Lexeme]:
        while True:
            terminal, text, offset = self._next(r"(?P<_ALPHABET>Alphabet\b(?!\s*[=\[]))", _NAME)
            yield terminal, text, offset
            if terminal == END:
                return
            if text == "{":
                yield from self._symbols("}")
            elif text == "[":
                yield from self._algorithm(offset)

    def _next(self, *patterns: str) -> Lexeme:
        """The first of the `patterns` that matches here, or else one character."""
        if patterns not in self._tables:
            self._tables[patterns] = re.compile(rf"\s*+(?:{'|'.join([*patterns, '(?P<other>.|$)'])})")
        found = self._tables[patterns].match(self._text, self._offset, self._end)
        assert found is not None and found.lastgroup is not None
        self._offset = found.end()
        terminal, text = found.lastgroup, found[found.lastgroup]
        if terminal == "NO_IN":
            terminal = "_IN"
        elif terminal != "SYMBOL":
            text = _ASCII_SIGNS.get(text, text)
        if terminal in ("sign", "other"):
            terminal = "" if text else END
        return terminal, text, found.start(found.lastgroup)

    def _symbols(self, closing: str) -> Iterator[Lexeme]:
        while (token := self._next(_SYMBOL))[1] not in (closing, ""):
            yield token
        yield token

    def _algorithm(self, opening: int) -> Iterator[Lexeme]:
        for token in self._algorithm_tokens():
            if token[0] == END:
                raise UnfinishedText("this [ is never closed", Span(self._source, opening, opening + 1), "add ]")
            yield token

    def _algorithm_tokens(self) -> Iterator[Lexeme]:
        yield self._next(_NAME)
        yield self._next()
        yield from self._symbols("]")
        yield (token := self._next())
        while token[1] == ";":
            yield (token := self._next(_LABEL))
            if token[0] == "LABEL":
                token = yield from self._production(token[2])
                yield "END_OF_PRODUCTION", "", token[2]
                yield token

    def _production(self, start: int) -> _Part:
        antecedent = yield from self._antecedent(start)
        self._expect_no_production()
        if (dot := self._next("(?P<sign>[.·]?)"))[1]:
            yield dot
        token = yield from self._word(antecedent=antecedent)
        while token[1] == "," or token[0] in ("_AND", "_NO_COMMA"):
            yield token
            token = yield from self._predicate()
        if token[1] == "/":
            yield token
            while (token := self._next("(?P<sign>[SFsf])"))[1].upper() in ("S", "F"):
                yield "", token[1].upper(), token[2]
                yield self._next(_LABEL)
        if token[1] not in (";", "]", ""):
            self._refuse(token)
        return token

    def _antecedent(self, start: int) -> Generator[Lexeme, None, set[str]]:
        """The tokens after the label, up to the arrow. Gives the characters of the antecedent."""
        label = self._text[start : self._offset]
        if (token := self._next())[1] != ":":
            mend = f"write {label}: -> ..." if label == "last" else "write label: antecedent -> consequent"
            raise ParseError("a production starts with a label and :", Span(self._source, start, start + 1), mend)
        yield token
        characters = set()
        while (token := self._next(_ARROW, _SYMBOL))[0] == "SYMBOL" and not self._labels_a_line(token[2]):
            characters.add(token[1][0])
            yield token
        if token[0] == "SYMBOL" or token[1] in (";", "]"):
            at = Span(self._source, start, token[2])
            raise ParseError("this production has no arrow", at, "write label: antecedent -> consequent")
        if token[1] == ".":
            mend = 'remove it: the dot that stops a run follows the arrow, and the symbol is written "."'
            raise ParseError("an antecedent has no dot", self._span(token), mend)
        yield token
        return characters

    def _predicate(self) -> _Part:
        token = yield from self._word(_RELATION, _IN, _NO_IN, _AND)
        if token[0] not in ("_IN", "RELATION"):
            mend = 'write x in A, x in A*, x in (s)A or a comparison; for a comma as a symbol, write ","'
            if re.search(r"(?i)(numberp|fixp|floatp)\s*\(\w\)\s*$", self._text[max(0, token[2] - 30) : token[2]]):
                mend = "write x in N; the tests NUMBERP, FIXP and FLOATP belong to S-expressions"
            raise ParseError("the predicate before this is not complete", self._span(token), mend)
        yield token
        return (yield from (self._set() if token[0] == "_IN" else self._word(_RELATION, _AND)))

    def _starts_membership(self, antecedent: Collection[str]) -> bool:
        """Whether `x in A` follows, with an `x` of the antecedent. As symbols it could hardly be meant."""
        found = _MEMBERSHIP.match(self._text, self._offset, self._end)
        if not found or found["variable"] not in antecedent or found["variable"] in RESERVED:
            return False
        if not (found["sign"] or found["set"] == "{" or self._is_alphabet(found["set"])):
            return False
        if re.search(r"(?:[&∧]|\band)$", self._text[max(0, self._offset - 4) : self._offset]):
            at = Span(self._source, *found.span("variable"))
            raise ParseError("these predicates run into the consequent", at, "write a comma before the first one")
        return True

    def _word(self, *endings: str, antecedent: Collection[str] = ()) -> _Part:
        """A consequent comes with the characters of its `antecedent`."""
        depth = 0
        while True:
            self._expect_no_production()
            if antecedent and not depth and self._starts_membership(antecedent):
                return "_NO_COMMA", "", self._offset
            closing = (r"(?P<CLOSING_BRACKET>\))",) if depth else ()
            terminal, text, _ = token = self._next(*endings, *closing, self._function, _SYMBOL)
            depth += (terminal == "FUNCTION") - (terminal == "CLOSING_BRACKET")
            if terminal not in ("SYMBOL", "FUNCTION", "CLOSING_BRACKET") and not (depth and text == ","):
                if depth and terminal != END:
                    raise ParseError("a call is not closed here", self._span(token), "add )")
                return token
            yield token

    def _set(self) -> _Part:
        token = self._next(f"(?P<BRACKET_SHAPE>{_SHAPE})", _NAME)
        if token[0] == "BRACKET_SHAPE":
            yield token
            token = self._next(_NAME)
        yield token
        if token[1] == "{":
            yield from self._symbols("}")
        while True:
            self._expect_no_production()
            if (token := self._next(r"(?P<_STAR>\*)", _AND))[0] != "_STAR":
                return token
            yield token

    def _labels_a_line(self, offset: int) -> bool:
        if not _LABELLED.match(self._text, offset):
            return False
        return not self._text[self._text.rfind("\n", 0, offset) + 1 : offset].strip()

    def _expect_no_production(self) -> None:
        """Without this, a production that follows with no `;` before it would be read as so many symbols."""
        if _NEXT_PRODUCTION.match(self._text, self._offset, self._end):
            at = Span(self._source, self._offset, self._offset)
            raise ParseError("this production runs into the next", at, "end it with ;")

    def _refuse(self, token: Lexeme) -> None:
        text = token[1]
        mend = "a production is label: antecedent -> consequent, predicate & predicate / S label F label;"
        if text in RESERVED:
            mend = f'write "{text}" for the symbol; {mend}'
        raise ParseError(f"unexpected {text!r}", self._span(token), mend)

    def _span(self, token: Lexeme) -> Span:
        return Span(self._source, token[2], token[2] + len(token[1]))
