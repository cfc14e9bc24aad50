"""The signature: which marks there are, and how they are written. It changes as a program is read."""

from __future__ import annotations

from typing import NamedTuple

from aps_compat.syntax.heads import APPLY, ARRAY, FUNLOG_HEADS, QUOTIENT
from funlog.evaluation.builtins import BUILTINS, LAZY_FORMS
from funlog.terms import LIST, Symbol

# A program that declares one of these without having included it means the standard one.
_STANDARD_ARITIES = {
    **{"arg": 2, "ART": 1, "CAN": 1, "IFTH": 3, "vl": 1, "VL": 1, "copy": 1, "mrg": 1, "intr": 2},
    **{"do": 1, "while": 2, "for": 4, "forall": 2, "forallw": 3, "loop": 1, "case": 2, "branch": 1},
}

# Otherwise a program's own mark of one of these names gets another head, so that it has no built-in meaning.
_RESERVED = {
    *(head.name for head in (*BUILTINS, *LAZY_FORMS, *FUNLOG_HEADS.values(), LIST, APPLY, ARRAY)),
    *("EQU", "IF", "ELSE", "SET", "ASS", "MLT", "comma", "LL", "rat", "GCD", "can", "merge"),
    *("_field", "_label", "_alternative", "_implies"),
    *_STANDARD_ARITIES,
}

# A program that declares one of these itself, with this sign, means the standard operation.
_STANDARD_SIGNS = {
    *{"POW": "^", "MOD": "mod", "Mult": "*", "DIV": "/", "MLT": "$", "SUB": "-", "ADD": "+", "LE": "<="}.items(),
    *{"LS": "<", "ME": ">=", "MR": ">", "EQ": "==", "EQU": "=", "AND": "&", "OR": "||", "SET": "-->"}.items(),
    *{"ASS": ":=", "ELSE": "else", "IF": "->", "comma": ",", "LL": ";", "OR": "|", "~": None, "'": None}.items(),
    ("quote", "//"),
}
_OF_FRACTIONS = {("rat", 2), ("GCD", 2)}


class MarkDescription(NamedTuple):
    name: str
    arity: int | None
    priority: int
    sign: str | None


class Mark(NamedTuple):
    name: str
    head: Symbol
    arity: int | None  # None for UNDEF
    priority: int = 0
    sign: str | None = None


class Signature:
    def __init__(self) -> None:
        array = Mark("ARRAY", ARRAY, None)
        self.by_name = {array.name: array}
        self.by_sign: dict[str, Mark] = {}
        self.by_head = {ARRAY: array}

    def declare(self, descriptions: list[MarkDescription], *, standard: bool) -> list[Mark]:
        """Adds the marks of one sentence. Each hides any other of its name or sign.

        A `standard` mark has its built-in meaning. So has one in a sentence that restates a library, signs and all.
        """
        signs = {sign for name, _, _, sign in descriptions if sign and (name, sign) in _STANDARD_SIGNS}
        has_fractions = "//" in signs or QUOTIENT in self.by_head

        def is_standard(name: str, arity: int | None, sign: str | None) -> bool:
            if (name, arity) in _STANDARD_ARITIES.items():
                return bool(signs) or Symbol(name) not in self.by_head
            return (name, sign) in _STANDARD_SIGNS or (has_fractions and (name, arity) in _OF_FRACTIONS)

        return [self._add(mark, standard or is_standard(mark.name, mark.arity, mark.sign)) for mark in descriptions]

    def _add(self, description: MarkDescription, standard: bool) -> Mark:
        name, arity, priority, sign = description
        if standard:
            head = FUNLOG_HEADS.get(name) or Symbol(name)
        else:
            head = Symbol(name)
            while head.name in _RESERVED or (head in self.by_head and self.by_head[head].arity != arity):
                head = Symbol(head.name + "'")
        mark = self.by_name[name] = self.by_head[head] = Mark(name, head, arity, priority, sign)
        if sign is not None:
            self.by_sign[sign] = mark
        return mark

    def hide(self, name: str) -> None:
        self.by_name.pop(name, None)

    def leading_sign(self, text: str) -> str | None:
        """The longest declared sign that `text` starts with."""
        if text in self.by_sign or text in self.by_name:
            return text
        return max((sign for sign in (*self.by_sign, *self.by_name) if text.startswith(sign)), key=len, default=None)
