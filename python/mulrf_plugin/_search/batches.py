"""Jobs, and how batches of them go to other processes and come back.

A job's result depends only on the seed and the job's number, never on where it ran.
"""

import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from .. import _core
from .._errors import InputError

if TYPE_CHECKING:
    from .._core import Outcome

Progress = Callable[[int, int], None]
"""Told the jobs done, and the search rounds so far."""


class Job(NamedTuple):
    kind: Literal["search", "replicate"]
    number: int


def run_packed(
    packed: bytes, version: str, jobs: Sequence[Job], deadline: float | None
) -> "list[Outcome | None]":
    """What a worker runs. It takes one thread, since the executor decides how many run at once."""
    if version != _core.VERSION:
        raise InputError(
            f"a worker has mulrf-plugin {_core.VERSION}, not {version}; install one version on all"
        )
    return _core.Task.unpack(packed).run(_core.Workers(1), jobs, seconds_until(deadline), None)


def batched(jobs: Sequence[Job], most: int) -> list[Sequence[Job]]:
    size = -(-len(jobs) // most)
    return [jobs[start : start + size] for start in range(0, len(jobs), size)]


def seconds_until(deadline: float | None) -> float | None:
    return None if deadline is None else deadline - time.time()


def collected(futures: Sequence[Any], progress: Progress) -> "list[Outcome | None]":
    """The outcomes of batches of jobs, in order."""
    outcomes: list[Outcome | None] = []
    for future in futures:
        outcomes += future.result()
        progress(len(outcomes), 0)
    return outcomes
