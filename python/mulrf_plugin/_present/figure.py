"""The species tree, with a bar on each branch for how its decisive gene trees divide."""

from __future__ import annotations

import io
import os
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .._errors import InputError, warn
from .._trees.shape import count_below

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from .._assess.record import Record

_FORMATS = ("png", "svg", "pdf")
# Blue and vermilion are from Okabe and Ito's colour-blind-safe palette.
_SHARES = (("concordant", "#0072B2"), ("conflicting", "#D55E00"), ("unresolved", "#C8C8C8"))
_INK = "#333333"
# Names stay text in SVG and PDF, and are never read as TeX.
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "mulrf",
    "pdf.fonttype": 42,
    "text.usetex": False,
    "text.parse_math": False,
}
_MOST_PIXELS_ACROSS, _MOST_PIXELS = 30_000, 80e6
_BAR = 0.76  # of the shortest branch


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


def _layout(record: Record) -> tuple[list[int], list[float], list[list[int]]]:
    """Each node's steps back from the tips, its row, and its children, the smaller first."""
    sizes = count_below(record.shape)
    children: list[list[int]] = [[] for _ in sizes]
    for node in sorted(range(1, len(sizes)), key=sizes.__getitem__):
        children[record.parents[node]].append(node)
    top = [0] * len(sizes)
    for node, below in enumerate(children):
        row = top[node]
        for child in below:
            top[child], row = row, row + sizes[child]
    steps, rows = [0] * len(sizes), [float(row) for row in top]
    for node in reversed(range(len(sizes))):
        if below := children[node]:
            steps[node] = 1 + max(steps[child] for child in below)
            rows[node] = (rows[below[0]] + rows[below[-1]]) / 2
    return steps, rows, children


def draw(record: Record, labels: Sequence[float | None]) -> Figure:
    require_matplotlib()
    import matplotlib
    from matplotlib.collections import LineCollection, PolyCollection
    from matplotlib.figure import Figure
    from matplotlib.patches import Patch

    steps, rows, children = _layout(record)
    n_species = len(record.species)
    row_inches, font = (0.3, 10.0) if n_species <= 40 else (0.19, 8.0)
    step_inches = 1.9 * row_inches
    name_inches = 0.2 + min(max(map(len, record.species)), 120) * font * 0.0088
    width = max(0.3 + steps[0] * step_inches + name_inches, 5.2)
    height = n_species * row_inches + 1.0
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(width, height), facecolor="white")
        axes = figure.add_axes((0, 0, 1, 1))
        axes.set_axis_off()
        left = -steps[0] - 0.2 / step_inches
        axes.set_xlim(left, left + width / step_inches)
        axes.set_ylim(n_species - 0.5 + 0.15 / row_inches, -0.5 - 0.85 / row_inches)

        lines, boxes, colours = [], [], []
        for node, below in enumerate(children):
            x, y = -steps[node], rows[node]
            lines += [[(x, y), (x, rows[child]), (-steps[child], rows[child])] for child in below]
            if not below:
                name = "".join(
                    c if c.isprintable() else " " for c in record.species[record.labels[node]]
                )
                axes.text(0.12, y, name, va="center", size=font, color="black")
            support, start = record.supports[node], x - (1 + _BAR) / 2
            if support and (decisive := support.decisive):
                for share, colour in _SHARES:
                    end = start + _BAR * getattr(support, share) / decisive
                    boxes.append(
                        [(start, y - 0.17), (end, y - 0.17), (end, y + 0.17), (start, y + 0.17)]
                    )
                    colours.append(colour)
                    start = end
            if (label := labels[node]) is not None:
                text = f"{label:.0f}"
                axes.text(
                    x - 0.5, y - 0.2, text, ha="center", va="bottom", size=font - 2.5, color=_INK
                )
        axes.add_collection(
            LineCollection(lines, colors=_INK, linewidths=0.9, capstyle="projecting")
        )
        axes.add_collection(PolyCollection(boxes, facecolors=colours, linewidths=0, zorder=3))

        numbers = "bootstrap" if record.n_replicates else "concordance"
        rooting = "" if record.rooted else " The tree is unrooted."
        figure.legend(
            handles=[Patch(facecolor=colour, label=name) for name, colour in _SHARES],
            title=f"Bars: decisive gene trees. Numbers: {numbers} (%).{rooting}",
            loc="upper left",
            alignment="left",
            ncols=3,
            frameon=False,
            fontsize=9,
            title_fontsize=9,
        )
    return figure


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
