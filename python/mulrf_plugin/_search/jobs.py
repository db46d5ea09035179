"""Runs searches and bootstrap replicates here, on an executor, or on a Dask cluster."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, Any

from .. import _core
from .._errors import InputError
from .._plan import Machine, Searching
from .._progress import WAITING, report_progress
from .batches import (
    POLL_SECONDS,
    Deadline,
    Job,
    Progress,
    batched,
    collected,
    deadline_of,
    run_packed,
)

if TYPE_CHECKING:
    from .._core import Outcome


def _dask_client(executor: object) -> Any:
    """The Dask client that `executor` is, or that made it; None for any other executor."""
    client_class = getattr(sys.modules.get("distributed"), "Client", ())
    candidates = (executor, getattr(executor, "_client", None))
    return next((found for found in candidates if isinstance(found, client_class)), None)


@contextmanager
def connected(machine: Machine, searching: Searching) -> Iterator[Any]:
    """The executor or Dask client to use, if any. A cluster that will get work is checked first."""
    executor, scheduler = machine.executor, machine.scheduler
    if executor is not None and scheduler is not None:
        raise InputError("give either executor or scheduler, not both")
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError("executor must be a concurrent.futures executor or a Dask client")
    with ExitStack() as cleanup:
        if scheduler is not None or _dask_client(executor) is not None:
            from .cluster import check_cluster, connect

            if scheduler is not None:
                executor = cleanup.enter_context(connect(scheduler))
            if searching.bootstrap or searching.searches > 1:
                check_cluster(_dask_client(executor))
        yield executor


def _on_executor(
    executor: Any, packed: bytes, jobs: Sequence[Job], deadline: Deadline, progress: Progress
) -> list[Outcome | None]:
    from concurrent import futures

    def finishes(future: Any) -> bool:
        # A batch that has begun keeps to the time limit by itself.
        while not future.done():
            if deadline.is_past() and future.cancel():
                return False
            with suppress(futures.TimeoutError):
                future.exception(POLL_SECONDS)
        return True

    # An executor cannot keep data on a worker, so each worker gets one batch, and with it one copy.
    batches = batched(jobs, getattr(executor, "_max_workers", None) or os.cpu_count() or 1)
    run = (os.urandom(16).hex(), deadline.seconds_left())
    with ExitStack() as cleanup:
        cleanup.callback(deadline_of(*run).abandon)
        submitted = []
        for batch in batches:
            submitted.append(executor.submit(run_packed, packed, _core.VERSION, batch, *run))
            cleanup.callback(submitted[-1].cancel)
        return collected(submitted, batches, progress, finishes)


def run_jobs(
    task: _core.Task,
    jobs: Sequence[Job],
    workers: _core.Workers,
    deadline: Deadline,
    executor: Any = None,
) -> list[Outcome | None]:
    """One outcome for each job; None for one that the deadline came before."""
    if not jobs:
        return []
    stage = "bootstrap" if jobs[-1].kind == "replicate" else "searches"

    def progress(done: int) -> None:
        report_progress(stage, done, len(jobs))

    def on_waiting() -> None:
        report_progress(WAITING, 0, len(jobs))

    if executor is None:
        # A lone job tells of its own stages.
        return task.run(workers, jobs, deadline.seconds_left(), progress if len(jobs) > 1 else None)
    if (client := _dask_client(executor)) is not None:
        from .cluster import run_on_cluster

        return run_on_cluster(client, task.pack(), jobs, deadline, progress, on_waiting)
    return _on_executor(executor, task.pack(), jobs, deadline, progress)
