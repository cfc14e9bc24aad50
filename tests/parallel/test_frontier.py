import itertools
import multiprocessing
import os
import time
from concurrent.futures import Executor, Future

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import funlog
from funlog import (
    NF,
    ApplyRule,
    ApplyRuleList,
    DeclareFunction,
    DeclareRule,
    EvaluationError,
    FunLogError,
    Id,
    LimitExceeded,
    Stats,
    Until,
    results,
    rule,
)
from funlog.engine.strategy import Derived
from tests.parallel.support import die_once

SWAP = "([x___, a_, b_, y___] :> [x, b, a, y])"
ORDERS = f"Until(Id, {SWAP})"


class AtOnce(Executor):
    """Does each task as it is given. Everything is still pickled, as for another process."""

    tasks = 0

    def submit(self, function, /, *arguments):
        self.tasks += 1
        future = Future()
        future.set_result(function(*arguments))
        return future


def outcome(subject, strategy, **options):
    found = []
    try:
        found += results(subject, strategy, search="breadth", **options)
    except FunLogError as error:
        found.append(error.problem)
    return found


RULES = [
    "a :> b",
    "b :> c",
    "b :> a",
    "c :> g(a)",
    "g(x_) :> x",
    "f(x_, y_) :> f(y, x)",
    "f(___, x_, ___) :> x",
    "g(x_) :> g(y) where y_ := Until(Id, (a :> b) | (b :> c)) @ x",
]
UNARY = ["RWRule", "RWRule", "NF", "Repeat", "Try", "All", "One", "Some", "Once", "Test", "NFQ", "BottomUp"]
UNARY += ["Shared", "Catch", "Changed"]
BINARY = ["({} | {})", "({} >> {})", "Until({}, {})", "Repeat({}, {})", "OrElse({}, {})", "Rec(x, {} >> x | {})"]
rules = st.lists(st.sampled_from(RULES), min_size=1, max_size=4).map(lambda some: f"(({') | ('.join(some)}))")
parts = st.recursive(
    st.one_of(rules.map("RWRule({})".format), rules, st.just("Id")),
    lambda part: st.one_of(
        st.builds("{}({})".format, st.sampled_from(UNARY), part),
        st.builds(str.format, st.sampled_from(BINARY), part, part),
    ),
    max_leaves=4,
)
searches = st.builds(
    str.format, st.sampled_from(["Until({}, RWRule({}) | {})", "{} >> NF(RWRule({})) | {}"]), parts, rules, parts
)


@settings(max_examples=120)
@given(searches, st.sampled_from(["f(a, b)", "f(g(a), f(b, c))"]), st.booleans(), st.integers(20, 300))
def test_same_results_in_the_same_order_up_to_the_same_limit(strategy, subject, distinct, max_steps):
    options = {"distinct": distinct, "max_steps": max_steps}
    assert outcome(subject, strategy, executor=AtOnce(), **options) == outcome(subject, strategy, **options)


def test_a_pool_gives_the_same_orders_and_is_ended():
    assert outcome([1, 2, 3, 4, 5], ORDERS, executor=2) == outcome([1, 2, 3, 4, 5], ORDERS)
    assert multiprocessing.active_children() == []


def test_nearly_all_moves_are_made_by_the_workers(tmp_path):
    log = tmp_path / "log"

    @rule("n_ /; n < 128", "split")
    def split(n):
        with open(log, "a") as file:
            print(os.getpid(), file=file)
        yield from (2 * n, 2 * n + 1)

    found = ApplyRuleList(1, "NF(split)", search="breadth", executor=2)
    assert list(map(int, found)) == list(range(128, 256))
    callers = log.read_text().split()
    assert len(callers) == 127
    assert callers.count(str(os.getpid())) < 10


def test_the_first_result_of_an_endless_search():
    DeclareRule(["n_ :> 2 * n", "n_ :> n + 3"], "step")
    assert int(ApplyRule(1, "Until((n_ /; n > 500 :> n), step)", search="breadth", executor=2)) == 512
    assert multiprocessing.active_children() == []


def test_a_rule_that_yields_for_ever():
    @rule("n_ /; n < 4")
    def multiples(n):
        yield from itertools.count(2 * n, n)

    alone, spread = (results(1, Until(Id, multiples), search="breadth", executor=e) for e in (None, AtOnce()))
    assert list(itertools.islice(spread, 700)) == list(itertools.islice(alone, 700))


def test_an_endless_depth_first_part_gives_way_as_ever():
    strategy = "Until((5 :> done) | (2 :> go(0)) >> Once(Repeat((go(n_) :> go(n + 1)), Fail)), (n_Integer :> n + 1))"
    assert str(ApplyRule(0, strategy, search="breadth", executor=AtOnce(), timeout=100)) == "done"


def test_a_shared_step_remembers_other_moves():
    strategy = "Until(Id, (n_ /; n < 9 :> n + 2) | (n_ /; n < 9 :> n + 1)) >> Shared((n_ :> n + 1))"
    for max_steps in range(5, 60, 5):
        options = {"distinct": False, "max_steps": max_steps}
        assert outcome(0, strategy, executor=AtOnce(), **options) == outcome(0, strategy, **options)


def test_a_closure_that_hides_in_a_definition_still_shares_its_memory():
    class Orders(Derived):
        def __init__(self):
            self._set()

        def definition(self):
            return funlog.strategy(ORDERS)

    strategy = SWAP >> Orders()
    assert outcome([1, 2, 3, 4], strategy, executor=AtOnce(), max_steps=90) == outcome(
        [1, 2, 3, 4], strategy, max_steps=90
    )


def test_an_error_is_met_only_where_the_search_meets_it():
    strategy = "Until(Id, (n_ /; 1 / (n - 13) != 0 :> 2 * n) | (n_ :> 2 * n + 1))"
    assert outcome(1, strategy, executor=AtOnce()) == outcome(1, strategy)
    with pytest.raises(EvaluationError):
        ApplyRuleList(1, strategy, search="breadth", executor=AtOnce())
    assert int(ApplyRule(1, f"{strategy} >> Test((12 :> 0))", search="breadth", executor=AtOnce())) == 12


def test_the_time_limit_holds_while_workers_are_awaited():
    here = os.getpid()
    DeclareFunction(lambda n: time.sleep(600 * (os.getpid() != here)) or n, "stuck")
    with pytest.raises(LimitExceeded, match="time limit"):
        ApplyRuleList(1, NF("(n_ :> stuck(2 * n)) | (n_ :> 2 * n + 1)"), search="breadth", executor=2, timeout=0.3)
    assert multiprocessing.active_children() == []


def test_a_killed_worker_changes_nothing(tmp_path):
    here = os.getpid()
    DeclareFunction(lambda a: bool(a == 4 and os.getpid() != here and die_once(tmp_path / "died")), "risky")
    strategy = f"Until(([a_, ___] /; risky(a) :> a) | Id, {SWAP})"
    assert outcome([1, 2, 3, 4, 5], strategy, executor=2) == outcome([1, 2, 3, 4, 5], strategy)
    assert (tmp_path / "died").exists()


def test_a_counted_run_stays_here_and_counts_the_same():
    alone, spread, executor = Stats(), Stats(), AtOnce()
    assert outcome([1, 2, 3, 4], ORDERS, stats=spread, executor=executor) == outcome([1, 2, 3, 4], ORDERS, stats=alone)
    assert (spread.attempts, spread.reductions, executor.tasks) == (alone.attempts, alone.reductions, 0)


def test_depth_first_search_takes_no_executor():
    with pytest.raises(FunLogError, match="breadth"):
        results("a", "Id", executor=2)
