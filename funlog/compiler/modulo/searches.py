"""Writes the look-up of the candidates for one part of an orderless pattern, and the code that files items for it."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from funlog.compiler.code import Code, Namespace, row
from funlog.compiler.expressions import ExpressionWriter, Slot
from funlog.compiler.guards import Guards, Match
from funlog.compiler.modulo import pools
from funlog.compiler.modulo.indexes import Index, Keys
from funlog.compiler.modulo.usage import Usage, certain_names, equated
from funlog.compiler.trees import is_rigid
from funlog.errors import EvaluationError
from funlog.matching.patterns import Application, Blank, Literal, walk

if TYPE_CHECKING:
    from funlog.compiler.patterns import PatternWriter


class Search:
    """A key has the values of the part's variables that are bound already, or that a guard equates with such."""

    def __init__(self, writer: PatternWriter, usage: Usage, parent: Application, index: int, match: Match) -> None:
        self._writer = writer
        self._code = writer.code
        self._usage = usage
        self._parent = parent
        self._match = match
        self._part, self._later = parent.parts[index], parent.parts[index + 1 :]
        self._names = sorted(certain_names(self._part).intersection(match.slots))
        self._measured = self._measured_names()
        self._is_rigid = all(is_rigid(part) or isinstance(part, Blank | Literal) for part in walk(self._part))

    def untried(self, pool: str) -> str:
        return f"{pool}.untried({self._index()})"

    def selected(self, pool: str, left: str) -> str:
        """`left` is the number of arguments that are not taken yet."""
        code, slots = self._code, self._match.slots
        key = [code.namespace.settled(slots[name].code) for name in self._names]
        key += [f"{left} - {1 + len(self._later) - len(self._measured)}"] if self._measured else []
        found = f"{pool}.select({self._index()}, {row(key)})"
        equation = equated(self._part, self._match.guards, slots)
        if not equation or not all(slots[name].ordered for name in equation[1].names):
            return found
        wanted = code.fresh()
        with code.nested(f"if type({pool}) is not tuple"):
            code.line(f"try: {wanted} = {ExpressionWriter(code, slots).value(equation[1])}")
            code.line(f"except {code.constant(EvaluationError)}: {wanted} = None")  # the guard will raise it again
        key.append(f"{code.constant(pools.by_value)}({wanted})")
        return f"({found} if {wanted} is None else {pool}.select({self._index(equation[0])}, {row(key)}))"

    def _measured_names(self) -> list[str]:
        """The variables that this part binds and that must take all else, as in `-x_ + x_`. Their width is a key."""
        bound = certain_names(self._part).difference(self._match.slots)
        wide = [part for part in self._later if self._usage.takes_several(self._parent, part)]
        is_loose = any(part.default is not None for part in self._parent.parts)
        if is_loose or any(bound.isdisjoint(part.names) for part in wide):
            return []
        return [min(bound.intersection(part.names)) for part in wide]

    def _index(self, compared: str | None = None) -> str:
        """One for all versions of a function, so that a store need not keep several that are alike."""
        key = self._part, compared, *self._names, None, *self._measured
        return self._code.namespace.shared(key, lambda: Index(partial(self._keys, compared), self._is_rigid))

    def _keys(self, compared: str | None) -> Keys:
        code = Code(Namespace(self._code.namespace.theory), "keys", "item, budget=None")
        writer = type(self._writer)(code, self._usage.for_all_matches(is_filing=True))

        def write(slots: dict[str, Slot]) -> None:
            share_of, head = code.constant(pools.share_of), code.constant(self._parent.head)
            widths = " + ".join(f"len({share_of}({slots[name].code}, {head}))" for name in self._measured)
            key = [slots[name].code for name in self._names] + ([widths] if widths else [])
            key += [f"{code.constant(pools.by_value)}({slots[compared].code})"] if compared else []
            code.line(f"return ({row(key)},)" if self._is_rigid else f"yield {row(key)}")
            if not (key or self._is_rigid):
                code.line("return")

        guards = Guards(self._usage.own_guards(self._part), frozenset())
        with code.nested():
            writer.one(self._part, "item", partial(writer.finish, write), Match({}, guards))
        code.line("return ()")
        return code.function()
