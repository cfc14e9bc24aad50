"""Runs the procedure so that its search can be drawn."""

from __future__ import annotations

from collections.abc import Generator

from funlog.engine.strategy import Strategy
from funlog.launch.start import Search, start_run
from funlog.program import Program
from funlog.resources.budget import Budget
from funlog.terms import Term
from funlog.unify.notation import StateNotation
from funlog.unify.problem import Problem
from funlog.workbench.recording import TreeRecorder, retracer_for
from funlog.workbench.tree import SearchTree


class RecordingRunner:
    """A runner for `Unifiers`. `tree` is that of its latest run: each round of a deepening search covers the last."""

    tree: SearchTree

    def __init__(self, problem: Problem, budget: Budget, full: bool) -> None:
        self._notation = StateNotation(problem, problem.theory.flat)
        self._budget = budget
        self._full = full

    def __call__(
        self, subject: Term, strategy: Strategy, program: Program, search: Search
    ) -> Generator[Term, None, None]:
        recorder = TreeRecorder(retracer_for(subject, strategy, program, self._notation), full=self._full)
        self.tree = recorder.tree
        run, results = start_run(
            subject, strategy, program=program, search=search, budget=self._budget, observer=recorder
        )
        return recorder.follow(run, results)
