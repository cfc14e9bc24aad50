"""The intermediate form: what each function of a normaliser does, as data from which a back end prints code.

A function is a decision tree over its parameters, with a `Body` at each leaf. If no body has a result, the redex is
normal and is the result. A `Value` says how to compute a normal form, so that a redex is a call and is never built.
Where a value holds an `Expression`, that means what it means to the plain evaluator.
"""

from __future__ import annotations

from typing import TypeAlias

from funlog.compiler.innermost.plan import Function
from funlog.evaluation.expressions import Expression, Op
from funlog.matching.patterns import Pattern
from funlog.resources.tuples import NamedTuple
from funlog.rules.rule import LinkedRule
from funlog.terms import Symbol

# The root of the places in the term that a function is to rewrite. Its parameters are the other roots.
REDEX = "redex"


class Normal(NamedTuple):
    """A variable or constant that is in normal form already. Among arguments it may also be a sequence variable."""

    expression: Expression


class Build(NamedTuple):
    """A compound, as the theory builds it, for whose root no rule is tried."""

    head: Symbol
    args: tuple[Value, ...]


class Call(NamedTuple):
    """One value for each parameter. After a `last` call nothing is left to do, and it must take no stack."""

    function: Function
    args: tuple[Value, ...]
    last: bool


class Gather(NamedTuple):
    """Stands for `Build` and `Call` under a head that is not free, in a plan that `opens`. The value may be `Open`.

    Its arguments may be `Open` too. Those at the places in `busy` may take steps. See modulo/gathering.py.
    """

    expression: Expression
    head: Symbol
    args: tuple[Value, ...]
    busy: tuple[int, ...]


class Reopen(NamedTuple):
    """A variable that may hold several arguments of a flat `head`. The value is then `Open`."""

    expression: Expression
    head: Symbol


class Close(NamedTuple):
    """The normal form of a value that may be `Open`."""

    value: Value


class Conditional(NamedTuple):
    """`If`, `&&` or `||`. The condition, `expression.args[0]`, is evaluated and not normalised.

    If it gives no boolean, this is `Restart(expression)`.
    """

    expression: Expression
    then: Value
    otherwise: Value


class Arithmetic(NamedTuple):
    """Arithmetic on variables and numbers: the value of `expression` if all its variables hold numbers."""

    expression: Expression
    otherwise: Value


class Restart(NamedTuple):
    """Evaluates `expression` and normalises the term, whose root is not known. At the end of a body, it is last."""

    expression: Expression


class Keep(NamedTuple):
    """`value`, which a `Kept` with the same number may use again. Each clause and each result numbers its own."""

    number: int
    value: Value


class Kept(NamedTuple):
    number: int


Value: TypeAlias = Normal | Build | Call | Gather | Reopen | Close | Conditional | Arithmetic | Restart | Keep | Kept


def is_sequence(value: Value) -> bool:
    return isinstance(value, Normal) and value.expression.op is Op.SPLICE


def may_be_open(value: Value) -> bool:
    """In a plan that `opens`."""
    if isinstance(value, Call):
        return value.function.opens
    if isinstance(value, Arithmetic):
        return may_be_open(value.otherwise)
    return may_be_open(value.value) if isinstance(value, Keep) else not isinstance(value, Normal | Build)


class Premise(NamedTuple):
    """A `where` clause: `value`, the normal form of `subject`, must match `pattern` and pass its guards.

    Neighbouring rules often differ only in what they expect of one subject, which should then be computed once.
    """

    subject: Expression
    value: Value
    pattern: Pattern


class Body(NamedTuple):
    """After the premises, one step is counted and `result` is returned. Arguments are computed from left to right.

    A leaf without goals has patterns too large to take apart: `rule.pattern` is to be matched against the redex.
    """

    rule: LinkedRule
    premises: tuple[Premise, ...]
    result: Value
