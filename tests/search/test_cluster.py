"""Executors and a real Dask cluster on loopback give a local run's result."""

import json
import multiprocessing
import os
import socket
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from distributed import Client, LocalCluster

from mulrf_plugin import InputError, InputWarning, mulrf_supertree, simulate
from mulrf_plugin._progress import WAITING, progress_listener

GENES = simulate(n_species=40, n_trees=25, lineage_sorting=40).gene_trees
OPTIONS = {"seed": 5, "searches": 3, "bootstrap": 200, "decompose": True, "constraints": "s1,s2;"}


def outcome(result):
    return result.newick(), result.score, result.branches


@pytest.fixture(scope="module")
def local():
    return outcome(mulrf_supertree(GENES, **OPTIONS))


@contextmanager
def cluster_of(n_workers):
    """On loopback, with the workers in processes of their own."""
    addresses = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=n_workers, threads_per_worker=1, host="127.0.0.1", **addresses
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.fixture
def client():
    with cluster_of(2) as client:
        yield client


@contextmanager
def listening(listener):
    token = progress_listener.set(listener)
    try:
        yield
    finally:
        progress_listener.reset(token)


def test_a_process_pool(local):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        assert outcome(mulrf_supertree(GENES, executor=executor, **OPTIONS)) == local


def test_each_worker_of_an_executor_gets_the_genes_once(local):
    sizes = []

    class Counting(ThreadPoolExecutor):
        def submit(self, function, packed, *arguments):
            sizes.append(len(packed))
            return super().submit(function, packed, *arguments)

    with Counting(3) as executor:
        assert outcome(mulrf_supertree(GENES, executor=executor, **OPTIONS)) == local
    assert len(sizes) == 3
    assert sizes[0] < len("".join(GENES)) / 4


def test_a_dask_cluster_by_client_and_by_address(client, local, mulrf, write):
    assert outcome(mulrf_supertree(GENES, executor=client, **OPTIONS)) == local
    logs = client.run(
        lambda dask_worker: [list(t["keys"]) for t in dask_worker.transfer_incoming_log]
    )
    assert sum(len(transfers) for transfers in logs.values()) == 1

    genes, address = write("genes.nwk", "\n".join(GENES)), client.scheduler.address
    _, output, _ = mulrf("infer", genes, "--bootstrap", 20, "--scheduler", address, "--json", "-")
    assert json.loads(output)["newick"] == mulrf_supertree(GENES, bootstrap=20).newick()


def test_losing_a_worker_mid_run_changes_nothing(client, local):
    workers, lost_after = client.run(os.getpid), []

    def kill_the_worker_that_has_the_genes(stage, done, total, rounds):
        if stage == "bootstrap" and not lost_after:
            holders = next(w for key, w in client.who_has().items() if "gene-trees" in key)
            os.kill(workers[holders[0]], 9)
            lost_after.append(done / total)

    with listening(kill_the_worker_that_has_the_genes):
        assert outcome(mulrf_supertree(GENES, executor=client, **OPTIONS)) == local
    assert lost_after[0] < 0.5
    assert not workers.keys() <= client.nthreads().keys()


def test_an_unreachable_scheduler_is_a_clear_error():
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{not_listening.getsockname()[1]}"
        with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
            mulrf_supertree(GENES, bootstrap=2, scheduler=address)


HIDE_THE_PACKAGE = "import sys; sys.modules['mulrf_plugin'] = None"


def test_a_worker_without_the_package_is_refused_before_any_work(client):
    (address, _) = client.nthreads()
    client.run(lambda: exec(HIDE_THE_PACKAGE), workers=[address])
    with pytest.raises(InputError, match=f"worker at {address} lacks mulrf-plugin"):
        mulrf_supertree("no such file", bootstrap=2, executor=client)


def test_a_worker_that_loses_the_package_later_is_an_error_and_no_hang(client):
    def hide(stage, done, total, rounds):
        code = "import sys; sys.modules['mulrf_plugin._search.batches'] = None"
        client.run(lambda: exec(code))

    with listening(hide), pytest.raises(InputError, match="every worker has mulrf-plugin"):
        mulrf_supertree(GENES, bootstrap=2000, executor=client)


def test_a_scheduler_without_the_package_is_refused(mulrf, write):
    code = f"""{HIDE_THE_PACKAGE}
from distributed import LocalCluster
with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
    print(cluster.scheduler_address, flush=True)
    sys.stdin.read()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as scheduler:
        genes, address = write("genes.nwk", "".join(GENES)), scheduler.stdout.readline().strip()
        status, _, said = mulrf("infer", genes, "--bootstrap", 2, "--scheduler", address)
    assert status == 2 and "the Dask scheduler lacks mulrf-plugin" in said


def test_a_cluster_without_workers_is_waited_for_aloud_and_within_the_limit(mulrf, write, local):
    with cluster_of(0) as client:
        options = ("--bootstrap", 5, "--time-limit", 1, "--scheduler", client.scheduler.address)
        status, tree, said = mulrf("infer", write("genes.nwk", "".join(GENES)), *options)
        assert (status, tree.count(";")) == (0, 1)
        assert said.count("waiting for workers") == 1 and "only 0 of 5" in said

        with listening(lambda stage, *_: stage == WAITING and client.cluster.scale(1)):
            assert outcome(mulrf_supertree(GENES, executor=client, **OPTIONS)) == local


def test_the_workers_clocks_do_not_matter(client, local):
    code = """
import time
for name in ("time", "monotonic"):
    setattr(time, name, lambda clock=getattr(time, name): clock() + 3600)
"""
    client.run(lambda: exec(code, {}))
    assert outcome(mulrf_supertree(GENES, executor=client, time_limit=600, **OPTIONS)) == local
    with pytest.warns(InputWarning, match=r"only [1-9][\d,]* of 100,000"):
        mulrf_supertree(GENES, executor=client, time_limit=4, bootstrap=100_000)
