"""A production: a rule that replaces an instance of its antecedent in a list of symbols."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from funlog.engine.run import Run
from funlog.engine.stack import Stack, State
from funlog.engine.strategy import Elementary, Linked, Linker, Strategy
from funlog.errors import EvaluationError, RuleError, Span
from funlog.evaluation.evaluate import Bindings
from funlog.markov.antecedents import FixedAntecedent, Instance
from funlog.markov.predicates import Predicate, items_of, predicate_from
from funlog.markov.string_variables import StringAntecedent, string_variables
from funlog.markov.symbols import Word, base_of
from funlog.markov.words import callees_in, first_unevaluated, instantiate, is_word, items_in, listed
from funlog.rules.rule import MatchingRule
from funlog.syntax.literals import is_plain_name
from funlog.terms import LIST, TRUE, Boolean, String, Symbol, Term, Variable, forms, transform

# `Var("†")` is how a variable prints if `†_` would not read back.
_VAR = Symbol("Var")


class Production(Elementary):
    """One result for each instance of `left`, from the left; an algorithm takes the first. Calls stay unevaluated.

    `name` is its label within the algorithm. `stop`, `success` and `failure` tell the algorithm how to go on.
    """

    pure = True

    name: str
    left: Word
    right: Word
    predicates: tuple[Predicate, ...]
    stop: bool
    success: str | None
    failure: str | None

    def __init__(
        self,
        name: str,
        left: Word,
        right: Word,
        *predicates: Predicate,
        stop: bool = False,
        success: str | None = None,
        failure: str | None = None,
        at: Span | None = None,
    ) -> None:
        self._set(
            name=name,
            left=left,
            right=right,
            predicates=predicates,
            stop=stop,
            success=success,
            failure=failure,
            label=name,
            at=at,
        )
        bound = {base_of(item) for item in left if isinstance(item, Variable)}
        for item in self.items():
            if isinstance(item, Variable) and base_of(item) not in bound:
                raise RuleError(f"the antecedent of production {name} does not bind {item.name}", at)

    def items(self) -> list[Term]:
        """All symbols, variables, functions and calls, but not the members of alphabets."""
        return [*self.left, *items_in(self.right), *(item for p in self.predicates for item in items_of(p))]

    @property
    def callees(self) -> list[str]:
        return callees_in(self.right)

    @property
    def evaluates(self) -> bool:
        """Whether the consequent has a function or a call."""
        return first_unevaluated(self.right) is not None

    def step(self, register: Term, instance: Instance, pending: Stack, run: Run) -> State:
        symbols = register.args
        after = listed(symbols[: instance.start] + instantiate(self.right, instance) + symbols[instance.stop :])
        return run.step(self, register, after, instance, pending)

    @property
    def starts_with_match(self) -> bool:
        return not string_variables(self.predicates)

    def linked(self, linker: Linker) -> Strategy:
        return _FixedProduction(self) if self.starts_with_match else _StringProduction(self)

    def as_term(self) -> Term:
        options = {
            "stop": self.stop and TRUE,
            "success": self.success and String(self.success),
            "failure": self.failure and String(self.failure),
        }
        given = [forms.OPTION(Symbol(name), value) for name, value in options.items() if value]
        parts = [listed(self.left), listed(self.right), *[predicate.as_term() for predicate in self.predicates]]
        return Symbol("Production")(self.name, *[transform(part, _spell_variable) for part in parts], *given)

    @classmethod
    def from_syntax(cls, arguments: list[Term], options: dict[str, Term], read: Callable[[Term], Strategy]) -> Strategy:
        match [transform(argument, _read_variable) for argument in arguments]:
            case [String(value=name), left, right, *predicates] if is_word(left) and is_word(right):
                kinds = {"stop": Boolean, "success": String, "failure": String}
                values = {key: v.value for key, v in options.items() if isinstance(v, Boolean | String)}
                if first_unevaluated(left.args) is None and all(type(v) is kinds.get(k) for k, v in options.items()):
                    return cls(name, left.args, right.args, *map(predicate_from, predicates), **values)  # type: ignore[arg-type]
        raise TypeError


def _spell_variable(term: Term) -> Term:
    return _VAR(term.name) if isinstance(term, Variable) and not is_plain_name(term.name) else term


def _read_variable(term: Term) -> Term:
    match term.args:
        case [String(value=name)] if term.head is _VAR and name:
            return Variable(name)
    if isinstance(term, Variable) and not term.name:
        raise RuleError("a variable of a production needs a name", mend="write x_")
    return term


class _FixedProduction(MatchingRule):
    source: Production

    def __init__(self, production: Production) -> None:
        self.source = production
        self._antecedent = FixedAntecedent(production.left, production.predicates)
        self.pattern = self._antecedent.pattern()

    def proceed(self, term: Term, bindings: Bindings, pending: Stack, run: Run) -> Iterator[State]:
        yield self.source.step(term, self._antecedent.instance(bindings), pending, run)


class _StringProduction(Linked):
    source: Production

    def __init__(self, production: Production) -> None:
        self.source = production
        self._antecedent = StringAntecedent(production.left, production.predicates)

    def unfold(self, term: Term, pending: Stack, run: Run) -> Iterator[State]:
        run.attempt(self.source, term, pending)
        try:
            for instance in self._antecedent.instances(term.args, run.budget) if term.head is LIST else ():
                yield self.source.step(term, instance, pending, run)
        except EvaluationError as error:
            raise error.located(self.source.at) from None
