"""How a run tells whoever listens how far it has come."""

from collections.abc import Callable
from contextvars import ContextVar

progress_listener: ContextVar[Callable[[str, int, int, int], None] | None] = ContextVar(
    "progress_listener", default=None
)
"""Told the stage, its items done, its items in all (0 if unknown), and which pass over them this is."""

WAITING = "waiting for workers"
"""The stage while a cluster has none."""
FILES = "reading files"


def report_progress(stage: str, done: int, total: int) -> None:
    if listener := progress_listener.get():
        listener(stage, done, total, 1)
