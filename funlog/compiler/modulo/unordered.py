"""The code for the arguments of an orderless pattern.

Each part picks an argument from the pool, or takes the share that its known value fixes. Nothing is removed from the
pool on the way: the code keeps a list of what is taken, and only the last part gets what is left.
"""

from __future__ import annotations

from functools import partial
from itertools import chain
from typing import TYPE_CHECKING

from funlog.compiler.code import row
from funlog.compiler.expressions import Slot
from funlog.compiler.guards import Match, Then
from funlog.compiler.modulo import pools
from funlog.compiler.modulo.searches import Search
from funlog.compiler.modulo.usage import AGENDA, Usage
from funlog.compiler.sizes import is_determined
from funlog.matching.patterns import Application, Blank, Literal, Pattern, copies, minimum
from funlog.resources.budget import paced
from funlog.resources.tuples import NamedTuple
from funlog.terms import Arity

if TYPE_CHECKING:
    from funlog.compiler.patterns import PatternWriter

_WORK_PER_SCAN = 8


class _Pool(NamedTuple):
    """`picks` are the variables with one argument each, and `shares` those with a tuple of them."""

    items: str
    size: str
    is_tuple: bool = False  # of any width; otherwise only a narrow pool is a tuple
    picks: tuple[str, ...] = ()
    shares: tuple[str, ...] = ()
    has_agenda: bool = False  # for the next pick

    def taken(self, *more: str) -> str:
        return row([*self.picks, *[f"*{share}" for share in self.shares], *more])

    @property
    def left(self) -> str:
        return " - ".join([self.size, str(len(self.picks)), *[f"len({share})" for share in self.shares]])


