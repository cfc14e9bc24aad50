"""What a rule does with its variables, and so which matches the generated code need not look for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import takewhile

from funlog.compiler.guards import Guards, is_total
from funlog.compiler.trees import is_rigid
from funlog.evaluation.builtins import ARITHMETIC, BUILTINS
from funlog.evaluation.expressions import Expression, Op
from funlog.matching.patterns import HIDDEN, Application, Blank, Either, Inside, Pattern, is_loose, walk
from funlog.rules.rule import LinkedRule, MatchingRule
from funlog.terms import Arity, Symbol, forms

# Among the slots of a match: the pool whose agenda it follows, if it follows one.
AGENDA = HIDDEN + "agenda"
MOST_PICKS = 8  # of a rule that keeps an agenda

_TRUE_OF_ATOMS_ONLY = frozenset(map(Symbol, ["AtomQ", "EvenQ", "IntegerQ", "NumberQ", "OddQ"]))
_ORDERINGS = (forms.LESS, forms.LESS_EQUAL, forms.GREATER, forms.GREATER_EQUAL)


class Usage:
    """With `first_of`, only the first result of that rule is wanted. Code that `is_filing` finds an item's keys."""

    def __init__(
        self,
        pattern: Pattern,
        first_of: MatchingRule | None = None,
        is_left_side: bool = False,
        is_filing: bool = False,
    ) -> None:
        self.is_left_side = is_left_side
        self.is_filing = is_filing
        self.first_only = isinstance(first_of, LinkedRule) and all(part.pure for part in first_of.expressions())
        self._pattern = pattern
        self._places: dict[str, list[tuple[Pattern, Pattern]]] = defaultdict(list)  # each part, after its parent
        for parent, part in [(Pattern(), pattern), *((p, part) for p in walk(pattern) for part in p.parts)]:
            for name in _own_names(part):
                self._places[name].append((parent, part))
        self._tested = {name for part in walk(pattern) for guard in part.guards for name in guard.names}
        for clause in first_of.clauses if isinstance(first_of, LinkedRule) else ():
            self._tested |= clause.subject.names | names_in(clause.pattern)
            self._tested |= {name for part in walk(clause.pattern) for guard in part.guards for name in guard.names}

    def for_all_matches(self, is_filing: bool = False) -> Usage:
        return Usage(self._pattern, is_filing=is_filing)

    def takes_several(self, parent: Application, part: Pattern) -> bool:
        """False also where `part` could take several arguments, but no match that is wanted lets it."""
        if not parent.takes_several(part):
            return False
        if part.arity is not Arity.ONE:
            return True
        return not (any(self._is_refused(name, parent.head) for name in part.names) or self._divides(parent, part))

    def _is_refused(self, name: str, head: Symbol) -> bool:
        """Whether a head test or a guard fails, with no error, whenever the variable holds a compound of `head`."""
        for part in certain_parts(self._pattern):
            if name in part.names and isinstance(part, Blank) and part.default is None and not part.spans(head):
                return True
        for guard in Guards.of(self._pattern).waiting:
            if isinstance(guard, Expression) and _refuses_compounds(guard, name):
                return True
            if not is_total(guard):
                break
        return False

    def _divides(self, parent: Application, part: Pattern) -> bool:
        """Whether any match in which `part` takes several arguments comes after one in which it takes just one."""
        if not self.first_only or is_loose(self._pattern) or not self._tested.isdisjoint(part.names):
            return False
        return all(
            isinstance(around, Application)
            and around.head is parent.head
            and _is_plain(place)
            and place.names == part.names
            and place is not around.parts[-1]
            and self.has_rest(around)
            for around, place in (self._places[part.names[0]] if part.names else [(parent, part)])
        )

    def has_rest(self, parent: Application) -> bool:
        """Whether the last part takes whatever the others leave."""
        rest = parent.parts[-1]
        return parent.takes_several(rest) and _is_plain(rest) and all(map(self._is_unheeded, rest.names))

    def _is_unheeded(self, name: str) -> bool:
        return len(self._places[name]) == 1 and name not in self._tested

    def keeps_agenda(self, parent: Application) -> bool:
        """Whether the rule's success depends on nothing but the arguments that the parts of `parent` pick."""
        is_pure = all(guard.pure for part in walk(self._pattern) for guard in part.guards)
        if not (self.is_left_side and is_pure and self.has_rest(parent) and len(parent.parts) <= MOST_PICKS):
            return False
        bound: set[str] = set()
        for part in parent.parts[:-1]:
            if self.takes_several(parent, part) and (bound.isdisjoint(part.names) or part.default is not None):
                return False
            bound |= certain_names(part)
        if parent is not self._pattern and is_loose(self._pattern):
            return False
        inner = set(walk(parent))
        outer = [part for part in walk(self._pattern) if part not in inner]
        is_simple = all(_is_plain(part) or (is_rigid(part) and parent in walk(part)) for part in outer)
        return is_simple and all(self._is_unheeded(name) for part in [parent, *outer] for name in part.names)

    def own_guards(self, part: Pattern) -> tuple[Expression, ...]:
        """The guards that can be tested on an argument for `part` alone, before all others."""
        own = {name for inner in certain_parts(part) if inner.arity is Arity.ONE for name in inner.names}
        harmless = takewhile(is_total, Guards.of(self._pattern).waiting)
        return tuple([g for g in harmless if isinstance(g, Expression) and g.pure and g.names and g.names <= own])


