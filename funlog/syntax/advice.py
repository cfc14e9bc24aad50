"""What to write instead, for text in the manner of Python, Mathematica or a textbook."""

from __future__ import annotations

import re

from funlog.errors import Span

RULE_ARROW = "a rule is written left :> right"
_STATEMENT_FOR = {
    "DeclareRule": "rule LABEL: LEFT :> RIGHT",
    "SetAlias": "strategy NAME = STRATEGY",
    "RWRule": "strategy NAME = RWRule(STRATEGY, OPTIONS)",
    "ApplyRule": "apply STRATEGY to TERM",
    "ApplyRuleList": "apply all STRATEGY to TERM",
}

_LOOK = 40  # characters on either side
_WORD = r"(?<![\w'])"

# What comes just before the place where reading stopped, what comes from there on, and the advice. The first fits.
_ADVICE = [
    (r"\*", r"\*", "write a power with ^, as in x ^ 2"),
    (r"/", r"/", "write Quotient(a, b) to divide whole numbers; a comment starts with #"),
    (r"/", r"\.", "write ReplaceAll(term, old, new), after include <functions>"),
    (r"[=!]=", r"=", "compare with == or !="),
    (r"<", r">", "write != for unequal"),
    (r":", r":", "a labelled rule is written rule LABEL: LEFT :> RIGHT"),
    (r"\(", r"\*\s", "a comment starts with #"),
    (r"[(\[,]\s*", r"\*\w", "a sequence is xs___ in a pattern, and just xs on the right side"),
    (rf"{_WORD}not\s+", r"", "write ! for not, as in !(x > 0)"),
    (rf"{_WORD}(?:if|If)\s+", r"", "write If(condition, a, b)"),
    (rf"{_WORD}lambda\s+", r"", f"{RULE_ARROW}; a Python function is registered with DeclareFunction"),
    (r"\?[\w']+", r"[.:](?![>=])", "make the variable optional first and test it then, as in x_.?test or x_:0?test"),
    (r"", r"%", "write Mod(a, b) for a remainder"),
    (r"", r"and\b|&(?!&)|∧", "write && for and"),
    (r"", r"or\b|∨", "write || for or"),
    (r"", r"~|¬", "write ! for not"),
    (r"", r"(?:not\s+)?in\b", "write MemberQ(list, item), with ! before it for not in"),
    (r"", r"is\b", "compare with == or !=; NumberQ(x) and IntegerQ(x) test the kind of a term"),
    (r"", r"(?:if|when)\b", "write a guard as left /; condition :> right, and a choice as If(condition, a, b)"),
    (r"", r"for\b", "there are no loops: match a sequence with xs___, or apply All(rule) to the list"),
    (r"", r"->|=>|[→⇒↦⧴⟶]", RULE_ARROW),
    (r"", r":=", f"{RULE_ARROW}; := stands only in a clause, where pattern := strategy @ term"),
    (r"", r";", "end a statement with the line; a guard is written /; condition"),
    (r"", r"\.\.|…", "write xs___ for any number of arguments, or xs__ for at least one"),
    (r"_\.", r"\.", "write xs___ for any number of arguments, or xs__ for at least one"),
    (r"(?<![\w'])\d+", r"\.|[^\W\d]|\(", "write a product with *, as in 2 * x, and a real with digits after the point"),
    (r"", r"\.\d", "write a digit before the point, as in 0.5"),
    (r",\s*", r"[)\]}]", "leave out the last comma"),
    (r"(?<![\w'\]`])\([^(),\[\]{}]*", r",", "write a tuple as a list: [a, b]"),
    (r"", r":>", "put each rule in parentheses, as in (a :> b) | (c :> d)"),
    (r"", r">(?![>=])", RULE_ARROW + "; join two comparisons with &&"),
    (r"", r"[<>]=?(?!>)|[=!]=", "join two comparisons with &&"),
    (r"", r"=", "compare with ==; " + RULE_ARROW),
    (r"", r'"(?:[^"\n]|\\")*$', 'close the string with " on the same line'),
    (r"", r"`(?:[^`\n]|\\`)*$", "close the name with ` on the same line"),
    (r"", r"'", 'a string is written in double quotes: "text"'),
    (r"", r"_{4}", "a variable has one, two or three underscores"),
]


def statement_for(word: str) -> str | None:
    """For a line that starts with one of the FunLog paper's calls."""
    statement = _STATEMENT_FOR.get(word)
    return statement and f"{word}(...) is for Python; in a file or at the prompt, write {statement}"


def advice_at(at: Span) -> str | None:
    """For the text at which reading stopped."""
    text = at.source.text
    before, after = text[max(0, at.start - _LOOK) : at.start], text[at.start :].partition("\n")[0]
    if not before.rpartition("\n")[2] and (mend := statement_for(at.text)):
        return mend
    fitting = (mend for left, right, mend in _ADVICE if re.match(right, after) and re.search(rf"(?:{left})\Z", before))
    return next(fitting, None)
