"""Runs searches and bootstrap replicates here, on an executor, or on a Dask cluster."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any

from .. import _core
from .._errors import InputError
from .batches import Job, Progress, batched, collected, run_packed, seconds_until

if TYPE_CHECKING:
    from .._core import Outcome

progress_listener: ContextVar[Callable[[str, int, int, int], None] | None] = ContextVar(
    "progress_listener", default=None
)
"""Told the stage, the jobs done, the jobs in all, and the search rounds so far."""


def _dask_client(executor: object) -> Any:
    """The Dask client that `executor` is, or that made it; None for any other executor."""
    client_class = getattr(sys.modules.get("distributed"), "Client", ())
    candidates = (executor, getattr(executor, "_client", None))
    return next((found for found in candidates if isinstance(found, client_class)), None)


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
        from .cluster import connect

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
                "bootstrap" if jobs[-1].kind == "replicate" else "search", done, len(jobs), rounds
            )

    if executor is None:
        return task.run(workers, jobs, seconds_until(deadline), progress)
    if (client := _dask_client(executor)) is not None:
        from .cluster import run_on_cluster

        return run_on_cluster(client, task.pack(), jobs, deadline, progress)
    return _on_executor(executor, task.pack(), jobs, deadline, progress)
