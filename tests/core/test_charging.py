"""Work is charged by its size, to the budget that is in force."""

import threading
from contextlib import nullcontext

import pytest

from funlog import LimitExceeded
from funlog.resources.budget import ITEMS_PER_POLL, Budget, charge, paced
from funlog.resources.memory import Ceiling, MemoryUse


def test_an_allowance_does_not_pay_for_wide_work():
    budget = Budget(timeout=0)
    budget.allowance = 10**9
    with budget, pytest.raises(LimitExceeded, match="time limit"):
        charge(ITEMS_PER_POLL)


def test_work_that_would_pass_the_memory_limit_is_not_begun(monkeypatch):
    monkeypatch.setenv("FUNLOG_MAX_MEMORY", "100")
    with Budget():
        charge(10**6)
        with pytest.raises(LimitExceeded, match="memory limit"):
            charge(10**7)


def test_a_budget_is_in_force_only_in_its_block_and_its_thread():
    done = []
    with Budget(timeout=0):
        with Budget():
            charge(ITEMS_PER_POLL)
        thread = threading.Thread(target=lambda: done.extend(paced(range(20_000))))
        thread.start()
        thread.join()
        with pytest.raises(LimitExceeded):
            list(paced(range(20_000)))
    assert done == list(paced(range(20_000))) == list(range(20_000))


@pytest.mark.parametrize(("in_one_piece", "stops_early"), [(False, True), (True, False)])
def test_time_is_kept_back_only_for_memory_that_is_slow_to_free(in_one_piece, stops_early, monkeypatch):
    now = [0.0]
    monkeypatch.setattr("funlog.resources.budget.monotonic", lambda: now[0])
    monkeypatch.setattr("funlog.resources.budget.memory_in_use", lambda: MemoryUse(0, 2**30))
    budget = Budget(timeout=3, ceiling=Ceiling(0, 2**31))
    budget.grows_in_one_piece, now[0] = in_one_piece, 2.5
    budget.poll()
    with pytest.raises(LimitExceeded) if stops_early else nullcontext():
        budget.poll()
