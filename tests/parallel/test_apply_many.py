import itertools
import multiprocessing
import os
import signal
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from funlog import (
    ApplyRule,
    DeclareFunction,
    DeclareRule,
    EvaluationError,
    FunLogError,
    LimitExceeded,
    ParseError,
    Program,
    RuleError,
    Stats,
    Symbol,
    apply_many,
    rule,
    term,
)
from funlog.parallel import workers
from tests.parallel.support import ENDLESS, die_once, divisors, run_script

SQUARE = "n_Integer :> n * n"


def numbers(found):
    return [int(result) for result in found]


@pytest.mark.parametrize("pool", [ProcessPoolExecutor, ThreadPoolExecutor])
def test_gives_what_apply_rule_gives_and_leaves_the_executor_open(pool):
    program = Program(flat=["s"], orderless=["s"])
    DeclareRule("s(x_, x_, y___) :> s(x, y)", "merge", program=program)
    terms = ["s(b, s(a, b))", "s(c, b)", [1, "text"], 2.5, term("s(a, a, a)")] * 40
    with pool(2) as executor:
        found = list(apply_many(terms, "Innermost(merge)", program=program, executor=executor))
        assert found == [ApplyRule(item, "Innermost(merge)", program=program) for item in terms]
        assert executor.submit(int).result() == 0


def test_a_term_without_a_result_comes_back_in_canonical_form():
    assert list(apply_many(["s(b, a)"], "Fail", program=Program(orderless=["s"]))) == [term("s(a, b)")]


def test_keeps_the_order_when_early_terms_are_slow():
    DeclareFunction(lambda n: time.sleep(0.1 * (n < 2 or 300 < n < 306)) or n, "slow")
    assert numbers(apply_many(range(600), "n_ :> slow(n)", executor=3)) == list(range(600))


def test_works_in_several_other_processes_and_ends_them():
    DeclareFunction(lambda: time.sleep(0.05) or os.getpid(), "pid")
    workers = set(numbers(apply_many(range(12), "_ :> pid()", executor=2)))
    assert len(workers - {os.getpid()}) == 2
    assert multiprocessing.active_children() == []


def test_reads_an_endless_input_only_a_bounded_way_ahead():
    DeclareFunction(lambda n: time.sleep(0.5 * (n == 3000)) or n, "slow")
    source = itertools.count()
    found = apply_many(source, "n_ :> slow(n)", executor=2)
    assert numbers(itertools.islice(found, 3001)) == list(range(3001))
    found.close()
    assert next(source) < 3001 + 2 * 17 * 512
    assert multiprocessing.active_children() == []


def test_an_endless_term_does_not_hold_back_those_before_it():
    found = apply_many([*range(200), "loop(0)"], ENDLESS, executor=1)
    assert numbers(itertools.islice(found, 200)) == list(range(200))
    found.close()
    assert multiprocessing.active_children() == []


def test_errors_take_the_place_of_their_term_and_name_it():
    terms = [1, "f(", "loop(0)", object(), 0, 2]
    found = list(apply_many(terms, f"{ENDLESS} >> (n_ :> 4 / n)", max_steps=50))
    assert numbers(found[::5]) == [4, 2]
    for number, kind in enumerate([ParseError, LimitExceeded, FunLogError, EvaluationError], 2):
        assert isinstance(found[number - 1], kind)
        assert f"terms, line {number}" in str(found[number - 1])


def test_each_term_has_its_own_budget():
    count_down = "Exhaust((n_ /; n > 0 :> n - 1))"
    assert numbers(apply_many([10] * 50, count_down, max_steps=10)) == [0] * 50
    late, early = apply_many(["loop(0)", "a"], ENDLESS, timeout=1.5, executor=1)
    assert "time limit" in str(late)
    assert early is term("a")


def test_all_results_and_those_before_a_limit():
    six, none, many = apply_many([6, "a", 60], divisors, all_results=True, max_steps=5)
    assert (numbers(six), none, numbers(many.results)) == ([1, 2, 3, 6], [], [1, 2, 3, 4, 5])


def test_counts_and_progress():
    stats, done = Stats(), []

    @rule("n_")
    def twice(n):
        yield from (n, -n)

    list(apply_many(range(30), twice, all_results=True, stats=stats, progress=done.append))
    assert [(count.attempts, count.reductions) for count in stats.rules] == [(30, 60)]
    assert done == list(range(1, 31))


def test_the_users_exception_arrives_after_the_earlier_results():
    class Refusal(Exception):
        def __init__(self, n, why):
            super().__init__(f"{n} is {why}")
            self.n = n

    @rule("n_")
    def picky(n):
        if n == 40:
            raise Refusal(n, "too round")
        return n

    found = apply_many(range(100), picky)
    assert numbers(itertools.islice(found, 40)) == list(range(40))
    with pytest.raises(Refusal, match=r"^40 is too round$") as caught:
        next(found)
    assert caught.value.n == 40
    assert "in picky" in str(caught.value.__cause__)


