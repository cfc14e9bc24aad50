"""Checks the variables of patterns and right sides when a rule is declared."""

from __future__ import annotations

from typing import NoReturn

from funlog.errors import RuleError, Span, counted
from funlog.evaluation.builtins import BUILTINS, LAZY_FORMS
from funlog.evaluation.expressions import Kind, is_variable_head
from funlog.resources.tuples import NamedTuple
from funlog.syntax.reader import locate
from funlog.terms import Arity, Symbol, Term, Variable, forms, subterms

_NOUNS = {Kind.TERM: "a single term", Kind.SEQUENCE: "a sequence", Kind.CONTEXT: "a context"}
_WRAPPED_AT = {forms.NAMED: 1, forms.GUARDED: 0, forms.TESTED: 0, forms.OPTIONAL: 0, forms.DEFAULT: 0}
_INSTEAD: dict[Symbol, str] = {
    forms.RULE: "to apply a rule here, add the clause where y_ := (left :> right) @ term, and write y",
    forms.GUARDED: "put the guard after the whole side; where y_ := strategy @ term gives a value that it can test",
    forms.EITHER: "write || for or; for several results, write several rules",
}


def arity_of(pattern: Term) -> Arity:
    while pattern.head in _WRAPPED_AT:
        pattern = pattern.args[_WRAPPED_AT[pattern.head]]
    return pattern.arity if isinstance(pattern, Variable) else Arity.ONE


def is_sequence(pattern: Term) -> bool:
    return arity_of(pattern) is not Arity.ONE


def optional_in(pattern: Term) -> Term | None:
    """The `x_.` or `x_:d` that `pattern` is, but for its names, tests and guards."""
    while pattern.head in _WRAPPED_AT:
        if pattern.head is forms.OPTIONAL or pattern.head is forms.DEFAULT:
            return pattern
        pattern = pattern.args[_WRAPPED_AT[pattern.head]]
    return None


def is_required(pattern: Term) -> bool:
    """Whether `pattern` needs at least one argument."""
    return arity_of(pattern) is not Arity.ANY and optional_in(pattern) is None


def subpatterns(pattern: Term) -> tuple[Term, ...]:
    if pattern.head in _WRAPPED_AT:
        return (pattern.args[_WRAPPED_AT[pattern.head]],)
    return pattern.args[1:] if pattern.head in (forms.INSIDE, forms.OPTION) else pattern.args


def plain_name(term: Term) -> Term:
    """`is_prime` reads as a variable with a head test. Where no variable can stand, it is a name."""
    return Symbol(str(term)) if isinstance(term, Variable) and term.name and term.head_test else term


class _Use(NamedTuple):
    kind: Kind
    written: Term


