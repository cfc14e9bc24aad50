"""Reads strategies and rules from text."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache

from funlog.combinators import COMBINATORS, Choice, Compose, Fail, Id, Ref
from funlog.engine.strategy import Strategy, too_nested
from funlog.errors import FunLogError, ParseError, RuleError, Span
from funlog.linking import bundled
from funlog.matching.variables import Scope, plain_name
from funlog.program import Named, Program, program_or_default
from funlog.resources.limits import MAX_STRATEGY_NESTING
from funlog.rules.rule import Rule, Where
from funlog.syntax.literals import is_plain_name
from funlog.syntax.printer import OPERATORS, STANDARD
from funlog.syntax.reader import as_span, locate, read_expression
from funlog.terms import String, Symbol, Term, Variable, forms, subterms

_UNSHOWN = ("label", "program", "surplus")
_CONSTANTS = {"Id": Id, "Fail": Fail}


def label_or_strategy(text: str, program: Program | None = None) -> Strategy:
    """A declared label first, then strategy text, and else a label that may be declared later."""
    if text in program_or_default(program).definitions:
        return Ref(text)
    if is_plain_name(text) and text not in _CONSTANTS:
        return _named(Symbol(text), None, program) or Ref(text)
    try:
        return read_strategy(text, program)
    except FunLogError:
        if not text.strip() or any(sign in text for sign in '()[]|>∘"`=_→'):
            raise
        return Ref(text)


def read_strategy(text: str | Span, program: Program | None = None) -> Strategy:
    if isinstance(text, str) and len(text) < 2000 and not program_or_default(program).strategy_names:
        return _read_short(text)
    span = as_span(text)
    return to_strategy(read_expression(span), span, program)


@lru_cache(maxsize=256)
def _read_short(text: str) -> Strategy:
    return read_strategy(as_span(text), Program())


def to_strategy(syntax: Term, at: Span | None, program: Program | None = None, nesting: int = 0) -> Strategy:
    if nesting > MAX_STRATEGY_NESTING:
        raise too_nested().located(at)
    parts: dict[Term, Strategy] = {}

    def read(part: Term) -> Strategy:
        return parts.get(part) or parts.setdefault(part, to_strategy(part, at, program, nesting + 1))

    head = syntax.head
    if head is forms.RULE:
        return to_rule(syntax, at, None, program, nesting)
    if head is forms.EITHER or head is forms.THEN:
        operands = []
        while syntax.head is head:
            operands.append(read(syntax.args[0]))
            syntax = syntax.args[1]
        return (Choice if head is forms.EITHER else Compose)(*operands, read(syntax))
    if isinstance(syntax, Symbol) and syntax.name in _CONSTANTS:
        return _CONSTANTS[syntax.name]
    if name := label_in(syntax):
        return _named(syntax, at, program) or Ref(name, at=at)
    call = as_call(syntax)
    if call is None:
        mend = 'write a rule as left :> right, and an unusual label in quotes: "β-elim"'
        raise ParseError(f"{STANDARD.show(syntax, limit=60)} is not a strategy", locate(at, syntax), mend)
    name, arguments = call
    meaning = meaning_of(name, program, empty_call=not arguments)
    if not isinstance(meaning, type):
        return meaning if meaning and not arguments else Ref(name, *map(read, arguments), at=at)
    label = None
    if name not in COMBINATORS and arguments:
        with suppress(FunLogError):
            label = Ref(name, *map(read, arguments), at=at)
    try:
        made = _applied(meaning, arguments, read)
    except FunLogError as error:
        if label is None:
            raise error.located(locate(at, syntax)) from None
        return label  # which may yet be declared
    return made._replace(as_label=label) if label else made


def meaning_of(name: str, program: Program | None, *, empty_call: bool = False) -> Named | None:
    """The combinator or rule that a name stands for where it is no label."""
    own = program_or_default(program).strategy_names
    return COMBINATORS.get(name) or own.get(name) or bundled.meaning(name, empty_call=empty_call)


def _named(syntax: Term, at: Span | None, program: Program | None) -> Strategy | None:
    """The strategy that prints as this bare name, if there is one."""
    name = str(plain_name(syntax))
    meaning = program_or_default(program).strategy_names.get(name) or bundled.CONSTANTS.get(name)
    if isinstance(meaning, Strategy) and str(meaning) == name:
        return meaning._replace(as_label=Ref(name, at=at))
    return None


def _applied(combinator: type[Strategy], arguments: Sequence[Term], read: Callable[[Term], Strategy]) -> Strategy:
    options = {str(item.args[0]): item.args[1] for item in arguments if item.head is forms.OPTION}
    try:
        return combinator.from_syntax([item for item in arguments if item.head is not forms.OPTION], options, read)
    except TypeError:
        raise misfit(combinator) from None


def in_program(strategy: Strategy, program: Program) -> Strategy:
    """`strategy` with its names as `program` has them now, which may be later than the text was read."""
    labels, names = program.definitions, program.strategy_names
    if not names and labels.keys().isdisjoint(bundled.NAMES) and labels.keys().isdisjoint(bundled.CONSTANTS):
        return strategy

    def resolved(part: Strategy) -> Strategy:
        label = part.as_label
        if label and label.name in labels and len(labels[label.name].parameters) == len(label.arguments):
            part = label
        if any(True for _ in part.parts()):
            part = part.map(resolved)
        if not isinstance(part, Ref) or part.name in labels or part.name not in names:
            return part
        if isinstance(meaning := names[part.name], Strategy):
            return part if part.arguments else meaning._replace(as_label=part)
        operands = {argument.as_term(): argument for argument in part.arguments}
        return _applied(meaning, [argument.as_term() for argument in part.arguments], operands.__getitem__)

    return resolved(strategy)


def label_in(syntax: Term) -> str | None:
    syntax = plain_name(syntax)
    return syntax.name if isinstance(syntax, Symbol) else syntax.value if isinstance(syntax, String) else None


def as_call(syntax: Term) -> tuple[str, tuple[Term, ...]] | None:
    """The name and arguments of `name(...)`."""
    head, arguments = syntax.head, syntax.args
    if head is None or isinstance(head, forms.Marker) or head in OPERATORS:
        return None
    return head.name, arguments


def to_rule(
    syntax: Term, at: Span | None, label: str | None = None, program: Program | None = None, nesting: int = 0
) -> Rule:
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
    strategies = [to_strategy(clause.args[1], at, program, nesting + 1) for clause in clauses]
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


def misfit(combinator: type[Strategy]) -> RuleError:
    from inspect import signature

    parameters = signature(combinator).parameters.values()
    shown = [
        p.name if p.default is p.empty else f"{p.name}=..."
        for p in parameters
        if p.name.islower() and p.name not in _UNSHOWN
    ]
    name = combinator.written_name()
    return RuleError(f"these arguments do not fit {name}", mend=f"write {name}({', '.join(shown)})")
