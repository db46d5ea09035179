"""Jobs on a Dask cluster."""

from __future__ import annotations

import uuid
from collections.abc import Sequence
from concurrent.futures import CancelledError
from typing import TYPE_CHECKING, Any

from .. import _core
from .._errors import InputError
from .batches import Job, Progress, batched, collected, run_packed

try:
    import dask
    import distributed
except ImportError:
    raise InputError(
        'a scheduler needs Dask; in the project\'s folder, run pip install ".[dask]"'
    ) from None

if TYPE_CHECKING:
    from .._core import Outcome

_CONNECT_SECONDS = 5
# Small batches spread evenly, and a lost worker takes little with it.
_MOST_BATCHES = 200


def connect(address: str) -> Any:
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address!r} ({error}); check the address, as in "
            "tcp://host:8786, and that the scheduler is running"
        ) from None


def _hold(packed: bytes) -> bytes:
    return packed


def run_on_cluster(
    client: Any, packed: bytes, jobs: Sequence[Job], deadline: float | None, progress: Progress
) -> list[Outcome | None]:
    # As a task's result the data reaches each worker once, and unlike scattered data it can be
    # made again if the workers that have it are lost.
    with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
        shared = client.submit(_hold, packed, key=f"mulrf-gene-trees-{uuid.uuid4().hex}")
    futures = [
        client.submit(run_packed, shared, _core.VERSION, batch, deadline, pure=False)
        for batch in batched(jobs, _MOST_BATCHES)
    ]
    try:
        return collected(futures, progress)
    except (CancelledError, OSError, ImportError, distributed.KilledWorker) as error:
        raise InputError(
            f"the Dask cluster could not finish the run ({error}); check that the scheduler is up "
            "and that every worker has mulrf-plugin installed"
        ) from error
    finally:
        for future in (*futures, shared):
            future.release()
