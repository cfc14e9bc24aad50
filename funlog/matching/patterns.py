"""Patterns prepared for matching: the form that the plain matcher and the compiler both work from."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping
from itertools import count

from funlog.errors import RuleError, Span, suggest
from funlog.evaluation.expressions import EACH, Environment, Expression, Kind, conjuncts, resolve, stray_field
from funlog.matching.variables import optional_in, plain_name, subpatterns
from funlog.syntax.reader import locate
from funlog.terms import (
    Arity,
    Boolean,
    Integer,
    Number,
    Rational,
    Real,
    String,
    Symbol,
    Term,
    Variable,
    forms,
    subterms,
)

ATOM_KINDS: dict[Symbol, type[Term]] = {
    Symbol(kind.__name__): kind for kind in (Integer, Rational, Real, Number, String, Symbol, Boolean)
}

# The names that the preparation makes up start with this, and no user's name can.
HIDDEN = "\0"


class Pattern:
    """What a pattern matches gets all its `names`. Its `guards` are tested once the whole match is found."""

    names: tuple[str, ...] = ()
    guards: tuple[Expression, ...] = ()
    arity = Arity.ONE
    parts: tuple[Pattern, ...] = ()
    size = 1
    default: Term | None = None  # makes this an optional argument: where it is absent, its names get this value
    collapses = False  # whether it can match a term that lacks its head

    def stretches(self, part: Pattern) -> bool:
        """Whether `part` of this pattern can take other than exactly one argument."""
        return part.default is not None or self.takes_several(part)

    def takes_several(self, part: Pattern) -> bool:
        return part.arity is not Arity.ONE

    def spans(self, flat_head: Symbol) -> bool:
        """Whether this can match several arguments of a flat symbol, wrapped in that symbol."""
        return False


class Literal(Pattern):
    def __init__(self, term: Term) -> None:
        self.term = term

    def spans(self, flat_head: Symbol) -> bool:
        return self.term.head is flat_head


class Blank(Pattern):
    def __init__(self, arity: Arity, head_test: Symbol | None) -> None:
        self.arity = arity
        self.head_test = head_test

    def accepts(self, term: Term) -> bool:
        test = self.head_test
        return test is None or (isinstance(term, ATOM_KINDS[test]) if test in ATOM_KINDS else term.head is test)

    def spans(self, flat_head: Symbol) -> bool:
        return self.arity is Arity.ONE and self.head_test in (None, flat_head)


class _Composite(Pattern):
    def __init__(self, parts: list[Pattern]) -> None:
        self.parts = tuple(parts)
        self.size = 1 + sum(part.size for part in parts)


class Application(_Composite):
    """A head with argument patterns. Under an orderless head, `parts` are in the order they are tried.

    If the head has an `identity`, any term `t` can be matched as if it were `head(t)`: that is a collapse.
    """

    def __init__(
        self, head: Symbol, parts: list[Pattern], flat: bool, orderless: bool, identity: Term | None = None
    ) -> None:
        super().__init__(sorted(parts, key=lambda part: _freedom(part, head, flat)) if orderless else parts)
        self.head = head
        self.flat = flat
        self.orderless = orderless
        self.identity = identity
        self.collapses = identity is not None and minimum(self.parts) <= 1

    def takes_several(self, part: Pattern) -> bool:
        return part.arity is not Arity.ONE or (self.flat and part.spans(self.head))

    def collapsed(self, term: Term) -> tuple[Term, ...]:
        """The arguments that `term` is taken to have in a collapse."""
        return () if self.flat and term is self.identity else (term,)

    def spans(self, flat_head: Symbol) -> bool:
        return self.head is flat_head


class AnyHead(_Composite):
    """`h_(...)`. The first part is the head's. Arguments are taken as they stand, whatever the head is."""


class Either(_Composite):
    def spans(self, flat_head: Symbol) -> bool:
        return any(part.spans(flat_head) for part in self.parts)


