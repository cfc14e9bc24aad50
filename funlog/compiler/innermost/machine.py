"""Runs the generated functions: counts their steps, and generates each one when it is first called.

Nothing here calls generated code by `f(*args)` or from a generator. Both would use the C stack, which is small.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

from funlog.budget import too_deep
from funlog.compiler.code import FILE_NAME, Code, Namespace
from funlog.compiler.innermost.functions import FunctionWriter, Variant
from funlog.compiler.innermost.memo import Memo
from funlog.compiler.innermost.plan import Function, Plan, nodes
from funlog.engine.run import Run
from funlog.engine.stats import Stats
from funlog.evaluation.python import PythonCall
from funlog.interpreter import collector_paused, deep_recursion
from funlog.terms import Term, compound, subterms

_MOST_FUEL = 255  # Python keeps integers this small ready-made, so counting down allocates nothing


class _Cycle(Exception):
    pass


class Normaliser:
    """Machines have state, so a run has one to itself. It is used again by a later run."""

    def __init__(self, plan: Plan, counting: bool) -> None:
        self._plan = plan
        self._counting = counting
        self._idle: dict[tuple[bool, bool], list[_Machine]] = {}

    def normal_form(self, term: Term, run: Run, watch: bool) -> Term | None:
        """With `watch`, None if the steps go round in a circle."""
        machine: _Machine | None = run.scratch.get((self, watch))
        if machine is None:
            idle = self._idle.setdefault((run.memo, watch), [])
            try:
                machine = idle.pop()
            except IndexError:
                machine = _Machine(self._plan, Variant(watch, self._counting), run.memo, idle)
            run.scratch[self, watch] = machine
        return machine.run(term, run)


class _Machine:
    """`fuel` is the number of steps until the next call of `refuel`. `clock - fuel` is the time for the memo: steps
    taken, plus steps saved."""

    def __init__(self, plan: Plan, variant: Variant, memo: bool, idle: list[_Machine]) -> None:
        self._plan = plan
        self._variant = variant
        self._idle = idle
        self._namespace = Namespace(plan.theory)
        self._values = values = self._namespace.values
        self._functions = list(plan.functions.values())
        self._memo = Memo(values, self._bind) if memo else None
        self._steps = self._granted = 0
        self._fired: Counter[object] = Counter()
        self._stuck: Counter[int] = Counter()
        values.update(fuel=0, clock=0, budget=None, fired=self._fired, stuck=self._stuck, Cycle=_Cycle)
        values.update(refuel=self._refuel, normalise=self._normalise, enter=self._enter, bounce=self._bounce)
        # The user's functions may leave cyclic garbage.
        calls = (node.function for rule in plan.rules for root in rule.expressions() for node in nodes(root))
        calls_python = any(call and isinstance(call.apply, PythonCall) for call in calls)
        self._collector = nullcontext() if calls_python else collector_paused
        arities = {len(function.parameters) for function in self._functions} | {1}
        self._spread = {arity: self._spreader(arity) for arity in arities}
        self._stub = {arity: self._stub_maker(arity) for arity in arities}
        for function in self._functions:
            values[f"f{function.number}"] = self._stub[len(function.parameters)](self._load, function)
            if function.bounces:
                values[f"s{function.number}"] = self._stub[1](self._load_step, function)

    def _spreader(self, arity: int) -> Any:
        code = Code(self._namespace, "spread", "function, arguments")
        code.line(f"return function({', '.join(f'arguments[{index}]' for index in range(arity))})")
        return code.function()

    def _stub_maker(self, arity: int) -> Any:
        code = Code(self._namespace, "stub", "load, what")
        parameters = ", ".join(f"a{index}" for index in range(arity))
        code.line(f"return lambda {parameters}: load(what)({parameters})")
        return code.function()

    def _version(self, function: Function, kind: str) -> Any:
        name = f"generated_{kind}{function.number}"
        if name not in self._values:
            self._values[name] = FunctionWriter(self._plan, function, self._namespace, self._variant, kind).write()
        return self._values[name]

    def _load(self, function: Function) -> Any:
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
        self._grant()
        try:
            with deep_recursion, self._collector:
                try:
                    return self._normalise(term)
                except BaseException as error:
                    _drop_generated_frames(error)
                    raise
        except _Cycle:
            return None
        except RecursionError:
            raise too_deep() from None
        finally:
            run.budget.steps += self._granted - max(values["fuel"], 0)
            values["clock"] -= values["fuel"]
            values["budget"] = None
            if run.stats is not None:
                self._report(run.stats)

    def close(self) -> None:
        if self._memo:
            self._memo.reset()
        self._steps = self._values["clock"] = 0
        self._idle.append(self)

    def _grant(self) -> None:
        budget = self._values["budget"]
        self._granted = int(max(0, min(_MOST_FUEL, budget.allowance, budget.max_steps - budget.steps)))
        self._values["fuel"] = self._granted
        self._values["clock"] += self._granted

    def _refuel(self) -> None:
        taken, self._granted = self._granted + 1, 0
        self._steps += taken
        self._values["clock"] += 1
        self._values["budget"].count_steps(taken)
        self._values["budget"].spend(taken)
        if self._memo and self._steps >= self._memo.next_review:
            self._memo.review(self._steps)
        self._grant()

    def _bounce(self, step: Callable[[Any], Any], arguments: tuple[Term, ...]) -> Any:
        outcome = step(arguments)
        turns, mark, watch = 0, None, self._variant.watch
        while type(outcome) is tuple:
            if watch:
                if outcome == mark:
                    raise _Cycle
                turns += 1
                if not turns & (turns - 1):
                    mark = outcome
            outcome = outcome[0](outcome[1])
        return outcome

    def _enter(self, term: Term) -> object:
        """Normalises the arguments, and leaves the root to the trampoline."""
        if term.head is not None:
            args = []
            for argument in term.args:
                args.append(self._normalise(argument))
            term = compound(term.head, tuple(args))
        function = self._plan.function_of(term)
        if function and function.bounces:
            return self._values[f"s{function.number}"], (term,) if function.whole else term.args
        return self._at_root(term)

    def _at_root(self, term: Term) -> Term:
        function = self._plan.function_of(term)
        if function is None:
            return term
        args = (term,) if function.whole else term.args
        result: Term = self._spread[len(args)](self._values[f"f{function.number}"], args)
        return result

    def _normalise(self, root: Term) -> Term:
        """The normal form of a term of which nothing is known."""
        if not root.args:
            return self._at_root(root)
        budget = self._values["budget"]
        done: dict[Term, Term] = {}
        for term in subterms(root):
            budget.spend()
            args = tuple([done[argument] for argument in term.args])
            done[term] = self._at_root(term if term.head is None or args == term.args else compound(term.head, args))
        return done[root]

    def _report(self, stats: Stats) -> None:
        """A rule was attempted whenever it or a later rule of its function fired, or none did."""
        for function in self._functions if self._fired or self._stuck else ():
            attempts = self._stuck[function.number]
            for rule in reversed(function.rules):
                attempts += self._fired[rule]
                if attempts:
                    count = stats._count_of(rule.source)
                    count.attempts += attempts
                    count.reductions += self._fired[rule]
        self._fired.clear()
        self._stuck.clear()


def _drop_generated_frames(error: BaseException) -> None:
    """A traceback may list millions of them. The frames of the user's own functions stay."""
    trace = tail = error.__traceback__
    while trace is not None:
        if trace.tb_frame.f_code.co_filename == FILE_NAME:
            tail = trace.tb_next
        trace = trace.tb_next
    error.__traceback__ = tail
