"""First-order rules that can follow every step of the given ones. If those end, so do these."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from funlog.check.first_order.terms import Pair, Private, numbered, variables, with_args
from funlog.check.rules.gathering import components
from funlog.check.rules.rulebook import Rulebook
from funlog.check.rules.sketches import CALL, OPAQUE, Sketch, built, parts
from funlog.combinators import COMBINATORS, Choice, Compose, Fail, Id, Ref
from funlog.engine.strategy import Elementary, Strategy
from funlog.evaluation.builtins import ARITHMETIC, LENGTH
from funlog.formats.ari_reducts import FreeOf, Reducts
from funlog.terms import FALSE, FREE, LIST, TRUE, Arity, Number, Symbol, Term, Variable, compound, forms
from funlog.unify.theories import Values, is_sequence, substitute

_NUMBER, _NIL, _CONS, _APPEND = map(Private, ["number", "nil", "cons", "append"])
_X, _Y, _Z = [numbered("x", number) for number in range(3)]
_APPENDING = [
    Pair(_APPEND(_NIL, _Z), _Z),
    Pair(_APPEND(_CONS(_X, _Y), _Z), _CONS(_X, _APPEND(_Y, _Z))),
]
# The strategies whose results are reached by steps of their rules alone.
_ONLY_STEP = {*COMBINATORS.values(), Choice, Compose, Ref, Reducts, FreeOf, type(Id), type(Fail)}


class Obstacle(Exception):
    """A rule has something that first-order rules cannot follow. `what` goes after its name in a sentence."""

    def __init__(self, rule: Elementary, what: str) -> None:
        self.rule = rule
        self.what = what


class Abstraction:
    """`notes` say how `rules` differ from the user's."""

    def __init__(self, sketches: list[Sketch], book: Rulebook) -> None:
        self._book, self._theory = book, book.theory
        self.notes: list[str] = []
        sketches = self._with_premises(sketches)
        if any(sketch.guards or sketch.tests for sketch in sketches):
            self.notes.append("Guards and head tests are left out, which only allows more steps.")
        if any(sketch.premises for sketch in sketches):
            self.notes.append("A condition counts as a step to the term that it evaluates.")
        rules = [pair for sketch in sketches for pair in _unravelled(sketch)]
        for rule in rules:
            book.budget.spend(10)
            self._check(rule)
        rules = self._without_calls(rules)
        rules = self._without_laws(rules)
        self.rules = self._without_sequences(rules)

    def _with_premises(self, given: list[Sketch]) -> list[Sketch]:
        """With the rules that `where` clauses apply."""
        sketches, known = list(given), {(one.rule.label, one.rule.at, one.rule) for one in given}
        applied: set[Strategy] = set()
        for sketch in sketches:
            for strategy in {premise.strategy for premise in sketch.premises} - applied:
                applied.add(strategy)
                for part, _ in components([strategy], self._book.program):
                    if not isinstance(part, Elementary):
                        if type(part) not in _ONLY_STEP:
                            raise Obstacle(sketch.rule, f"applies {part.written_name()} in a condition")
                    elif (part.label, part.at, part) not in known:
                        known.add((part.label, part.at, part))
                        sketches += self._book.sketches_of(part, part)
        return sketches

    def _check(self, rule: Pair) -> None:
        assert rule.origin is not None
        if what := next(self._obstacles(rule), None):
            raise Obstacle(rule.origin, what)

    def _obstacles(self, rule: Pair) -> Iterator[str]:
        for part in parts(rule.right, rule.left):
            function = part.args[0] if part.head is CALL else None
            if part is OPAQUE or function in (forms.AND, forms.OR, Symbol("Head")):
                yield "calls a function whose results are not known, or is too large to analyse"
            if isinstance(part.head, forms.Marker):
                yield "has a context variable or a variable head"
            if (function or part.head in self._theory.identities) and any(map(is_sequence, part.args)):
                yield f"gives a sequence to {function or part.head}"
        for part in parts(rule.left):
            if not self._theory.is_free(part.head):
                yield f"matches under {part.head}, which is flat or orderless or has an identity"
            if any(map(is_sequence, part.args[:-1])):
                yield "has a sequence variable before the last argument"
        if not rule.is_rule:
            yield "has a lone variable for its left side, or a variable that only its right side has"

    def _without_calls(self, rules: list[Pair]) -> list[Pair]:
        calls = {
            (part.args[0], len(part.args) - 1): None
            for rule in rules
            for part in parts(rule.right)
            if part.head is CALL
        }
        if not calls:
            return rules
        self.notes.append("All numbers count as one constant, and a call as a step to any value that it may have.")
        rules = [Pair(_uncounted(left), _uncounted(built(right)), origin) for left, right, origin in rules]
        for function, arity in calls:
            assert isinstance(function, Symbol)
            call = compound(function, (_NUMBER,) * arity if function in ARITHMETIC else _unknowns(arity))
            gives_number = function in ARITHMETIC or function is LENGTH
            results = call.args[1:] if function is forms.IF else [_NUMBER] if gives_number else [TRUE, FALSE]
            rules += [Pair(call, result) for result in results]
        return rules

    def _without_laws(self, rules: list[Pair]) -> list[Pair]:
        """No left side has a symbol with a law. But a law can make two terms equal, and an identity can vanish."""
        identities = self._theory.identities
        lawful = {part for rule in rules for part in parts(rule.right) if not self._theory.is_free(part.head)}
        if not (lawful or identities):
            return rules
        self.notes.append("A repeated variable counts as two, since the laws of symbols can make terms equal.")
        if identities:
            self.notes.append("A symbol with an identity may give way to any of its arguments.")
        terms: list[Term] = [compound(head, _unknowns(2)) for head in identities]
        terms += sorted({with_args(part, [*_unknowns(len(part.args))]) for part in lawful if part.head in identities})
        return [*map(_left_linear, rules), *[Pair(term, argument) for term in terms for argument in term.args]]

    def _without_sequences(self, rules: list[Pair]) -> list[Pair]:
        variadic = {part.head for rule in rules for part in parts(*rule[:2]) if any(map(is_sequence, part.args))}
        if not variadic:
            return rules
        self.notes.append("Where a sequence variable may stand, arguments are written as a list of cons and nil.")
        listed = []
        for left, right, origin in rules:
            opened: Values = {
                one: (Variable(f"{one.name}′"), Variable(one.name, Arity.ANY))
                for one in variables(left)
                if isinstance(one, Variable) and one.arity is Arity.SOME
            }
            left, right = [_as_lists(side, variadic) for side in substitute(FREE, (left, right), opened)]
            listed.append(Pair(left, right, origin))
        return listed + _APPENDING


