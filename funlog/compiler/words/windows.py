"""Reads a rule such as `[x___, a, b, y___] :> [x, c, y]` as a window of fixed width that slides over the arguments."""

from __future__ import annotations

import copy
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import takewhile

from funlog.compiler.modulo.usage import Usage, certain_names
from funlog.compiler.sizes import fits
from funlog.evaluation.expressions import Expression, Op
from funlog.matching.patterns import Application, Blank, Literal, Pattern, is_loose, minimum, walk
from funlog.resources.budget import WIDE
from funlog.resources.tuples import NamedTuple
from funlog.rules.rule import KEPT, LinkedRule
from funlog.terms import Arity, Symbol, Theory


class Window(NamedTuple):
    """`parts` match one argument each. `before` and `after` are the variables that take all the others.

    A window is `narrowed` if a variable in it could take several arguments, were a neighbour to contain the head.
    """

    rule: LinkedRule
    before: tuple[Pattern, ...]
    parts: tuple[Pattern, ...]
    after: tuple[Pattern, ...]
    narrowed: bool = False

    @property
    def width(self) -> int:
        """With the arguments that `before` and `after` need."""
        return minimum(self.before) + len(self.parts) + minimum(self.after)

    def replacement(self, head: Symbol, is_flat: bool) -> list[Expression] | None:
        """What takes the place of `parts`. None if the rule does more than replace them."""
        right = self.rule.right
        if self.rule.clauses or not (is_flat or _builds(right, head)):
            return None
        items = list(_flattened(right, head) if is_flat else right.args)
        start, stop = len(self.before), len(items) - len(self.after)
        kept, middle = [*items[:start], *items[stop:]], items[start:stop]
        around = [part.names for part in (*self.before, *self.after)]
        passed_on = [(item.symbol.name,) if item.op in (Op.VARIABLE, Op.SPLICE) else None for item in kept]
        is_local = all(item.names.isdisjoint(names) for item in middle for names in around)
        return middle if start <= stop and passed_on == around and is_local else None


def windows_for(head: Symbol, rules: Iterable[LinkedRule], theory: Theory) -> list[Window]:
    """One for each rule that can apply at `head`. Empty unless all these are windows, and one of them slides."""
    if head in theory.orderless or (head in theory.identities and head not in theory.flat):
        return []
    windows: list[Window] = []
    for rule in rules:
        if _may_match(rule.pattern, head):
            window = _window(rule)
            if window is None or window.width > WIDE:
                return []
            if windows and _continues(window, windows[-1]):
                window = window._replace(before=(_perhaps_empty(window.before[0]),))
                windows.pop()
            windows.append(window)
    return windows if any(window.before and window.after for window in windows) else []


def _continues(window: Window, earlier: Window) -> bool:
    """Whether these are the two forms that `Extended` gives a rule: at the start of a word, and further on."""
    sizes = len(earlier.before), len(earlier.after), len(window.before), len(window.after)
    if sizes != (0, 1, 1, 1) or window.rule.source != earlier.rule.source:
        return False
    return any(name.startswith(KEPT) for name in earlier.after[0].names)


def _perhaps_empty(part: Pattern) -> Pattern:
    part = copy.copy(part)
    part.arity = Arity.ANY
    return part


def _may_match(pattern: Pattern, head: Symbol) -> bool:
    if isinstance(pattern, Literal):
        return pattern.term.head is head
    return not isinstance(pattern, Application) or pattern.head is head or pattern.collapses


def _window(rule: LinkedRule) -> Window | None:
    pattern = rule.pattern
    if isinstance(pattern, Literal):
        return Window(rule, (), tuple(map(Literal, pattern.term.args)), ())
    guards = [guard for part in walk(pattern) for guard in part.guards]
    if not isinstance(pattern, Application) or pattern.names or is_loose(pattern) or not fits(pattern):
        return None
    uses = Counter(name for part in walk(pattern) for name in part.names)
    uses.update(name for guard in guards for name in guard.names)

    def takes_anything(part: Pattern) -> bool:
        is_plain = isinstance(part, Blank) and not (part.head_test or part.guards)
        return is_plain and pattern.takes_several(part) and all(uses[name] == 1 for name in part.names)

    before = tuple(takewhile(takes_anything, pattern.parts[:-1]))
    after = tuple(takewhile(takes_anything, reversed(pattern.parts[len(before) :])))[::-1]
    parts = pattern.parts[len(before) : len(pattern.parts) - len(after)]
    usage = Usage(pattern)
    stretching = [part for part in parts if usage.takes_several(pattern, part)]
    inner = {name for part in parts if part not in stretching for name in certain_names(part)}
    if not parts or any(inner.isdisjoint(part.names) for part in stretching) or not all(g.pure for g in guards):
        return None
    return Window(rule, before, parts, after, narrowed=bool(stretching))


def _builds(node: Expression, head: Symbol) -> bool:
    return node.op is Op.BUILD and node.symbol is head


def _flattened(root: Expression, head: Symbol) -> Iterator[Expression]:
    waiting = [root]
    while waiting:
        if _builds(node := waiting.pop(), head):
            waiting += reversed(node.args)
        elif node.op is Op.CONSTANT and node.term.head is head:
            yield from (Expression(Op.CONSTANT, item) for item in node.term.args)
        else:
            yield node