class UnorderedWriter:
    def __init__(self, writer: PatternWriter, usage: Usage, parent: Application, then: Then) -> None:
        self._writer = writer
        self._code = writer.code
        self._usage = usage
        self._parent = parent
        self._parts = parent.parts
        self._then = then
        self._wide = [usage.takes_several(parent, part) for part in parent.parts]

    def write(self, subject: str, items: str, match: Match) -> None:
        code, narrow = self._code, pools.most_scanned(self._code.namespace.drafts)
        size = code.local(f"len({items})")
        code.require(f"{minimum(self._parts)} <= {size}" + ("" if any(self._wide) else f" <= {len(self._parts)}"))
        if any(self._wide) or len(self._parts) > narrow:
            wide = f"{code.constant(pools.Pool)}({subject}, budget)"
            items = f"{items} if {size} <= {narrow} else {'budget.give_up()' if self._usage.is_filing else wide}"
        pool = _Pool(code.local(items), size, has_agenda=bool(self._parts) and self._usage.keeps_agenda(self._parent))
        if pool.has_agenda:
            match = match._replace(slots={**match.slots, AGENDA: Slot(pool.items)})
        self._part(0, pool, match)

    def _part(self, index: int, pool: _Pool, match: Match) -> None:
        if index == len(self._parts):
            self._then(match)
            return
        part = self._parts[index]
        known = self._known(part, match)
        if known:
            self._share(index, known, pool, match)
        elif index == len(self._parts) - 1:
            self._rest(index, pool, match)
        elif self._wide[index]:
            self._split(index, pool, match)
        else:
            self._pick(index, pool, match)

    def _known(self, part: Pattern, match: Match) -> Slot | None:
        """The value that `part` must have, if that settles which arguments it takes."""
        if isinstance(part, Literal):
            return Slot(self._code.constant(part.term))
        if part.default is not None and not (self._parent.flat and part.default is self._parent.identity):
            return None
        return next((match.slots[name] for name in part.names if name in match.slots), None)

    def _room(self, index: int, pool: _Pool) -> str:
        """The condition that the parts after `index` can use up the pool."""
        later = self._parts[index + 1 :]
        return f"{minimum(later)} <= {pool.left}" + ("" if any(self._wide[index + 1 :]) else f" <= {len(later)}")

    def _holds(self, pool: _Pool, *more: str) -> str:
        return f"{self._code.constant(pools.holds)}({pool.items}, {pool.taken(*more)})"

    def _left_over(self, pool: _Pool) -> Slot:
        less = f"{self._code.constant(pools.less)}({pool.items}, {pool.taken()})"
        return Slot(f"tuple({less})", pool.left, ordered=False, pool=less, under=self._parent.head)

    def _run(self, items: str) -> Slot:
        return Slot(items, f"len({items})", ordered=False, under=self._parent.head)

    def _share(self, index: int, known: Slot, pool: _Pool, match: Match) -> None:
        code, namespace, part = self._code, self._code.namespace, self._parts[index]
        value = code.local(known.code)
        if value in pool.picks or (isinstance(part, Literal) and part.term.head is None):
            pool = pool._replace(picks=(*pool.picks, value))
            share, enough = "", ""
        else:
            if known.length:
                share = f"multisets.of({namespace.settled_items(value)})"
            elif self._parent.takes_several(part):
                share = (
                    f"{code.constant(pools.share_of)}({namespace.settled(value)}, {code.constant(self._parent.head)})"
                )
            else:
                share = row([namespace.settled(value)])
            if part.default is not None:
                share = f"() if {namespace.same(value, code.constant(part.default))} else {share}"
            share = code.local(share)
            pool = pool._replace(shares=(*pool.shares, share))
            enough = f"{share} and " if part.arity is Arity.SOME else ""
        if self._wide[-1] and index < len(self._parts) - 1:
            code.require(f"{enough}{self._holds(pool)} and {self._room(index, pool)}")  # an agenda hears of it first
        else:
            code.require(f"{enough}{self._room(index, pool)} and {self._holds(pool)}")
        following = partial(self._part, index + 1, pool)
        if known.length:
            self._writer.require_all(part, share)
            new = tuple([name for name in part.names if match.slots.get(name) is not known])
            following(self._writer.bind(new, self._run(share), match))
        elif part.default is not None and share:
            self._writer.optional(part, value, f"not {share}", following, match)
        else:
            self._writer.one(part, value, following, match)

    def _rest(self, index: int, pool: _Pool, match: Match) -> None:
        part = self._parts[index]
        if index:
            self._code.require(self._room(index - 1, pool))
        if isinstance(part, Blank) and part.arity is not Arity.ONE and part.head_test:
            accepts_rest, blank = self._code.constant(pools.accepts_rest), self._code.constant(part)
            self._code.require(f"{accepts_rest}({blank}, {pool.items}, {pool.taken()})")
        self._writer.several(self._parent, part, self._left_over(pool), self._then, match)

    def _pick(self, index: int, pool: _Pool, match: Match) -> None:
        code, part = self._code, self._parts[index]
        match = match.before_choice(code)
        item, previous = code.fresh(), code.fresh()
        candidates = self._candidates(index, pool, match)
        code.line(f"{previous} = ()")
        code.line(f"budget.allowance -= {_WORK_PER_SCAN}")
        code.line("if budget.allowance < 0: budget.poll()")
        code.open(
            f"for {item} in {candidates if part.default is None else f'{code.constant(chain)}({candidates}, (None,))'}"
        )
        is_free = self._holds(pool, item)
        if not pool.shares:
            is_free = " and ".join(f"{item} is not {pick}" for pick in pool.picks) + f" or {is_free}"
        pool = pool._replace(has_agenda=False)

        def take(then: Then, match: Match) -> None:
            absent = "" if part.default is None else f"{item} is None or "
            code.require(
                f"{item} is not {previous}" + (f" and ({absent}{is_free})" if pool.picks or pool.shares else "")
            )
            code.line(f"{previous} = {item}")
            then(match)

        def take_optional(match: Match) -> None:
            share = code.local(f"() if {item} is None else ({item},)")
            following = partial(self._part, index + 1, pool._replace(shares=(*pool.shares, share)))
            self._writer.optional(part, item, f"{item} is None", following, match)

        following = partial(self._part, index + 1, pool._replace(picks=(*pool.picks, item)))
        if part.default is not None:
            take(take_optional, match)
        elif is_determined(part):  # most candidates fail its first test
            self._writer.one(part, item, partial(take, following), match)
        else:
            take(partial(self._writer.one, part, item, following), match)

    def _candidates(self, index: int, pool: _Pool, match: Match) -> str:
        if pool.is_tuple:
            return f"{self._code.constant(paced)}({pool.items})"
        search = Search(self._writer, self._usage, self._parent, index, match)
        wide = search.untried(pool.items) if pool.has_agenda else search.selected(pool.items, pool.left)
        narrow, later = pool.items, self._parts[index + 1 :]
        if any(other.default is None and not set(other.names).isdisjoint(self._parts[index].names) for other in later):
            narrow = f"({narrow} if len({{*{narrow}}}) < {pool.size} else ())"  # it needs two that are equal
        return f"({narrow} if type({pool.items}) is tuple else {wide})"

    def _split(self, index: int, pool: _Pool, match: Match) -> None:
        """A part that may take any of the arguments."""
        code, part, later = self._code, self._parts[index], self._parts[index + 1 :]
        times, others = copies(self._parent, index)
        if others == 0 and part.default is None:  # as in `x_ + x_`
            code.require(f"not ({pool.left}) % {times}")
            taken = code.local(f"{code.constant(pools.portion)}({pool.items}, {pool.taken()}, {times})")
            code.require(f"{taken} is not None and len({taken}) >= {minimum((part,))}")
            self._copies(index, self._run(taken), match)
            return
        match = match.before_choice(code)
        items, taken, left = code.local(self._left_over(pool).code), code.fresh(), code.fresh()
        is_tested = isinstance(part, Blank) and part.arity is not Arity.ONE and part.head_test
        offered = (
            f"tuple(filter({code.constant(part.accepts)}, {items}))" if isinstance(part, Blank) and is_tested else items
        )
        least = str(int(part.arity is not Arity.ANY))
        if not any(self._wide[index + 1 :]):
            least = f"max({least}, len({items}) - {len(later)})"
        splits = f"multisets.splits({items}, {least}, len({items}) - {minimum(later)}, {offered}, {(times, others)})"
        if part.default is not None:
            splits = f"{code.constant(chain)}({splits}, [((), {items})])"
        code.loop(f"{taken}, {left} in {splits}")
        following = partial(self._part, index + 1, _Pool(left, f"len({left})", is_tuple=True))
        self._writer.several(self._parent, part, self._run(taken), following, match)

    def _copies(self, index: int, run: Slot, match: Match) -> None:
        """Gives the same arguments to each part from `index` on."""
        if index == len(self._parts):
            self._then(match)
            return
        part = self._parts[index]
        if not self._parent.takes_several(part) or part.arity is Arity.SOME:
            self._code.require(f"{run.length} {'>=' if part.arity is Arity.SOME else '=='} 1")
        self._writer.require_all(part, run.code)
        self._writer.several(self._parent, part, run, partial(self._copies, index + 1, run), match)
