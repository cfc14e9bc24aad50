"""Runs the generated functions: counts their steps, and generates each one when it is first called.

Nothing here calls generated code by `f(*args)` or from a generator. Both would use the C stack, which is small.
"""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable
from contextlib import nullcontext, suppress
from typing import Any

from funlog.compiler.code import FILE_NAME, Code, Namespace
from funlog.compiler.drafts import Draft, Settler, are_few_drafts, draft, draft_of_any
from funlog.compiler.innermost.entrance import Entrance
from funlog.compiler.innermost.functions import FunctionWriter, Variant
from funlog.compiler.innermost.memo import Memo
from funlog.compiler.innermost.plan import Function, Plan
from funlog.compiler.innermost.stepping import Stepper
from funlog.compiler.modulo.gathering import RACE, Closer, Open, raced
from funlog.engine.run import Run
from funlog.errors import EvaluationError, LimitExceeded
from funlog.resources.budget import Budget, too_deep
from funlog.resources.collector import collector_paused
from funlog.resources.depth import call_deep, depth, is_too_deep
from funlog.rules.rule import LinkedRule
from funlog.terms import Symbol, Term, compound

_MOST_FUEL = 255  # Python keeps integers this small ready-made, so counting down allocates nothing
_PATIENCE = 1024  # the turns that a loop takes before it is first suspected of going round in a circle
_MISSES_PER_SETTLED = 3
_SHALLOW = 1000
_SECONDS_TO_UNWIND = 0.4e-6  # for each open call
_STOPS = (LimitExceeded, KeyboardInterrupt, MemoryError)


class _Cycle(Exception):
    pass


class Handover(Exception):
    """Raised by `on_refuel` to give up this call of `run`, so that its term can be normalised elsewhere."""


