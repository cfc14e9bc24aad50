"""Warnings about productions that are legal, but can hardly be meant."""

from __future__ import annotations

import re
from collections.abc import Collection

from funlog.errors import warn
from funlog.markov.drafts import Draft
from funlog.markov.predicates import Membership, variables_of
from funlog.markov.production import Production
from funlog.markov.symbols import base_of, primes_of, split_name
from funlog.terms import String, Variable


def warn_about(draft: Draft, production: Production, qvar: Collection[str]) -> None:
    variables = [item for item in production.left if isinstance(item, Variable)]
    if variables:
        _unlisted_markers(production, variables)
        _misplaced_primes(production, variables)
        _unknown_calls(draft, {*qvar, *map(base_of, variables)})


def _unlisted_markers(production: Production, variables: list[Variable]) -> None:
    tested = {name for predicate in production.predicates for name in variables_of(predicate)}
    for name in dict.fromkeys(map(base_of, variables)):
        if name not in tested and not any(map(str.isalnum, name)):
            problem = f"{name} is not in the qvar list, so it is a variable and matches any symbol"
            warn(problem, production.at, f"add {name} to the qvar list")


def _misplaced_primes(production: Production, variables: list[Variable]) -> None:
    """`x' in A` and `x in A'`, where the antecedent has `x'` and means a member of `A'`."""
    for predicate in production.predicates:
        if not isinstance(predicate, Membership) or (tested := predicate.variable) is None:
            continue
        base, primes = split_name(tested.name)
        written = {primes_of(item) for item in variables if base_of(item) == base}
        in_alphabet = {*map(primes_of, predicate.alphabet.symbols), *predicate.alphabet.integer_primes}
        if in_alphabet and primes > max(in_alphabet):
            problem = f"{tested.name} has more primes than any member of its alphabet"
        elif written == in_alphabet and len(written) == 1 and primes < min(written):
            problem = f"the alphabet of {tested.name} is primed, and the antecedent adds primes of its own"
        else:
            continue
        alias = "'" * max(primes, *written)
        warn(problem, production.at, f"prime both the variable and the alphabet, as in {base}{alias} in A{alias}")


def _unknown_calls(draft: Draft, known: set[str]) -> None:
    """Letters before `(` that name no algorithm are symbols."""
    text = "".join(item.value if isinstance(item, String) and len(item.value) == 1 else " " for item in draft.right)
    for name in re.findall(r"([^\W\d_]\w+)\(.*?\)", text):
        if not known.issuperset(name):
            problem = f"no algorithm or function is named {name}, so {name}(...) is written into the register"
            warn(problem, draft.at, f'define {name}; or, if symbols are meant, write {name}"("')
