"""Multiplies out the product of bindings that a state carries."""

from __future__ import annotations

from funlog.terms import Term
from funlog.unify.theories import Terms, Theories, is_sequence

_STRIDE = 32  # bindings
_MOST_REMEMBERED = 256


class Multiplier:
    """Remembers a few products along long paths, which would otherwise be worked out anew for each answer."""

    def __init__(self, theories: Theories) -> None:
        self._substitute = theories.substitute
        self._remembered: dict[Term, dict[Term, Terms]] = {}

    def product(self, substitution: Term) -> dict[Term, Terms]:
        """The value of each variable that `substitution` binds."""
        path = []  # the latest binding first
        while substitution.args and substitution not in self._remembered:
            path.append(substitution)
            substitution = substitution.args[0]
        earlier = self._remembered.get(substitution, {})
        if len(path) > 2 * _STRIDE:
            if len(self._remembered) > _MOST_REMEMBERED:
                self._remembered.clear()
            earlier = self._remembered[path[_STRIDE]] = self._followed_by(earlier, path[_STRIDE:])
            del path[_STRIDE:]
        return self._followed_by(earlier, path)

    def _followed_by(self, earlier: dict[Term, Terms], path: list[Term]) -> dict[Term, Terms]:
        values: dict[Term, Terms] = {}
        for link in path:
            variable, value = link.args[1].args
            values[variable] = self._substitute(value.args if is_sequence(variable) else (value,), values)
        values.update({variable: self._substitute(value, values) for variable, value in earlier.items()})
        return values
