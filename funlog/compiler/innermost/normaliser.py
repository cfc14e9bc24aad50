"""Gives each run a machine for the rules, and moves long normalisations to machine code.

Every term starts in Python. If that goes on long with little help from the memo, Python is left waiting and machine
code starts on the same term, which it can since the rules are pure. Machine code in turn is left waiting when it has to
ask Python for so much that it falls behind. So neither loses its work, and the first to finish gives the result.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from math import inf
from typing import TYPE_CHECKING

from funlog.compiler.innermost.functions import Variant
from funlog.compiler.innermost.machine import Handover, Machine
from funlog.compiler.innermost.plan import Plan
from funlog.compiler.native.coverage import Circle, GiveUp
from funlog.compiler.native.policy import Backend, Progress
from funlog.engine.run import Run
from funlog.errors import EvaluationError, LimitExceeded
from funlog.terms import Term

if TYPE_CHECKING:
    from funlog.compiler.native.session import Session

_SECONDS_TO_GO_ON = 0.5


class Normaliser:
    """Machines have state, so a run has one to itself. It is used again by a later run."""

    def __init__(self, plan: Plan, counting: bool) -> None:
        self._plan = plan
        self._counting = counting
        self._idle: dict[tuple[bool, bool], list[Machine]] = {}
        self._backend = Backend(plan, counting)

    def normal_form(self, term: Term, run: Run, watch: bool) -> Term | None:
        """With `watch`, None if the steps go round in a circle."""
        tiers: _Tiers | None = run.scratch.get((self, watch))
        if tiers is None:
            tiers = run.scratch[self, watch] = _Tiers(self._backend, partial(self._machine, run.memo, watch), run)
        return tiers.normal_form(term)

    def _machine(self, memo: bool, watch: bool) -> Machine:
        idle = self._idle.setdefault((memo, watch), [])
        try:
            return idle.pop()
        except IndexError:
            return Machine(self._plan, Variant(watch, self._counting), memo, idle)


class _Tiers:
    """For one run. `lend` gives a machine: one to start with, and one for the functions that have no machine code."""

    def __init__(self, backend: Backend, lend: Callable[[], Machine], run: Run) -> None:
        self._backend = backend
        self._lend = lend
        self._run = run
        self._machine = lend()
        self._machine.on_refuel = self._on_refuel
        self._helper: Machine | None = None
        self._session: Session | None = None
        self._progress: Progress | None = None
        self._outcome: Term | BaseException | None = None
        self._is_waiting = False  # the session is in the middle of the present term

    def normal_form(self, term: Term) -> Term | None:
        self._term, self._progress = term, None
        self._steps_before = self._native_steps = self._run.budget.steps
        self._due = self._machine.steps + self._backend.patience() if self._run.native else inf
        try:
            return self._machine.run(term, self._run)
        except Handover:
            outcome, self._outcome = self._outcome, None
        finally:
            if self._is_waiting:
                self._close_session()
        if isinstance(outcome, BaseException):
            raise outcome
        return outcome

    def close(self) -> None:
        self._close_session()
        self._machine.on_refuel = lambda: None
        self._machine.close()
        if self._helper:
            self._helper.close()

    def _close_session(self) -> None:
        session, self._session, self._is_waiting = self._session, None, False
        if session:
            session.close()

    def _on_refuel(self) -> None:
        if self._machine.steps >= self._due:
            self._progress = self._progress or Progress(self._backend, self._machine)
            moves = self._progress.favours_moving(self._run.budget)
            self._due = self._progress.next_review()
            if moves:
                self._move()

    def _move(self) -> None:
        """Each tier is charged for its own steps alone. If this returns, Python goes on."""
        budget = self._run.budget
        python_steps, budget.steps = budget.steps, self._native_steps
        if self._ends_natively():
            self._report()
            raise Handover
        self._native_steps, budget.steps = budget.steps, python_steps

    def _ends_natively(self) -> bool:
        try:
            self._outcome = self._go_on_natively()
            return self._outcome is not None
        except Circle:
            return True
        except EvaluationError:
            self._report()
            self._due = inf
            raise  # through the machine, which looks whether the plain engine meets another error first
        except BaseException as error:
            if not self._python_may_succeed(error):
                self._outcome = error
                return True
        self._close_session()
        self._due = inf
        return False

    def _report(self) -> None:
        if self._session:
            self._session.report()

    def _go_on_natively(self) -> Term | None:
        from funlog.compiler.native.session import Session

        backend, machine = self._backend, self._machine
        assert backend.library and self._progress
        if self._session is None:
            self._session = Session(backend.library, self._run, machine.variant.watch, self._in_python, machine.loaded)
        if not self._is_waiting:
            self._is_waiting = True
            self._session.begin(self._term)
        result = self._session.go_on(self._progress.is_ahead)
        self._is_waiting = result is None
        if result is not None:
            self._progress.ended_natively(self._run.budget.steps - self._steps_before)
        return result

    def _python_may_succeed(self, error: BaseException) -> bool:
        """The two memos save different work, so where either has saved any, Python has the last word on a limit."""
        if isinstance(error, LimitExceeded) and self._run.budget.seconds_left() > _SECONDS_TO_GO_ON:
            return bool(self._machine.saved or (self._session and self._session.may_differ))
        return isinstance(error, GiveUp | MemoryError)

    def _in_python(self, term: Term) -> Term | None:
        self._helper = self._helper or self._lend()
        return self._helper.run(term, self._run)
