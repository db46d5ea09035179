"""A command as a process: its exit status, and how errors and warnings reach the terminal."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress

from .._errors import InputError, InputWarning
from .._progress import progress_listener
from .._spelling import spelling
from .terminal import Terminal

_BAD_INPUT, _INTERRUPTED, _CLOSED_PIPE = 2, 130, 141


def exit_status(command: Callable[[], None], terminal: Terminal) -> int:
    listening = progress_listener.set(terminal.show_progress)
    try:
        with warnings.catch_warnings(), spelling(in_flags=True):
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = terminal.show_warning
            command()
    except InputError as error:
        terminal.show_error(str(error))
        return _BAD_INPUT
    except MemoryError:
        terminal.show_error("out of memory; use fewer trees or threads, or allow more")
        return _BAD_INPUT
    except KeyboardInterrupt:
        terminal.show_error("interrupted")
        return _INTERRUPTED
    except BrokenPipeError:
        # Python would complain again when it flushes at exit.
        with suppress(OSError, AttributeError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _CLOSED_PIPE
    finally:
        progress_listener.reset(listening)
        terminal.clear_progress()
    return 0