def equated(part: Pattern, guards: Guards, known: Collection[str]) -> tuple[str, Expression] | None:
    """A variable of `part` and what it must equal, if a guard says so and no error can come before that guard."""
    own = certain_names(part).difference(known)
    for guard in guards.waiting if guards.held is None else ():
        if isinstance(guard, Expression) and guard.pure and guard.function is BUILTINS[forms.EQUAL]:
            for one, other in (guard.args, guard.args[::-1]):
                is_ready = other.names and all(name in known for name in other.names) and other.op is not Op.SPLICE
                if one.op is Op.VARIABLE and one.symbol.name in own and is_ready:
                    return one.symbol.name, other
        if not is_total(guard):
            break
    return None


def _is_plain(part: Pattern) -> bool:
    return isinstance(part, Blank) and part.head_test is None


def _own_names(part: Pattern) -> tuple[str, ...]:
    return (*part.names, part.context) if isinstance(part, Inside) and part.context else part.names


def names_in(pattern: Pattern) -> set[str]:
    return {name for part in walk(pattern) for name in _own_names(part)}


def certain_parts(pattern: Pattern) -> Iterator[Pattern]:
    """The parts that every match goes through."""
    yield pattern
    for part in () if isinstance(pattern, Either) else pattern.parts:
        yield from certain_parts(part)


def certain_names(pattern: Pattern) -> set[str]:
    """The variables for single terms that every match binds."""
    return {name for part in certain_parts(pattern) if part.arity is Arity.ONE for name in part.names}


def _refuses_compounds(guard: Expression, name: str) -> bool:
    if guard.op is not Op.CALL or guard.function is not BUILTINS.get(guard.symbol):
        return False
    if not _stays_compound(guard.args, name):
        return False
    if guard.symbol is forms.EQUAL:
        return any(side.op is Op.CONSTANT and side.term.head is None for side in guard.args)
    return guard.symbol in _ORDERINGS or guard.symbol in _TRUE_OF_ATOMS_ONLY


def _stays_compound(operands: tuple[Expression, ...], name: str) -> bool:
    """Whether one operand is the variable or arithmetic on it, which cannot fold, and no other can raise an error."""
    symbolic = [
        operand
        for operand in operands
        if (operand.op is Op.VARIABLE and operand.symbol.name == name)
        or (operand.op is Op.CALL and operand.symbol in ARITHMETIC and _stays_compound(operand.args, name))
    ]
    return bool(symbolic) and all(operand.total or operand in symbolic for operand in operands)
