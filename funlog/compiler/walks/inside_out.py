"""The leftmost innermost walk."""

from __future__ import annotations

from itertools import chain

from funlog.compiler.modulo import pools
from funlog.compiler.walks.memory import Cycle, Known, Parent, Stepper
from funlog.engine.scope import Procedure
from funlog.resources.budget import Budget, too_deep
from funlog.resources.limits import MAX_EVALUATION_DEPTH
from funlog.terms import Symbol, Term, Theory
from funlog.terms.bags import Bag, counted
from funlog.terms.wide import bag_compound, bag_of

_FURTHEST_ANCESTOR = 8


class _Level(Parent):
    """A term that the innermost walk is inside: its finished arguments, and the others, last first.

    Outcomes are noted only in parts of the subject. What a rule shares is normal already, and to hold on to the first
    form of every open term would keep the whole past of a deep recursion alive.

    A wide orderless term may have a `bag` of further arguments, which are known to be normal and are not looked at.
    """

    __slots__ = ("bag", "cycle", "done", "flat", "head", "identity", "in_subject", "todo")

    def __init__(self, head: Symbol | None, args: tuple[Term, ...], theory: Theory, in_subject: bool) -> None:
        self.head = head
        self.flat = head if head in theory.flat else None
        self.identity = theory.identities.get(head) if head else None
        self.done: list[Term] = []
        self.todo = list(reversed(args))
        self.in_subject = in_subject
        self.place = None
        self.bag: Bag | None = None
        self.cycle: Cycle | None = None

    def dropped(self) -> Term | None:
        """What would vanish in the place of the argument in hand."""
        return self.identity if self.flat or (len(self.done) == 1 and not self.todo) else None

    def absorb(self, term: Term, path: list[_Level]) -> _Level:
        """Splices `term` in, or drops it as the identity. Gives the level to go on at: a higher one on a collapse."""
        if term.head is self.head:
            self.todo += reversed(term.args)
        elif not self.bag and len(left := self.done[:2] + self.todo[:2]) == 1:
            path[-1].todo += left
            return path.pop()
        return self

    def built(self, theory: Theory, known: Known) -> Term:
        assert self.head is not None
        if self.bag:
            term: Term = bag_compound(self.head, self.bag.changed(counted(self.done), self.bag.size + len(self.done)))
        else:
            term = theory.build(self.head, tuple(self.done))
        if len(term.stored_args) > pools.NARROW_INTERNED and term.head in theory.orderless:
            known.bags.appendleft(bag_of(term))
        return term

    def is_back_at(self, term: Term) -> bool:
        self.cycle = self.cycle or Cycle()
        return self.cycle.closes((term, len(self.done), len(self.todo)))


def _entered(term: Term, theory: Theory, known: Known, in_subject: bool) -> _Level:
    if len(term.stored_args) > pools.NARROW_INTERNED and term.head in theory.orderless:
        bag = ancestor = bag_of(term)
        while ancestor.depth and ancestor not in known.bags and bag.depth - ancestor.depth < _FURTHEST_ANCESTOR:
            ancestor = ancestor.parent
        if ancestor in known.bags:
            added = {item: count for item, count in ancestor.changes_to(bag)[0].items() if count > 0}
            if (kept := bag.size - sum(added.values())) > max(bag.size // 2, 1):
                level = _Level(term.head, Bag(added, bag.size - kept).items(), theory, in_subject=False)
                level.bag = bag.changed({item: -count for item, count in added.items()}, kept)
                return level
    return _Level(term.head, term.args, theory, in_subject)


def innermost(root: Term, stepper: Stepper, budget: Budget, watch: bool) -> Procedure:
    step, first, prohibit, theory, remembers = stepper
    known, path = Known(), list[_Level]()
    normal, level = known.normal, _Level(None, (root,), theory, remembers)
    while True:
        budget.spend()
        result = None
        if level.todo:
            term = level.todo.pop()
            if (level.flat and term.head is level.flat) or (term is level.identity and term is level.dropped()):
                known.note(level, term)
                level = level.absorb(term, path)
                continue
            if untouched := level.in_subject and not level.place:
                level.place = (term, level.flat, level.dropped())
                result = known.outcomes.get(level.place)
            if result is None and term.stored_args and term not in normal and term.head not in prohibit:
                path.append(level)
                level = _entered(term, theory, known, untouched)
                if len(path) > MAX_EVALUATION_DEPTH:
                    raise too_deep()
                continue
        elif level.head is None:
            return level.done[0]
        else:
            term = level.built(theory, known)
            level = path.pop()
        if result is None:
            result = None if term in normal else first(term, budget) if first else (yield step, term)
        elif level.flat and result.head is level.flat:
            budget.count_steps()  # what is spliced in may hold the term again
        if result is None:
            normal.add(term)
            level.done.append(term)
            if level.place:
                known.note(level, term)
            if len(normal) > known.room:
                rows = (row for entry in (*path, level) for row in (entry.done, entry.todo, entry.bag or ()))
                known.keep_under(chain.from_iterable(rows))
        elif watch and level.is_back_at(term):
            return None
        else:
            level.todo.append(result)
