"""The figure's formats and files. matplotlib is loaded only when one is drawn."""

from __future__ import annotations

import io
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from ..._assess.assessment import Record
from ..._errors import InputError, quoted, warn
from .. import dated_trees
from .choices import Choices

if TYPE_CHECKING:
    from matplotlib.figure import Figure


__all__ = ["Choices"]

_FORMATS = ("png", "svg", "pdf")
# Names stay text in SVG and PDF, and are never read as TeX.
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "mulrf",
    "pdf.fonttype": 42,
    "text.usetex": False,
    "text.parse_math": False,
}
_FONT_SETTINGS: Any = ("font.family", "font.sans-serif", "font.serif", "font.monospace")
_MOST_PIXELS_ACROSS, _MOST_PIXELS = 30_000, 80e6
_PRINT_DPI, _LEAST_DPI = 300, 25
# With more rows than this, those pixels come to about 40 an inch.
_MOST_SPECIES_IN_PNG = 3942
# In points. With the key, it is within the 200 inches that common viewers allow.
_TALLEST_PDF_PAGE = 190 * 72
_UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError as error:
        if error.name != "matplotlib":
            raise InputError(
                f"matplotlib is installed, but cannot be loaded ({str(error).strip().splitlines()[-1]}); "
                "if the job's memory is limited, allow more, or else install it anew"
            ) from None
        raise InputError(
            'figures need matplotlib; in the project\'s folder, run pip install ".[plot]"'
        ) from None


def format_of(path: str) -> str:
    extension = os.path.splitext(path)[1][1:].lower()
    if extension not in _FORMATS:
        raise InputError(
            f"cannot tell the figure's format from {quoted(path)}; end it in .png, .svg or .pdf"
        )
    return extension


def check_size(path: str, n_species: int) -> None:
    if format_of(path) == "png" and n_species > _MOST_SPECIES_IN_PNG:
        raise InputError(
            f"{path}: a tree of {n_species:,} species is too large to be legible as a PNG; use .svg "
            "or .pdf"
        )


@contextmanager
def _own_style() -> Iterator[None]:
    """Of the user's style only the fonts are kept, which their species' names may need."""
    import matplotlib.style

    fonts: Any = {name: matplotlib.rcParams[name] for name in _FONT_SETTINGS}
    with matplotlib.style.context(["default", fonts | _STYLE]):
        yield


def as_drawn(record: Record, choices: Choices) -> Record:
    """It has ages only if they are to be drawn."""
    choices.check()
    if record.ages and choices.time_axis and not choices.cladogram:
        return record._replace(tree=dated_trees.in_time(record.tree, record.ages))
    return record._replace(ages=None)


@contextmanager
def _drawing() -> Iterator[None]:
    require_matplotlib()
    with _own_style(), warnings.catch_warnings():
        # Missing letters are told when the figure is saved.
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        yield


def _drawings(record: Record, choices: Choices, tallest_page: float | None) -> list[Figure]:
    with _drawing():
        from .drawing import draw_pages

        return list(draw_pages(as_drawn(record, choices), choices, tallest_page))


def draw(record: Record, choices: Choices, axes: Any = None) -> Figure:
    if axes is None:
        return _drawings(record, choices, None)[0]
    with _drawing():
        from matplotlib.axes import Axes

        from .drawing import draw_into

        if not isinstance(axes, Axes) or choices.size is not None:
            raise InputError(
                "ax must be Matplotlib's Axes, whose own size counts; give no size with it"
            )
        draw_into(axes, as_drawn(record, choices), choices)
    whole: Any = axes.figure.figure
    return whole  # type: ignore[no-any-return]


def file_content(path: str, record: Record, drawn: Figure | None, choices: Choices) -> bytes:
    """`drawn` is the whole figure, if there is one already."""
    if choices.size is choices.clade is choices.collapse is None:
        check_size(path, len(record.tree.species))
    if (extension := format_of(path)) != "pdf":
        return render(drawn or draw(record, choices), extension)
    if drawn and 72 * drawn.get_figheight() <= _TALLEST_PDF_PAGE:
        return render(drawn, extension)
    pages = _drawings(record, choices, _TALLEST_PDF_PAGE)
    from matplotlib.backends.backend_pdf import PdfPages

    with _saving(extension) as buffer, PdfPages(buffer, metadata=_UNDATED["pdf"]) as document:
        for page in pages:
            page.savefig(document, format="pdf")
    return buffer.getvalue()


def render(figure: Figure, extension: str) -> bytes:
    width, height = figure.get_size_inches()
    most_dpi = min(_MOST_PIXELS_ACROSS / max(width, height), (_MOST_PIXELS / width / height) ** 0.5)
    if extension == "png" and most_dpi < _LEAST_DPI:
        raise InputError("the tree is too deep to be legible as a PNG; use .svg or .pdf")
    with _saving(extension) as buffer:
        dpi = min(_PRINT_DPI, most_dpi)
        figure.savefig(buffer, format=extension, dpi=dpi, metadata=_UNDATED.get(extension))
    return buffer.getvalue()


@contextmanager
def _saving(extension: str) -> Iterator[io.BytesIO]:
    with _own_style(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield io.BytesIO()
    if extension != "svg" and any("Glyph" in str(warning.message) for warning in caught):
        warn("the figure's font lacks some letters of the species' names; an SVG keeps them")