class Scope:
    """The variables of one rule, gathered pattern by pattern."""

    def __init__(self, at: Span | None) -> None:
        self._at = at
        self._uses: dict[str, _Use] = {}
        self.bound: frozenset[str] = frozenset()  # in every match of the patterns so far

    @property
    def kinds(self) -> dict[str, Kind]:
        return {name: use.kind for name, use in self._uses.items()}

    def add_pattern(self, pattern: Term) -> None:
        self._expect_one_term(pattern, "a whole pattern")
        binds: dict[Term, frozenset[str]] = {}
        for part in subterms(pattern, subpatterns):
            inner = [binds[child] for child in subpatterns(part)]
            if part.head is forms.EITHER:
                binds[part] = frozenset.intersection(*inner)
            else:
                binds[part] = frozenset(self._declare(part)).union(*inner)
            self._check_form(part)
        self.bound |= binds[pattern]
        seen = set()
        waiting = [(pattern, self.bound)]
        while waiting:
            part, visible = entry = waiting.pop()
            if entry in seen:
                continue
            seen.add(entry)
            if part.head is forms.GUARDED:
                self.check_expression(part.args[1], "/;", visible)
            for child in subpatterns(part):
                waiting.append((child, visible | binds[child] if part.head is forms.EITHER else visible))

    def _declare(self, part: Term) -> list[str]:
        if isinstance(part, Variable):
            name, use = part.name, _Use(Kind.TERM if part.arity is Arity.ONE else Kind.SEQUENCE, part)
        elif part.head is forms.NAMED:
            symbol = part.args[0]
            if not isinstance(symbol, Symbol):
                self._refuse(symbol, f"{symbol} cannot name a pattern")
            name, use = symbol.name, _Use(Kind.SEQUENCE if is_sequence(part) else Kind.TERM, symbol)
        elif part.head is forms.INSIDE:
            variable = part.args[0]
            if not isinstance(variable, Variable) or variable is not Variable(variable.name):
                self._refuse(variable, "a context variable has one underscore and no head test")
            name, use = variable.name, _Use(Kind.CONTEXT, variable)
        else:
            return []
        if not name:
            return []
        first = self._uses.setdefault(name, use)
        if first.kind is not use.kind:
            earlier = locate(self._at, first.written)
            place = f"at column {earlier.column}" if earlier else "elsewhere"
            problem = f"{name} is {_NOUNS[use.kind]} here but {_NOUNS[first.kind]} {place}"
            self._refuse(use.written, problem, f"rename one of them, or write {first.written} in both places")
        return [name]

    def _check_form(self, part: Term) -> None:
        head = part.head
        if head is forms.EITHER or head is forms.INSIDE:
            for child in subpatterns(part):
                self._expect_one_term(child, "an alternative" if head is forms.EITHER else "the inside of a context")
        elif head is forms.ANY_HEAD:
            self._expect_one_term(part.args[0], "a head")
        elif head is forms.OPTIONAL or head is forms.DEFAULT:
            self._check_optional(part)
        elif head in (forms.RULE, forms.THEN, forms.PLUG):
            self._refuse(part, f"{head.name} cannot be part of a pattern")

    def _check_optional(self, optional: Term) -> None:
        variable = optional.args[0]
        assert isinstance(variable, Variable)
        if variable.arity is not Arity.ONE:
            mend = f"for a sequence that may be empty, write {Variable(variable.name, Arity.ANY, variable.head_test)}"
            self._refuse(variable, f"{variable} is a sequence, but only a single argument can be optional", mend)
        inner = [part for default in optional.args[1:] for part in subterms(default)]
        if any(isinstance(part, Variable) or isinstance(part.head, forms.Marker) for part in inner):
            mend = f"to give a pattern a name, write {variable.name or 'x'}: {optional.args[1]}"
            self._refuse(variable, f"the default of {variable} must be a term without variables", mend)

    def _expect_one_term(self, pattern: Term, role: str) -> None:
        if optional := optional_in(pattern):
            self._refuse(optional.args[0], f"{optional} is an optional argument, but here it is {role}")
        if is_sequence(pattern):
            self._refuse(pattern, f"{role} must be one term, but {pattern} is a sequence", f"write [{pattern}]")

    def check_expression(self, expression: Term, after: str, visible: frozenset[str] | None = None) -> None:
        """Checks a guard or right side. It follows the sign `after` in the source."""
        kinds = self.kinds
        visible = self.bound if visible is None else visible

        def use(symbol: Term, *allowed: Kind) -> None:
            if not isinstance(symbol, Symbol) or symbol.name not in kinds:
                return
            kind = kinds[symbol.name]
            if symbol.name not in visible:
                problem = f"{symbol} is bound by only some of the alternatives"
                self._refuse(symbol, problem, "bind it in each, or write separate rules", after)
            if kind not in allowed:
                mend = {Kind.SEQUENCE: f"write [{symbol}]", Kind.CONTEXT: f"fill its hole: {symbol}<...>"}.get(kind)
                self._refuse(symbol, f"{symbol} is {_NOUNS[kind]}, but {_NOUNS[allowed[0]]} is due here", mend, after)

        use(expression, Kind.TERM)
        for part in subterms(expression):
            head, args = part.head, part.args
            if isinstance(part, Variable):
                self._refuse(part, f"{part} is a pattern, but a value is due here", _value_for(part, kinds), after)
            if head is None:
                continue
            arity = BUILTINS[head].arity if head in BUILTINS else LAZY_FORMS.get(head)
            if head is forms.PLUG:
                if str(args[0]) not in kinds:
                    self._refuse(args[0], f"{args[0]} is not a context variable of this rule", None, after)
                use(args[0], Kind.CONTEXT)
                args, arity = args[1:], 1
            elif head is forms.OPTION:
                args, arity = args[1:], None
            elif isinstance(head, forms.Marker):
                self._refuse(part, f"{head.name} cannot be part of a guard or right side", _INSTEAD.get(head), after)
            elif is_variable_head(head, kinds):
                use(head, Kind.TERM)
                arity = None
            elif head in LAZY_FORMS and arity not in (None, len(args)) and not _is_under_quote(part, expression):
                self._refuse(part, f"{head} takes {counted(arity or 0, 'argument')}, not {len(args)}", None, after)
            for argument in args:
                use(argument, Kind.TERM, *([Kind.SEQUENCE] if arity is None else []))

    def _refuse(self, culprit: Term, problem: str, mend: str | None = None, after: str = "") -> NoReturn:
        raise RuleError(problem, locate(self._at, culprit, after=after), mend)


def _value_for(variable: Variable, kinds: dict[str, Kind]) -> str:
    as_symbol = f"for a name with an underscore, write `{variable}`"
    if variable.name not in kinds:
        return as_symbol
    if variable.head_test is None:
        return f"write {variable.name}"
    return f"write {variable.name}: a variable's name ends at the underscore, and a head test follows; {as_symbol}"


def _is_under_quote(part: Term, expression: Term) -> bool:
    quotes = (term for term in subterms(expression) if term.head is forms.QUOTE and len(term.args) == 1)
    return any(part in subterms(quote.args[0]) for quote in quotes)
