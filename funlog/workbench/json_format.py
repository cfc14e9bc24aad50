"""Search trees and derivations as JSON, and derivations read back. Tables keep shared terms small and nothing deep."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, TypeVar

from funlog.engine.strategy import Elementary, StrategyLike
from funlog.errors import FunLogError, ParseError, Span
from funlog.launch.start import strategy_of
from funlog.linking.strategy_text import read_strategy
from funlog.program import Program, program_or_default
from funlog.rules.rule import Rule, without_kept
from funlog.syntax.files import read_source
from funlog.syntax.literals import read_integer
from funlog.syntax.names import as_symbols
from funlog.syntax.notation import Notation
from funlog.terms import Arity, Boolean, Number, Real, String, Symbol, Term, Variable, compound, forms, number, subterms
from funlog.workbench.derivation import Derivation, Setting, Step
from funlog.workbench.exporting import MAX_EXPORTED, first_derivations
from funlog.workbench.inventory import Inventory
from funlog.workbench.tree import Node, SearchTree
from funlog.workbench.views.excerpt import short
from funlog.workbench.views.lines import bare
from funlog.workbench.views.outline import Omission, numbered, outline
from funlog.workbench.views.rows import term_line

T = TypeVar("T")
Json = dict[str, Any]

VERSION = 1
_MOST_STEPS = 100_000
_TEXT_WIDTH = 100
_NO_COMMENTS = r"((?!))"


def document(trees: Sequence[SearchTree], most_drawn: int | None = None) -> str:
    writer = _Writer()
    tables = {"runs": [writer.run(tree, tree.room(most_drawn, MAX_EXPORTED)) for tree in trees], **writer.tables()}
    parts = [f'"{name}": [\n' + ",\n".join(map(json.dumps, rows)) + "\n]" for name, rows in tables.items()]
    return f'{{"version": {VERSION},\n' + ",\n".join(parts) + "}\n"


class _Writer:
    def __init__(self) -> None:
        self._terms: list[Json] = []
        self._term_rows: dict[Term, int] = {}
        self._rules: dict[tuple[str | None, Elementary], int] = {}
        self._derivations: list[Derivation] = []

    def run(self, tree: SearchTree, most: int) -> Json:
        setting = tree.retracer.setting
        results = [self._shown(result, setting.notation) | {"derivation": None} for result in tree.results]
        for result, derivation in zip(results, first_derivations(tree, _MOST_STEPS), strict=False):
            result["derivation"] = self._derivation(derivation)
        rows = numbered(outline(tree, most, folded=False))
        return {
            "strategy": str(setting.strategy),
            "flat": sorted(symbol.name for symbol in setting.program.flat),
            "orderless": sorted(symbol.name for symbol in setting.program.orderless),
            "identity": {symbol.name: self._term(element) for symbol, element in setting.program.identity.items()},
            "inert": sorted(symbol.name for symbol in setting.program.inert),
            "subject": self._shown(tree.subject, setting.notation),
            "complete": tree.complete,
            "stopped": tree.stopped,
            "steps": tree.steps,
            "results": results,
            "tree": [{"parent": parent, **self._node(row.item)} for parent, row in rows],
        }

    def tables(self) -> dict[str, list[Json]]:
        derivations = []
        for derivation in self._derivations:  # it grows on the way, by premises
            steps = [self._step(step, derivation.setting.notation) for step in derivation.steps]
            ends = {"subject": self._term(derivation.subject), "result": self._term(derivation.result)}
            derivations.append({**ends, "steps": steps})
        rules = [{"label": label, "text": str(rule)} for label, rule in self._rules]
        return {"derivations": derivations, "rules": rules, "terms": self._terms}

    def _node(self, row: Node | Omission) -> Json:
        """It has no whole term: in a deep one, each node would add a row for every level."""
        if isinstance(row, Omission):
            return {"left_out": row._asdict()}
        text = bare(term_line(row, _TEXT_WIDTH))
        node = {"text": text, "level": row.level, "status": row.status, "result": row.result}
        if (seen := row.glimpse(_TEXT_WIDTH)) is None:
            return node
        ends = {"redex": self._term(seen.step.redex), "reduct": self._term(seen.step.reduct)}
        return {**self._heading(seen.step), "depth": seen.depth, **ends, **node}

    def _step(self, step: Step, notation: Notation) -> Json:
        return {
            **self._heading(step),
            "bindings": {
                name: self._term(value) if isinstance(value, Term) else list(map(self._term, value))
                for name, value in step.bindings.items()
            },
            **{name: self._term(getattr(step, name)) for name in ("before", "after", "redex", "reduct")},
            "text": short(step.after, notation, _TEXT_WIDTH),
            "premises": [{"clause": index, "derivation": self._derivation(p)} for index, p in step.premises.items()],
        }

    def _heading(self, step: Step) -> Json:
        rule = self._rules.setdefault((step.label, step.rule), len(self._rules))
        return {"rule": rule, "label": step.label, "position": step.position}

    def _derivation(self, derivation: Derivation) -> int:
        self._derivations.append(derivation)
        return len(self._derivations) - 1

    def _shown(self, term: Term, notation: Notation) -> Json:
        return {"term": self._term(term), "text": short(term, notation, _TEXT_WIDTH)}

    def _term(self, root: Term) -> int:
        rows = self._term_rows
        for term in subterms(root, lambda term: () if term in rows else term.args):
            for part in (term.head or term, term):
                if part not in rows:
                    rows[part] = len(self._terms)
                    self._terms.append(_term_row(part, rows))
        return rows[root]


def _term_row(term: Term, rows: dict[Term, int]) -> Json:
    if term.head is not None:
        return {"head": rows[term.head], "args": [rows[argument] for argument in term.args]}
    if isinstance(term, Symbol):
        return {"marker" if isinstance(term, forms.Marker) else "symbol": term.name}
    if isinstance(term, Variable):
        return {"variable": term.name, "arity": term.arity.value, "test": term.head_test and term.head_test.name}
    if isinstance(term, Real):
        return {"real": term.value}
    if isinstance(term, Number):
        return {"exact": str(term)}  # JSON readers round long integers, or refuse them
    assert isinstance(term, String | Boolean)
    return {"string" if isinstance(term, String) else "boolean": term.value}


def read_derivations(
    path: str | os.PathLike[str], strategy: StrategyLike | None = None, *, program: Program | None = None
) -> list[Derivation]:
    """The derivations of the results in an exported JSON file, as they stand there: `replay` checks them.

    Their rules are looked up among those of `strategy`, or else of the strategy text in the file.
    """
    source = read_source(path, _NO_COMMENTS)
    try:
        data = json.loads(source.text)
        if data["version"] != VERSION:
            raise ParseError(f"{source.name} is not in version {VERSION} of the format", mend="export it again")
        terms: list[Term] = []
        for row in data["terms"]:
            terms.append(_read_term(row, terms))
        reader = _Reader(data, terms, program_or_default(program))
        return [derivation for run in data["runs"] for derivation in reader.run(run, strategy)]
    except json.JSONDecodeError as error:
        raise ParseError(f"this is not JSON: {error.msg.lower()}", Span(source, error.pos, error.pos + 1)) from None
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError) as error:
        cause = f"the field {error} is missing" if isinstance(error, KeyError) else error
        raise ParseError(f"{source.name} is not an exported search: {cause}", mend="export it again") from None


def _expect(value: object, kind: type[T]) -> T:
    if not isinstance(value, kind) or (kind is int and isinstance(value, bool)):
        raise TypeError(f"{type(value).__name__} stands where {kind.__name__} is due")
    return value


def _at(rows: Sequence[T], index: object) -> T:
    if not 0 <= _expect(index, int) < len(rows):
        raise ValueError(f"a table has no row {index}")
    return rows[_expect(index, int)]


def _exact(text: str) -> Term:
    numerator, _, denominator = text.removeprefix("-").partition("/")
    value = Fraction(read_integer(numerator), read_integer(denominator or "1"))
    return number(-value if text.startswith("-") else value)


def _read_term(row: Json, terms: list[Term]) -> Term:
    if "head" in row:
        return compound(_expect(_at(terms, row["head"]), Symbol), tuple([_at(terms, item) for item in row["args"]]))
    if "variable" in row:
        test = None if row["test"] is None else Symbol(_expect(row["test"], str))
        return Variable(_expect(row["variable"], str), Arity(row["arity"]), test)
    [(kind, value)] = row.items()
    if kind == "boolean":
        return Boolean(_expect(value, bool))
    if kind == "real":
        return number(float(value))
    from_text: dict[str, Callable[[str], Term]] = {
        "symbol": Symbol,
        "marker": forms.Marker,
        "string": String,
        "exact": _exact,
    }
    if kind not in from_text:
        raise ValueError(f"{kind} is not a kind of term")
    return from_text[kind](_expect(value, str))


class _Reader:
    def __init__(self, data: Json, terms: list[Term], program: Program) -> None:
        self._data = data
        self._terms = terms
        self._program = program

    def run(self, run: Json, strategy: StrategyLike | None) -> list[Derivation]:
        program = self._program
        identities = {(Symbol(name), self._term(row)) for name, row in run.get("identity", {}).items()}
        differences = {
            "is flat": program.flat ^ as_symbols(run["flat"]),
            "is orderless": program.orderless ^ as_symbols(run["orderless"]),
            "is inert": program.inert ^ as_symbols(run.get("inert", ())),
            "has its identity": {symbol for symbol, _ in identities ^ program.identity.items()},
        }
        for trait, differing in differences.items():
            if differing:
                problem = f"{min(map(str, differing))} {trait} in only one of the file and the program"
                raise FunLogError(problem, mend="pass the program that the search was made with as program=")
        applied = read_strategy(_expect(run["strategy"], str)) if strategy is None else strategy_of(strategy, program)
        setting = Setting(applied, program, program.notation)
        inventory = Inventory([applied], program)
        # Earlier releases wrote an extension of a rule as a rule of its own, with variables of its own.
        known = {(rule.label, str(form)): rule for rule in inventory.applicable for form in inventory.forms(rule)}
        rule_at = cache(lambda row: _rule(_at(self._data["rules"], row), known))

        tops = [result["derivation"] for result in run["results"] if result["derivation"] is not None]
        wanted, rows = list(tops), {}
        for index in wanted:  # it grows on the way, by premises
            if index not in rows:
                rows[index] = row = _at(self._data["derivations"], index)
                wanted += [premise["derivation"] for step in row["steps"] for premise in step["premises"]]
        done: dict[int, Derivation] = {}
        for index, row in sorted(rows.items(), reverse=True):  # a premise has a later row than its conclusion
            steps = tuple([self._step(step, rule_at(step["rule"]), done) for step in row["steps"]])
            done[index] = Derivation(self._term(row["subject"]), self._term(row["result"]), steps, setting)
        return [done[index] for index in tops]

    def _step(self, row: Json, rule: Elementary, done: dict[int, Derivation]) -> Step:
        if row["label"] != rule.label:
            raise ValueError("a step has another label than its rule")
        if any(premise["derivation"] not in done for premise in row["premises"]):
            raise ValueError("a premise comes before its conclusion")
        bindings = {
            name: tuple(map(self._term, value)) if isinstance(value, list) else self._term(value)
            for name, value in without_kept(row["bindings"]).items()
        }
        position = tuple([_expect(index, int) for index in row["position"]])
        before, after, redex, reduct = (self._term(row[name]) for name in ("before", "after", "redex", "reduct"))
        premises = {_expect(premise["clause"], int): done[premise["derivation"]] for premise in row["premises"]}
        return Step(rule, position, bindings, before, after, redex, reduct, premises, self._program.notation)

    def _term(self, row: object) -> Term:
        return _at(self._terms, row)


def _rule(row: Json, known: dict[tuple[str | None, str], Elementary]) -> Elementary:
    label, text = row["label"] and _expect(row["label"], str), _expect(row["text"], str)
    rule = known.get((label, text)) or read_strategy(text)
    if not isinstance(rule, Elementary):
        mend = "a rule written in Python is not in the file: pass a strategy that has it"
        raise FunLogError(f"the strategy has no rule {label or text}", mend=mend)
    return rule._replace(label=label) if isinstance(rule, Rule) and rule.label != label else rule
