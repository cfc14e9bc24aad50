"""Why rules did not apply."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import TYPE_CHECKING, Literal, TypeAlias, Unpack

from funlog.engine.stack import Stack
from funlog.engine.strategy import Elementary, StrategyLike
from funlog.engine.trail import Observer, Reduction, Trail
from funlog.errors import EvaluationError, LimitExceeded
from funlog.evaluation.evaluate import Bindings, evaluate
from funlog.evaluation.expressions import Kind, resolve
from funlog.launch.start import Options, linker_for, lists_options, start_run
from funlog.matching.matcher import LooseMatch, matches
from funlog.matching.patterns import Pattern, prepare
from funlog.matching.variables import Scope, is_required, subpatterns
from funlog.resources.budget import Budget
from funlog.rules.python_rule import PythonRule
from funlog.rules.rule import KEPT, LinkedRule, Rule, without_kept
from funlog.syntax.notation import Notation
from funlog.terms import Symbol, Term, Theory, Variable, forms, subterms
from funlog.terms.theory import operands
from funlog.workbench.derivation import Bound, Setting, as_data
from funlog.workbench.drawable import Drawable
from funlog.workbench.inventory import Inventory
from funlog.workbench.recording import retracer_for
from funlog.workbench.stages import PROBE, Stage, stages

if TYPE_CHECKING:
    from funlog.workbench.views.lines import Line

Reason: TypeAlias = Literal["clash", "guard", "clause", "no result", "idle"]

_MOST_KEPT = 200  # attempts of each rule
_MOST_FOUND = 4
_MOST_MATCHES = 200
_SECONDS_PER_RULE = 2


@dataclass(frozen=True, repr=False)
class Miss(Drawable):
    """The closest that `rule` came to applying to a term on which it failed.

    - "clash": the part `expected` of the pattern met only the subterms `found`.
    - "guard": the guard `expected` had the value `found[0]`.
    - "clause": the `where` clause `expected` had no result, or only the results `found`, which do not match.
    - "no result": the rule's Python function gave none.
    - "idle": it matches only by collapse or with an absent argument, and would give the term back.
    """

    rule: Elementary
    term: Term
    reason: Reason
    expected: Term | None
    found: tuple[Bound, ...]
    bindings: Mapping[str, Bound]
    notation: Notation = field(compare=False)

    def lines(self, width: int) -> Iterable[Line]:
        return Explanation([self]).lines(width)

    __repr__ = Drawable.__str__


class Explanation(Drawable, list[Miss]):
    """Misses, which print as `--explain` does."""

    def lines(self, width: int) -> Iterable[Line]:
        from funlog.workbench.views.misses import miss_lines

        return miss_lines(self, width)

    __repr__ = Drawable.__str__


@lists_options
def explain(subject: object, strategy: StrategyLike, **options: Unpack[Options]) -> Explanation:
    """Seeks the first result, and tells why rules did not apply on the way."""
    retracer = retracer_for(subject, strategy, options.get("program"))
    attempts = Attempts(retracer.setting)
    _, results = start_run(retracer.subject, retracer.setting.strategy, observer=attempts, **options)
    with suppress(LimitExceeded), closing(results):
        next(results, None)
    return Explanation(attempts.misses())


class Attempts(Observer):
    """Keeps the latest terms on which each rule was tried in vain, and above all those that have its head."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self._failed: dict[tuple[str | None, Elementary], tuple[dict[Term, None], dict[Term, None]]] = {}
        self._fired: set[tuple[str | None, Elementary]] = set()
        self._results: list[Term] = []
        self._theory = setting.program.theory

    def attempted(self, rule: Elementary, term: Term, pending: Stack) -> None:
        near, far = self._failed.setdefault((rule.label, rule), ({}, {}))
        kept, most = (near, _MOST_KEPT) if _head_of(rule, self._theory) in (term.head, None) else (far, 1)
        kept.pop(term, None)
        kept[term] = None
        if len(kept) > most:
            del kept[next(iter(kept))]

    def reduced(self, step: Reduction) -> None:
        key = (step.rule.label, step.rule)
        self._fired.add(key)
        for kept in self._failed.get(key, ()):
            kept.pop(step.before, None)

    def found(self, trail: Trail | None, term: Term) -> None:
        if len(self._results) < _MOST_KEPT:
            self._results.append(term)

    def misses(self) -> list[Miss]:
        """One for each rule that never fired. Of the others, only near misses that show why the search ended."""
        inventory = Inventory([self.setting.strategy], self.setting.program)
        remaining = {part for result in self._results for part in subterms(result)}
        fired = {(label, inventory.original(rule) or rule) for label, rule in self._fired}
        closest: dict[object, tuple[int, Miss]] = {}
        for (label, rule), (near, far) in self._failed.items():
            key = (label, inventory.original(rule) or rule)
            terms = [*reversed(near), *far]
            if key in fired and remaining:
                terms = [term for term in terms if term in remaining]
            for form in inventory.forms(rule):
                for score, miss in _Diagnosis(form, self.setting).misses(terms):
                    if score > closest.get(key, (0 if key in fired else -1,))[0]:
                        closest[key] = score, miss
        return [miss for _, miss in sorted(closest.values(), key=lambda scored: not scored[0])]


