"""Prints the decision tree of one function as machine code. A test that fails jumps to the next thing to try."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from funlog.compiler.expressions import MAX_DEPTH
from funlog.compiler.guards import Guards
from funlog.compiler.innermost import form
from funlog.compiler.innermost.lowering import lower
from funlog.compiler.innermost.plan import Function, Plan
from funlog.compiler.native.coverage import NotCovered
from funlog.compiler.native.ir import Convention, Loop, Operand
from funlog.compiler.native.layout import REGISTERS, WORD_BYTES, Field, Record, Request, record
from funlog.compiler.native.values import ValueWriter
from funlog.compiler.native.words import WordWriter
from funlog.compiler.trees import Goal, Is, Known, Leaf, Place, Step, Switch, Tree, argument_patterns, is_rigid
from funlog.evaluation.expressions import Expression, Op
from funlog.matching.patterns import Application, Blank, Either, Literal, Pattern
from funlog.resources.tuples import NamedTuple
from funlog.terms import Arity, Symbol

_MOST_ALTERNATIVES = 64  # in one rule; each has its own copy of what follows


class _Attempt(NamedTuple):
    """One rule being tried. A premise's value is the root of places, under its own name in the code."""

    body: form.Body
    places: dict[str, Place]
    failure: str


class FunctionWriter:
    def __init__(self, code: WordWriter, plan: Plan, function: Function, counting: bool) -> None:
        self._code = code
        self._plan = plan
        self._function = function
        self._counting = counting
        self._roots: dict[str, Operand] = {}
        self._loop = Loop(code)
        self._alternatives = 0
        # What the rule that is being written computed before it could first fail, and later rules can therefore use.
        self._shared: dict[object, Operand] | None = None

    def write(self) -> None:
        code, function = self._code, self._function
        count = len(function.parameters)
        given = [f"%a{index}" if index < REGISTERS else code.load(Field.ARGUMENTS + index) for index in range(count)]
        room = code.binary("sub", code.stack_pointer(), code.load(Field.STACK_LIMIT))
        self._poll_if_negative(code.binary("or", room, code.load(Field.FUEL)), given)
        self._roots = dict(zip(function.parameters, self._loop.enter(given), strict=True))
        self._tree(lower(self._plan, function), stuck := code.label())
        code.block(stuck)
        code.known = {}
        if self._counting:
            code.increase(record(function.number) + Record.STUCK, 1)
        code.increase(Field.IDLE, 1)
        code.increase(Field.FUEL, -1)
        code.leave(self._word(Place(form.REDEX)))
        self._loop.close()

    def _poll_if_negative(self, value: Operand, arguments: Sequence[Operand]) -> None:
        with self._code.rarely(self._code.compare("slt", value, 0)):
            self._code.ask(Request.POLL, self._function.number, arguments)

    def _word(self, place: Place) -> Operand:
        code, function = self._code, self._function
        if place.root != form.REDEX:
            word = self._roots[place.root]
        elif place.path:
            return self._word(Place(function.parameters[place.path[0].position], place.path[1:]))
        elif function.is_atom or not isinstance(function.root, Symbol):
            return code.constant(function.root)
        else:
            words = [self._roots[name] for name in function.parameters]
            shape = code.shape(function.root, len(words))
            return code.once(place, lambda: code.build(code.node(shape, words)))
        for step in place.path:
            word = code.argument(word, step.position)
        return word

    def _tree(self, tree: Tree[form.Body], failure: str) -> None:
        code = self._code
        for branch in tree:
            following = failure if branch is tree[-1] else code.label()
            if isinstance(branch, Switch):
                self._switch(branch, following)
            else:
                self._leaf(branch, following)
            if following != failure:
                code.block(following)

    def _switch(self, switch: Switch[form.Body], failure: str) -> None:
        code = self._code
        word = str(self._word(switch.place))
        labels = {test: code.label() for test in switch.cases}
        integers: dict[int, str] = {}
        shapes: dict[int, str] = {}
        for test, label in labels.items():
            if not isinstance(test, Is) and test.arity is None:
                raise NotCovered
            key = code.constant(test.term) if isinstance(test, Is) else code.shape(test.head, test.arity or 0)
            (integers if key & 1 else shapes)[key] = label
        if shapes:
            code.switch(32, word, shapes, otherwise := code.label() if integers else failure)
            if integers:
                code.block(otherwise)
        if integers:
            code.switch(64, word, integers, failure)
        for test, case in switch.cases.items():
            code.block(labels[test])
            with code.one_way():
                self._tree(case, failure)

    def _leaf(self, leaf: Leaf[form.Body], failure: str) -> None:
        rule = leaf.body.rule
        goals = [goal for goal in leaf.goals if not goal.hint] if leaf.goals else self._whole_goals(rule.pattern)
        self._shared, self._alternatives = None, 0
        self._match(goals, Guards.of(rule.pattern), _Attempt(leaf.body, {}, failure), partial(self._premises, 0))
        self._may_fail()
        self._code.known = self._shared or {}

    def _whole_goals(self, pattern: Pattern) -> list[Goal]:
        return [Goal(form.REDEX, pattern, Known.ALL), *map(Goal, self._function.parameters, argument_patterns(pattern))]

    def _may_fail(self) -> None:
        if self._shared is None:
            self._shared = dict(self._code.known)

    def _require(self, decide: Callable[[str, str], None], attempt: _Attempt) -> None:
        decide(passed := self._code.label(), attempt.failure)
        self._may_fail()
        self._code.block(passed)

    def _match(self, goals: list[Goal], guards: Guards, attempt: _Attempt, then: Callable[[_Attempt], None]) -> None:
        code, waiting = self._code, goals[::-1]
        attempt = attempt._replace(places=dict(attempt.places))
        while waiting:
            goal = waiting.pop()
            pattern = goal.pattern
            for name in pattern.names:
                if (place := attempt.places.setdefault(name, goal.place)) != goal.place:
                    self._require(partial(code.decide_same, self._word(place), self._word(goal.place)), attempt)
            if isinstance(pattern, Either):
                self._choose(goal, pattern, waiting[::-1], guards, attempt, then)
                return
            if goal.known is not Known.ALL:
                waiting += reversed(self._test(goal, attempt))
        for guard in guards.waiting:
            assert isinstance(guard, Expression)
            self._require(partial(self._values(attempt).expression(guard).decide, undecided=attempt.failure), attempt)
        then(attempt)

    def _test(self, goal: Goal, attempt: _Attempt) -> list[Goal]:
        """Tests the root of a pattern, and gives the goals for its arguments."""
        code, pattern = self._code, goal.pattern
        if type(pattern) is Blank and pattern.arity is Arity.ONE:
            if pattern.head_test:
                self._require(partial(code.branch, code.passes(self._word(goal.place), pattern.head_test)), attempt)
            return []
        if type(pattern) is Literal:
            self._require(partial(code.decide_same, self._word(goal.place), code.constant(pattern.term)), attempt)
            return []
        if type(pattern) is not Application or not is_rigid(pattern):
            raise NotCovered
        shape, low_half = code.shape(pattern.head, len(pattern.parts)), code.low_half(self._word(goal.place))
        self._require(partial(code.branch, code.op(f"icmp eq i32 {low_half}, {shape}")), attempt)
        return [goal.inner(Step(index), part, False) for index, part in enumerate(pattern.parts)]

    def _choose(
        self,
        goal: Goal,
        either: Either,
        rest: list[Goal],
        guards: Guards,
        attempt: _Attempt,
        then: Callable[[_Attempt], None],
    ) -> None:
        code = self._code
        self._may_fail()
        self._alternatives += len(either.parts)
        if self._alternatives > _MOST_ALTERNATIVES:
            raise NotCovered
        for option in either.parts:
            goals, following = [goal._replace(pattern=option), *rest], code.label()
            with code.one_way():
                self._match(goals, guards.choosing(either, option), attempt._replace(failure=following), then)
            code.block(following)
        code.jump(attempt.failure)

    def _values(self, attempt: _Attempt) -> ValueWriter:
        def variable(name: str) -> Operand:
            if name not in attempt.places:  # only another alternative binds it
                raise NotCovered
            return self._word(attempt.places[name])

        return ValueWriter(self._code, self._plan, attempt.body.rule, variable, self._call)

    def _premises(self, done: int, attempt: _Attempt) -> None:
        code, body = self._code, attempt.body
        if done == len(body.premises):
            self._may_fail()
            code.increase(Field.FUEL, -1)
            if self._counting:  # a step beyond the limit is not to be counted
                self._poll_if_negative(code.load(Field.FUEL), [self._roots[name] for name in self._function.parameters])
                code.increase(code.vocabulary.counters[body.rule], 1)
            self._values(attempt).finish(body.result)
            return
        subject, value, pattern = body.premises[done]
        key = "premise", _meaning(subject, attempt.places)
        word = code.once(key, partial(self._values(attempt).word, value))
        self._roots[str(word)] = word
        self._match([Goal(str(word), pattern)], Guards.of(pattern), attempt, partial(self._premises, done + 1))

    def _call(self, number: int, arguments: Sequence[Operand], last: bool) -> Operand:
        code = self._code
        target = code.load(record(number) + (Record.JUMP if last else Record.CALL))
        if last and number == self._function.number:
            is_direct = code.compare("eq", target, code.load(record(number) + Record.CODE))
            has_fuel = code.compare("sge", code.load(Field.FUEL), 0)
            self._loop.repeat_if(code.op(f"and i1 {is_direct}, {has_fuel}"), arguments)
        for index in range(REGISTERS, len(arguments)):
            code.store(Field.ARGUMENTS + index, arguments[index])
        depth = "%depth" if last else code.binary("sub", "%depth", 1)
        own = code.binary("add", "%s", WORD_BYTES * record(number))
        passed = [*arguments, *["undef"] * REGISTERS][:REGISTERS]
        return code.call(Convention.RULE, code.pointer(target), ["%s", depth, own, *passed], last)


def _meaning(node: Expression, places: dict[str, Place]) -> object:
    """Equal for expressions that compute the same, whatever their variables are called."""
    if node.op is Op.VARIABLE:
        return places.get(node.symbol.name)
    if node.op is Op.CONSTANT or node.depth > MAX_DEPTH:
        return node.term if node.op is Op.CONSTANT else object()
    return node.op, node.symbol, places.get(node.symbol.name), *[_meaning(part, places) for part in node.args]
