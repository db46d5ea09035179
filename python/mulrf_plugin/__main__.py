"""`python -m mulrf_plugin` is the `mulrf` command."""

import sys

from ._cli import run_process

sys.exit(run_process())