def _unknowns(arity: int) -> tuple[Term, ...]:
    return tuple([numbered("x", number) for number in range(arity)])


def _unravelled(sketch: Sketch) -> Iterator[Pair]:
    """A clause whose variables are used later becomes a symbol that waits for the clause's result."""
    left = sketch.left
    for number, (pattern, _, subject) in enumerate(sketch.premises):
        later = [sketch.right, *[premise.subject for premise in sketch.premises[number + 1 :]]]
        used = {variable: None for term in later for variable in variables(term)}
        kept = [LIST(one) if is_sequence(one) else one for one in used if one in variables(left)]
        if any(one in variables(pattern) and one not in variables(left) for one in used):
            waiting = Private("where")
            yield Pair(left, waiting(subject, *kept), sketch.rule)
            left = waiting(pattern, *kept)
        else:
            yield Pair(left, subject, sketch.rule)
    yield Pair(left, sketch.right, sketch.rule)


def _uncounted(term: Term) -> Term:
    return _NUMBER if isinstance(term, Number) else with_args(term, list(map(_uncounted, term.args)))


def _left_linear(rule: Pair) -> Pair:
    seen: set[Term] = set()
    numbers = count()

    def distinct(term: Term) -> Term:
        if not isinstance(term, Variable):
            return with_args(term, list(map(distinct, term.args)))
        if term in seen:
            return Variable(f"{term.name}′{next(numbers)}", term.arity)
        seen.add(term)
        return term

    return rule._replace(left=distinct(rule.left))


def _as_lists(term: Term, variadic: set[Symbol | None]) -> Term:
    if isinstance(term, Variable):
        return Variable(term.name)
    if term.head not in variadic:
        return with_args(term, [_as_lists(argument, variadic) for argument in term.args])
    rest: Term = _NIL
    for argument in reversed(term.args):
        item = _as_lists(argument, variadic)
        rest = _CONS(item, rest) if not is_sequence(argument) else item if rest is _NIL else _APPEND(item, rest)
    return with_args(term, [rest])
