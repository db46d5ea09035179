"""Jobs on a Dask cluster."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from .. import _core
from .._errors import InputError
from .batches import POLL_SECONDS, Deadline, Job, Progress, batched, collected, deadline_of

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
# After the time limit, for the batches that it cut short to come back.
_GRACE_SECONDS = 2


def connect(address: str) -> Any:
    try:
        # A client that fails on the address itself can hang while it closes.
        distributed.comm.registry.get_backend(distributed.comm.addressing.parse_address(address)[0])
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address!r} ({error}); check the address, as in "
            "tcp://host:8786, and that the scheduler is running"
        ) from None


def _portable() -> tuple[Callable[[], str | None], Callable[..., Any]]:
    """Functions that are pickled by value. A worker that cannot unpickle a task dies in silence."""

    def installed_version() -> str | None:
        try:
            return str(__import__("mulrf_plugin").__version__)
        except ImportError:
            return None

    def run_batch(arguments: tuple[Any, ...], packed: bytes) -> Any:
        module = __import__("mulrf_plugin._search.batches", fromlist=["*"])
        return module.run_packed(packed, *arguments)

    return installed_version, run_batch


def _refuse_other_versions(versions: Mapping[str, str | None]) -> None:
    for where, version in versions.items():
        if version != _core.VERSION:
            has = f"has mulrf-plugin {version}" if version else "lacks mulrf-plugin"
            raise InputError(
                f"the Dask {where} {has}; install version {_core.VERSION} on the scheduler and on "
                "every worker"
            )


def _check_workers(client: Any) -> None:
    # A worker that leaves while it is asked is no fault.
    found = client.run(_portable()[0], on_error="ignore")
    _refuse_other_versions({f"worker at {address}": found[address] for address in found})


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except (CancelledError, OSError, ImportError, distributed.KilledWorker) as error:
        raise InputError(
            f"the Dask cluster could not finish the run ({error}); check that the scheduler is up "
            "and that every worker has mulrf-plugin installed"
        ) from error


def check_cluster(client: Any) -> None:
    with _explained():
        _refuse_other_versions({"scheduler": client.run_on_scheduler(_portable()[0])})
        _check_workers(client)


def run_on_cluster(
    client: Any,
    packed: bytes,
    jobs: Sequence[Job],
    deadline: Deadline,
    progress: Progress,
    on_waiting: Callable[[], None],
) -> list[Outcome | None]:
    def finishes(future: Any) -> bool:
        while not future.done():
            if deadline.is_past(_GRACE_SECONDS):
                return False
            if not client.nthreads():
                if deadline.is_past():
                    return False
                on_waiting()
            with suppress(TimeoutError, distributed.TimeoutError):
                future.exception(timeout=POLL_SECONDS)
        return True

    with _explained(), ExitStack() as cleanup:
        # As a task's result the data reaches each worker once, and unlike scattered data it can be
        # made again if the workers that have it are lost. It also wakes an adaptive cluster.
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
            shared = client.submit(bytes, packed, key=f"mulrf-gene-trees-{uuid.uuid4().hex}")
        cleanup.callback(shared.release)
        if not finishes(shared):
            return [None] * len(jobs)
        _check_workers(client)
        batches, run_batch = batched(jobs, _MOST_BATCHES), _portable()[1]
        run = (uuid.uuid4().hex, deadline.seconds_left())
        cleanup.callback(deadline_of(*run).abandon)
        futures = []
        for batch in batches:
            # Dask would search a list of jobs for futures, which is slow.
            call = partial(run_batch, (_core.VERSION, list(map(tuple, batch)), *run))
            futures.append(client.submit(call, shared, pure=False))
            cleanup.callback(futures[-1].release)
        return collected(futures, batches, progress, finishes)
