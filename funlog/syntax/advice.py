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
_FUNCTION = (
    "write a function in Python and register it with DeclareFunction, "
    "or define it by rules and call it with where y_ := Innermost(rules) @ f(x)"
)
_LABELLED = "a labelled rule is written rule LABEL: LEFT :> RIGHT"

# How a line that is no statement begins, and the advice. The first fits.
_LINE_ADVICE = [
    (r"[\w']+[(\[].*[)\]]\s*:?=(?!=)", _FUNCTION),
    (r"[\w']+\s*:?=(?!=)", "terms have no names: write apply STRATEGY to TERM, or for a strategy, strategy NAME = ..."),
    (r".*(?:::|:>|->|→)", _LABELLED),
]

_LOOK = 40  # characters on either side
_LONGEST_LINE = 500
_WORD = r"(?<![\w'])"

# What comes just before the place where reading stopped, what comes from there on, and the advice. The first fits.
_ADVICE = [
    (r"\*", r"\*", "write a power with ^, as in x ^ 2"),
    (r"/", r"/", "write Quotient(a, b) to divide whole numbers; a comment starts with #"),
    (r"/", r"\.", "write ReplaceAll(term, old, new), after include <functions>"),
    (r"[=!]=", r"=", "compare with == or !="),
    (r"<", r">", "write != for unequal"),
    (r":", r":", _LABELLED),
    (r"[)\]]\s*", r":=(?!.*@)", _FUNCTION),
    (rf"{_WORD}include\s+", r"\w", 'write include <algebra> for a library, or include "rules.fl" for a file'),
    (
        rf"{_WORD}(?:flat|orderless|identity|inert)\s[\w, ]*",
        r"[-+*/^!<>&|]|==",
        "name the operator, as in Plus or Times",
    ),
    (r"", r"o\s|[◦○°]", "write a >> b, or a ∘ b, for a and then b"),
    (r"", r"↛", "NFQ(r) succeeds where r fails; in a rule, write where _ := NFQ(r) @ x"),
    (r"", r"[≃≈≅≟]", "write unify LEFT = RIGHT, with x_ for a variable and xs___ for a sequence"),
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
    (r"\{\w+\s*", r"->|[→↦]", f"write a substitution as a list of pairs, [[old, new]]; {RULE_ARROW}"),
    (r"", r"->|=>|[→⇒↦⧴⟶]", RULE_ARROW),
    (r"", r":=", f"{RULE_ARROW}; := stands only in a clause, where pattern := strategy @ term"),
    (r"", r";", "end a statement with the line; a guard is written /; condition"),
    (r"", r"\.\.|…", "write xs___ for any number of arguments, or xs__ for at least one"),
    (r"_\.", r"\.", "write xs___ for any number of arguments, or xs__ for at least one"),
    (r"(?<![\w'])\d+", r"\.|[^\W\d]|\(", "write a product with *, as in 2 * x, and a real with digits after the point"),
    (r"", r"\.\d", "write a digit before the point, as in 0.5"),
    (r"[^\W\d_]\w*", r"\.[^\W\d]", 'write an enum member as Colour("RED"), and a field as in Add(left=x_)'),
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


def statement_for(line: str) -> str | None:
    """For a line that is no statement, such as one of the FunLog paper's."""
    call = re.match(r"(?:\w+\s*:?=\s*)?(\w*)", line)
    if call and (statement := _STATEMENT_FOR.get(call[1])):
        return f"{call[1]}(...) is for Python; in a file or at the prompt, write {statement}"
    return next((mend for start, mend in _LINE_ADVICE if re.match(start, line[:_LONGEST_LINE])), None)


def advice_at(at: Span) -> str | None:
    """For the text at which reading stopped."""
    text = at.source.text
    before, after = text[max(0, at.start - _LOOK) : at.start], text[at.start :].partition("\n")[0]
    fitting = (mend for left, right, mend in _ADVICE if re.match(right, after) and re.search(rf"(?:{left})\Z", before))
    return next(fitting, None)
