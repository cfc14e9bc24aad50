"""Specifications of the Rewrite Engines Competition (REC), by F. Durán and H. Garavel."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from funlog.combinators import Choice, Innermost, Ref
from funlog.errors import ParseError, RuleError, Span
from funlog.evaluation.expressions import quote
from funlog.formats.queries import Apply, Query
from funlog.program import Language, Program
from funlog.resources.limits import MAX_INCLUDE_NESTING
from funlog.resources.tuples import NamedTuple
from funlog.rules.rule import Rule, Where
from funlog.syntax.files import read_source
from funlog.syntax.literals import is_plain_name
from funlog.syntax.notation import Notation, Piece, head_of, separated
from funlog.syntax.parser import Grammar, Token
from funlog.syntax.printer import STANDARD
from funlog.terms import Symbol, Term, Variable, compound, forms, subterms, transform

_GRAMMAR = Grammar(os.path.join(os.path.dirname(__file__), "rec.lark"), "start", "alone")
_LABEL = "rules"
_NORMALISE = Innermost(Ref(_LABEL))


class Equation(NamedTuple):
    left: Term
    right: Term
    conditions: tuple[tuple[Term, Term, bool], ...]  # two sides, and whether they must be equal
    at: Span


class Specification(NamedTuple):
    includes: tuple[Token, ...]
    arities: dict[str, int]
    variables: list[str]
    equations: tuple[Equation, ...]
    terms: tuple[tuple[Term, Span], ...]


class RecNotation(Notation):
    """Prefix terms in which no name is special."""

    def read(self, span: Span) -> Term:
        term: Term = _GRAMMAR.parse(span, _Builder(), "alone")
        return term

    def atom(self, term: Term, precedence: int) -> str:
        bare = isinstance(term, Symbol) and (is_plain_name(term.name) or re.fullmatch(r"\w[\w'\"]*", term.name))
        return term.name if bare and isinstance(term, Symbol) else STANDARD.atom(term, 0)

    def layout(self, term: Term, precedence: int) -> Sequence[Piece]:
        head = head_of(term)
        if isinstance(head, forms.Marker):
            return STANDARD.layout(term, precedence)
        return separated(_opening(head), term.args, ", ", ")")


@lru_cache(maxsize=1024)
def _opening(head: Symbol) -> str:
    return RecNotation().atom(head, 0) + "("


def load(path: str, program: Program) -> Iterator[Query]:
    specifications = read_specifications(path)
    # An includer may use the variables of what it includes, unless it declares an operation of that name.
    variables: set[str] = set()
    rules = []
    for specification in specifications:
        variables = (variables - specification.arities.keys()) | set(specification.variables)
        rules += [_rule(equation, variables) for equation in specification.equations]
    program.declare(_LABEL, Choice(*rules))
    program.extend(Language(RecNotation()))
    for term, at in specifications[-1].terms:
        yield Apply(_NORMALISE, term, False, at)


def read_specifications(path: str) -> list[Specification]:
    """The file and all that it includes, each once, the included before the includer."""
    loaded: dict[str, Specification] = {}

    def visit(name: str, chain: list[str], at: Span | None) -> None:
        source = read_source(name, r"(#.*)", at)
        identity = os.path.realpath(name)
        if identity in chain or len(chain) > MAX_INCLUDE_NESTING:
            raise ParseError(f"circular include: {name} is already being read", at)
        if identity in loaded:
            return
        if meta := re.search(r"^[^\S\n]*(META)[^\S\n]*(?:#.*)?$", source.text, re.MULTILINE):
            problem = "a META section is an awk script, which is never run"
            raise ParseError(problem, Span(source, *meta.span(1)), "put the terms that it prints under EVAL")
        specification: Specification = _GRAMMAR.parse(source.whole(), _Builder())
        for included in specification.includes:
            visit(_included_file(os.path.dirname(name), included), [*chain, identity], included.span)
        loaded[identity] = specification

    visit(path, [], None)
    return list(loaded.values())


def _included_file(folder: str, name: str) -> str:
    wanted = f"{name.lower()}.rec"
    if not os.path.exists(os.path.join(folder, wanted)):
        wanted = next((entry for entry in sorted(os.listdir(folder or ".")) if entry.lower() == wanted), wanted)
    return os.path.join(folder, wanted)


def _rule(equation: Equation, variables: set[str]) -> Rule:
    def names(*terms: Term) -> set[str]:
        return {part.name for term in terms for part in subterms(term) if isinstance(part, Symbol)} & variables

    if isinstance(equation.left, Symbol) and equation.left.name in variables:
        raise RuleError("a left side cannot be a lone variable", equation.at)
    sides = [side for first, second, _ in equation.conditions for side in (first, second)]
    if unbound := names(equation.right, *sides) - names(equation.left):
        raise RuleError(f"the variable {min(unbound)} does not occur on the left side", equation.at)
    clauses = []
    for number, (first, second, equal) in enumerate(equation.conditions):
        value, other = f"left#{number}", f"right#{number}"
        unequal = forms.GUARDED(Variable(other), forms.UNEQUAL(Symbol(value), Symbol(other)))
        clauses.append(Where(Variable(value), _NORMALISE, quote(first)))
        clauses.append(Where(Variable(value) if equal else unequal, _NORMALISE, quote(second)))
    left = transform(equation.left, lambda t: Variable(t.name) if isinstance(t, Symbol) and t.name in variables else t)
    return Rule(left, quote(equation.right), tuple(clauses), _LABEL, equation.at)


class _Written(NamedTuple):
    term: Term
    first: Token


class _Builder:
    """The callbacks of rec.lark."""

    def start(
        self,
        name: Token,
        includes: tuple[Token, ...],
        sorts: object,
        constructors: dict[str, int],
        operations: dict[str, int],
        variables: list[str],
        equations: tuple[Equation, ...],
        terms: tuple[tuple[Term, Span], ...],
    ) -> Specification:
        return Specification(includes, constructors | operations, variables, equations, terms)

    def includes(self, *items: object) -> tuple[object, ...]:
        return items

    sorts = rules = terms = includes

    def operations(self, *operations: tuple[str, int]) -> dict[str, int]:
        return dict(operations)

    def operation(self, name: Token, *sorts: Token) -> tuple[str, int]:
        return name, len(sorts) - 1

    def variables(self, *declarations: tuple[Token, ...]) -> list[str]:
        return [name for names in declarations for name in names]

    def declaration(self, *names: Token) -> tuple[Token, ...]:
        return names[:-1]

    def rule(self, left: _Written, right: _Written, *conditions: tuple[Term, Term, bool]) -> Equation:
        return Equation(left.term, right.term, conditions, left.first.span)

    def equal(self, left: _Written, right: _Written) -> tuple[Term, Term, bool]:
        return left.term, right.term, True

    def unequal(self, left: _Written, right: _Written) -> tuple[Term, Term, bool]:
        return left.term, right.term, False

    def evaluated(self, written: _Written) -> tuple[Term, Span]:
        return written.term, written.first.span

    def alone(self, written: _Written) -> Term:
        return written.term

    def term(self, name: Token, *args: _Written) -> _Written:
        symbol = Symbol(str(name))
        return _Written(compound(symbol, tuple([item.term for item in args])) if args else symbol, name)
