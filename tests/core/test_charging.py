"""Work is charged by its size, to the budget that is in force."""

import threading

import pytest

from funlog import LimitExceeded
from funlog.resources.budget import ITEMS_PER_POLL, Budget, charge, paced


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
