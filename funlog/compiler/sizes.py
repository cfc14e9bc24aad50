"""How much code a pattern needs. One that would pass Python's limits on nesting goes to the plain matcher."""

from __future__ import annotations

from math import prod

from funlog.matching.patterns import Application, Blank, Either, Inside, Literal, Pattern, walk

# Python allows 20 nested loops and 100 levels of indentation.
_MOST_TESTS = 44
_MOST_LOOPS = 14
_MOST_BRANCHES = 24


def loops_in(pattern: Pattern) -> int:
    """At most how many loops the code for `pattern` has."""
    total = 0
    for part in walk(pattern):
        is_application = isinstance(part, Application)
        choices = sum(part.stretches(item) or (is_application and _is_orderless(part)) for item in part.parts)
        total += max(0, choices - 1) + (isinstance(part, Inside) or collapses_always(part))
    return total


def collapses_always(pattern: Pattern) -> bool:
    """Whether a collapse is tried even on a term that has the head."""
    return isinstance(pattern, Application) and pattern.collapses and not pattern.flat


def is_determined(pattern: Pattern) -> bool:
    """Whether a term can match in only one way."""
    return not loops_in(pattern) and not any(map(_branches, walk(pattern)))


def fits(*patterns: Pattern) -> bool:
    """Whether these patterns can be compiled one inside the other."""
    if sum(pattern.size for pattern in patterns) >= 100:
        return False
    parts = [part for pattern in patterns for part in walk(pattern)]
    names = [name for part in parts for name in part.names]
    tests = len(names) - len(set(names)) + sum(len(part.guards) + _tests_at(part) for part in parts)
    loops = sum(map(loops_in, patterns))
    branches = prod(len(part.parts) for part in parts if _branches(part))
    return tests + loops <= _MOST_TESTS and loops <= _MOST_LOOPS and branches <= _MOST_BRANCHES


def _tests_at(part: Pattern) -> int:
    if isinstance(part, Blank):
        return part.head_test is not None
    return 1 + 2 * sum(map(part.stretches, part.parts)) + len(part.parts) * _is_orderless(part)


def _is_orderless(pattern: Pattern) -> bool:
    return isinstance(pattern, Application) and pattern.orderless


def _branches(pattern: Pattern) -> bool:
    return isinstance(pattern, Either) and not is_set_of_terms(pattern)


def is_set_of_terms(either: Either) -> bool:
    terms = {part.term for part in either.parts if isinstance(part, Literal) and not (part.names or part.guards)}
    return len(terms) == len(either.parts)
