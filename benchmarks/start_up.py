"""What each of the command's shortcuts saves of a tiny run, for docs/performance.md.

python benchmarks/start_up.py [--repeats N]
"""

from __future__ import annotations

import argparse
import sys
from functools import partial
from pathlib import Path

from processes import hardware, markdown_table, medians_in_turn, run

_GENES = Path(__file__).parents[1] / "examples/genes.nwk"
_WITHOUT = {
    "Nothing": "",
    "Keeping the run's data, and sweeping seldom for garbage": "cli.run_process = cli.main",
    "Loading modules on demand": "gc.set_threshold(200_000); import mulrf_plugin._public, "
    "mulrf_plugin._api.check, mulrf_plugin._present.storage",
    "Building only one command's options": "gc.set_threshold(200_000); "
    "import mulrf_plugin._cli.arguments as arguments; arguments.build_parser()",
    "Finding the terminal's width without argparse": "gc.set_threshold(200_000); import shutil",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=41)
    code = "import gc, mulrf_plugin._cli as cli\n{}\ncli.run_process()"
    commands = {
        name: partial(run, [sys.executable, "-c", code.format(undo), "infer", _GENES], 60)
        for name, undo in _WITHOUT.items()
    }
    runs = medians_in_turn(commands, parser.parse_args().repeats)
    rows = [(name, f"{done.seconds / runs['Nothing'].seconds:.2f}") for name, done in runs.items()]
    print(hardware(), markdown_table(("Without", "Time, as a ratio"), rows), sep="\n\n")


if __name__ == "__main__":
    main()
