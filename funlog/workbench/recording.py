"""Records a run as it goes."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from copy import copy
from typing import Unpack

from more_itertools import consume

from funlog.engine.run import Run
from funlog.engine.stack import Stack
from funlog.engine.strategy import Elementary, StrategyLike
from funlog.engine.trail import Observer, Reduction, Trail
from funlog.errors import FunLogError, LimitExceeded
from funlog.launch.start import Options, lists_options, start_run, strategy_of, subject_of
from funlog.program import Program, program_or_default
from funlog.syntax.notation import Notation
from funlog.terms import Term
from funlog.workbench.derivation import Derivation, Setting, as_data
from funlog.workbench.retracing import Retracer
from funlog.workbench.tree import Node, SearchTree

MAX_NODES = 10_000


@lists_options
def derivations(subject: object, strategy: StrategyLike, **options: Unpack[Options]) -> Iterator[Derivation]:
    """A derivation for each of `results(subject, strategy)`, in the same order and as lazily."""
    retracer = retracer_for(subject, strategy, options.get("program"))
    run, found = start_run(retracer.subject, retracer.setting.strategy, observer=Observer(), **options)
    return (retracer.derivation(run.trail, result) for result in found)


@lists_options
def search_tree(
    subject: object,
    strategy: StrategyLike,
    *,
    limit: int | None = None,
    max_nodes: int = MAX_NODES,
    full: bool = False,
    **options: Unpack[Options],
) -> SearchTree:
    """The tree of the search for all results, or for `limit` of them. A budget that runs out only ends the tree.

    It records `max_nodes` nodes, and counts the rest. With `full`, its drawings fold nothing and leave nothing out.
    """
    retracer = retracer_for(subject, strategy, options.get("program"))
    recorder = TreeRecorder(retracer, max_nodes, full)
    run, found = start_run(retracer.subject, retracer.setting.strategy, observer=recorder, **options)
    with suppress(LimitExceeded), closing(recorder.follow(run, found)) as results:
        consume(results, limit)
    return recorder.tree


def retracer_for(
    subject: object, strategy: StrategyLike, program: Program | None, notation: Notation | None = None
) -> Retracer:
    program = program_or_default(program)
    setting = Setting(strategy_of(strategy, program), copy(program), notation or program.notation)
    return Retracer(program.theory.canonical(subject_of(subject, program)), setting)


class TreeRecorder(Observer):
    """Grows `tree`. Each reduction's `note` is its node, or the last node before it if the tree is full."""

    def __init__(self, retracer: Retracer, max_nodes: int = MAX_NODES, full: bool = False) -> None:
        self.tree = SearchTree(retracer)
        self.tree.full = full
        self._sites = retracer.sites
        self._max_nodes = max_nodes
        self._siblings: dict[object, Node] = {}
        self._numbers: dict[Term, int] = {}
        self._run: Run | None = None

    def follow(self, run: Run, results: Generator[Term, None, None]) -> Generator[Term, None, None]:
        """The `results` of `run`, which this recorder must be observing."""
        tree, self._run = self.tree, run
        try:
            with closing(results):
                for result in results:
                    if not _gives_up(run.trail):
                        tree.results.append(result)
                        tree.trails.append(run.trail)
                    yield result
            tree.complete = True
        except FunLogError as error:
            tree.stopped = error.problem
            raise
        except KeyboardInterrupt:
            tree.stopped = "interrupted"
            raise
        finally:
            tree.last_trail = run.trail
            self._node_at(run.trail)[0].is_open = True
            for node in tree.nodes if tree.complete else ():
                node.is_open = False

    def attempted(self, rule: Elementary, term: Term, pending: Stack) -> None:
        if self._run is not None and self._run.fair:
            self._node_at(self._run.trail)[0].is_open = False

    def reduced(self, step: Reduction) -> None:
        self.tree.steps += 1
        parent, recorded = self._node_at(step.previous)
        node = self._child(parent, step) if recorded else None
        if node is None:
            parent.unrecorded_steps += 1
        step.note = (node or parent, node is not None)

    def revisited(self, trail: Trail | None, term: Term) -> None:
        node, recorded = self._node_at(trail)
        if recorded:
            node.revisit, node.is_open = True, False

    def postponed(self, trail: Trail | None) -> None:
        node, recorded = self._node_at(trail)
        node.goes_on |= recorded

    def found(self, trail: Trail | None, term: Term) -> None:
        if _gives_up(trail):
            self.postponed(trail)
            return
        node, recorded = self._node_at(trail)
        repeated = term in self._numbers and self._run is not None and self._run.distinct
        if not repeated:
            self._numbers[term] = len(self.tree.results) + 1
        if not recorded:
            node.unrecorded_results += not repeated
        elif node.result is None:
            node.result, node.repeated = self._numbers[term], repeated

    def _node_at(self, trail: Trail | None) -> tuple[Node, bool]:
        while trail is not None and not isinstance(trail, Reduction):
            trail = trail.previous
        return (self.tree.root, True) if trail is None else trail.note

    def _child(self, parent: Node, step: Reduction) -> Node | None:
        """Branches of a strategy that begin alike take the same steps again, and those share their nodes."""
        if len(self.tree.nodes) >= self._max_nodes:
            return None
        if len(parent.children) == 1:  # finding a position takes time, so an only child's is put off until now
            only = parent.children[0]
            assert only.reduction is not None
            self._siblings[self._identity(parent, only.reduction)] = only
        node = Node(self.tree, parent, step)
        if parent.children and (known := self._siblings.setdefault(self._identity(parent, step), node)) is not node:
            return known
        node.is_open = step.pending.scope.fair  # it waits in the queue
        parent.children.append(node)
        self.tree.nodes.append(node)
        return node

    def _identity(self, parent: Node, step: Reduction) -> object:
        site = self._sites.of(step.pending)
        place = (site.level, site.in_test, site.surround(step.before))
        return parent, step.rule, step.rule.label, place, step.after, tuple(as_data(step.bindings).values())


def _gives_up(trail: Trail | None) -> bool:
    return isinstance(trail, Reduction) and trail.rule.gives_up