def test_an_error_in_the_input_arrives_after_the_earlier_results():
    found = apply_many((6 // n for n in (3, 2, 0)), SQUARE)
    assert numbers(itertools.islice(found, 2)) == [4, 9]
    with pytest.raises(ZeroDivisionError):
        next(found)


def test_what_is_wrong_for_every_term_is_reported_at_the_call():
    with pytest.raises(RuleError, match="unknown label"):
        apply_many([1], "missing")
    with pytest.raises(FunLogError, match="many terms"):
        apply_many("f(a)", "Id")
    with pytest.raises(FunLogError, match="too many"):
        apply_many([1], "Id", executor=10**6)
    for executor in (0, True, "4", ProcessPoolExecutor):
        with pytest.raises(FunLogError, match="not an executor"):
            apply_many([1], "Id", executor=executor)
    lock = threading.Lock()
    DeclareFunction(lambda: lock.locked(), "locked")
    with pytest.raises(FunLogError, match="cannot be sent"):
        apply_many([1], "_ :> locked()")


def test_no_terms():
    assert list(apply_many([], SQUARE)) == []


def test_very_deep_terms_travel_both_ways():
    deep = Symbol("z")
    for _ in range(50_000):
        deep = Symbol("s")(deep)
    assert list(apply_many([deep, str(deep)], "s(x_) :> x")) == [deep.args[0]] * 2


def test_a_killed_worker_loses_nothing(tmp_path):
    DeclareFunction(lambda n: (n == 150 and die_once(tmp_path / "died")) or n, "risky")
    assert numbers(apply_many(range(400), "n_ :> risky(n)", executor=2)) == list(range(400))
    assert (tmp_path / "died").exists()


def test_a_term_that_always_kills_its_worker_is_the_only_one_lost():
    DeclareFunction(lambda n: (n in (7, 90) and os.kill(os.getpid(), signal.SIGKILL)) or n, "risky")
    found = list(apply_many(range(150), "n_ :> risky(n)", executor=2))
    assert "line 91, column 1: the worker process died" in str(found.pop(90))
    assert "line 8, column 1: the worker process died" in str(found.pop(7))
    assert numbers(found) == [n for n in range(150) if n not in (7, 90)]


def test_a_broken_executor_of_the_callers_is_reported():
    DeclareFunction(lambda: os._exit(1), "leave")
    with ProcessPoolExecutor(1) as executor, pytest.raises(FunLogError, match="lost a worker"):
        list(apply_many(range(3), "_ :> leave()", executor=executor))


MAIN_SCRIPT = """
import multiprocessing, sys
from funlog import *

@rule("n_Integer")
def halves(n):
    yield from (n // 2, n - n // 2)

def main():
    multiprocessing.set_start_method(sys.argv[1])
    offset = 100
    DeclareFunction(lambda n: n + offset, "shift")
    print(*apply_many([5, 8], halves >> "n_ :> shift(n)", all_results=True, executor=2))
    print(ApplyRuleList(11, Until(Id, halves), search="breadth", executor=2))
"""


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_rules_and_functions_of_the_main_script(tmp_path, method):
    done = run_script(tmp_path / "script.py", MAIN_SCRIPT + 'if __name__ == "__main__": main()', method)
    assert (done.stdout, done.stderr) == ("[102, 103] [104]\n[11, 5, 6, 2, 3, 1, 0]\n", "")


def test_a_script_that_spawns_without_a_guard_is_told_so(tmp_path):
    done = run_script(tmp_path / "script.py", MAIN_SCRIPT + "main()", "spawn")
    assert "FunLogError: the worker processes end as soon as they start" in done.stderr


def test_a_script_may_end_with_terms_unfinished(tmp_path):
    text = f"import funlog; found = funlog.apply_many(['a', 'loop(0)'], {ENDLESS!r}); print(next(found))"
    done = run_script(tmp_path / "script.py", text)
    assert (done.stdout, done.stderr) == ("a\n", "")


LATER_POOL = """
import multiprocessing, signal, sys
import funlog

def signals():
    return sorted(signal.pthread_sigmask(signal.SIG_BLOCK, [])), signal.getsignal(signal.SIGINT).__name__

if __name__ == "__main__":
    multiprocessing.set_start_method(sys.argv[1])
    print(*funlog.apply_many([1], "1 :> 2", executor=1))
    with multiprocessing.Pool(1) as pool:
        print(*pool.apply(signals))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it has no signal masks")
@pytest.mark.parametrize("method", ["forkserver", "spawn"])
def test_the_programs_own_later_processes_still_hear_ctrl_c(tmp_path, method):
    assert run_script(tmp_path / "script.py", LATER_POOL, method).stdout == "2\n[] default_int_handler\n"


def test_a_pool_on_windows_has_at_most_61_workers(monkeypatch):
    monkeypatch.setattr(workers, "_usable_cores", lambda: 128)
    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform="win32"))
    assert [workers.Workers(asked).count for asked in (None, 100, 8)] == [61, 61, 8]
