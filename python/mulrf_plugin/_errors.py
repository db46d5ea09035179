"""The exception and the warning that the package raises."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any


class InputError(ValueError):
    """The trees, a map or an option cannot be used; the message says why and what to do.

    Attributes:
        result: The `Result` that the run had found in spite of the fault, if any.
    """

    result: Any = None


class NotKeptError(InputError, AttributeError):
    """A member that this result lacks. `hasattr` and completion take it for no member."""


class InputWarning(UserWarning):
    """The input is usable, but something about it is worth knowing."""


_noted: ContextVar[list[str] | None] = ContextVar("noted", default=None)


@contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """Lists this thread's warnings, which are issued all the same."""
    noted: list[str] = []
    token = _noted.set(noted)
    try:
        yield noted
    finally:
        _noted.reset(token)


def warn(message: str) -> None:
    """Issue a warning that points at the caller's line rather than into this package."""
    if (noted := _noted.get()) is not None:
        noted.append(message)
    package, frame, level = os.path.dirname(__file__), sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


def quoted(name: str) -> str:
    """For a message. A long name keeps its end, which in a path is the file's own name."""
    shown = repr(name if len(name) <= 80 else f"{name[:27]}...{name[-50:]}")
    return shown.replace("\\\\", "\\")  # A Windows path, as it is typed.


def some_of(names: Sequence[str], most: int = 5, count: int | None = None) -> str:
    """The first few names, quoted, for a message. Give their `count` if `names` are not all."""
    count = len(names) if count is None else count
    shown = ", ".join(map(quoted, names[:most]))
    return shown if count <= most else f"{shown} and {count - most:,} more"


def counted(count: int, one: str, many: str | None = None) -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def listed(phrases: Sequence[str], most: int = 3) -> str:
    """The first few, for a message."""
    more = f"; and {len(phrases) - most:,} more" if len(phrases) > most else ""
    return "; ".join(phrases[:most]) + more
