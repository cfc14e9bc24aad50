"""Multiplies out the product of bindings that a state carries."""

from __future__ import annotations

from functools import partial
from itertools import takewhile

from funlog.terms import Term, Theory
from funlog.unify.theories import Terms, is_sequence, substitute, variables_in

_STRIDE = 32  # bindings
_MOST_REMEMBERED = 256
_MOST_PLANS = 50_000
_SHORT = 16  # joining tuples one by one is quickest for so many


class _Plans(dict[Term, tuple[Term, Terms, Terms, bool]]):
    """For each binding: its variable, the ground front of its value, the rest, and whether that is a few atoms."""

    def __missing__(self, binding: Term) -> tuple[Term, Terms, Terms, bool]:
        if len(self) > _MOST_PLANS:
            self.clear()
        variable, value = binding.args
        items = value.args if is_sequence(variable) else (value,)
        front = tuple(takewhile(lambda item: not variables_in([item]), items))
        rest = items[len(front) :]
        plan = self[binding] = variable, front, rest, len(rest) < _SHORT and not any(item.args for item in rest)
        return plan


class Multiplier:
    """Remembers a few products along long paths, which would otherwise be worked out anew for each answer."""

    def __init__(self, theory: Theory) -> None:
        self._substitute = partial(substitute, theory)
        self._plans = _Plans()
        self._remembered: dict[Term, dict[Term, Terms]] = {}

    def product(self, substitution: Term) -> dict[Term, Terms]:
        """The value of each variable that `substitution` binds."""
        remembered = self._remembered
        path = []  # the latest binding first
        while substitution.args and substitution not in remembered:
            path.append(substitution)
            substitution = substitution.args[0]
        earlier = remembered.get(substitution, {})
        if len(path) > 2 * _STRIDE:
            if len(remembered) > _MOST_REMEMBERED:
                remembered.clear()
            earlier = remembered[path[_STRIDE]] = self._followed_by(earlier, path[_STRIDE:])
            del path[_STRIDE:]
        return self._followed_by(earlier, path)

    def _followed_by(self, earlier: dict[Term, Terms], path: list[Term]) -> dict[Term, Terms]:
        plans = self._plans
        values: dict[Term, Terms] = {}
        for link in path:
            variable, value, rest, is_simple = plans[link.args[1]]
            if is_simple:
                for item in rest:
                    value += values[item] if item in values else (item,)  # noqa: SIM401 (the call costs more)
            else:
                value += self._substitute(rest, values)
            values[variable] = value
        if earlier:
            values.update({variable: self._substitute(value, values) for variable, value in earlier.items()})
        return values
