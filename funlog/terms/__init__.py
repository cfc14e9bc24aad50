"""Immutable, interned terms, and the operations on them that know nothing of rules."""

from funlog.terms.convert import from_python, to_python
from funlog.terms.core import (
    FALSE,
    LIST,
    TRUE,
    Arity,
    Boolean,
    Compound,
    Integer,
    Number,
    Rational,
    Real,
    String,
    Symbol,
    Term,
    Variable,
    compound,
    integer,
    number,
)
from funlog.terms.order import sort_key
from funlog.terms.theory import FREE, Theory
from funlog.terms.walk import fold, subterms, transform

__all__ = [
    "FALSE",
    "FREE",
    "LIST",
    "TRUE",
    "Arity",
    "Boolean",
    "Compound",
    "Integer",
    "Number",
    "Rational",
    "Real",
    "String",
    "Symbol",
    "Term",
    "Theory",
    "Variable",
    "compound",
    "fold",
    "from_python",
    "integer",
    "number",
    "sort_key",
    "subterms",
    "to_python",
    "transform",
]
