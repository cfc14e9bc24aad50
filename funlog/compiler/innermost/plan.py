"""Sorts rules into functions, and finds the functions that end by calling one another."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from funlog.compiler.expressions import MAX_DEPTH
from funlog.compiler.patterns import fits, loops_in
from funlog.compiler.trees import argument_patterns, is_rigid
from funlog.engine.strategy import Strategy
from funlog.evaluation.builtins import ARITHMETIC, BUILTINS
from funlog.evaluation.expressions import Expression, Kind, Op
from funlog.matching.patterns import AnyHead, Application, Inside, Literal, Pattern, is_loose, walk
from funlog.rules.rule import LinkedRule, MatchingRule
from funlog.terms import FALSE, FREE, TRUE, Arity, Number, Symbol, Term, Theory, forms, subterms
from funlog.terms.core import shape_of

_MOST_PARAMETERS = 16
_MOST_CLAUSES = 12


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


class Plan:
    def __init__(self, rules: list[LinkedRule], theory: Theory) -> None:
        self.rules = rules
        self.theory = theory
        self.functions: dict[object, Function] = {}  # by atom, by shape, or by a tuple of the head
        self._open_heads = _heads_of_any_arity(rules)
        for rule in rules:
            pattern = rule.pattern
            root = pattern.term.head or pattern.term if isinstance(pattern, Literal) else _head(pattern)
            is_atom = isinstance(pattern, Literal) and pattern.term.head is None
            arity = None if is_atom else len(argument_patterns(pattern))
            key = root if arity is None else self._key(root, arity)
            made = Function(len(self.functions), root, arity, isinstance(key, tuple))
            self.functions.setdefault(key, made).rules.append(rule)
        self._find_circles()
        self.drafts = not self._open_heads and all(map(_can_match_drafts, rules))

    def _key(self, head: Term, arity: int) -> object:
        assert isinstance(head, Symbol)
        return (head,) if head in self._open_heads else shape_of(head, arity)

    def function_of(self, term: Term) -> Function | None:
        return self.functions.get(term if term.head is None else self._key(term.head, len(term.args)))

    def callee(self, node: Expression) -> Function | None:
        """The function for the root of what `node` builds."""
        if node.op is Op.CONSTANT:
            return self.function_of(node.term)
        return (
            None if node.op in (Op.VARIABLE, Op.SPLICE) else self.functions.get(self._key(node.symbol, len(node.args)))
        )

    def is_normal(self, constant: Term) -> bool:
        return not any(map(self.function_of, subterms(constant)))

    def may_call(self, function: Function) -> bool:
        """Whether any rule of the function leads to more work, without which a memo has nothing to save."""
        for rule in function.rules:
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
                targets = set(self._last_calls(rule.right, rule))
                edges[function] |= targets
                patterns = rule.patterns
                # `continue` cannot leave the loops of a match.
                if function in targets and (not fits(*patterns) or any(map(loops_in, patterns))):
                    function.bounces = True
        for circle in _strong_components(edges):
            for member in filter(None, circle):
                member.bounces |= len(circle) > 1
                member.loops = member in edges[member] and not member.bounces

    def _last_calls(self, node: Expression, rule: LinkedRule) -> Iterator[Function | None]:
        if node.op is Op.VARIABLE:
            if not is_proper_argument(node.symbol.name, rule):
                yield None
        elif node.depth > MAX_DEPTH:
            yield None
        elif node.op is Op.LAZY and node.symbol is forms.IF:
            yield from self._last_calls(node.args[1], rule)
            yield from self._last_calls(node.args[2], rule)
            if self.callee(node):
                yield None
        elif node.op in (Op.CONSTANT, Op.BUILD) or is_simple_arithmetic(node):
            if callee := self.callee(node):
                yield callee
        elif not self._ends_at_once(node):
            yield None

    def _ends_at_once(self, node: Expression) -> bool:
        """A test gives a boolean or stays as it is, so unless those have rules nothing follows at the root."""
        is_test = node.op is Op.CALL and node.symbol in BUILTINS and node.symbol.name != "Head"
        return is_test and not (self.callee(node) or TRUE in self.functions or FALSE in self.functions)


def _can_match_drafts(rule: LinkedRule) -> bool:
    """Sequences and contexts are handled by code that expects real terms."""
    patterns = rule.patterns
    parts = (part for pattern in patterns for part in walk(pattern))
    return fits(*patterns) and all(part.arity is Arity.ONE and not isinstance(part, Inside) for part in parts)


def _head(pattern: Pattern) -> Symbol:
    assert isinstance(pattern, Application)
    return pattern.head


def is_simple_arithmetic(node: Expression) -> bool:
    """Arithmetic that folds exactly when its `operands` are numbers, or that can never fold."""
    if node.op is not Op.CALL or node.symbol not in ARITHMETIC:
        return False
    kinds = {operand.op for operand in operands(node)}
    return Op.BUILD in kinds or kinds <= {Op.CONSTANT, Op.VARIABLE}


def operands(node: Expression) -> Iterator[Expression]:
    if node.op is Op.CALL and node.symbol in ARITHMETIC:
        for argument in node.args:
            yield from operands(argument)
    else:
        yield node


def is_proper_argument(name: str, rule: LinkedRule) -> bool:
    """Whether the variable's value is surely in normal form, as a part of a normal term."""
    heads = [part.parts[0] for pattern in rule.patterns for part in walk(pattern) if isinstance(part, AnyHead)]
    return all(name not in part.names for part in [rule.pattern, *heads])