class Machine:
    """`fuel` is the number of steps until the next call of `refuel`. `clock - fuel` is the time for the memo: steps
    taken, plus steps saved. `leeway` is the number of premises until the next poll, since these may recurse for ever
    without taking a step.
    """

    def __init__(self, plan: Plan, variant: Variant, memo: bool, idle: list[Machine]) -> None:
        self._plan = plan
        self.variant = variant
        self.on_refuel: Callable[[], None] = lambda: None
        self._idle = idle
        self._namespace = Namespace(plan.theory, plan.drafts)
        self._values = values = self._namespace.values
        self._functions = list(plan.functions.values())
        self._memo = Memo(values, self._bind) if memo else None
        self.loaded: set[Function] = set()
        self.steps = self._granted = self._leeway = self._watched_depth = 0
        self._fired: Counter[LinkedRule] = Counter()
        self._stuck: Counter[int] = Counter()
        values.update(fuel=0, clock=0, budget=None, fired=self._fired, stuck=self._stuck, watch=self._watch)
        values.update(leeway=0, poll=self._poll, STOPS=_STOPS)
        self._settler = settler = Settler()
        if plan.drafts:
            values.update(Draft=Draft, draft=draft, settle_for=self._settle_for)
            values.update(settle=settler.settle, same=settler.same, equal=settler.equal)
            values.update(settle_all=settler.settle_all, same_items=settler.same_items)
            values.update(draft_of_any=draft_of_any, admitted=settler.admitted)
        closer = Closer(values, self._rerun)
        self._entrance = entrance = Entrance(plan, self._namespace, settler, closer)
        values.update(refuel=self._refuel, bounce=self._bounce, stopped_at=None)
        values.update(normalise=entrance.normalise, enter=entrance.enter, known=entrance.known)
        if variant.counting:  # machine code looks at known terms again, and both tiers count the same attempts
            values["known"] = lambda terms, runs: ()
        values.update(Open=Open, RACE=RACE, close=closer.close, gatherers=entrance.gatherers, raced=raced)
        values.update(skips_steps=memo)
        # The user's functions may leave cyclic garbage.
        self._collector = nullcontext() if plan.python_functions else collector_paused
        arities = {len(function.parameters) for function in self._functions} | {1}
        self._stub = {arity: self._stub_maker(arity) for arity in arities}
        for function in self._functions:
            values[f"f{function.number}"] = self._stub[len(function.parameters)](self._load, function)
            if function.bounces:
                values[f"s{function.number}"] = self._stub[1](self._load_step, function)

    def _stub_maker(self, arity: int) -> Any:
        code = Code(self._namespace, "stub", "load, what")
        parameters = ", ".join(f"a{index}" for index in range(arity))
        code.line(f"return lambda {parameters}: load(what)({parameters})")
        return code.function()

    def _version(self, function: Function, kind: str) -> Any:
        name = f"generated_{kind}{function.number}"
        if name not in self._values:
            self._values[name] = FunctionWriter(self._plan, function, self._namespace, self.variant, kind).write()
        return self._values[name]

    def _load(self, function: Function) -> Any:
        if function not in self.loaded:  # a call whose arguments were still being computed holds the old stub
            self.loaded.add(function)
            if self._memo and self._plan.may_call(function):
                self._memo.adopt(function.number)
            else:
                self._bind(function.number, False)
        return self._values[f"f{function.number}"]

    def _load_step(self, function: Function) -> Any:
        step = self._values[f"s{function.number}"] = self._version(function, "s")
        return step

    def _bind(self, number: int, memoised: bool) -> None:
        self._values[f"f{number}"] = self._version(self._functions[number], "m" if memoised else "p")

    def run(self, term: Term, run: Run) -> Term | None:
        values = self._values
        values["budget"] = run.budget
        self._watched_depth = 0
        values["patience"] = min(_PATIENCE, run.budget.max_steps // 8) if self.variant.watch else sys.maxsize
        self._grant()
        try:
            with self._collector:
                try:
                    result: Term = self._settler.settle(call_deep(self._normal_form, term))
                    return result
                except BaseException as error:
                    _drop_generated_frames(error)
                    raise
        except _Cycle:
            return None
        except Handover:
            self._forget_counts()
            raise
        except (LimitExceeded, KeyboardInterrupt):
            run.last_term = self._last_call()
            raise
        finally:
            run.budget.steps += self._granted - max(values["fuel"], 0)
            values["clock"] -= values["fuel"]
            values["budget"] = values["stopped_at"] = None
            if run.stats is not None:
                self._plan.report(run.stats, self._fired, self._stuck)
                self._forget_counts()

    def _last_call(self) -> Term | None:
        """The innermost call that a stop has ended, if it is small enough to be built after the limit."""
        if self._values["stopped_at"] is None:
            return None
        number, args = self._values["stopped_at"]
        function = self._functions[number]
        if not are_few_drafts(args):
            return None
        with Budget():
            args = self._settler.settle_all(args)
        if function.whole or function.is_atom or not isinstance(function.root, Symbol):
            return args[0] if function.whole else function.root
        return compound(function.root, args)

    def _forget_counts(self) -> None:
        self._fired.clear()
        self._stuck.clear()

    @property
    def saved(self) -> int:
        """The steps that the memo has saved, while `on_refuel` is called."""
        clock: int = self._values["clock"]
        return clock - self.steps

    def close(self) -> None:
        if self._memo:
            self._memo.reset()
        self.steps = self._values["clock"] = 0
        self._idle.append(self)

    def _grant(self) -> None:
        budget = self._values["budget"]
        self._granted = int(max(0, min(_MOST_FUEL, budget.allowance, budget.max_steps - budget.steps)))
        self._values["fuel"] = self._granted
        self._values["clock"] += self._granted

    def _refuel(self) -> None:
        taken, self._granted = self._granted + 1, 0
        self.steps += taken
        self._values["clock"] += 1
        self._values["budget"].count_steps(taken)
        self._spend(taken)
        if self._memo and self.steps >= self._memo.next_review:
            self._memo.review(self.steps)
        self.on_refuel()
        self._grant()

    def _poll(self) -> None:
        self._spend(self._leeway + 1)
        self._values["leeway"] = self._leeway = max(0, min(_MOST_FUEL, self._values["budget"].allowance))

    def _spend(self, work: int) -> None:
        budget, theory = self._values["budget"], self._plan.theory
        if (calls := depth()) > _SHALLOW:
            if is_too_deep():
                raise too_deep()
            budget.check_time(calls * _SECONDS_TO_UNWIND)
            if self.variant.watch and (theory.flat or theory.identities) and calls > self._watched_depth:
                from funlog.compiler.innermost.reentry import is_reentered  # kept off the start-up path

                self._watched_depth = 2 * calls
                if is_reentered(self._settler):
                    raise _Cycle
        budget.spend(work)

    def _bounce(self, step: Callable[[Any], Any], arguments: tuple[Term, ...]) -> Any:
        outcome = step(arguments)
        turns, due, mark = 0, self._values["patience"], None
        while type(outcome) is tuple:
            turns += 1
            if turns >= due:
                due, mark = self._watch(turns, mark, (outcome[0], *outcome[1]))
            outcome = outcome[0](outcome[1])
        return outcome

    def _watch(self, turns: int, mark: Any, state: tuple[Any, ...]) -> tuple[int, Any]:
        """Looks for a cycle in a long loop, in an eighth of its turns. Gives the next such turn, and the mark."""
        settled = [self._settler.settle(item) for item in state]
        if mark is None:
            return turns + 1, (settled, turns + turns // 8 + 2)
        if settled == mark[0]:
            raise _Cycle
        return (turns + 1, mark) if turns < mark[1] else (2 * turns, None)

    def _settle_for(self, number: int, value: Draft) -> Any:
        settler = self._settler
        before = settler.work
        key = settler.settle(value)
        self._values[f"misses{number}"] += _MISSES_PER_SETTLED * (settler.work - before)
        return key

    def _normal_form(self, term: Term) -> Any:
        """Independent steps are not taken in the plain engine's order, so that engine may meet another error first."""
        try:
            return self._entrance.closed(self._entrance.normalise((), term))
        except EvaluationError:
            with suppress(LimitExceeded):
                if (result := self._stepper().normal_form(term)) is not None:
                    return result
            raise

    def _rerun(self, term: Term) -> Any:
        return self._entrance.normalise((), self._stepper().until_collapse(term))

    def _stepper(self) -> Stepper:
        def at_root(term: Term) -> Any:
            function = self._plan.function_of(term)
            return function and self._entrance.call(self._version(function, "o"), function, term)

        return Stepper(at_root, self._plan.theory, self._values["budget"])


def _drop_generated_frames(error: BaseException) -> None:
    """A traceback may list millions of them. The frames of the user's own functions stay."""
    trace = tail = error.__traceback__
    while trace is not None:
        if trace.tb_frame.f_code.co_filename == FILE_NAME:
            tail = trace.tb_next
        trace = trace.tb_next
    error.__traceback__ = tail
