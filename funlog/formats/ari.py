"""Rewrite systems in the ARI format of the termination and confluence competitions."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import TypeAlias

from funlog.combinators import Choice, Extended, Ref
from funlog.engine.strategy import Strategy
from funlog.errors import ParseError, RuleError, Span, counted, printable, suggest
from funlog.evaluation.expressions import quote
from funlog.formats.ari_conditions import Outline, ReductSearch
from funlog.formats.queries import Query
from funlog.program import Language, Program
from funlog.resources.budget import charge
from funlog.resources.tuples import NamedTuple
from funlog.rules.rule import Rule, Where
from funlog.syntax.files import read_source
from funlog.syntax.notation import Notation, Piece, head_of, separated
from funlog.syntax.parser import Grammar, Token
from funlog.syntax.printer import STANDARD
from funlog.terms import Symbol, Term, Variable, compound, forms, subterms, transform

_GRAMMAR = Grammar(
    os.path.join(os.path.dirname(__file__), "ari.lark"),
    "start",
    "alone",
    mends={
        "(": "names and terms are S-expressions here: write (f a b) for f(a, b)",
        "|": "close the name with | on the same line",
        **dict.fromkeys(["fun", "rule"], "(format ...) comes first, and a declaration ends with ) before the next"),
        **dict.fromkeys(["VAR", "RULES"], "this is the older TPDB format; convert the file to ARI"),
    },
)
_COMMENTS = r"\|[^|\n]*\||(;.*)"
_FORMATS = ("TRS", "ETRS", "CTRS oriented")
_THEORIES = ("A", "C", "AC")
_SIMPLE_NAME = re.compile(r"(?![0-9])[\w~!@$%^&*+=<>.?/-]+")  # as in SMT-LIB
_LABEL = "rules"
_ITEMS_PER_RULE = 256

# Makes what stands for a rule without conditions whose right side has a variable that the left lacks.
Unbound: TypeAlias = Callable[[Term, Term, Span], Strategy]


class Function(NamedTuple):
    spelling: str
    arity: int
    theory: str


_Function = Function  # its name in the pickles of version 0.1


class _Equation(NamedTuple):
    left: Term
    right: Term
    conditions: list[tuple[Term, Term]]
    at: Span


class AriNotation(Notation):
    """S-expressions over the symbols of one file. An associative symbol prints nested, as ARI requires."""

    def __init__(self, functions: Mapping[Symbol, Function]) -> None:
        self._functions = functions

    @property
    def functions(self) -> Mapping[Symbol, Function]:
        return self._functions

    def read(self, span: Span) -> Term:
        builder = _Builder()
        term: Term = _GRAMMAR.parse(span, builder, "alone")
        _check_arities(builder.uses, self._functions)
        return term

    def atom(self, term: Term, precedence: int) -> str:
        if not isinstance(term, Symbol):
            return STANDARD.atom(term, 0)
        if term in self._functions:
            return self._functions[term].spelling
        return term.name if _SIMPLE_NAME.fullmatch(term.name) else f"|{printable(term.name)}|"

    def layout(self, term: Term, precedence: int) -> Sequence[Piece]:
        head, args = head_of(term), term.args
        if isinstance(head, forms.Marker):
            return STANDARD.layout(term, precedence)
        opening = f"({self.atom(head, 0)} " if args else f"({self.atom(head, 0)}"
        if len(args) > 2 and head in self._functions and "A" in self._functions[head].theory:
            return [*separated(opening, args[:-1], " " + opening, " "), (args[-1], 0), ")" * (len(args) - 1)]
        return separated(opening, args, " ", ")")


def load(path: str, program: Program, unbound: Unbound | None = None) -> Iterator[Query]:
    """A rule with a variable that nothing binds is refused, unless `unbound` can stand in for it."""
    builder = _Builder()
    _GRAMMAR.parse(read_source(path, _COMMENTS).whole(), builder)
    functions = builder.functions
    _check_arities(builder.uses, functions)
    rules = Choice(*_rules(builder.equations, functions, unbound))
    flat = [symbol for symbol, function in functions.items() if "A" in function.theory]
    orderless = [symbol for symbol, function in functions.items() if "C" in function.theory]
    program.declare_symbols(flat=flat, orderless=orderless)
    program.declare(_LABEL, Extended(rules) if flat else rules)
    program.extend(Language(AriNotation(functions)))
    return iter(())  # the format has no queries


def _check_arities(uses: Mapping[tuple[Symbol, int], Span], functions: Mapping[Symbol, Function]) -> None:
    for (symbol, count), at in sorted(uses.items(), key=lambda use: use[1].start):
        function = functions.get(symbol)
        if function is None and count:
            mend = suggest(at.text, [known.spelling for known in functions.values() if known.arity])
            problem = f"{at.text} has arguments, but it is not a declared function"
            raise ParseError(problem, at, mend or f"declare it in the .ari file: (fun {at.text} {count})")
        if function is not None and count != function.arity and not (count > 2 and "A" in function.theory):
            raise ParseError(f"{at.text} takes {counted(function.arity, 'argument')}, not {count}", at)


def _rules(
    equations: list[_Equation], functions: Mapping[Symbol, Function], unbound: Unbound | None
) -> Iterator[Strategy]:
    def renamed(term: Term, kind: type[Symbol | Variable]) -> Term:
        # A variable called Quote would capture the head that `quote` adds.
        found = _variables(term, functions)
        names: dict[Term, Term] = {v: kind("|Quote|" if v is forms.QUOTE else v.name) for v in found}
        return transform(term, lambda part: names.get(part, part))

    @cache
    def search() -> ReductSearch:
        sides = [Outline(renamed(e.left, Variable), renamed(e.right, Variable), bool(e.conditions)) for e in equations]
        return ReductSearch(Ref(_LABEL), sides)

    for equation in equations:
        charge(_ITEMS_PER_RULE)
        left = renamed(equation.left, Variable)
        extra = {*_variables(equation.right, functions)}.difference(subterms(equation.left))
        if extra and unbound and not equation.conditions:
            yield unbound(left, renamed(equation.right, Variable), equation.at)
            continue
        clauses = []
        for subject, target in _ordered_conditions(equation, functions):
            pattern = renamed(target, Variable)
            clauses.append(Where(pattern, search().towards(pattern), quote(renamed(subject, Symbol))))
        yield Rule(left, quote(renamed(equation.right, Symbol)), tuple(clauses), _LABEL, equation.at)


def _ordered_conditions(equation: _Equation, functions: Mapping[Symbol, Function]) -> list[tuple[Term, Term]]:
    """Each after those that bind its variables. A rule with a variable that nothing binds is refused."""

    def unbound(term: Term) -> list[Symbol]:
        return [variable for variable in _variables(term, functions) if variable not in bound]

    bound = set(_variables(equation.left, functions))
    waiting, ordered = list(equation.conditions), []
    while ready := next((condition for condition in waiting if not unbound(condition[0])), None):
        waiting.remove(ready)
        ordered.append(ready)
        bound.update(unbound(ready[1]))
    if free := unbound(waiting[0][0] if waiting else equation.right):
        problem = f"the variable {free[0].name} gets no value from the left side or a condition"
        raise RuleError(problem, equation.at, f"if it is a constant, declare it: (fun {free[0].name} 0)")
    return ordered


def _variables(term: Term, functions: Mapping[Symbol, Function]) -> list[Symbol]:
    return [part for part in subterms(term) if isinstance(part, Symbol) and part not in functions]


class _Builder:
    """The callbacks of ari.lark. Arities are checked afterwards, since a symbol may be declared after its use."""

    def __init__(self) -> None:
        self.functions: dict[Symbol, Function] = {}
        self.equations: list[_Equation] = []
        self.uses: dict[tuple[Symbol, int], Span] = {}  # where a name first has so many arguments
        self._format = ""

    def start(self, *declarations: None) -> None:
        pass

    def alone(self, term: Term) -> Term:
        return term

    def format(self, *words: Token) -> None:
        self._format = " ".join(words)
        if self._format not in _FORMATS:
            at = words[0].span._replace(end=words[-1].span.end)
            raise ParseError(f"the format {self._format} is not supported", at, f"use one of {', '.join(_FORMATS)}")

    def function(self, name: Token, arity: Token, theory: Token | None = None) -> None:
        symbol = _symbol(name)
        if symbol in self.functions:
            raise ParseError(f"{name} is declared twice", name.span, "remove one of the declarations")
        function = self.functions[symbol] = Function(str(name), _count(arity), str(theory or ""))
        if theory is None:
            return
        self._expect_format("ETRS", "a theory", theory.span)
        if theory not in _THEORIES:
            raise ParseError(f"unknown theory {theory}", theory.span, f"use one of {', '.join(_THEORIES)}")
        if function.arity != 2:
            raise ParseError(f"a symbol with the theory {theory} must take 2 arguments", arity.span)

    def opening(self, bracket: Token, keyword: Token) -> Span:
        return bracket.span._replace(end=keyword.span.end)

    def rule(self, at: Span, left: Term, right: Term, *extras: tuple[Term, Term] | None) -> None:
        conditions = [extra for extra in extras if extra]
        if conditions:
            self._expect_format("CTRS oriented", "a rule with conditions", at)
        self.equations.append(_Equation(left, right, conditions, at))

    def condition(self, subject: Term, pattern: Term) -> tuple[Term, Term]:
        return subject, pattern

    def cost(self, amount: Token) -> None:
        _count(amount)  # it matters to complexity analysis only

    def term(self, name: Token, *args: Term) -> Term:
        symbol = _symbol(name)
        self.uses.setdefault((symbol, len(args)), name.span)
        return compound(symbol, args) if args else symbol

    def _expect_format(self, wanted: str, feature: str, at: Span) -> None:
        if self._format != wanted:
            raise ParseError(f"{feature} is not part of the format {self._format}", at, f"write (format {wanted})")


def _symbol(name: Token) -> Symbol:
    if not name.isprintable():
        raise ParseError("this name holds an invisible character", name.span, "remove it")
    return Symbol(name.strip("|"))


def _count(digits: Token) -> int:
    if not re.fullmatch("[0-9]{1,9}", digits):
        raise ParseError(f"expected a count, not {digits}", digits.span)
    return int(digits)
