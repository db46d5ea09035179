"""The `mulrf` command: its exit status, and how errors and warnings reach the terminal."""

from __future__ import annotations

import gc
import os
import sys
import warnings
from collections.abc import Sequence

from .._errors import InputError, InputWarning
from .._search.jobs import progress_listener
from . import commands
from .arguments import parse_arguments
from .terminal import Terminal

_BAD_INPUT, _INTERRUPTED, _CLOSED_PIPE = 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    options = parse_arguments(sys.argv[1:] if argv is None else argv)
    command = getattr(commands, options.pop("command"))
    terminal = Terminal(quiet=options.pop("quiet", False))
    listening = progress_listener.set(terminal.show_progress)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = terminal.show_warning
            command(options, terminal)
    except InputError as error:
        terminal.show_error(str(error))
        return _BAD_INPUT
    except MemoryError:
        terminal.show_error("out of memory; use fewer trees, or a larger machine")
        return _BAD_INPUT
    except KeyboardInterrupt:
        terminal.show_error("interrupted")
        return _INTERRUPTED
    except BrokenPipeError:
        # Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _CLOSED_PIPE
    finally:
        progress_listener.reset(listening)
        terminal.clear_progress()
    return 0


def run_process() -> int:
    """`main` as the whole of a process, where sweeping for garbage would only cost time."""
    gc.freeze()
    gc.set_threshold(50_000)
    return main()
