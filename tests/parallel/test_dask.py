"""A real cluster, on the loopback interface."""

import importlib.util
import os
import signal
import socket

import pytest

from funlog import ApplyRuleList, DeclareFunction, Id, Until, apply_many, rule
from tests.parallel.support import die_once, divisors, run_script, started, wait_until
from tests.support import command

needs_dask = pytest.mark.skipif(not importlib.util.find_spec("distributed"), reason="distributed is not installed")


def local_cluster(workers):
    from distributed import LocalCluster

    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=50,
    )


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    with local_cluster(2) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


def test_a_client_or_its_executor(client):
    expected = [ApplyRuleList(n, divisors) for n in range(40)]
    for executor in (client, client.get_executor()):
        assert list(apply_many(range(40), divisors, all_results=True, executor=executor)) == expected


def test_a_worker_lost_in_a_batch(client, tmp_path):
    DeclareFunction(lambda n: (n == 100 and die_once(tmp_path / "died")) or n, "risky")
    assert list(map(int, apply_many(range(300), "n_ :> risky(n)", executor=client))) == list(range(300))
    assert (tmp_path / "died").exists()


def test_a_worker_lost_in_a_search(client, tmp_path):
    here = os.getpid()

    @rule("n_ /; n < 100")
    def split(n):
        if n > 30 and os.getpid() != here:
            die_once(tmp_path / "died")
        yield from (2 * n, 2 * n + 1)

    found = ApplyRuleList(1, Until(Id, split), search="breadth", executor=client)
    assert list(map(int, found)) == list(range(1, 200))
    assert (tmp_path / "died").exists()


def test_a_rule_of_the_main_script(client, tmp_path):
    text = """
import sys, distributed, funlog

@funlog.rule("n_")
def double(n):
    return 2 * n

with distributed.Client(sys.argv[1]) as client:
    print(*funlog.apply_many([1, 2], double, executor=client))
"""
    assert run_script(tmp_path / "script.py", text, client.scheduler.address).stdout == "2 4\n"


def test_the_command(client):
    done = command("apply", "n_ :> n + 1", "--each", "-", "--scheduler", client.scheduler.address, stdin="1\n(\n3\n")
    assert (done.returncode, done.stdout) == (2, "2\n4\n")
    assert done.stderr.startswith("funlog: standard input, line 2")


def test_ctrl_c(client):
    with started("Id", "--each", "-", "--scheduler", client.scheduler.address) as process:
        print("a", file=process.stdin)
        assert process.stdout.readline() == "a\n"
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stderr.read()) == (130, "funlog: interrupted\n")


@needs_dask
def test_a_scheduler_that_goes_away():
    with local_cluster(0) as cluster, started("Id", "--each", "-", "--scheduler", cluster.scheduler_address) as process:
        print("a", file=process.stdin)
        wait_until(lambda: cluster.scheduler.tasks)
        cluster.close()
        assert process.wait(90) == 2
        assert process.stderr.read() == "funlog: the executor was shut down, or its scheduler was lost\n"


@needs_dask
def test_a_scheduler_that_does_not_answer():
    with socket.socket() as reserved:  # bound but not listening, so the port is closed and stays ours
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        done = command("apply", "Id", "--each", "-", "--scheduler", address, stdin="a\n")
    assert done.returncode == 2
    assert done.stderr.startswith(f"funlog: no Dask scheduler answers at {address}\n    hint: ")


def test_without_dask(tmp_path):
    text = "import sys; sys.modules['distributed'] = None; from funlog.cli.main import console; console()"
    done = run_script(tmp_path / "script.py", text, "apply", "Id", "--each", "-", "--scheduler", "unused")
    assert done.returncode == 2
    assert "pip install 'funlog-workbench[dask]'" in done.stderr
