"""Lets the user make a strategy's choices, one rule application at a time."""

from __future__ import annotations

from funlog.combinators import Choice, Extended, Fail, Id, Ref, RWRule
from funlog.combinators.primitives import Unary
from funlog.engine.run import Run
from funlog.engine.scope import Scope
from funlog.engine.stack import Stack, State
from funlog.engine.strategy import Derived, Elementary, Strategy
from funlog.engine.trail import Observer, Reduction, Trail
from funlog.errors import FunLogError, LimitExceeded, counted
from funlog.evaluation.evaluate import Bindings
from funlog.launch.start import linker_for
from funlog.linking.linker import PlainLinker
from funlog.program import Program
from funlog.resources.budget import Budget
from funlog.resources.tuples import NamedTuple
from funlog.terms import Term
from funlog.workbench.derivation import Derivation, Step
from funlog.workbench.recording import retracer_for
from funlog.workbench.retracing import Retracer


class Outlook(NamedTuple):
    """What the strategy can do after the chosen steps. `stopped` says why there may be more."""

    steps: list[Step]
    is_result: bool
    stopped: str | None


class Stepper:
    """Plain rules are applied anywhere and any number of times; any other strategy is followed as it is."""

    def __init__(self, strategy: Strategy, subject: Term, program: Program) -> None:
        linker = linker_for(program, compiled=False)
        linker.check(strategy)
        self.is_free = _is_plain(strategy, linker)
        self._strategy = _Freely(strategy) if self.is_free else strategy
        self._start = retracer_for(subject, self._strategy, program)
        self._path: list[Step] = []
        self._offered: list[Step] = []

    @property
    def derivation(self) -> Derivation:
        subject = self._start.subject
        return Derivation(subject, self._path[-1].after if self._path else subject, self._path, self._start.setting)

    def choose(self, number: int) -> None:
        if not 1 <= number <= len(self._offered):
            mend = f"choose from 1 to {len(self._offered)}" if self._offered else "go back"
            raise FunLogError(f"there is no step {number}", mend=mend)
        self._path.append(self._offered[number - 1])
        self._offered = []

    def back(self, count: int) -> None:
        if count > len(self._path):
            raise FunLogError(f"cannot go back {count}: {counted(len(self._path), 'step')} taken")
        del self._path[len(self._path) - count :]
        self._offered = []

    def look_ahead(self, budget: Budget, most: int) -> Outlook:
        """Runs the strategy from its start, since the engine keeps no states to return to."""
        retracer = Retracer(self._start.subject, self._start.setting)
        run = _GuidedRun(retracer, self._path, budget, most)
        is_result, stopped = False, None
        try:
            for _ in run.results(retracer.subject, run.linker.link(self._strategy)):
                is_result |= _progress(run.trail) == len(self._path)
        except LimitExceeded as error:
            stopped = error.problem
        self._offered = list(run.offered.values())
        return Outlook(self._offered, is_result, stopped)


class _Freely(Derived, Unary):
    """`Repeat(RWRule(step))`, except that the user may go round a cycle."""

    def definition(self) -> Strategy:
        return RWRule(self.step) >> self | Id


def _is_plain(strategy: Strategy, linker: PlainLinker) -> bool:
    waiting, seen = [strategy], set()
    while waiting:
        part = waiting.pop()
        if isinstance(part, Ref) and not part.arguments:
            waiting += [] if part.name in seen else [linker.lookup(part.name, (), part.at)]
            seen.add(part.name)
        elif isinstance(part, Choice | Extended):
            waiting += part.parts()
        elif not isinstance(part, Elementary):
            return False
    return True


class _GuidedRun(Run):
    """A run that follows `path`, and notes the steps that could come next.

    A state that leaves the path is dropped, but not while a condition on the path waits for its outcome: else the
    condition would seem to fail. The `note` of a reduction is how much of the path it has followed, or None.
    """

    def __init__(self, retracer: Retracer, path: list[Step], budget: Budget, most: int) -> None:
        linker = linker_for(retracer.setting.program, compiled=False)
        super().__init__(linker, budget, distinct=False, observer=Observer())
        self.offered: dict[object, Step] = {}
        self.retracer = retracer
        self._path = path
        self._most = most

    def step(self, rule: Elementary, before: Term, after: Term, bindings: Bindings, pending: Stack) -> State:
        progress = _progress(self.trail)
        state = super().step(rule, before, after, bindings, pending)
        reduction = self.trail
        assert isinstance(reduction, Reduction)
        if progress is not None and not self._is_auxiliary(pending):
            progress = self._follow(reduction, progress)
        reduction.note = progress
        if progress is None and not any(s.fallback and _progress(s.trail) is not None for s in _conditions(pending)):
            return after, Fail, pending
        return state

    def _follow(self, reduction: Reduction, progress: int) -> int | None:
        if progress < len(self._path):
            due = self._path[progress]
            alike = reduction.before is due.redex and reduction.after is due.reduct
            return progress + 1 if alike and _identity(self.retracer.step(reduction)) == _identity(due) else None
        step = self.retracer.step(reduction)
        if _identity(step) not in self.offered and len(self.offered) == self._most:
            raise LimitExceeded(f"only the first {self._most} are listed; set limit N to see more")
        self.offered.setdefault(_identity(step), step)
        return None

    def _is_auxiliary(self, pending: Stack) -> bool:
        """Whether a step here only serves a `where` clause or a test, and so is not the user's to choose."""
        site = self.retracer.sites.of(pending)
        return site.level > 0 or site.in_test or any(scope.then == Fail for scope in _conditions(pending))


def _identity(step: Step) -> object:
    """Steps that would look alike in the list are one choice."""
    return step.label or step.rule, step.position, step.before, step.reduct


def _progress(trail: Trail | None) -> int | None:
    while trail is not None and not isinstance(trail, Reduction):
        trail = trail.previous
    progress: int | None = 0 if trail is None else trail.note
    return progress


def _conditions(pending: Stack) -> list[Scope]:
    scopes = [pending.scope]
    while scopes[-1].parent is not None:
        scopes.append(scopes[-1].parent)
    return scopes[:-1]