class Inside(_Composite):
    """`c_<p>`."""

    def __init__(self, context: str, inner: Pattern) -> None:
        super().__init__([inner])
        self.context = context


def _freedom(part: Pattern, head: Symbol, flat: bool) -> tuple[bool, bool, bool, bool]:
    """Choosy patterns go first, and an anonymous sequence last, where it just takes the rest."""
    sequence = part.arity is not Arity.ONE
    unconstrained = isinstance(part, Blank) and not (part.names or part.head_test)
    stretches = sequence or part.default is not None or (flat and part.spans(head))
    return stretches, unconstrained, not isinstance(part, Literal), type(part) is Blank


def minimum(parts: tuple[Pattern, ...]) -> int:
    """The fewest arguments that `parts` can match."""
    return sum(part.arity is not Arity.ANY and part.default is None for part in parts)


def is_loose(pattern: Pattern) -> bool:
    """Whether a match may do without an argument, or without a head."""
    return any(part.collapses or part.default is not None for part in walk(pattern))


def copies(parent: Pattern, index: int) -> tuple[int, int | None]:
    """How often the variable at `index` occurs from there on, and how many arguments the rest take, if fixed."""
    names = set(parent.parts[index].names)
    others = [part for part in parent.parts[index + 1 :] if names.isdisjoint(part.names) or part.default is not None]
    return len(parent.parts) - index - len(others), None if any(map(parent.stretches, others)) else len(others)


def walk(pattern: Pattern) -> Iterator[Pattern]:
    waiting = [pattern]
    while waiting:
        yield (part := waiting.pop())
        waiting += reversed(part.parts)


def prepare(pattern: Term, variables: Mapping[str, Kind], environment: Environment, at: Span | None) -> Pattern:
    """`pattern` must have passed `Scope.add_pattern`."""
    return _Preparation(variables, environment, at).of(pattern)


