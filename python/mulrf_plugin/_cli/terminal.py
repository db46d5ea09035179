"""Standard output for results; standard error for messages and the progress bar."""

from __future__ import annotations

import sys
import time
from contextlib import suppress

from .._errors import InputError
from .._present.files import raise_if_closed_pipe
from .._progress import WAITING
from .._read.sources.streams import encoded
from .progress_line import ProgressLine

_SECONDS_BEFORE_PROGRESS = 0.5
_SECONDS_BETWEEN_LINES = 0.04


def write_output(text: str) -> None:
    """In UTF-8 whatever the locale, as in the files."""
    if sys.stdout is None:
        raise BrokenPipeError
    try:
        if hasattr(sys.stdout, "buffer"):
            remaining = memoryview(encoded(text))
            while remaining:
                remaining = remaining[sys.stdout.buffer.write(remaining) :]
        else:
            sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        raise_if_closed_pipe(error)
        raise InputError(f"cannot write to standard output: {error.strerror}") from None


class Terminal:
    def __init__(self, quiet: bool) -> None:
        self.warnings: list[str] = []
        self._quiet = quiet
        started = time.monotonic()
        self._line, self._next_line_at = ProgressLine(started), started + _SECONDS_BEFORE_PROGRESS
        self._progress_width = 0
        self._waiting = False

    def _write(self, text: str) -> None:
        # A closed standard error must not cost the user the result.
        with suppress(OSError, AttributeError):
            sys.stderr.write(text)
            sys.stderr.flush()

    def say(self, text: str) -> None:
        self.clear_progress()
        self._write(text + "\n")

    def show_summary(self, text: str) -> None:
        if text and not self._quiet:
            self.say(text)

    def show_error(self, message: str) -> None:
        self.say("\n".join(f"mulrf: error: {line}" for line in message.split("\n")))

    def show_warning(self, message: Warning | str, *_: object, **__: object) -> None:
        self.warnings.append(str(message))
        self.say(f"mulrf: warning: {message}")

    def show_progress(self, stage: str, done: int, total: int, pass_number: int) -> None:
        was_waiting, self._waiting = self._waiting, stage == WAITING
        if self._waiting:
            if not was_waiting:
                self.show_summary(f"mulrf: {WAITING}, since the Dask cluster has none")
            return
        now = time.monotonic()
        if self._quiet or now < self._next_line_at or not (sys.stderr and sys.stderr.isatty()):
            return
        self._next_line_at = now + _SECONDS_BETWEEN_LINES
        line = self._line.text(stage, done, total, pass_number, now)
        self._write("\r" + line.ljust(self._progress_width))
        self._progress_width = len(line)

    def clear_progress(self) -> None:
        if self._progress_width:
            self._write("\r" + " " * self._progress_width + "\r")
            self._progress_width = 0