def _heads_of_any_arity(rules: list[LinkedRule]) -> set[Symbol]:
    heads = set()
    for rule in rules:
        pattern = rule.pattern
        wide = len(argument_patterns(pattern)) > _MOST_PARAMETERS
        if isinstance(pattern, Application) and (wide or not is_rigid(pattern)):
            heads.add(pattern.head)
        elif isinstance(pattern, Literal) and wide and pattern.term.head:
            heads.add(pattern.term.head)
        if any(kind is Kind.SEQUENCE for kind in rule.source.variables()[-1].values()):
            for root in (rule.right, *(clause.subject for clause in rule.clauses)):
                heads |= {node.symbol for node in nodes(root) if any(item.op is Op.SPLICE for item in node.args)}
    return heads


def nodes(root: Expression) -> list[Expression]:
    """Every use of a node: one that is shared is listed once for each of its parents' arguments."""
    found, opened = [root], set()
    for node in found:
        if node not in opened:
            opened.add(node)
            found += node.args
    return found


def _strong_components(edges: dict[Function | None, set[Function | None]]) -> Iterator[list[Function | None]]:
    """Kosaraju's two passes."""
    backwards: dict[Function | None, list[Function | None]] = {node: [] for node in edges}
    finished: list[Function | None] = []
    unseen = set(edges)
    waiting = [(node, False) for node in edges]
    while waiting:
        node, leaving = waiting.pop()
        if leaving:
            finished.append(node)
        elif node in unseen:
            unseen.remove(node)
            waiting.append((node, True))
            for target in edges[node]:
                backwards[target].append(node)
                waiting.append((target, False))
    unseen = set(edges)
    for node in reversed(finished):
        if node in unseen:
            unseen.remove(node)
            component = [node]
            for member in component:
                component += (sources := unseen.intersection(backwards[member]))
                unseen -= sources
            yield component


def plan_for(rules: list[MatchingRule], theory: Theory, normalises: Callable[[Strategy], bool]) -> Plan | None:
    """None unless the rules are pure, each has a fixed head, and their `where` clauses only normalise by them."""
    suitable = [rule for rule in rules if isinstance(rule, LinkedRule) and _suits(rule, normalises)]
    return Plan(suitable, theory) if theory == FREE and len(suitable) == len(rules) else None


def _suits(rule: LinkedRule, normalises: Callable[[Strategy], bool]) -> bool:
    pattern = rule.pattern
    if not (
        isinstance(pattern, Application) or (isinstance(pattern, Literal) and not isinstance(pattern.term, Number))
    ):
        return False
    if any(map(is_loose, rule.patterns)):
        return False
    clauses = rule.source.strategies
    if len(clauses) > _MOST_CLAUSES or not all(map(normalises, clauses)):
        return False
    return all(expression.pure for expression in rule.expressions())
