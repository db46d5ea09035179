"""The figure's formats and files. matplotlib is loaded only when one is drawn."""

from __future__ import annotations

import io
import os
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .._errors import InputError, warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .._assess.record import Record

_FORMATS = ("png", "svg", "pdf")
# Names stay text in SVG and PDF, and are never read as TeX.
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "mulrf",
    "pdf.fonttype": 42,
    "text.usetex": False,
    "text.parse_math": False,
}
_MOST_PIXELS_ACROSS, _MOST_PIXELS = 30_000, 80e6


def require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError(
            'figures need matplotlib; in the project\'s folder, run pip install ".[plot]"'
        ) from None


def format_of(path: str) -> str:
    extension = os.path.splitext(path)[1][1:].lower()
    if extension not in _FORMATS:
        raise InputError(
            f"cannot tell the figure's format from {path!r}; end it in .png, .svg or .pdf"
        )
    return extension


def draw(record: Record, labels: Sequence[float | None]) -> Figure:
    require_matplotlib()
    import matplotlib

    from .drawing import Drawing

    with matplotlib.rc_context(_STYLE):
        return Drawing(record, labels).figure


def render(figure: Figure, extension: str) -> bytes:
    import matplotlib

    width, height = figure.get_size_inches()
    dpi = min(150, _MOST_PIXELS_ACROSS / max(width, height), (_MOST_PIXELS / width / height) ** 0.5)
    if extension == "png" and dpi < 40:
        raise InputError("the tree is too large to be legible as a PNG; use .svg or .pdf")
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(extension)
    buffer = io.BytesIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(buffer, format=extension, dpi=dpi, metadata=undated)
    if extension != "svg" and any("Glyph" in str(warning.message) for warning in caught):
        warn("the figure's font lacks some letters of the species' names; an SVG keeps them")
    return buffer.getvalue()
