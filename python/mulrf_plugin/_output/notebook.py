"""A result as a notebook shows it."""

from __future__ import annotations

from base64 import b64encode
from html import escape
from importlib.util import find_spec
from typing import TYPE_CHECKING

from .figure import render

if TYPE_CHECKING:
    from .._result import Result

_MOST_SPECIES_DRAWN = 500
_MOST_CHARACTERS = 5000


def to_html(result: Result) -> str:
    """The summary, then the figure, or the Newick text where there can be none."""
    if find_spec("matplotlib") and len(result.species) <= _MOST_SPECIES_DRAWN:
        svg = b64encode(render(result.plot(), "svg")).decode()
        tree = f'<img alt="species tree" src="data:image/svg+xml;base64,{svg}">'
    else:
        newick = result.newick()
        shown = newick if len(newick) <= _MOST_CHARACTERS else newick[:_MOST_CHARACTERS] + "..."
        tree = f'<pre style="white-space: pre-wrap">{escape(shown)}</pre>'
    summary = f"<pre>{escape(result.summary())}</pre>"
    return f'{summary}<div style="max-height: 50em; overflow: auto">{tree}</div>'
