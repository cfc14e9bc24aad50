"""Reads strategies and rules from text."""

from __future__ import annotations

from functools import lru_cache
from importlib import import_module

from funlog.combinators import Choice, Compose, Fail, Id, Ref
from funlog.engine.strategy import COMBINATORS, Strategy, too_nested
from funlog.errors import FunLogError, ParseError, RuleError, Span
from funlog.limits import MAX_STRATEGY_NESTING
from funlog.matching.variables import Scope, plain_name
from funlog.program import Program, program_or_default
from funlog.rules.rule import Rule, Where
from funlog.syntax.literals import is_plain_name
from funlog.syntax.printer import OPERATORS, STANDARD
from funlog.syntax.reader import as_span, locate, read_expression
from funlog.terms import String, Symbol, Term, Variable, forms, subterms

_CONSTANTS = {"Id": Id, "Fail": Fail}
# Combinators of packages that are imported only when they are needed.
_PACKAGES = {
    **dict.fromkeys(["Markov", "MarkovReturn", "Production"], "funlog.markov"),
    **dict.fromkeys(["DeadEnd", "FirstOf", "Within"], "funlog.unify"),
    **dict.fromkeys(["FreeOf", "Reducts"], "funlog.formats.ari_reducts"),
}


def label_or_strategy(text: str, program: Program | None = None) -> Strategy:
    """A declared label first, then strategy text, and else a label that may be declared later."""
    if text in program_or_default(program)._definitions or (is_plain_name(text) and text not in _CONSTANTS):
        return Ref(text)
    try:
        return read_strategy(text)
    except FunLogError:
        if not text.strip() or any(sign in text for sign in '()[]|>∘"`=_→'):
            raise
        return Ref(text)


def read_strategy(text: str | Span) -> Strategy:
    return _read_short(text) if isinstance(text, str) and len(text) < 2000 else _read(text)


def _read(text: str | Span) -> Strategy:
    span = as_span(text)
    return to_strategy(read_expression(span), span)


_read_short = lru_cache(maxsize=256)(_read)


def to_strategy(syntax: Term, at: Span | None, nesting: int = 0) -> Strategy:
    if nesting > MAX_STRATEGY_NESTING:
        raise too_nested().located(at)

    def read(part: Term) -> Strategy:
        return to_strategy(part, at, nesting + 1)

    head = syntax.head
    if head is forms.RULE:
        return to_rule(syntax, at, nesting=nesting)
    if head is forms.EITHER or head is forms.THEN:
        operands = []
        while syntax.head is head:
            operands.append(read(syntax.args[0]))
            syntax = syntax.args[1]
        return (Choice if head is forms.EITHER else Compose)(*operands, read(syntax))
    if isinstance(syntax, Symbol) and syntax.name in _CONSTANTS:
        return _CONSTANTS[syntax.name]
    if name := label_in(syntax):
        return Ref(name, at=at)
    call = as_call(syntax)
    if call is None:
        mend = 'write a rule as left :> right, and an unusual label in quotes: "β-elim"'
        raise ParseError(f"{STANDARD.show(syntax, limit=60)} is not a strategy", locate(at, syntax), mend)
    name, arguments = call
    if name in _PACKAGES:
        import_module(_PACKAGES[name])
    if name not in COMBINATORS:
        # The rules of unification are written `Clash()`, which leaves their names free as labels.
        if not arguments and isinstance(rule := vars(import_module("funlog.unify")).get(name), Strategy):
            return rule
        return Ref(name, *map(read, arguments), at=at)
    options = {str(item.args[0]): item.args[1] for item in arguments if item.head is forms.OPTION}
    try:
        return COMBINATORS[name].from_syntax(
            [item for item in arguments if item.head is not forms.OPTION], options, read
        )
    except TypeError:
        raise RuleError(f"these arguments do not fit {name}", locate(at, syntax), f"write {_usage(name)}") from None
    except FunLogError as error:
        raise error.located(locate(at, syntax)) from None


def label_in(syntax: Term) -> str | None:
    syntax = plain_name(syntax)
    return syntax.name if isinstance(syntax, Symbol) else syntax.value if isinstance(syntax, String) else None


def as_call(syntax: Term) -> tuple[str, tuple[Term, ...]] | None:
    """The name and arguments of `name(...)`."""
    head, arguments = syntax.head, syntax.args
    if head is None or isinstance(head, forms.Marker) or head in OPERATORS:
        return None
    return head.name, arguments


def to_rule(syntax: Term, at: Span | None, label: str | None = None, nesting: int = 0) -> Rule:
    """Each guard moves to the pattern before it, or to the first later one that binds all its variables."""
    if syntax.head is not forms.RULE:
        raise ParseError("this is not a rule", at, "a rule is written left :> right")
    left, right, *clauses = syntax.args
    left, guards = _without_guards(left)
    right, more = _without_guards(right)
    stages = [(left, guards + more)]
    subjects = []
    for clause in clauses:
        (pattern, guards), (subject, more) = _without_guards(clause.args[0]), _without_guards(clause.args[2])
        stages.append((pattern, guards + more))
        subjects.append(subject)
    patterns = _with_guards(stages, at)
    strategies = [to_strategy(clause.args[1], at, nesting + 1) for clause in clauses]
    return Rule(patterns[0], right, tuple(map(Where, patterns[1:], strategies, subjects)), label, at)


def _without_guards(syntax: Term) -> tuple[Term, list[Term]]:
    guards = []
    while syntax.head is forms.GUARDED:
        syntax, guard = syntax.args
        guards.append(guard)
    return syntax, guards[::-1]


def _with_guards(stages: list[tuple[Term, list[Term]]], at: Span | None) -> list[Term]:
    first_bound: dict[str, int] = {}
    if len(stages) > 1:
        scope = Scope(at)
        for index, (pattern, _) in enumerate(stages):
            scope.add_pattern(pattern)
            first_bound = dict.fromkeys(scope.kinds, index) | first_bound
    patterns = [pattern for pattern, _ in stages]
    for index, (_, guards) in enumerate(stages):
        for guard in guards:
            names = [name.name for part in subterms(guard) if isinstance(name := part.head or part, Symbol | Variable)]
            due = max([index, *(first_bound.get(name, 0) for name in names)])
            patterns[due] = forms.GUARDED(patterns[due], guard)
    return patterns


def _usage(name: str) -> str:
    from inspect import signature

    parameters = signature(COMBINATORS[name]).parameters.values()
    shown = [
        p.name if p.default is p.empty else f"{p.name}=..." for p in parameters if p.name not in ("label", "program")
    ]
    return f"{name}({', '.join(shown)})"
