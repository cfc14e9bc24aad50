"""Sorts rules into functions, and finds the functions that end by calling one another."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property

from funlog.compiler.expressions import MAX_DEPTH
from funlog.compiler.innermost.circles import circles, leading_to
from funlog.compiler.innermost.computing import ComputingRule
from funlog.compiler.innermost.outlook import (
    branches,
    builds,
    head_built,
    is_on_variables,
    may_fold,
    nodes,
    unproven_names,
)
from funlog.compiler.innermost.stand_ins import StandIn
from funlog.compiler.modulo.outlook import collapse_of, extended_heads, head_of_pattern, wrapped_names
from funlog.compiler.patterns import fits, loops_in
from funlog.compiler.trees import argument_patterns, is_rigid
from funlog.engine.stats import Stats
from funlog.engine.strategy import Elementary
from funlog.evaluation.builtins import BUILTINS
from funlog.evaluation.expressions import Expression, Kind, Op
from funlog.evaluation.python import PythonCall
from funlog.matching.patterns import Application, Literal, Pattern
from funlog.rules.rule import LinkedRule
from funlog.terms import FALSE, TRUE, Symbol, Term, Theory, subterms
from funlog.terms.core import shape_of

MOST_PARAMETERS = 16


class Function:
    """The rules for one atom, one head and arity, or (`whole`) one head with any number of arguments.

    It takes arguments in normal form, or the whole term with such arguments, and returns the normal form.
    """

    def __init__(self, number: int, root: Term, arity: int | None, whole: bool) -> None:
        self.number = number
        self.root = root
        self.is_atom = arity is None and not whole
        self.whole = whole
        self.parameters = [f"a{index}" for index in range(1 if whole else arity or 0)]
        self.rules: list[LinkedRule] = []
        self.loops = False  # it ends by calling itself, which becomes a loop
        self.bounces = False  # it is part of a longer circle of last calls, which a trampoline runs
        self.opens = False  # its result may be `Open`


class Plan:
    """It `opens` if a head that is not free has rules. See modulo/gathering.py."""

    def __init__(self, rules: list[LinkedRule], theory: Theory, drafts: bool) -> None:
        self.rules = rules
        self.theory = theory
        self.functions: dict[object, Function] = {}  # by atom, by shape, or by a tuple of the head
        # The last of the rules that `Compute` has for a head takes the numbers of arguments that no other rule has.
        self._open_heads = _heads_of_any_arity([rule for rule in rules if not isinstance(rule, ComputingRule)])
        for rule in rules:
            self._add(rule, rule.pattern)
            if part := collapse_of(rule):
                self._add(rule, part)
        self.opens = any(map(self.is_gathered, self.functions.values()))
        self.drafts = drafts
        self.unproven = {rule: unproven_names(rule, self.is_normal) for rule in rules}
        extended = extended_heads(rules) if self.opens else set()
        self.wrapped = {rule: self._wrapped_in(rule, extended) for rule in rules}
        self._find_circles()

    def _add(self, rule: LinkedRule, pattern: Pattern) -> None:
        root, arity = root_of(pattern)
        key: object = root
        if arity is not None:
            assert isinstance(root, Symbol)
            is_fixed = (isinstance(pattern, Literal) or is_rigid(pattern)) and self.theory.is_free(root)
            key = shape_of(root, arity) if is_fixed and root not in self._open_heads else (root,)
        function = self.functions.setdefault(key, Function(len(self.functions), root, arity, isinstance(key, tuple)))
        if rule not in function.rules[-1:]:
            function.rules.append(rule)

    def _wrapped_in(self, rule: LinkedRule, extended: set[Symbol]) -> dict[str, Symbol]:
        """The variables that must be reopened, each with its head."""
        patterns = rule.patterns if self.opens else []
        found = (wrapped_names(pattern, extended, is_normal=pattern is not rule.pattern) for pattern in patterns)
        return {name: head for names in found for name, head in names if (head,) in self.functions}

    @cached_property
    def python_functions(self) -> set[PythonCall]:
        calls = (node.function for rule in self.rules for root in rule.expressions() for node in nodes(root))
        return {call.apply for call in calls if call and isinstance(call.apply, PythonCall)}

    def proven(self, rule: LinkedRule) -> set[str]:
        """The variables that surely hold normal terms."""
        return rule.kinds.keys() - self.unproven[rule] - self.wrapped[rule].keys()

    def is_gathered(self, function: Function) -> bool:
        """Whether it takes only one step, and is called by whoever closes an `Open`."""
        return function.whole and isinstance(function.root, Symbol) and not self.theory.is_free(function.root)

    def is_drafted(self, head: Symbol) -> bool:
        return self.drafts and self.theory.is_free(head)

    def origin(self, rule: LinkedRule) -> Elementary:
        """The rule that the user knows this one by."""
        meant = rule.absent if isinstance(rule, StandIn) else rule
        return meant.origin.source if isinstance(meant, ComputingRule) else meant.source

    def report(self, stats: Stats, fired: Mapping[LinkedRule, int], stuck: Mapping[int, int]) -> None:
        """A rule was attempted whenever it or a later rule of its function fired, or the function was `stuck`."""
        for function in self.functions.values() if fired or stuck else ():
            attempts = stuck.get(function.number, 0)
            for rule in reversed(function.rules):
                attempts += fired.get(rule, 0)
                if attempts:
                    count = stats.count_of(self.origin(rule))
                    count.attempts += attempts
                    count.reductions += fired.get(rule, 0)

    def function_of(self, term: Term) -> Function | None:
        functions = self.functions
        return functions.get(term) if term.head is None else functions.get(term.shape_id) or functions.get((term.head,))

    def callee(self, node: Expression) -> Function | None:
        """The function for the root of what `node` builds."""
        if node.op is Op.CONSTANT:
            return self.function_of(node.term)
        if node.op in (Op.VARIABLE, Op.SPLICE):
            return None
        is_spliced = any(item.op is Op.SPLICE for item in node.args)
        shape = None if is_spliced else shape_of(node.symbol, len(node.args))
        return self.functions.get(shape) or self.functions.get((node.symbol,))

    def is_normal(self, constant: Term) -> bool:
        return not any(map(self.function_of, subterms(constant)))

    def may_call(self, function: Function) -> bool:
        """Whether any rule of the function leads to more work, without which a memo has nothing to save."""
        for rule in function.rules:
            if isinstance(rule, ComputingRule):
                continue
            if rule.clauses or any(not guard.total for guard in rule.expressions()):
                return True
            for node in nodes(rule.right):
                if self.callee(node) if node.op is not Op.CONSTANT else not self.is_normal(node.term):
                    return True
        return False

    def _find_circles(self) -> None:
        functions = list(self.functions.values())
        # None stands for a last call whose target is known only at run time.
        edges: dict[Function | None, set[Function | None]] = {None: set(functions)}
        for function in functions:
            edges[function] = set()
            for rule in function.rules:
                # What `Compute` gives is a number, a boolean or a part of the redex, which leads no further.
                targets = set() if isinstance(rule, ComputingRule) else set(self._last_calls(rule.right, rule))
                edges[function] |= targets
                patterns = rule.patterns
                # `continue` cannot leave the loops of a match.
                if function in targets and (not fits(*patterns) or any(map(loops_in, patterns))):
                    function.bounces = True
        gathered = [function for function in functions if self.is_gathered(function)]
        for function in filter(None, leading_to(gathered, edges)):
            function.opens = True
        for function in gathered:
            edges[function], function.bounces = set(), False
        for circle in circles(edges):
            for member in filter(None, circle):
                member.bounces |= len(circle) > 1
                member.loops = member in edges[member] and not member.bounces

    def _last_calls(self, node: Expression, rule: LinkedRule) -> Iterator[Function | None]:
        if node.op is Op.VARIABLE:
            if node.symbol.name in self.unproven[rule]:
                yield None
            elif head := self.wrapped[rule].get(node.symbol.name):
                yield self.functions[head,]
        elif node.depth > MAX_DEPTH:
            yield None
        elif ways := branches(node):
            for branch in ways:
                yield from self._last_calls(branch, rule)
            if (callee := self.callee(node)) and not all(isinstance(item, ComputingRule) for item in callee.rules):
                yield None
        elif builds(node, self.theory):
            if callee := self.callee(node):
                yield callee
            if self.opens and head_built(node) in self.theory.identities:  # it may give way to an argument
                yield from filter(self.is_gathered, self.functions.values())
            if node.op is Op.CALL and may_fold(node, self.theory) and not is_on_variables(node):
                yield None
        elif not self._ends_at_once(node):
            yield None

    def _ends_at_once(self, node: Expression) -> bool:
        """A test gives a boolean or stays as it is, so unless those have rules nothing follows at the root."""
        is_test = node.op is Op.CALL and node.symbol in BUILTINS and node.symbol.name != "Head"
        return is_test and not (self.callee(node) or TRUE in self.functions or FALSE in self.functions)


def root_of(pattern: Pattern) -> tuple[Term, int | None]:
    """The atom, or the head with the number of its argument patterns."""
    if isinstance(pattern, Literal):
        return (pattern.term, None) if pattern.term.head is None else (pattern.term.head, len(pattern.term.args))
    assert isinstance(pattern, Application)
    return pattern.head, len(pattern.parts)


def _heads_of_any_arity(rules: list[LinkedRule]) -> set[Symbol]:
    heads = set()
    for rule in rules:
        pattern = rule.pattern
        if head := head_of_pattern(collapse_of(rule)):
            heads.add(head)
        wide = len(argument_patterns(pattern)) > MOST_PARAMETERS
        if isinstance(pattern, Application) and (wide or not is_rigid(pattern)):
            heads.add(pattern.head)
        elif isinstance(pattern, Literal) and wide and pattern.term.head:
            heads.add(pattern.term.head)
        heads |= spliced_heads(rule)
    return heads


def spliced_heads(rule: LinkedRule) -> set[Symbol]:
    """The heads that the rule builds with a number of arguments that is not known."""
    if Kind.SEQUENCE not in rule.kinds.values():
        return set()
    built = (node for root in (rule.right, *(clause.subject for clause in rule.clauses)) for node in nodes(root))
    return {node.symbol for node in built if any(item.op is Op.SPLICE for item in node.args)}
