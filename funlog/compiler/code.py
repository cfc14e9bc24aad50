"""Writes Python source. Terms and functions enter it only through a table, so users' text never becomes code."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import reduce
from itertools import groupby
from operator import itemgetter
from typing import Any

from funlog.compiler.drafts import shapes_of
from funlog.compiler.ends import appended, prepended, rest
from funlog.evaluation.builtins import equal
from funlog.evaluation.evaluate import build_on, call, evaluate
from funlog.matching import multisets
from funlog.matching.matcher import matches
from funlog.resources.budget import WIDE
from funlog.terms import FALSE, TRUE, Integer, Number, Symbol, Theory, compound, integer
from funlog.terms.context import contexts
from funlog.terms.core import shape_of
from funlog.terms.views import View, all_joined, are_numbers, joined, part, whole

FILE_NAME = "<compiled rules>"

_RUNTIME: dict[str, Any] = {
    **{f.__name__: f for f in (build_on, call, compound, contexts, equal, evaluate, integer, matches, Integer, Number)},
    **{f.__name__: f for f in (all_joined, are_numbers, appended, joined, part, prepended, rest, whole, View)},
    "multisets": multisets,
    "TRUE": TRUE,
    "FALSE": FALSE,
}


class Namespace:
    """The globals of generated code. With `drafts`, its variables may hold drafts in place of compounds."""

    def __init__(self, theory: Theory, drafts: bool = False) -> None:
        self.theory = theory
        self.drafts = drafts
        self.values: dict[str, Any] = {**_RUNTIME, "theory": theory}
        self._names: dict[int, str] = {}
        self._shared: dict[Hashable, str] = {}

    def constant(self, value: object) -> str:
        name = self._names.setdefault(id(value), f"K{len(self._names)}")
        self.values[name] = value
        return name

    def shared(self, key: Hashable, make: Callable[[], object]) -> str:
        """The name of a constant that is made once for all the code of this namespace."""
        if key not in self._shared:
            self._shared[key] = self.constant(make())
        return self._shared[key]

    def builder(self, head: Symbol) -> str:
        from funlog.compiler.modulo.building import Builder  # kept off the start-up path

        return self.shared(head, lambda: Builder(self.theory, head, self.values["settle"] if self.drafts else None))

    def settled(self, value: str) -> str:
        return f"settle({value})" if self.drafts else value

    def same(self, left: str, right: str) -> str:
        constants = [self.values[side] for side in (left, right) if side in self.values]
        if any(constant.head is None for constant in constants) or (constants and not self.drafts):
            return f"{left} is {right}"
        if not self.drafts:
            return f"{left} == {right}"  # they may be contexts, which are not interned
        return f"({left} is {right} or ({left}.shape_id is {right}.shape_id is not None and same({left}, {right})))"

    def built(self, head: Symbol, arity: int | None, arguments: str) -> str:
        """For a free head. `arity` is None for `arguments` that were `joined`."""
        name = self.constant(head)
        if not self.drafts:
            return f"compound({name}, {arguments})"
        if arity is None:
            return f"draft_of_any({self.constant(shapes_of(head))}, {name}, {arguments})"
        if arity > WIDE:
            return f"compound({name}, {self.settled_items(arguments)})"
        return f"draft({self.constant(shape_of(head, arity))}, {name}, {arguments})"

    def joined(self, items: list[tuple[str, bool]]) -> str:
        """Each item is the code for a term, or (if marked so) for a sequence. There is at least one."""
        admitted = ", admitted" if self.drafts else ""
        match items:
            case [(first, False), (others, True)]:
                return f"prepended({first}, {others}{admitted})"
            case [(others, True), (last, False)]:
                return f"appended({others}, {last}{admitted})"
        pieces: list[str] = []
        for is_sequence, run in groupby(items, itemgetter(1)):
            texts = [text for text, _ in run]
            pieces += texts if is_sequence else [row(texts)]
        if len(pieces) > 2:
            return f"all_joined({row(pieces)}{admitted})"
        return reduce(lambda left, right: f"joined({left}, {right}{admitted})", pieces)

    def settled_items(self, items: str) -> str:
        """A tuple of terms."""
        return f"{'settle_all' if self.drafts else 'tuple'}({items})"

    def same_items(self, left: str, right: str) -> str:
        """For sequences of one length."""
        return f"same_items({left}, {right})" if self.drafts else f"whole({left}) == whole({right})"


class Code:
    """One function. A test that fails falls through to whatever follows the enclosing `nested` block."""

    def __init__(self, namespace: Namespace, name: str, parameters: str) -> None:
        self.namespace = namespace
        self.constant = namespace.constant
        self.depth = 1
        self._name = name
        self._lines = [f"def {name}({parameters}):"]
        self._locals = 0
        # The expressions whose values are in a variable at this point, with its number and depth.
        self._known: dict[str, tuple[int, int]] = {}

    def line(self, text: str) -> None:
        self._lines.append(" " * self.depth + text)

    def declare(self, text: str) -> None:
        """Puts a line first."""
        self._lines.insert(1, f" {text}")

    def open(self, header: str) -> None:
        self.line(f"{header}:")
        self.depth += 1

    def require(self, condition: str) -> None:
        self.open(f"if {condition}")

    def loop(self, header: str) -> None:
        self.open(f"for {header}")
        self.line("budget.allowance -= 1")
        self.line("if budget.allowance < 0: budget.poll()")

    @contextmanager
    def nested(self, header: str | None = None) -> Iterator[None]:
        """Closes every block that is opened inside. Their variables are used again, which keeps frames small."""
        depth, used = self.depth, self._locals
        if header:
            self.open(header)
        yield
        if self._lines[-1].endswith(":"):
            self.line("pass")
        self.depth = depth
        self._known = {text: place for text, place in self._known.items() if place[1] <= depth}
        self._locals = max([used, *(number for number, _ in self._known.values())])

    def aside(self, write: Callable[[], None], deeper: int) -> str:
        """What `write` writes, unindented, for the caller to put at most `deeper` levels further in."""
        start = len(self._lines)
        with self.nested():
            self.depth = indent = self.depth + deeper
            write()
        lines, self._lines[start:] = self._lines[start:], []
        return "\n".join([line[indent:] for line in lines])

    def fresh(self) -> str:
        self._locals += 1
        return f"v{self._locals}"

    def local(self, expression: str) -> str:
        """A variable that holds the value of `expression`, which must have no side effects."""
        if expression.isidentifier():
            return expression
        if expression not in self._known:
            self.line(f"{self.fresh()} = {expression}")
            self._known[expression] = (self._locals, self.depth)
        return self.recall(expression)

    def recall(self, expression: str) -> str:
        return f"v{self._known[expression][0]}" if expression in self._known else expression

    def function(self) -> Callable[..., Any]:
        defined: dict[str, Callable[..., Any]] = {}
        exec(compile("\n".join(self._lines), FILE_NAME, "exec"), self.namespace.values, defined)
        return defined[self._name]


def row(items: list[str]) -> str:
    return f"({''.join(f'{item}, ' for item in items)})"
