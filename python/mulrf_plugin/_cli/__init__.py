"""The `mulrf` command."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from functools import partial

from .._lasting import run_to_the_end


def main(argv: Sequence[str] | None = None) -> int:
    # These load after the sweeps for garbage have been made rare.
    from . import commands
    from .arguments import parse_arguments
    from .process import exit_status
    from .terminal import Terminal

    options = parse_arguments(sys.argv[1:] if argv is None else argv)
    command = getattr(commands, options.pop("command"))
    terminal = Terminal(quiet=options.pop("quiet", False))
    return exit_status(partial(command, options, terminal), terminal)


def run_process() -> int:
    return run_to_the_end(main)
