"""Which strategies may be run more or less often than is written, without anyone noticing."""

from __future__ import annotations

from collections.abc import Callable

from funlog.combinators import COMBINATORS, Choice, Compose, Fail, Id, Ref, Shared, Smallest, Stop
from funlog.combinators.memo import Descent
from funlog.engine.strategy import Derived, Elementary, Strategy
from funlog.linking.linker import PlainLinker
from funlog.linking.reach import reached, terms_of
from funlog.matching.variables import plain_name
from funlog.rules.rule import Rule
from funlog.terms import subterms

_LONGEST_LOOK = 100_000

# What these do depends on the term alone. `Shared` goes by the past of the run, and `Stop` by what is pending.
_SELF_CONTAINED = {*COMBINATORS.values(), Choice, Compose, Ref, Smallest, type(Id), type(Fail)} - {Shared, Stop}


def is_pure(strategy: Strategy, linker: PlainLinker) -> bool:
    """Whether it has no side effects."""
    return _holds_throughout(strategy, linker, lambda _: True)


def remembering(strategy: Strategy, linker: PlainLinker) -> Strategy:
    """The linked form. If that goes into arguments, and nothing can tell, it visits equal ones only once."""
    linked = strategy.linked(linker)
    if isinstance(strategy, Descent) and _holds_throughout(strategy, linker, _is_self_contained):
        return linked._replace(remembers=True)
    return linked


def _is_self_contained(part: Strategy) -> bool:
    return type(part) in _SELF_CONTAINED or isinstance(part, Elementary | Derived)


def _holds_throughout(strategy: Strategy, linker: PlainLinker, suits: Callable[[Strategy], bool]) -> bool:
    impure = {symbol for symbol, function in linker.environment.functions.items() if not function.pure}
    for count, part in enumerate(reached(strategy, linker.definitions, unfolding=True)):
        if count > _LONGEST_LOOK or not suits(part):
            return False
        if isinstance(part, Elementary) and not isinstance(part, Rule) and not part.pure:
            return False
        if impure and any(
            plain_name(item.head or item) in impure for term in terms_of(part) for item in subterms(term)
        ):
            return False
    return True
