"""What an answer has in common with all its instances: counts that putting values in for variables never lowers."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from itertools import accumulate, combinations, pairwise, takewhile
from typing import TypeAlias

from funlog.terms import LIST, Term, Theory, Variable, compound, subterms
from funlog.unify.dominance import Traits
from funlog.unify.instances import Answer
from funlog.unify.theories import Terms, flattens, is_erasable, is_sequence, occurrences

_MOST_COUNTED = 40
_MOST_PAIRED = 6  # the values of a longer answer are not compared with each other
_FINGERPRINTS = 61

_Trait: TypeAlias = tuple[Hashable, tuple[int, ...]]


def traits_of(answer: Answer, theory: Theory, *, erasing: bool) -> Traits:
    found: dict[Hashable, dict[tuple[int, ...], None]] = defaultdict(dict)
    margins: dict[Term, dict[int, tuple[int, int]]] = defaultdict(dict)
    for place, value in enumerate(answer):
        for kind, counts in _of_value(value, theory, erasing):
            found[place, kind][_capped(counts)] = None
        lasting = [item for item in value if not (erasing and is_erasable(item))]
        found[place, "items"][_capped((len(lasting),))] = None
        for index, item in enumerate(lasting):
            _, after = margins[item].get(place, (0, len(lasting) - 1 - index))
            margins[item][place] = index, after  # the most items before it, and the most after it
    if len(answer) <= _MOST_PAIRED:
        for places in margins.values():
            for one, other in combinations(places, 2):
                found["shared", one, other][_capped(places[one] + places[other])] = None
        for (one, first), (other, second) in combinations(enumerate(answer), 2):
            ends = _agreement(first, second, erasing), _agreement(first[::-1], second[::-1], erasing)
            found["ends", one, other][_capped(ends)] = None
    return {kind: list(tuples) for kind, tuples in found.items()}


def _agreement(first: Terms, second: Terms, erasing: bool) -> int:
    """How many items the two begin with alike."""
    alike = takewhile(lambda pair: pair[0] is pair[1], zip(first, second, strict=False))
    return sum(not (erasing and is_erasable(item)) for item, _ in alike)


def _capped(counts: tuple[int, ...]) -> tuple[int, ...]:
    return counts if max(counts, default=0) <= _MOST_COUNTED else tuple([min(n, _MOST_COUNTED) for n in counts])


def _of_value(value: Terms, theory: Theory, erasing: bool) -> Iterator[_Trait]:
    for end, items in enumerate([value[:_MOST_COUNTED], value[::-1][:_MOST_COUNTED]]):
        for index, item in enumerate(items):
            if is_sequence(item):
                break
            if type(item) is not Variable:
                yield ("at", end, index, item.head or item), ()
        else:
            yield ("length", len(items)), ()

    parts = occurrences(value)
    if Variable not in map(type, parts):
        yield ("ground", hash(value) % _FINGERPRINTS), ()
    counts: Counter[Hashable] = Counter([("top", item.head) for item in value if item.head])
    counts.update([("after", one.head, other.head) for one, other in pairwise(value) if one.head and other.head])
    for part, count in parts.items():
        if type(part) is not Variable and not flattens(theory, part.head):
            counts[part.head or part] += count
    yield from ((what, (count,)) for what, count in counts.items())

    weights = _weights(value, theory, erasing)
    heavy = [0, *accumulate([weights[item] for item in value])]
    long = [0, *accumulate([bool(weights[item]) for item in value])]
    yield "weight", (heavy[-1],)
    for index, item in enumerate(value):
        if type(item) is not Variable:
            around = long[index], long[-1] - long[index + 1], heavy[index], heavy[-1] - heavy[index + 1]
            yield ("item", item.head or item), (weights[item], *around)


def _weights(value: Terms, theory: Theory, erasing: bool) -> dict[Term, int]:
    """The least number of leaves that each subterm can come to have. A variable under a flat symbol may vanish."""
    weights: dict[Term, int] = {}
    for part in subterms(compound(LIST, value)):
        inside = [item for item in part.args if type(item) is not Variable or part.head not in theory.flat]
        least = 0 if erasing and is_erasable(part) else 1
        weights[part] = max(least, min(sum([weights[item] for item in inside]), _MOST_COUNTED))
    return weights
