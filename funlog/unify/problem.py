"""A unification problem: checked, turned into the first state, and read back from solved ones."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import count

from funlog.errors import FunLogError, RuleError, Span
from funlog.program import Program, program_or_default
from funlog.syntax.reader import as_span, check_term, locate, read_term
from funlog.terms import LIST, Arity, Symbol, Term, Theory, Variable, compound, from_python, subterms
from funlog.unify.states import PROBLEM, SOLVED, Facts, System, new_variable
from funlog.unify.substitutions import Multiplier
from funlog.unify.theories import Terms, flattens_any, is_erasable, is_sequence, normalise, substitute, variables_in
from funlog.unify.unifier import Unifier


class Problem:
    """Equations to be solved together. `start` is the term that `Unify` applies to.

    A side is source text or a term. The symbols of `program` that are flat or restricted flat add to those given.
    """

    def __init__(
        self,
        equations: Iterable[tuple[object, object]],
        *,
        flat: Iterable[str | Symbol] = (),
        restricted_flat: Iterable[str | Symbol] = (),
        program: Program | None = None,
        at: Span | None = None,
    ) -> None:
        program = program_or_default(program)
        declared = Program(flat=program.flat, restricted_flat=program.restricted_flat)
        declared.declare_symbols(flat=flat, restricted_flat=restricted_flat)
        given = [_read_side(side, at) for side in _sides_of(equations)]
        named: dict[str, Variable] = {}
        heads: set[Symbol | None] = set()
        for side, place in given:
            heads |= _check_side(side, place, named, program.theory)
        self.variables: tuple[Variable, ...] = tuple(named.values())
        self.theory = Theory(declared.flat & heads, restricted=declared.restricted_flat & heads)
        # Unifiers are applied to other terms too, so they know the symbols that the problem does not have.
        self._declared = Theory(declared.flat, restricted=declared.restricted_flat)

        used = max([int(name[1:]) for name in named if re.fullmatch("u[0-9]{1,100}", name)], default=0)
        anonymous: list[Variable] = []
        sides = [_with_names(side, anonymous, used) for side, _ in given]
        self._sides = tuple([normalise(self._declared, side, erasing=True) for side in sides])
        self.unknowns = (*self.variables, *anonymous)
        facts = Facts(self.theory, used=used + len(anonymous))
        self.start: Term = PROBLEM(System(zip(self._sides[::2], self._sides[1::2], strict=True), facts).term)

        self.multiplier = Multiplier(self.theory)
        # In the free theory no answer is redundant or has a new variable, unless some variables go unreported.
        self.is_plain = not flattens_any(self.theory) and not anonymous
        self._not_empty = [variable for variable in self.unknowns if variable.arity is Arity.SOME]
        self._erasing_can_fail = any(map(is_erasable, self.unknowns)) and bool(
            self._not_empty or self.theory.restricted
        )

    def unifier(self, solved: Term) -> Unifier:
        """The unifier that a result of `Success` stands for."""
        if solved.head is not SOLVED:
            raise FunLogError(f"{solved} is not a solved state", mend="give a result of the rule Success")
        values = self.multiplier.product(solved.args[1])
        if self._erasing_can_fail or not self.is_plain:
            values = self._renamed({variable: values.get(variable, (variable,)) for variable in self.unknowns})
        return Unifier(
            {variable: values[variable] for variable in self.variables if variable in values}, self._declared
        )

    def _renamed(self, values: dict[Term, Terms]) -> dict[Term, Terms]:
        """Numbers the new variables from the left, and puts a new `__` one for each `___` that must not be erased."""
        left_over = variables_in([item for value in values.values() for item in dict.fromkeys(value)])
        kept_full = self._not_to_be_erased(values, left_over) if self._erasing_can_fail else []
        names, own = self._unused_names(), set(self.variables)
        renaming: dict[Term, Terms] = {
            variable: (Variable(next(names), Arity.SOME if variable in kept_full else variable.arity),)
            for variable in left_over
            if variable in kept_full or variable not in own
        }
        if renaming:
            values = {variable: substitute(self.theory, value, renaming) for variable, value in values.items()}
        return {variable: value for variable, value in values.items() if value != (variable,)}

    def _unused_names(self) -> Iterator[str]:
        taken = {variable.name for variable in self.variables}
        return (name for number in count(1) if (name := new_variable(number).name) not in taken)

    def _not_to_be_erased(self, values: dict[Term, Terms], left_over: list[Variable]) -> list[Variable]:
        """`___` variables, as few as can be, such that erasing any of the others still gives a unifier."""
        erasable = list(filter(is_erasable, left_over))
        if not erasable or self._survives_erasing(values, []):
            return []
        needed = erasable
        for variable in erasable:
            others = [other for other in needed if other is not variable]
            if self._survives_erasing(values, others):
                needed = others
        return needed

    def _survives_erasing(self, values: dict[Term, Terms], spared: list[Variable]) -> bool:
        if any(all(is_erasable(item) and item not in spared for item in values[one]) for one in self._not_empty):
            return False
        if not self.theory.restricted:
            return True
        full: dict[Term, Terms] = {variable: (Variable(f"{variable.name}?", Arity.SOME),) for variable in spared}
        sides = substitute(self._declared, self._sides, values, erasing=True)
        sides = substitute(self._declared, sides, full, erasing=True)
        return sides[::2] == sides[1::2]


def _sides_of(equations: Iterable[tuple[object, object]]) -> Iterator[object]:
    for equation in equations if isinstance(equations, Iterable) else [equations]:
        if not isinstance(equation, tuple | list) or len(equation) != 2:
            raise FunLogError("an equation must be a pair of sides", mend="give two sides, or a list of such pairs")
        yield from equation


def _read_side(side: object, at: Span | None) -> tuple[Term, Span | None]:
    if isinstance(side, str | Span):
        span = as_span(side)
        return read_term(span), span
    term = from_python(side)
    check_term(term, at, variables=True)
    return term, at


def _check_side(side: Term, at: Span | None, named: dict[str, Variable], theory: Theory) -> set[Symbol | None]:
    """Adds the variables of `side` to `named`, and gives its heads."""
    if is_sequence(side):
        raise RuleError(f"the sequence variable {side} cannot be a whole side", locate(at, side), f"write [{side}]")
    heads = set()
    for part in subterms(side):
        heads.add(part.head)
        if part.head in theory.orderless or part.head in theory.identities:
            what = "is orderless" if part.head in theory.orderless else "has an identity"
            problem = f"{part.head} {what}, and unification knows only free, flat and restricted flat symbols"
            raise RuleError(problem, locate(at, part), "leave that declaration out, or match with a rule instead")
        if not isinstance(part, Variable):
            continue
        if part.head_test:
            mend = f"write {Variable(part.name, part.arity)}, or `{part}` for a symbol of that name"
            raise RuleError(f"{part} has a head test, which unification does not know", locate(at, part), mend)
        if part.name and (first := named.setdefault(part.name, part)) is not part:
            mend = f"rename one of them, or write {first} in both places"
            raise RuleError(f"{part.name} is written {part} here but {first} before", locate(at, part), mend)
    return heads


def _with_names(root: Term, anonymous: list[Variable], used: int) -> Term:
    """`root` with a new variable for each occurrence of an anonymous one. They are added to `anonymous`."""
    affected: set[Term] = set()
    for part in subterms(root):
        if (isinstance(part, Variable) and not part.name) or not affected.isdisjoint(part.args):
            affected.add(part)
    done: list[Term] = []
    waiting = [(root, False)]
    while waiting:
        part, ready = waiting.pop()
        if part not in affected:
            done.append(part)
        elif isinstance(part, Variable):
            anonymous.append(new_variable(used + len(anonymous) + 1, part.arity))
            done.append(anonymous[-1])
        elif ready:
            done[-len(part.args) :] = [compound(part.head or LIST, tuple(done[-len(part.args) :]))]
        else:
            waiting += [(part, True), *[(item, False) for item in reversed(part.args)]]
    return done[0]
