"""For a process that makes one run and exits: freeing its data, and sweeping for garbage, only take time.

`benchmarks/start_up.py` measures the gain.
"""

from __future__ import annotations

import gc
from collections.abc import Callable

_kept: list[object] | None = None


def run_to_the_end(main: Callable[[], int]) -> int:
    global _kept
    _kept = []
    # A list that holds itself is freed only by a sweep, and no sweep sees what is frozen.
    _kept.append(_kept)
    gc.set_threshold(200_000)
    try:
        return main()
    finally:
        gc.freeze()


def keep_if_asked(run: object) -> None:
    if _kept is not None:
        _kept.append(run)
