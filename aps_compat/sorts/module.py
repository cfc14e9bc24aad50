"""Prints a synthesised interpreter as an APLAN program.

Every operation is a mark whose interpreter is `extcan`, so the systems read as `--synthesize` prints them.
helpers.ap is the part that all such programs share.
"""

from __future__ import annotations

import os
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby

from aps_compat.sorts.builtins import FIXED_OPERATIONS, OPEN_OPERATIONS
from aps_compat.sorts.listing import show_system
from aps_compat.sorts.notation import BRACKETED, NOTATION
from aps_compat.sorts.signs import EXCEPTION, FORM, MINUS, MONOMIAL, SIGNS, Operation, form_of, formed_by, operation_of
from aps_compat.sorts.specification import ONE, ZERO, Equation, Specification, unused_name
from aps_compat.syntax.expressions import SENTENCE_WORDS
from aps_compat.syntax.sentences import COMMENTS
from funlog.errors import RuleError, Source
from funlog.syntax.files import read_source
from funlog.terms import Symbol, Term, Variable, compound, subterms, transform

_HELPERS = os.path.join(os.path.dirname(__file__), "helpers.ap")
_HELPER_NAMES = [
    *("value", "_sort_value", "_interpret", "_evaluate", "_dispatch", "_built_in"),
    *("_leaf", "_numbers", "_leaves", "_natural", "_name", "_euclid", "_below"),
]
# No name at all can be spelled like a keyword. No operation can be named like a word that the helpers need.
_KEYWORDS = frozenset([*SENTENCE_WORDS, "VAL", "else", "div", "mod"])
_NEEDED = _KEYWORDS | {
    *_HELPER_NAMES,
    *("rs", "ax", "proc", "loc", "return", "do", "task", "extcan", "markcan", "compile", "ac_list", "prn", "ARRAY"),
    *("equ", "isnum", "arg", "mrg", "ART", "ADD", "SUB", "Mult", "DIV", "MOD", "POW", "AND", "EQ", "LS", "MR", "ME"),
    *("_minus", "_no_value"),
}
_EVALUATE, _STOP, _QUOTE, _PREFIX_MINUS = map(Symbol, ["_evaluate", "_no_value", "'", "_minus"])

_USAGE = "Give an expression: aps -i FILE -e EXPR"

_LOWEST_PRIORITY = 30  # above `=`, `->` and the assignments
# Every infix of APLAN associates to the right. As there, these bind tighter, so that a - b + c is read as it is meant.
_TIGHTER = ("-", "/")


def show_module(
    specification: Specification,
    equations: list[Equation],
    operations: list[Operation],
    constants: Mapping[Term, Term],
    task: Term | None,
) -> str:
    constructors = [operation_of(item.shape) for item in specification.constructors.values()]
    if MONOMIAL in constructors:
        raise RuleError("APLAN has no mark like c $ x ^ n", mend="name the constructor to get a module: M(c, x, n)")
    names = {part.name for term in _terms(equations, task) for part in subterms(term) if isinstance(part, Symbol)}
    marks = _prefix_marks([*constructors, *operations])
    if clashes := (names & _KEYWORDS) | (marks.keys() & _NEEDED):
        raise RuleError(f"APLAN needs the name {min(clashes)} for itself", mend="rename it to get a module")
    systems = _Systems({*_NEEDED, *marks, *names}, operations)
    systems.add([*_sort_tests(specification), *map(_with_stop, equations)])
    samples = [in_aplan(compound(head, (Symbol("()"),) * arity)) for head, arity in operations if not formed_by(head)]
    sorts = ", ".join(sort.name for sort in specification.sorts) or "the built-in sorts"
    parts = [
        _wrapped(
            f"/* An interpreter for {sorts}. Run it with -e EXPR. In APLAN, value(e) gives the canonical value of e. */"
        ),
        "INCLUDE <gen_obj.ap>",
        _declaration("MARKS", _infix_marks()),
        _declaration("MARKS", [f"{FORM.name}(1)", "_minus(1)", *marks.values()]),
        _declaration("NAMES", [*_HELPER_NAMES, *systems.texts]),
        *systems.texts.values(),
        systems.show("_dispatch", systems.dispatch()),
        systems.show("_evaluate", _evaluation(constructors, operations, constants)),
        "_interpret := proc(mode)(",
        ";\n".join(f"  markcan('({sample}), mode)" for sample in [f"{FORM.name}(())", *samples]),
        ");",
        read_source(_HELPERS, COMMENTS).text.rstrip(),
        f"task := prn(value('({in_aplan(task)})));" if task else f'task := put("{_USAGE}\\n");',
    ]
    return "\n".join(parts) + "\n"


