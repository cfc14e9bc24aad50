"""The functions that users call."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from typing import Any, TypeVar, Unpack, overload

from funlog.combinators import Choice
from funlog.engine.strategy import Elementary, Strategy, StrategyLike
from funlog.errors import LimitExceeded, RuleError
from funlog.evaluation.python import Strings, as_term
from funlog.launch.start import Options, lists_options, start_run, strategy_of, subject_of
from funlog.linking.strategy_text import read_strategy
from funlog.program import Program, program_or_default
from funlog.rules.python_rule import PythonRule
from funlog.syntax.reader import as_span, read_expression
from funlog.terms import Term

F = TypeVar("F", bound=Callable[..., object])


def term(value: object, *, program: Program | None = None) -> Term:
    """The term that text spells, or that a number, boolean or list stands for, in the program's canonical form."""
    program = program_or_default(program)
    read = subject_of(value, program) if program.has_own_notation else as_term(value)
    return program.theory.canonical(read)


def strategy(text: StrategyLike, *, program: Program | None = None) -> Strategy:
    """The strategy that `text` names or spells."""
    return strategy_of(text, program)


@lists_options
def results(subject: object, strategy: StrategyLike, **options: Unpack[Options]) -> Iterator[Term]:
    """The results of `strategy` on `subject`, found one at a time as they are asked for.

    The subject is a term, the text of one, a number or a list. The strategy is a `Strategy`, a label, the text of a
    rule or strategy, or a list of these to be tried in order.
    """
    return start_run(subject, strategy, **options)[1]


@lists_options
def ApplyRule(subject: object, strategy: StrategyLike, **options: Unpack[Options]) -> Term:
    """The first result of `strategy` on `subject`, or the subject itself if there is none.

    `ApplyRule("f(a)", "f(x_) :> g(x)")` is `g(a)`. See `results` for what the arguments may be.
    """
    run, found = start_run(subject, strategy, only_first=True, **options)
    with closing(found):
        first = next(found, None)
    return run.subject if first is None else first


@lists_options
def ApplyRuleList(subject: object, strategy: StrategyLike, **options: Unpack[Options]) -> list[Term]:
    """All results of `strategy` on `subject`, in the order they are found.

    If a budget runs out, the error's `results` holds those so far. See `results` for what the arguments may be.
    """
    found: list[Term] = []
    try:
        found += results(subject, strategy, **options)
    except LimitExceeded as error:
        error.results = found
        raise
    return found


def DeclareRule(
    rule: StrategyLike | Iterable[StrategyLike], label: str | None = None, *, program: Program | None = None
) -> Strategy:
    """Checks a rule, or several to be tried in order, and returns it. A `label` replaces any earlier one."""
    given = [rule] if isinstance(rule, str) or not isinstance(rule, Iterable) else list(rule)
    rules = [read_strategy(item, program) if isinstance(item, str) else strategy_of(item, program) for item in given]
    rules = [part for item in rules for part in (item.operands if isinstance(item, Choice) else [item])]
    for item in rules:
        if not isinstance(item, Elementary):
            raise RuleError(f"{item} is not a rule", mend="write left :> right, or name a strategy with SetAlias")
    if label is not None:
        rules = [item._replace(label=label) for item in rules]
    declared = rules[0] if len(rules) == 1 else Choice(*rules)
    if label is not None:
        program_or_default(program).declare(label, declared)
    return declared


def SetAlias(strategy: StrategyLike, label: str, *, program: Program | None = None) -> Strategy:
    """Gives a strategy a label, and returns the strategy."""
    aliased = strategy_of(strategy, program)
    program_or_default(program).declare(label, aliased)
    return aliased


@overload
def DeclareFunction(
    function: F, name: str | None = ..., *, pure: bool = ..., strings: Strings = ..., program: Program | None = ...
) -> F: ...
@overload
def DeclareFunction(
    *, name: str | None = ..., pure: bool = ..., strings: Strings = ..., program: Program | None = ...
) -> Callable[[F], F]: ...
def DeclareFunction(
    function: Any = None,
    name: str | None = None,
    *,
    pure: bool = False,
    strings: Strings = "source",
    program: Program | None = None,
) -> Any:
    """Lets guards, `?tests` and right sides call a Python function. It also serves as a decorator.

    Numbers, booleans, strings and lists reach it as Python values, and other terms as they are. If it returns None,
    the call stays a term.

    Options:
        name: what rules call it; else its own name
        pure: promises that it has no side effects, so that calls may be skipped or repeated
        strings: "source" reads a returned str as the text of a term; with "atoms" it is a string atom
        program: where it is declared; else the default program
    """
    if function is None:
        return lambda decorated: DeclareFunction(decorated, name, pure=pure, strings=strings, program=program)
    name = name or getattr(function, "__name__", "")
    program_or_default(program).declare_function(name, function, pure=pure, strings=strings)
    return function


def rule(
    pattern: str,
    label: str | None = None,
    *,
    pure: bool = False,
    strings: Strings = "source",
    program: Program | None = None,
) -> Callable[[Callable[..., object]], Strategy]:
    """A decorator that makes a function a rule. The function gets those variables of `pattern` that it names.

    A generator yields the rule's results. Any other function returns one result, or None for none.

    Options:
        label: declares the rule under this label
        pure: promises that it has no side effects, so that calls may be skipped or repeated
        strings: "source" reads a returned str as the text of a term; with "atoms" it is a string atom
        program: where the label is declared; else the default program
    """
    if not isinstance(pattern, str):
        raise RuleError("@rule needs a pattern", mend='write @rule("x_")')
    span = as_span(pattern)
    syntax = read_expression(span)

    def decorate(function: Callable[..., object]) -> Strategy:
        return DeclareRule(PythonRule(syntax, function, pure=pure, strings=strings, at=span), label, program=program)

    return decorate
