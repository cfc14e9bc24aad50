"""The functions that `include <functions>` switches on. Until then, their names are free for constructors."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial, reduce
from itertools import chain
from operator import attrgetter
from typing import Any

from funlog.errors import LimitExceeded
from funlog.evaluation.builtins import Function
from funlog.resources.budget import charge, paced
from funlog.resources.limits import MAX_FILE_BYTES
from funlog.terms import LIST, Integer, Number, String, Symbol, Term, Theory, compound, fold, integer, number
from funlog.terms.measure import size
from funlog.terms.views import View, joined

# What each library declares, besides switching on the functions.
LIBRARIES: dict[str, dict[str, Any]] = {
    "algebra": {
        "flat": ["Plus", "Times"],
        "orderless": ["Plus", "Times"],
        "identity": {"Plus": 0, "Times": 1, "Power": 1},
    },
    "functions": {},
}


def library(theory: Theory) -> dict[Symbol, Function]:
    # None has a fixed arity: rules are checked before it is known whether these are functions, so a sequence
    # may be spliced into a call. With other arguments than it takes, a call stays a term.
    return {
        Symbol("Abs"): Function(_abs, total=True),
        Symbol("Min"): Function(partial(_extreme, min), total=True),
        Symbol("Max"): Function(partial(_extreme, max), total=True),
        Symbol("GCD"): Function(_gcd, total=True),
        Symbol("Size"): Function(_size, total=True),
        Symbol("Join"): Function(partial(_join, theory)),
        Symbol("ReplaceAll"): Function(partial(_replace_all, theory)),
    }


def _abs(*args: Term) -> Term | None:
    value: Any = args[0].value if len(args) == 1 and isinstance(args[0], Number) else None
    return None if value is None else number(abs(value))


def _extreme(choose: Callable[..., Term], *args: Term) -> Term | None:
    """Of some numbers, or of one list of them."""
    items = args[0].args if len(args) == 1 and args[0].head is LIST else args
    charge(len(items))
    if items and all(isinstance(item, Number) for item in items):
        return choose(items, key=attrgetter("value"))
    return None


def _gcd(*args: Term) -> Term | None:
    values = [item.value for item in args if isinstance(item, Integer)]
    charge(sum(value.bit_length() for value in values) >> 6)
    return integer(math.gcd(*values)) if len(values) == len(args) else None


def _size(*args: Term) -> Term | None:
    return integer(size(args[0])) if len(args) == 1 else None


def _join(theory: Theory, *args: Term) -> Term | None:
    if all(item.head is LIST for item in args):
        if theory.is_free(LIST):
            runs = [item.stored_args if isinstance(item.stored_args, View) else item.args for item in paced(args)]
            return compound(LIST, reduce(joined, runs, ()))
        charge(sum(len(item.args) for item in args))
        return theory.build(LIST, tuple(chain.from_iterable(item.args for item in args)))
    texts = [item.value for item in args if isinstance(item, String)]
    if len(texts) < len(args):
        return None
    length = sum(map(len, texts))
    if length > MAX_FILE_BYTES:
        raise LimitExceeded(f"a string has grown past the limit of {MAX_FILE_BYTES:,} characters")
    charge(length)
    return String("".join(texts))


def _replace_all(theory: Theory, *args: Term) -> Term | None:
    """`ReplaceAll(t, old, new)`, which does not look into `new` again. One symbol replaces another as a head too."""
    if len(args) != 3:
        return None
    root, old, new = args

    def rebuilt(term: Term, items: list[Term]) -> Term:
        if term is old:
            return new
        if term.head is old and isinstance(new, Symbol):
            return theory.build(new, tuple(items))
        return term if term.head is None or term.args == tuple(items) else theory.build(term.head, tuple(items))

    return fold(root, rebuilt)
