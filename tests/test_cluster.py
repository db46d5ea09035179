"""Executors and a real Dask cluster on loopback give a local run's result."""

import json
import multiprocessing
import os
import socket
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from distributed import Client, LocalCluster

from mulrf_plugin import InputError, mulrf_supertree, simulate
from mulrf_plugin._search.jobs import progress_listener

GENES = simulate(n_species=40, n_trees=25, lineage_sorting=40).gene_trees
OPTIONS = {"seed": 5, "searches": 3, "bootstrap": 200, "decompose": True, "constraints": "s1,s2;"}


def outcome(result):
    return result.newick(), result.score, result.branches


@pytest.fixture(scope="module")
def local():
    return outcome(mulrf_supertree(GENES, **OPTIONS))


@pytest.fixture
def client():
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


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

    token = progress_listener.set(kill_the_worker_that_has_the_genes)
    try:
        assert outcome(mulrf_supertree(GENES, executor=client, **OPTIONS)) == local
    finally:
        progress_listener.reset(token)
    assert lost_after[0] < 0.5
    assert not workers.keys() <= client.nthreads().keys()


def test_an_unreachable_scheduler_is_a_clear_error():
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{not_listening.getsockname()[1]}"
        with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
            mulrf_supertree(GENES, bootstrap=2, scheduler=address)
