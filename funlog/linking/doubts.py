"""Finds what is legal in a rule, but can hardly be meant."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import cached_property

from funlog.errors import Span, counted, suggest
from funlog.evaluation.builtins import ARITHMETIC, LAZY_FORMS
from funlog.evaluation.expressions import Environment
from funlog.evaluation.library import library
from funlog.matching.patterns import ATOM_KINDS
from funlog.matching.variables import Scope, is_required, optional_in, subpatterns
from funlog.resources.tuples import NamedTuple
from funlog.syntax.reader import locate
from funlog.terms import (
    FREE,
    LIST,
    Boolean,
    Number,
    String,
    Symbol,
    Term,
    Theory,
    Variable,
    compound,
    fold,
    forms,
    subterms,
)

_KIND_FOR = {
    **{kind.name.lower(): kind.name for kind in ATOM_KINDS},
    **{"int": "Integer", "float": "Real", "fraction": "Rational", "str": "String", "bool": "Boolean", "list": "List"},
}
_FUNCTION_FOR = {"len": "Length", "pow": "Power", "sum": "Plus", "even": "EvenQ", "odd": "OddQ", "type": "Head"}
_ORDERINGS = (forms.LESS, forms.LESS_EQUAL, forms.GREATER, forms.GREATER_EQUAL)
_NUMBER_TESTS = tuple(map(Symbol, ("IntegerQ", "NumberQ", "EvenQ", "OddQ")))
_SNAKE_CASE = re.compile(r"[a-z][a-z0-9]+_[a-z][a-z0-9_]+|[A-Z][A-Z0-9]+_[A-Z][A-Z0-9_]+")
_APPLY, _SEQUENCE = Symbol("Apply"), Symbol("Sequence")


class Doubt(NamedTuple):
    problem: str
    at: Span | None
    mend: str
    unless_head: Symbol | None = None  # there is no doubt if the subject or a rule has a term with this head
    if_symbol: Symbol | None = None  # there is one only if the subject or a rule has this symbol

    def stands(self, heads: set[Symbol], atoms: set[Term]) -> bool:
        """Given the heads and atoms of the subject and the rules."""
        if self.unless_head in heads or (self.if_symbol and self.if_symbol not in atoms):
            return False
        # Who has terms such as int(3) may well have bool(...) in another subject.
        return not (_is_like_a_kind(self.unless_head) and any(map(_is_like_a_kind, heads)))


def _is_like_a_kind(head: Symbol | None) -> bool:
    return head is not None and head is not LIST and head.name.lower() in _KIND_FOR


def names_in(expression: Term) -> Iterator[str]:
    return (root.name for part in subterms(expression) if isinstance(root := part.head or part, Symbol))


def _misspelled_kind(name: str) -> str | None:
    from difflib import get_close_matches

    return next(iter(get_close_matches(name, [kind.name for kind in ATOM_KINDS], cutoff=0.85)), None)


class Doubts:
    """Those about one rule. `patterns` are its left side and those of its clauses, which also use the names `used`."""

    def __init__(
        self, environment: Environment, at: Span, patterns: list[Term], right: Term | None, used: Iterable[str] = ()
    ) -> None:
        self._theory = environment.theory
        self._functions = environment.functions
        self._patterns = patterns
        self._right = right
        self._used = used
        self._at = at

    def __iter__(self) -> Iterator[Doubt]:
        patterns, right = self._patterns, self._right
        for part in (part for pattern in patterns for part in subterms(pattern, subpatterns)):
            if isinstance(part, Variable) and part.head_test:
                yield from self._head_test(part, part.head_test)
            elif part.head is forms.GUARDED:
                yield from self._guard(part.args[1], self._variables)
            elif part.head in self._theory.identities:
                yield from self._identity(part)
        if right is not None:
            yield from self._spliced_list(right)
            if len(patterns) == 1 and self._theory.flat:
                yield from self._lone_argument(patterns[0], right)

    @cached_property
    def _variables(self) -> set[str]:
        scope = Scope(self._at)
        for pattern in self._patterns:
            scope.add_pattern(pattern)
        return set(scope.kinds)

    def _is_used(self, name: str) -> bool:
        terms = self._patterns if self._right is None else [*self._patterns, self._right]
        return name in self._used or any(name in names_in(term) for term in terms)

    def _head_test(self, variable: Variable, test: Symbol) -> Iterator[Doubt]:
        name, blanks = variable.name, variable.arity.value
        if test in ATOM_KINDS or test.name in _KIND_FOR.values():
            return
        evidence = None
        if kind := _KIND_FOR.get(test.name.lower()):
            mend = f"write {name}{blanks}{kind}"
        elif test.name[0].isdigit() and name:
            mend = f"for a variable, write {name}{test.name}{blanks}; for a symbol, write `{variable}`"
        elif kind := _misspelled_kind(test.name):
            mend = f"write {name}{blanks}{kind}"
        elif name and blanks == "_" and not self._is_used(name):
            mend = f"for the symbol of that name, write `{variable}`"
            evidence = None if _SNAKE_CASE.fullmatch(str(variable)) else Symbol(str(variable))
        else:
            return
        problem = f"{variable} matches only terms with the head {test}, and neither the rules nor the subject have one"
        yield Doubt(problem, locate(self._at, variable), mend, unless_head=test, if_symbol=evidence)

    def _guard(self, guard: Term, variables: set[str]) -> Iterator[Doubt]:
        """Looks at the places where only a truth value, a number or a string is of any use."""
        waiting = [guard]
        while waiting:
            part = waiting.pop()
            head, args = part.head, part.args
            root = head or part
            if head in (forms.AND, forms.OR, forms.NOT, *_ORDERINGS, *_NUMBER_TESTS) or head in ARITHMETIC:
                waiting += reversed(args)
            elif head is forms.IF:
                waiting += args[:1]
            elif head in (forms.EQUAL, forms.UNEQUAL):
                if any(isinstance(side, Number | String | Boolean) for side in args):
                    waiting += reversed(args)
                else:
                    yield from (doubt for side in args for doubt in self._compared(side, variables))
                continue
            if not isinstance(root, Symbol) or isinstance(root, forms.Marker) or root.name in variables:
                continue
            if doubt := self._valueless(part, root, variables):
                yield doubt

    def _compared(self, side: Term, variables: set[str]) -> Iterator[Doubt]:
        """Any term can be compared with another, so only a head that is named like a function is in doubt."""
        head = side.head
        if head is None or head.name in variables or not self._meant(head):
            return
        if doubt := self._valueless(side, head, variables):
            yield doubt._replace(unless_head=head)

    def _valueless(self, part: Term, root: Symbol, variables: set[str]) -> Doubt | None:
        if part.head is None:
            problem = f"{root} is not a variable of this rule, so the guard can do nothing with it"
            mend = suggest(root.name, [*variables, "True", "False"]) or f"bind it in the pattern, as {root}_"
        elif root in LAZY_FORMS or root in self._theory.identities:
            return None
        elif function := self._functions.get(root):
            if function.arity in (None, len(part.args)):
                return None
            wanted = counted(function.arity or 0, "argument")
            problem, mend = f"{root} takes {wanted}, so with {len(part.args)} it is not called", f"give {root} {wanted}"
        else:
            problem, mend = f"{root} is not a function, so the guard gets no value from it", self._function_for(root)
        return Doubt(problem, locate(self._at, root, after="/;"), mend)

    def _meant(self, name: Symbol) -> Symbol | None:
        known = {symbol.name.lower(): symbol for symbol in [*library(FREE), *self._functions, *LAZY_FORMS]}
        return known.get(_FUNCTION_FOR.get(name.name, name.name).lower())

    def _function_for(self, name: Symbol) -> str:
        meant = self._meant(name)
        if meant is None:
            return "register a function with DeclareFunction; to use rules, write where y_ := Innermost(r) @ f(x)"
        if meant in self._functions or meant in LAZY_FORMS:
            return f"write {meant}"
        switch = 'switch it on with include <functions>, or Program(include=["functions"])'
        return switch if meant is name else f"write {meant}, and {switch}"

    def _identity(self, pattern: Term) -> Iterator[Doubt]:
        head, args, theory = pattern.head, pattern.args, self._theory
        assert head is not None
        identity, is_flat = theory.identities[head], head in theory.flat
        dropped = args if is_flat else args[1:] if len(args) == 2 and is_required(args[0]) else ()
        if identity in dropped:
            problem = f"{pattern} never matches, since terms drop {identity} there"
            yield Doubt(problem, locate(self._at, identity.head or identity), f"leave {identity} out, or the rule")
        elif not is_flat and len(args) == 2 and (first := optional_in(args[0])) and first.head is forms.OPTIONAL:
            problem = f"{identity} is an identity of {head} only on the right, but {first} takes it on the left"
            variable = first.args[0]
            yield Doubt(
                problem, locate(self._at, variable), f"write {variable}, or {variable}:{identity} if it is meant"
            )

    def _lone_argument(self, left: Term, right: Term) -> Iterator[Doubt]:
        """A rule such as `s(x_) :> x`, which seems to take a flat symbol off a single argument."""
        left = Theory(self._theory.flat).canonical(left)
        lone = [part for part in subterms(left) if part.head in self._theory.flat and _is_lone_variable(part.args)]

        def unwrapped(part: Term, args: list[Term]) -> Term:
            if isinstance(part, Variable):
                return Symbol(part.name) if part.name else part
            return part if part.head is None else args[0] if part in lone else compound(part.head, tuple(args))

        if lone and fold(left, unwrapped) is right:
            head, [variable] = lone[0].head, lone[0].args
            problem = f"{head} is flat, so {variable} takes all its arguments as one term, and nothing changes"
            mend = f"add the guard /; Head({unwrapped(variable, [])}) != {head} to take only a single argument"
            yield Doubt(problem, locate(self._at, variable), mend)

    def _spliced_list(self, right: Term) -> Iterator[Doubt]:
        if any(part.head is _APPLY and part.args[:1] == (_SEQUENCE,) for part in subterms(right)):
            mend = "add the clause where [items___] := Id @ list, and write items"
            yield Doubt("Apply(Sequence, list) is only a term here", locate(self._at, _APPLY, after=":>"), mend)


def _is_lone_variable(args: tuple[Term, ...]) -> bool:
    return len(args) == 1 and isinstance(args[0], Variable) and args[0] is Variable(args[0].name)
