"""Rewriting at any position, and normalisation."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from funlog.combinators.arguments import Argument, WatchedArgument
from funlog.combinators.conditions import Exhaust
from funlog.combinators.extension import Extended
from funlog.combinators.memo import Descent
from funlog.combinators.primitives import Unary
from funlog.engine.run import Run
from funlog.engine.stack import Stack, State
from funlog.engine.strategy import Derived, Linker, Strategy, StrategyLike, as_strategy
from funlog.errors import RuleError
from funlog.program import Program, program_or_default
from funlog.syntax.names import as_declared
from funlog.terms import LIST, Boolean, String, Symbol, Term, compound, forms, sort_key

_TRAVERSALS = ("LeftmostIn", "LeftmostOut")
_HOW_TO_TRAVERSE = 'write "LeftmostIn" or "LeftmostOut"; for several strategies, write RWRule(a | b)'


class RWRule(Descent):
    """`step` at one position, never strictly below a symbol in `prohibit`.

    Positions come in post-order, or in pre-order for `"LeftmostOut"`. With `extension`, a rule over a flat symbol may
    also rewrite only some of its arguments. A `label` declares the strategy in `program`.
    `Traversal` and `Prohibit` are the FunLog paper's spellings of those two options.
    Law: with no options it is `Rec("x", One("x") | step)`.
    """

    step: Strategy
    traversal: str
    prohibit: frozenset[Symbol]
    extension: bool

    def __init__(
        self,
        step: StrategyLike,
        label: str | None = None,
        traversal: str = "LeftmostIn",
        prohibit: Iterable[str | Symbol] = (),
        *,
        extension: bool = False,
        program: Program | None = None,
        Traversal: str | None = None,
        Prohibit: Iterable[str | Symbol] | None = None,
    ) -> None:
        traversal, prohibit = Traversal or traversal, prohibit if Prohibit is None else Prohibit
        if not isinstance(label, str | None):
            raise RuleError("RWRule takes one strategy, and then a label", mend="for several, write RWRule(a | b)")
        if label is not None and label in _TRAVERSALS:
            traversal = label
            label = None
        if traversal not in _TRAVERSALS:
            raise RuleError(f"unknown traversal {traversal!r}", mend=_HOW_TO_TRAVERSE)
        self._set(step=as_strategy(step), traversal=traversal, prohibit=as_declared(prohibit), extension=extension)
        if label is not None:
            program_or_default(program).declare(label, self)

    def linked(self, linker: Linker) -> Strategy:
        return self._replace(step=linker.link(Extended(self.step) if self.extension else self.step))

    def unfold(self, term: Term, pending: Stack, run: Run) -> Iterator[State]:
        outermost = self.traversal == "LeftmostOut"
        memo = self.memo(self, pending, run) if term.args else None  # it serves only to pass over what has no redex
        path = [(term, pending, 0)]
        while path:
            term, pending, index = path.pop()
            finished = index == len(term.args) or term.head in self.prohibit
            if index == 0 if outermost else finished:
                yield term, self.step, pending
            if finished:
                if path and isinstance(pending.frame, WatchedArgument):
                    pending.frame.finish()
                continue
            path.append((term, pending, index + 1))
            item = term.args[index]
            if not (memo and item.args):
                path.append((item, Stack(Argument(term, index), pending), 0))
            elif memo.first.get(item, item) is not None:
                path.append((item, Stack(WatchedArgument(term, index, memo), pending), 0))

    def as_term(self) -> Term:
        options = {
            "traversal": self.traversal != "LeftmostIn" and String(self.traversal),
            "prohibit": self.prohibit and compound(LIST, tuple(sorted(self.prohibit, key=sort_key))),
            "extension": self.extension and Boolean(True),
        }
        given = [forms.OPTION(Symbol(name), value) for name, value in options.items() if value]
        return Symbol("RWRule")(self.step.as_term(), *given)

    @classmethod
    def from_syntax(cls, arguments: list[Term], options: dict[str, Term], read: Callable[[Term], Strategy]) -> Strategy:
        if len(arguments) > 1 and isinstance(label := arguments[1], String) and _is_label(label.value):
            statement = f"strategy {label} = RWRule({arguments[0]}, OPTIONS)"
            mend = f"leave it out, or declare it: {statement} in a file, or RWRule(step, {label}) in Python"
            raise RuleError(f"strategy text cannot declare the label {label}", mend=mend)
        named = {name.lower(): value for name, value in options.items()}
        options = dict(zip(("step", "traversal", "prohibit"), arguments, strict=False), **named)
        step = options.pop("step", None)
        traversal = str(options.pop("traversal", "LeftmostIn")).strip('"')
        prohibit = options.pop("prohibit", LIST())
        extension = options.pop("extension", Boolean(False))
        listed = prohibit.args if prohibit.head is LIST else [prohibit]
        names = [item.value if isinstance(item, String) else item for item in listed]
        if step is None or options or arguments[3:] or not isinstance(extension, Boolean):
            raise TypeError
        return cls(read(step), None, traversal, as_declared(names), extension=extension.value)


def _is_label(text: str) -> bool:
    """The FunLog paper has a label in the place where strategy text has the traversal."""
    return "most" not in text.lower()


class Innermost(Derived, Unary):
    """One normal form, taking the first leftmost innermost step each time."""

    def definition(self) -> Strategy:
        return Exhaust(RWRule(self.step))


class Outermost(Derived, Unary):
    """One normal form, taking the first leftmost outermost step each time."""

    def definition(self) -> Strategy:
        return Exhaust(RWRule(self.step, traversal="LeftmostOut"))
