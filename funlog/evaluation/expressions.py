"""Guards and right sides, with each name resolved to a variable, a function or a plain symbol."""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum, auto

from funlog.errors import RuleError
from funlog.evaluation.builtins import BUILTINS, LAZY_FORMS, Function
from funlog.resources.tuples import NamedTuple
from funlog.syntax.printer import OPERATORS
from funlog.terms import FREE, Symbol, Term, Theory, compound, fold, forms, subterms

# `Each(test, sequence)`: the guard that `x__?test` stands for.
EACH = forms.Marker("Each")


class Environment(NamedTuple):
    """What symbols mean in a program."""

    theory: Theory = FREE
    functions: Mapping[Symbol, Function] = BUILTINS
    inert: frozenset[Symbol] = frozenset()  # called by guards only


class Kind(Enum):
    TERM = auto()
    SEQUENCE = auto()
    CONTEXT = auto()


class Op(Enum):
    CONSTANT = auto()
    VARIABLE = auto()
    SPLICE = auto()  # a sequence variable
    BUILD = auto()
    BUILD_ON = auto()  # the head is a variable
    PLUG = auto()
    CALL = auto()
    LAZY = auto()  # If, And, Or
    EACH = auto()


class Expression:
    """`term` is the source of this node, or the value of a constant. `symbol` is its variable or head."""

    __slots__ = ("args", "depth", "function", "names", "op", "pure", "symbol", "term", "total")

    def __init__(
        self,
        op: Op,
        term: Term,
        symbol: Symbol = forms.HOLE,
        args: tuple[Expression, ...] = (),
        function: Function | None = None,
    ) -> None:
        self.op = op
        self.term = term
        self.symbol = symbol
        self.args = args
        self.function = function
        own = [symbol.name] if op in (Op.VARIABLE, Op.SPLICE, Op.BUILD_ON, Op.PLUG) else []
        self.names: frozenset[str] = frozenset(own).union(*[argument.names for argument in args])
        self.depth: int = 1 + max([argument.depth for argument in args], default=0)
        self.pure: bool = (function is None or function.pure) and all(argument.pure for argument in args)
        self.total: bool = (
            (function is None or function.total) and op is not Op.BUILD_ON and all(argument.total for argument in args)
        )


def resolve(
    term: Term, variables: Mapping[str, Kind], environment: Environment, *, quoted: bool = False, is_guard: bool = False
) -> Expression:
    theory = environment.theory

    def node(part: Term, args: list[Expression]) -> Expression:
        head = part.head
        if head is None:
            if isinstance(part, Symbol) and part.name in variables:
                return Expression(Op.SPLICE if variables[part.name] is Kind.SEQUENCE else Op.VARIABLE, part, part)
            return Expression(Op.CONSTANT, part)
        if head is forms.PLUG or head is EACH:
            name = part.args[0]
            assert isinstance(name, Symbol)
            if head is EACH:
                return Expression(Op.EACH, part, name, (args[1],), environment.functions[name])
            return Expression(Op.PLUG, part, name, (args[1],))
        if head is forms.OPTION:
            raise stray_field(part)
        if is_variable_head(head, variables):
            return Expression(Op.BUILD_ON, part, head, tuple(args))
        if not quoted and (is_guard or head not in environment.inert):
            if head is forms.QUOTE and len(args) == 1:
                return resolve(part.args[0], variables, environment, quoted=True)
            if args and head in LAZY_FORMS and LAZY_FORMS[head] in (None, len(args)):  # And() is data
                return Expression(Op.LAZY, part, head, tuple(args))
            function = environment.functions.get(head)
            if function is not None and function.arity in (None, len(args)):
                return Expression(Op.CALL, part, head, tuple(args), function)
        if all(argument.op is Op.CONSTANT for argument in args):
            return Expression(Op.CONSTANT, theory.build(head, tuple([argument.term for argument in args])))
        return Expression(Op.BUILD, part, head, tuple(args))

    return fold(term, node)


def stray_field(field: Term) -> RuleError:
    """A bridge turns `name=value` into a position before the rule is linked. Anywhere else it is a mistake."""
    problem = f"{field.args[0]}= names a field, which means something only to funlog.bridges.rewrite"
    return RuleError(problem, mend="compare with ==")


def is_variable_head(head: Symbol, variables: Mapping[str, Kind]) -> bool:
    """A variable that happens to be called `List` or `Plus` does not capture `[...]` or `+`."""
    return head.name in variables and head not in OPERATORS


def quote(term: Term) -> Term:
    """A right side that only substitutes into `term`, for languages whose symbols are all uninterpreted."""
    interpreted = any(part.head in BUILTINS or part.head in LAZY_FORMS for part in subterms(term))
    return compound(forms.QUOTE, (term,)) if interpreted else term


def conjuncts(guard: Expression) -> list[Expression]:
    """The operands of the `&&` at the top of a guard, which can be tested one by one."""
    found, waiting = [], [guard]
    while waiting:
        part = waiting.pop()
        if part.op is Op.LAZY and part.symbol is forms.AND and all(a.op is not Op.SPLICE for a in part.args):
            waiting += reversed(part.args)
        else:
            found.append(part)
    return found