class _Preparation:
    def __init__(self, variables: Mapping[str, Kind], environment: Environment, at: Span | None) -> None:
        self._variables = variables
        self._environment = environment
        self._at = at
        self._numbers = count()

    def of(self, root: Term) -> Pattern:
        open_terms: set[Term] = set()
        for term in subterms(root, subpatterns):
            marked = isinstance(term, Variable) or isinstance(term.head, forms.Marker)
            if marked or self._meets_identity(term) or not open_terms.isdisjoint(term.args):
                open_terms.add(term)
        # A tree walk, not a fold: two equal anonymous tests must get different hidden names.
        done: list[Pattern] = []
        waiting = [(root, False)]
        while waiting:
            term, ready = waiting.pop()
            children = subpatterns(term)
            if term not in open_terms:
                done.append(Literal(self._environment.theory.canonical(term)))
            elif ready:
                start = len(done) - len(children)
                done[start:] = [self._node(term, done[start:])]
            else:
                waiting += [(term, True), *[(child, False) for child in reversed(children)]]
        return done[0]

    def _meets_identity(self, term: Term) -> bool:
        """Whether a term without variables must still be matched piece by piece, since building it would change it."""
        theory = self._environment.theory
        if term.head is None or term.head not in theory.identities:
            return False
        return len(term.args) < 2 or theory.identities[term.head] in map(theory.canonical, term.args)

    def _node(self, term: Term, parts: list[Pattern]) -> Pattern:
        head, theory = term.head, self._environment.theory
        if isinstance(term, Variable):
            return _named(Blank(term.arity, term.head_test), term.name)
        if head is forms.NAMED or head is forms.INSIDE:
            name = term.args[0]
            assert isinstance(name, Symbol | Variable)
            return _named(parts[0], name.name) if head is forms.NAMED else Inside(name.name, parts[0])
        if head is forms.GUARDED:
            return self._guarded(parts[0], term.args[1], self._variables)
        if head is forms.TESTED:
            return self._tested(parts[0], plain_name(term.args[1]))
        if head is forms.OPTION:
            raise stray_field(term).located(locate(self._at, term))
        if head is forms.OPTIONAL:
            return parts[0]  # the enclosing symbol gives it its default
        if head is forms.DEFAULT:
            return _with_default(parts[0], theory.canonical(term.args[1]))
        if head is forms.EITHER:
            return Either([option for part in parts for option in _opened(part, isinstance(part, Either))])
        assert head is not None
        parts = [self._as_argument(part, written, head) for part, written in zip(parts, term.args, strict=True)]
        if head is forms.ANY_HEAD:
            return AnyHead(parts)
        flat, orderless = head in theory.flat, head in theory.orderless
        if flat:
            parts = [inner for part in parts for inner in _flattened(part, head)]
        parts = _with_one_rest(parts) if orderless else parts
        return Application(head, parts, flat, orderless, theory.identities.get(head))

    def _as_argument(self, part: Pattern, written: Term, head: Symbol) -> Pattern:
        optional = optional_in(written)
        if optional is None or optional.head is not forms.OPTIONAL:
            return part
        identity = self._environment.theory.identities.get(head)
        if identity is None:
            variable, free = optional.args[0], head is forms.ANY_HEAD
            problem = f"{optional} may stand for an identity, but {'a variable head' if free else head} has none"
            declare = "" if free else f"declare one (identity {head} = ...), or "
            raise RuleError(problem, locate(self._at, variable), f"{declare}give a default, as in {variable}:0")
        return _with_default(part, identity)

    def _guarded(self, pattern: Pattern, guard: Term, variables: Mapping[str, Kind]) -> Pattern:
        pattern = copy.copy(pattern)
        pattern.guards += tuple(conjuncts(resolve(guard, variables, self._environment, is_guard=True)))
        return pattern

    def _tested(self, pattern: Pattern, test: Term) -> Pattern:
        functions = self._environment.functions
        if not isinstance(test, Symbol) or test not in functions or functions[test].arity not in (None, 1):
            mend = suggest(str(test), [symbol.name for symbol in functions]) or "register it with DeclareFunction"
            raise RuleError(f"{test} is not a function of one argument", locate(self._at, test), mend)
        name = f"{HIDDEN}{next(self._numbers)}"
        if pattern.arity is Arity.ONE:
            return self._guarded(_named(pattern, name), test(Symbol(name)), {name: Kind.TERM})
        return self._guarded(_named(pattern, name), EACH(test, Symbol(name)), {name: Kind.SEQUENCE})


def _named(pattern: Pattern, name: str) -> Pattern:
    pattern = copy.copy(pattern)
    pattern.names += (name,) if name else ()
    return pattern


def _with_default(pattern: Pattern, default: Term) -> Pattern:
    pattern = copy.copy(pattern)
    pattern.default = default
    return pattern


def _with_one_rest(parts: list[Pattern]) -> list[Pattern]:
    """In any order, `___` adds nothing to another anonymous sequence, but for all the ways to share out the rest."""
    plain = [part for part in parts if isinstance(part, Blank) and not (part.names or part.guards or part.head_test)]
    spare = [part for part in plain if part.arity is Arity.ANY]
    if not any(part.arity is Arity.SOME for part in plain):
        spare = spare[1:]
    return [part for part in parts if part not in spare]


def _opened(pattern: Pattern, same_kind: bool) -> tuple[Pattern, ...]:
    return pattern.parts if same_kind and not (pattern.names or pattern.guards) else (pattern,)


def _flattened(pattern: Pattern, head: Symbol) -> tuple[Pattern, ...]:
    if isinstance(pattern, Literal) and pattern.term.head is head and not (pattern.names or pattern.guards):
        return tuple(map(Literal, pattern.term.args))
    return _opened(pattern, isinstance(pattern, Application) and pattern.head is head)