def _pattern_of(rule: Elementary) -> Term | None:
    return rule.left if isinstance(rule, Rule) else rule.pattern if isinstance(rule, PythonRule) else None


def _head_of(rule: Elementary, theory: Theory) -> Term | None:
    """None if the rule can apply to any term."""
    pattern = _pattern_of(rule)
    while pattern is not None and pattern.head in (forms.GUARDED, forms.NAMED, forms.TESTED):
        [pattern] = subpatterns(pattern)
    if pattern is None or isinstance(pattern.head, forms.Marker):
        return None
    collapses = pattern.head in theory.identities and sum(map(is_required, operands(pattern))) <= 1
    return None if collapses else pattern.head


def _mentions_kept(pattern: Term) -> bool:
    return any(isinstance(part, Symbol | Variable) and part.name.startswith(KEPT) for part in subterms(pattern))


class _Diagnosis:
    """The score of a miss is the number of the rule's demands that were met."""

    def __init__(self, rule: Elementary, setting: Setting) -> None:
        self._rule = rule
        self.setting = setting
        self._linker = linker_for(setting.program, compiled=False)
        self._theory = self._linker.environment.theory
        self._budget = Budget(timeout=_SECONDS_PER_RULE)
        self._pattern = _pattern_of(rule)
        self._stages = stages(self._pattern, self._theory) if self._pattern is not None else []
        self._kinds: dict[str, Kind] = {}
        self._prepared: dict[Term, Pattern] = {}
        if self._pattern is not None:
            scope = Scope(rule.at)
            scope.add_pattern(self._pattern)
            self._kinds = scope.kinds

    def misses(self, terms: list[Term]) -> Iterator[tuple[int, Miss]]:
        with suppress(LimitExceeded):
            for term in terms:
                with suppress(EvaluationError):  # the run reports it
                    yield from self._misses_on(term)

    def _misses_on(self, term: Term) -> Iterator[tuple[int, Miss]]:
        score = len(self._stages)
        bindings = {} if self._pattern is None else next(self._matches(self._pattern, term), None)
        if bindings is not None:
            if isinstance(self._rule, Rule):
                yield from self._misses_after_match(term, score)
            else:
                yield score, self._miss(term, "no result", None, (), bindings)
            return
        for score, stage in enumerate(self._stages):
            if next(self._matches(stage.pattern, term), None) is None:
                if not _mentions_kept(stage.expected):  # else the rule as it was written has the better account
                    yield score, self._failed_stage(stage, term)
                return

    def _failed_stage(self, stage: Stage, term: Term) -> Miss:
        ways = list(islice(self._matches(stage.before, term), 1 if stage.guard else _MOST_MATCHES))
        if stage.guard:
            guard = resolve(stage.expected, self._kinds, self._linker.environment, is_guard=True)
            return self._miss(term, "guard", stage.expected, (evaluate(guard, ways[0], self._theory),), ways[0])
        found = dict.fromkeys(as_data(way)[PROBE] for way in ways)
        bindings = {name: value for name, value in ways[0].items() if name != PROBE} if len(found) == 1 else {}
        return self._miss(term, "clash", stage.expected, tuple(found)[:_MOST_FOUND], bindings)

    def _misses_after_match(self, term: Term, score: int) -> list[tuple[int, Miss]]:
        """Nothing if the rule applies after all, as when the run was stopped during the attempt."""
        rule = self._linker.link(self._rule)
        assert isinstance(rule, LinkedRule)
        ways = list(islice(matches(rule.pattern, term, self._theory, self._budget), _MOST_MATCHES))
        loose = ways[0] if all(isinstance(way, LooseMatch) for way in ways) else None
        for index, clause in enumerate(rule.clauses):
            tried = []
            for way in ways:
                subject = evaluate(clause.subject, way, self._theory)
                _, results = start_run(subject, clause.strategy, program=self.setting.program, budget=self._budget)
                tried += [(way, result) for result in islice(results, _MOST_MATCHES)]
            each = (matches(clause.pattern, result, self._theory, self._budget, way) for way, result in tried)
            following = list(islice(chain.from_iterable(each), _MOST_MATCHES))
            if not following:
                found = tuple([result for way, result in tried if way is ways[0]][:_MOST_FOUND])
                return [
                    (score + index, self._miss(term, "clause", rule.source.as_term().args[2 + index], found, ways[0]))
                ]
            ways = following
        if loose is not None and all(evaluate(rule.right, way, self._theory) is term for way in ways):
            return [(0, self._miss(term, "idle", None, (), loose))]  # no near miss, for a rule that has fired
        return []

    def _matches(self, pattern: Term, term: Term) -> Iterator[Bindings]:
        if pattern not in self._prepared:
            self._prepared[pattern] = prepare(pattern, self._kinds, self._linker.environment, self._rule.at)
        return matches(self._prepared[pattern], term, self._theory, self._budget)

    def _miss(self, term: Term, why: Reason, expected: Term | None, found: tuple[Bound, ...], known: Bindings) -> Miss:
        rule = self._rule.written if isinstance(self._rule, Rule) else self._rule
        return Miss(rule, term, why, expected, found, without_kept(as_data(known)), self.setting.notation)
