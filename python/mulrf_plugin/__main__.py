"""`python -m mulrf_plugin` is the `mulrf` command."""

import sys

from ._cli import main

sys.exit(main())
