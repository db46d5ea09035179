"""A result as a notebook shows it."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Callable
from importlib.util import find_spec
from typing import TYPE_CHECKING

from .figure import render

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_SPECIES_DRAWN = 500
_MOST_CHARACTERS = 5000


def to_html(summary: str, newick: str, n_species: int, draw: Callable[[], Figure]) -> str:
    """The summary, then the figure, or the Newick text where there can be none."""
    from html import escape  # Slow to load.

    if find_spec("matplotlib") and n_species <= _MOST_SPECIES_DRAWN:
        svg = b64encode(render(draw(), "svg")).decode()
        tree = f'<img alt="species tree" src="data:image/svg+xml;base64,{svg}">'
    else:
        shown = newick if len(newick) <= _MOST_CHARACTERS else newick[:_MOST_CHARACTERS] + "..."
        tree = f'<pre style="white-space: pre-wrap">{escape(shown)}</pre>'
    return f'<pre>{escape(summary)}</pre><div style="max-height: 50em; overflow: auto">{tree}</div>'
