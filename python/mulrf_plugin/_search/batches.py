"""Jobs, and how batches of them go to other threads or processes and come back.

A job's result depends only on the seed and the job's number, never on where it ran.
"""

import time
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from .. import _core
from .._errors import InputError

if TYPE_CHECKING:
    from .._core import Outcome

Progress = Callable[[int], None]
"""Told the jobs done."""
POLL_SECONDS = 0.1


class Job(NamedTuple):
    kind: Literal["search", "replicate"]
    number: int


class Deadline:
    """By this process's clock. Only the seconds left are ever sent, since machines' clocks differ."""

    def __init__(self, seconds: float | None) -> None:
        self._at = None if seconds is None else time.monotonic() + seconds
        self._abandoned = False

    def seconds_left(self) -> float | None:
        return None if self._at is None else self._at - time.monotonic()

    def is_past(self, grace: float = 0) -> bool:
        return self._at is not None and time.monotonic() > self._at + grace

    def abandon(self) -> None:
        self._abandoned = True

    def stop_if_abandoned(self, *_: int) -> None:
        if self._abandoned:
            raise InterruptedError("nobody is waiting for these jobs")


@lru_cache(maxsize=256)
def deadline_of(run: str, seconds: float | None) -> Deadline:
    """One for all of a run's batches in this process. Threads are told through it to give up."""
    return Deadline(seconds)


def run_packed(
    packed: bytes, version: str, jobs: Sequence[tuple[Any, int]], run: str, seconds: float | None
) -> "list[Outcome | None]":
    """What a worker runs. It takes one thread, since the executor decides how many run at once."""
    if version != _core.VERSION:
        raise InputError(
            f"a worker has mulrf-plugin {_core.VERSION}, not {version}; install one version on all"
        )
    deadline = deadline_of(run, seconds)
    deadline.stop_if_abandoned()
    task, named = _core.Task.unpack(packed), [Job(*job) for job in jobs]
    return task.run(_core.Workers(1), named, deadline.seconds_left(), deadline.stop_if_abandoned)


def batched(jobs: Sequence[Job], most: int) -> list[Sequence[Job]]:
    size = -(-len(jobs) // most)
    return [jobs[start : start + size] for start in range(0, len(jobs), size)]


def collected(
    futures: Sequence[Any],
    batches: Sequence[Sequence[Job]],
    progress: Progress,
    finishes: Callable[[Any], bool],
) -> "list[Outcome | None]":
    """The outcomes of batches of jobs, in order. `finishes` waits for a future, or gives up on it."""
    outcomes: list[Outcome | None] = []
    for future, batch in zip(futures, batches, strict=True):
        outcomes += future.result() if finishes(future) else [None] * len(batch)
        progress(len(outcomes))
    return outcomes