class _Systems:
    """The rewriting systems of a module, and the order in which each operation tries them."""

    def __init__(self, taken: set[str], operations: list[Operation]) -> None:
        self.texts: dict[str, str] = {}
        self._taken = taken
        built_in = FIXED_OPERATIONS | OPEN_OPERATIONS
        self._tried = {operation: ["_built_in"] if operation in built_in else [] for operation in operations}

    def add(self, equations: list[Equation]) -> None:
        """A label is split where it holds several operations, or where another's rules come between its own."""
        by_operation: dict[Operation, list[Equation]] = {}
        for equation in equations:
            by_operation.setdefault(operation_of(equation.left), []).append(equation)
        for operation, rules in by_operation.items():
            for label, run in groupby(rules, lambda rule: rule.label):
                name = unused_name(label, self._taken)
                self.texts[name] = self.show(name, run)
                self._tried[operation].append(name)

    def show(self, name: str, rules: Iterable[Equation]) -> str:
        return show_system(name, [rule.map(_without_prefix_minus) for rule in rules], frozenset(self._taken), lazy=True)

    def dispatch(self) -> Iterator[Equation]:
        """A system gives back what it has no rule for, and it has none for a value. So the systems can be chained."""
        for operation, names in self._tried.items():
            call = _call(*operation)
            result = _QUOTE(call)
            for name in names:
                result = Symbol(name)(result)
            yield Equation("", (), call, result)


def _terms(equations: list[Equation], task: Term | None) -> list[Term]:
    return [term for equation in equations for term in equation.terms] + ([task] if task else [])


def _infix_marks() -> list[str]:
    return [
        f'_{sign.word}(2,{_LOWEST_PRIORITY + 2 * sign.level + (head.name in _TIGHTER)},"{head.name}")'
        for (head, arity), sign in SIGNS.items()
        if arity == 2
    ]


def _prefix_marks(operations: list[Operation]) -> dict[str, str]:
    marks: dict[str, str] = {}
    for head, arity in operations:
        if (head, arity) not in SIGNS and not formed_by(head):
            marks[head.name] = f"{head.name}({'UNDEF' if head.name in marks else arity})"
    return marks


def _sort_tests(specification: Specification) -> Iterator[Equation]:
    value = Variable("a")
    for test, members in specification.tests.items():
        label = f"_{test.name}"
        for member in (*(specification.constructors[head].shape for head in members.constructors), *members.constants):
            yield Equation(label, (), test(member), ONE)
        for included, helper in [(members.integers, "isnum"), (members.naturals, "_natural"), (members.names, "_name")]:
            if included:
                yield Equation(label, (Symbol(helper)(value),), test(value), ONE)
        yield Equation(label, (), test(value), ZERO)


def _with_stop(equation: Equation) -> Equation:
    """So that the report of an exception shows the call."""
    if equation.right.head is not EXCEPTION:
        return equation
    return equation._replace(right=_STOP(_QUOTE(equation.left), *equation.right.args))


def _evaluation(
    constructors: list[Operation], operations: list[Operation], constants: Mapping[Term, Term]
) -> Iterator[Equation]:
    """Operands come first, and every constructor goes through Form."""
    for head, arity in [*constructors, *(operation for operation in operations if not formed_by(operation[0]))]:
        call = _call(head, arity)
        root = form_of(head) if (head, arity) in constructors else head
        yield Equation("", (), call, compound(root, tuple(map(_EVALUATE, call.args))))
    yield from (Equation("", (), name, value) for name, value in constants.items())
    yield Equation("", (), FORM(Variable("a")), _EVALUATE(Variable("a")))
    yield Equation("", (), Symbol("value")(Variable("a")), _EVALUATE(Variable("a")))
    yield Equation("", (), Variable("a"), Symbol("_leaf")(Variable("a")))


def _call(head: Symbol, arity: int) -> Term:
    return compound(head, tuple([Variable(f"a{number}") for number in range(1, arity + 1)]))


def _without_prefix_minus(root: Term) -> Term:
    return transform(root, lambda term: _PREFIX_MINUS(*term.args) if term.head is MINUS and not term.args[1:] else term)


def in_aplan(term: Term) -> str:
    """The text that a module reads as `term`."""
    return BRACKETED.show(_without_prefix_minus(term))


def translated(expression: str) -> str:
    """APLAN's text for an expression that is written as in a `.sort` file."""
    return in_aplan(NOTATION.read(Source(expression).whole()))


def _declaration(keyword: str, items: list[str]) -> str:
    return _wrapped(f"{keyword} {', '.join(items)};")


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 120, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)
