"""Runs searches and bootstrap replicates here, on an executor, or on a Dask cluster.

A job's result depends only on the seed and the job's number, never on where it ran.
"""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

from . import _core
from ._errors import InputError

if TYPE_CHECKING:
    from ._core import Job, Outcome

Progress = Callable[[int, int], None]
progress_listener: ContextVar[Callable[[str, int, int, int], None] | None] = ContextVar(
    "progress_listener", default=None
)
"""Told the stage, the jobs done, the jobs in all, and the search rounds so far."""


def run_packed(
    packed: bytes, version: str, jobs: Sequence[Job], deadline: float | None
) -> list[Outcome | None]:
    """What a worker runs. It takes one thread, since the executor decides how many run at once."""
    if version != _core.VERSION:
        raise InputError(
            f"a worker has mulrf-plugin {_core.VERSION}, not {version}; install one version on all"
        )
    return _core.Task.unpack(packed).run(_core.Workers(1), jobs, _seconds_until(deadline), None)


def batched(jobs: Sequence[Job], most: int) -> list[Sequence[Job]]:
    size = -(-len(jobs) // most)
    return [jobs[start : start + size] for start in range(0, len(jobs), size)]


def _seconds_until(deadline: float | None) -> float | None:
    return None if deadline is None else deadline - time.time()


def _dask_client(executor: object) -> Any:
    """The Dask client that `executor` is, or that made it; None for any other executor."""
    client_class = getattr(sys.modules.get("distributed"), "Client", ())
    candidates = (executor, getattr(executor, "_client", None))
    return next((found for found in candidates if isinstance(found, client_class)), None)


def collected(futures: Sequence[Any], progress: Progress) -> list[Outcome | None]:
    """The outcomes of batches of jobs, in order."""
    outcomes: list[Outcome | None] = []
    for future in futures:
        outcomes += future.result()
        progress(len(outcomes), 0)
    return outcomes


@contextmanager
def connected(executor: object, scheduler: str | None) -> Iterator[Any]:
    """The executor or Dask client to use, if any."""
    if scheduler is None:
        if executor is not None and not hasattr(executor, "submit"):
            raise InputError("executor must be a concurrent.futures executor or a Dask client")
        yield executor
    elif executor is not None:
        raise InputError("give either executor or scheduler, not both")
    else:
        from ._dask import connect

        with connect(scheduler) as client:
            yield client


def _on_executor(
    executor: Any, packed: bytes, jobs: Sequence[Job], deadline: float | None, progress: Progress
) -> list[Outcome | None]:
    # An executor cannot keep data on a worker, so each worker gets one batch, and with it one copy.
    batches = batched(jobs, getattr(executor, "_max_workers", None) or os.cpu_count() or 1)
    futures = [executor.submit(run_packed, packed, _core.VERSION, b, deadline) for b in batches]
    try:
        return collected(futures, progress)
    finally:
        for future in futures:
            future.cancel()


def run_jobs(
    task: _core.Task,
    jobs: Sequence[Job],
    workers: _core.Workers,
    deadline: float | None,
    executor: Any = None,
) -> list[Outcome | None]:
    """One outcome for each job; None for one that the deadline came before."""
    if not jobs:
        return []
    listener = progress_listener.get()

    def progress(done: int, rounds: int) -> None:
        if listener:
            listener(
                "bootstrap" if jobs[-1][0] == "replicate" else "search", done, len(jobs), rounds
            )

    if executor is None:
        return task.run(workers, jobs, _seconds_until(deadline), progress)
    if (client := _dask_client(executor)) is not None:
        from ._dask import run_on_cluster

        return run_on_cluster(client, task.pack(), jobs, deadline, progress)
    return _on_executor(executor, task.pack(), jobs, deadline, progress)
