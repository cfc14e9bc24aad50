"""The lists and productions of the paper's S-expression notation."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import TypeAlias

from funlog.errors import ParseError, Span
from funlog.markov.definitions import Member, Written
from funlog.markov.drafts import Draft
from funlog.markov.registers import atom_name, warn_of_commas
from funlog.markov.symbols import FLOATS, INTEGERS, Word, split_name
from funlog.markov.words import call_of, function_of
from funlog.syntax.parser import Grammar, Token
from funlog.terms import String, Term

_GRAMMAR = Grammar(os.path.join(os.path.dirname(__file__), "sexpressions.lark"))
_NUMBER_TESTS = {"FIXP": INTEGERS, "FLOATP": FLOATS, "NUMBERP": INTEGERS.union(FLOATS)}
_PRODUCTION = "((atom ...) (item ...) ((X MEMBER X NAME) ...) / S label F label)"
_PREDICATE = "(X MEMBER X NAME), (X NUMBERP X), (X FIXP X) or (X FLOATP X)"


class List:
    __match_args__ = ("items",)

    def __init__(self, items: tuple[Node, ...], span: Span) -> None:
        self.items = items
        self.span = span


Node: TypeAlias = "Token | List"


class _Builder:
    def list(self, opening: Token, *rest: Node) -> List:
        return List(rest[:-1], Span(opening.span.source, opening.span.start, rest[-1].span.end))


def read_list(at: Span, bare: Span) -> List:
    """`bare` is `at` in a text that has blanks for comments."""
    found: List = _GRAMMAR.parse(at, _Builder(), tokens=_GRAMMAR.scan(bare))
    return found


def misfit(node: Node, what: str, form: str) -> ParseError:
    return ParseError(f"this is not {what}", node.span, f"write {form}")


def items_of(node: Node, what: str, form: str) -> tuple[Node, ...]:
    if isinstance(node, List):
        return node.items
    if node != "NIL":
        raise misfit(node, what, form)
    return ()


def atom_of(node: Node) -> Token:
    if isinstance(node, List) or node == ".":
        raise misfit(node, "an atom", "characters other than blanks, brackets and dots")
    return node


def atoms_of(node: Node) -> list[Token]:
    atoms = list(map(atom_of, items_of(node, "a list of atoms", "(atom ...)")))
    warn_of_commas(atoms, node.span)
    return atoms


def read_production(label: Node, node: Node) -> Written:
    parts = list(items_of(node, "a production", _PRODUCTION))
    slash = next((i for i, part in enumerate(parts) if part in ("/", "/S", "/F")), len(parts))
    if slash not in (2, 3):
        raise misfit(node, "a production", _PRODUCTION)
    left = tuple([String(atom_name(atom)) for atom in atoms_of(parts[0])])
    stop, right = _consequent(parts[1])
    predicates = items_of(parts[2], "a list of predicates", f"({_PREDICATE} ...)") if slash == 3 else ()
    at = Span(node.span.source, label.span.start, node.span.end)
    draft = Draft(str(atom_of(label)), left, right, (), stop, *_jumps(parts[slash:]), at)
    return Written(draft, f"{label} {_text(node)}", tuple(map(_member, predicates)))


def _consequent(node: Node) -> tuple[bool, Word]:
    match items_of(node, "a consequent", "(item ...), (STOP) or (STOP (item ...))"):
        case ["STOP"] | ["STOP", "NIL"]:
            return True, ()
        case ["STOP", List(items)]:
            return True, _word(items)
        case items:
            return False, _word(items)


def _word(items: tuple[Node, ...]) -> Word:
    path: list[tuple[List | None, Iterator[Node], list[Term]]] = [(None, iter(items), [])]
    while True:
        call, remaining, done = path[-1]
        item = next(remaining, None)
        if isinstance(item, List):
            path.append((item, iter(item.items[1:]), []))
        elif item is not None:
            done.append(String(atom_name(atom_of(item))))
        elif call is None:
            return tuple(done)
        else:
            path.pop()
            path[-1][2].append(_call(call, done))


def _call(call: List, arguments: list[Term]) -> Term:
    if not call.items:
        raise misfit(call, "a call", "(ALGORITHM item ...)")
    name = str(atom_of(call.items[0]))
    if name not in ("TIMES", "PLUS"):
        return call_of(name, tuple(arguments))
    if len(arguments) != 2:
        raise ParseError(f"{name} takes two arguments, not {len(arguments)}", call.span, f"write ({name} item item)")
    return function_of(name.lower(), [(argument,) for argument in arguments])


def _member(node: Node) -> Member:
    items = items_of(node, "a predicate", _PREDICATE)
    match items:
        case [key, ".", List(rest)]:
            items = (key, *rest)
    match list(map(atom_of, items)):
        case [key, "MEMBER", atom, alphabet] if _same_variable(key, atom):
            return Member(atom_name(atom), alphabet.span)
        case [key, test, atom] if test in _NUMBER_TESTS and _same_variable(key, atom):
            return Member(atom_name(atom), _NUMBER_TESTS[test])
    raise misfit(node, "a predicate", _PREDICATE)


def _same_variable(first: str, second: str) -> bool:
    return split_name(atom_name(first))[0] == split_name(atom_name(second))[0]


def _jumps(field: list[Node]) -> tuple[str | None, str | None]:
    words = [str(atom_of(node)) for node in field]
    match [*words[0][1:], *words[1:]] if words else []:
        case []:
            return None, None
        case ["S", success]:
            return success, None
        case ["F", failure]:
            return None, failure
        case ["S", success, "F", failure]:
            return success, failure
    raise misfit(field[0], "a sequence field", "/S label, /F label or /S label F label")


def _text(root: Node) -> str:
    """On one line, without comments."""
    text, waiting = [], [root]
    while waiting:
        node = waiting.pop()
        if isinstance(node, List):
            waiting += [Token(")"), *reversed(node.items), Token("(")]
        else:
            text.append(node)
    return " ".join(text).replace("( ", "(").replace(" )", ")")
