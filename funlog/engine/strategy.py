"""The kinds of strategy that the engine knows, and how one is tied to a program before it runs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, Self, TypeAlias, Unpack

from funlog.engine.frozen import Frozen
from funlog.engine.run import Run
from funlog.engine.stack import Frame, Outcome, Stack, State
from funlog.errors import FunLogError, RuleError, Span
from funlog.evaluation.evaluate import Bindings
from funlog.evaluation.expressions import Environment
from funlog.resources.limits import MAX_STRATEGY_NESTING
from funlog.syntax.literals import is_plain_name
from funlog.terms import String, Symbol, Term, compound

if TYPE_CHECKING:
    from funlog.combinators.primitives import Choice, Compose
    from funlog.combinators.references import Ref
    from funlog.launch.start import Options
    from funlog.program import Program

StrategyLike: TypeAlias = "Strategy | str | Sequence[StrategyLike]"

# In a breadth-first search, a rule that may yield for ever gives way to the others after this many results.
_RESULTS_PER_TURN = 256


class Linker(Protocol):
    """A program, as it stood when a run began."""

    environment: Environment

    def link(self, strategy: Strategy) -> Strategy:
        """A strategy that means the same and is ready to run: labels are looked up and rules prepared."""
        ...

    def lookup(self, name: str, arguments: tuple[Strategy, ...], at: Span | None) -> Strategy: ...

    def is_recursive(self, label: str) -> bool: ...


class Strategy(Frozen, Frame):
    """A frozen value that relates a term to its results. `a | b` is choice and `a >> b` is composition.

    Calling it applies it: `s(t)` is `ApplyRule(t, s)`. It prints as text that `strategy()` reads back.
    """

    def _set(self, **fields: object) -> None:
        super()._set(**fields)
        nesting = 1 + max([part.nesting for part in self.parts()], default=0)
        if nesting > MAX_STRATEGY_NESTING:
            raise too_nested()
        self.__dict__["nesting"] = nesting

    is_stateless = True
    nesting = 1
    # What the text of an added combinator means instead, in a program that has a label of its name.
    as_label: Ref | None = None

    def parts(self) -> Iterator[Strategy]:
        """The strategies that this one is built from."""
        for value in self._operand_fields().values():
            for item in value if isinstance(value, tuple) else (value,):
                if isinstance(item, Strategy):
                    yield item

    def _operand_fields(self) -> dict[str, Any]:
        return {name: self.__dict__[name] for name in self._names if name != "as_label"}

    def map(self, change: Callable[[Strategy], Strategy]) -> Self:
        """A copy with `change` applied to each of `parts`."""

        def changed(value: Any) -> Any:
            if type(value) is tuple:
                return tuple(map(changed, value))
            return change(value) if isinstance(value, Strategy) else value

        return self._replace(**{name: changed(value) for name, value in self._operand_fields().items()})

    def linked(self, linker: Linker) -> Strategy:
        return self.map(linker.link)

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        """Primitives override this. The others run in their linked form."""
        return term, run.linker.link(self), pending

    def as_term(self) -> Term:
        """The syntax that prints this strategy."""
        return compound(Symbol(self.written_name()), tuple([part.as_term() for part in self.parts()]))

    @classmethod
    def written_name(cls) -> str:
        return cls.__dict__.get("printed_name", cls.__name__)  # type: ignore[no-any-return]

    @classmethod
    def from_syntax(cls, arguments: list[Term], options: dict[str, Term], read: Callable[[Term], Strategy]) -> Strategy:
        """The inverse of `as_term`. A `TypeError` means that the arguments do not fit."""
        constructor: Any = cls
        made: Strategy = constructor(*map(read, arguments), **{name: read(value) for name, value in options.items()})
        return made

    def __str__(self) -> str:
        return str(self.as_term())

    def __repr__(self) -> str:
        return str(self)

    def __call__(self, subject: object, **options: Unpack[Options]) -> Term:
        """`ApplyRule(subject, self)`: the first result, or the subject if there is none."""
        from funlog.api import ApplyRule

        return ApplyRule(subject, self, **options)

    def __or__(self, other: StrategyLike) -> Choice:
        from funlog.combinators.primitives import Choice

        return Choice(self, other)

    def __ror__(self, other: StrategyLike) -> Choice:
        return as_strategy(other) | self

    def __rshift__(self, other: StrategyLike) -> Compose:
        from funlog.combinators.primitives import Compose

        return Compose(self, other)

    def __rrshift__(self, other: StrategyLike) -> Compose:
        return as_strategy(other) >> self


def too_nested() -> RuleError:
    return RuleError(
        f"a strategy is nested more than {MAX_STRATEGY_NESTING} deep", mend="give a part of it a label of its own"
    )


def as_strategy(value: object, program: Program | None = None) -> Strategy:
    """A strategy as it is, the one that a string names or spells, or the choice among a list of these."""
    if isinstance(value, Strategy):
        return value
    if isinstance(value, str):
        from funlog.linking.strategy_text import label_or_strategy

        return label_or_strategy(value, program)
    if isinstance(value, list | tuple):
        from funlog.combinators.primitives import Choice

        return Choice(*[as_strategy(item, program) for item in value])
    raise FunLogError(
        f"a value of type {type(value).__name__} is not a strategy",
        mend="decorate a generator function with @rule(pattern)"
        if callable(value)
        else "give a label or strategy text",
    )


def label_term(name: str) -> Term:
    return Symbol(name) if is_plain_name(name) and name not in ("Id", "Fail") else String(name)


class Derived(Strategy):
    """A strategy that stands for a term over others. The definition may mention the strategy itself."""

    # A closure is not applied twice to one term with the same work pending, so cycles end.
    is_closure: ClassVar[bool] = False

    def definition(self) -> Strategy:
        raise NotImplementedError

    def linked(self, linker: Linker) -> Strategy:
        return Deferred(self, lambda: linker.link(self.definition()), self.is_closure)


class Linked(Strategy):
    """A strategy made for one program. It compares by identity and prints as its `source`."""

    source: Strategy
    __setattr__ = object.__setattr__  # type: ignore[assignment]
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def linked(self, linker: Linker) -> Strategy:
        return self

    def as_term(self) -> Term:
        return self.source.as_term()


class Deferred(Linked):
    """A body that is linked when first needed, which is what ties recursive definitions."""

    def __init__(self, source: Strategy, make_body: Callable[[], Strategy], is_closure: bool) -> None:
        self.source = source
        self._make_body = make_body
        self._body: Strategy | None = None
        self._is_closure = is_closure

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        if self._is_closure and run.is_revisit(self, term, pending):
            return None
        if self._body is None:
            self._body = self._make_body()
        return term, self._body, pending


class Elementary(Strategy):
    """A rule: each of its results is one step, which is counted and recorded.

    `pure` says that the results depend on the term alone, with no side effects. `starts_with_match` says that the
    linked form is a `MatchingRule`, so that the compiler can put it in one decision tree with its neighbours.
    """

    label: str | None = None
    at: Span | None = None
    pure: bool = False
    case_of: Elementary | None = None  # the general rule, if this one only names a case of it in steps and counts
    is_counted: ClassVar[bool] = True  # False for one that only joins up the steps of a derivation
    gives_up: ClassVar[bool] = False  # True for one whose result only says that a bound cut the search off here
    shows_bindings: ClassVar[bool] = False  # True for one whose bindings are its outcome: a tree has them on its edges

    @property
    def starts_with_match(self) -> bool:
        return False


class Direct(Elementary):
    """A rule that needs nothing of the program, and runs as it is. A subclass gives `rewrites`."""

    def rewrites(self, term: Term, run: Run) -> Iterable[tuple[Term, Bindings]]:
        """Each result, in canonical form, with the bindings that a derivation should show."""
        raise NotImplementedError

    def linked(self, linker: Linker) -> Strategy:
        return self

    def unfold(self, term: Term, pending: Stack, run: Run) -> Outcome:
        run.attempt(self, term, pending)
        return take_steps(self, term, iter(self.rewrites(term, run)), pending, run)


def take_steps(
    rule: Elementary, term: Term, rewrites: Iterator[tuple[Term, Bindings]], pending: Stack, run: Run
) -> Iterator[State]:
    turn = _RESULTS_PER_TURN if pending.scope.fair else None
    taken = 0
    for result, bindings in islice(rewrites, turn):
        taken += 1
        yield run.step(rule, term, result, bindings, pending)
    if taken == turn:
        run.defer(take_steps(rule, term, rewrites, pending, run), pending.scope)
