"""The key above the tree."""

from __future__ import annotations

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..._assess.assessment import Record
from . import looks
from .captions import LEAST_DUPLICATION_SHARE, duplication_shares

_NUMBERS = {
    "concordance": " Numbers: concordance (%).",
    "bootstrap": " Numbers: bootstrap (%).",
    "posterior": " Numbers: local posterior.",
    "node": "",
    "none": "",
}
_FONT_SIZE = 8


def charts_show_votes(record: Record) -> bool:
    return bool(record.votes and record.votes.are_charted)


def _marks(record: Record, to_scale: bool) -> list[Artist]:
    marks: list[Artist] = []
    if to_scale and any(
        record.tree.length(node) is None for node in range(1, len(record.tree.parents))
    ):
        label = "no family measures the length"
        marks.append(Line2D([], [], color=looks.INK, lw=looks.LINE_WIDTH, ls=":", label=label))
    if record.ages:
        marks.append(Line2D([], [], label="95% interval of the age", **looks.INTERVAL))
    if record.ages and record.ages.calibrations:
        marks.append(Line2D([], [], ls="", label="bound of a calibration", **looks.CALIBRATION))
    if duplication_shares(record):
        label = (
            f"families with a duplication on the branch, if {LEAST_DUPLICATION_SHARE:.0%} or more"
        )
        marks.append(Line2D([], [], ls="", label=label, **looks.DIAMOND))
    if record.hybrids and record.hybrids.rows:
        label = "from a second parent to a hybrid, with that parent's share"
        arrow = {"marker": ">", "markevery": [-1], "markersize": 4}
        marks.append(Line2D([], [], color=looks.SECOND_PARENT, lw=1, label=label, **arrow))  # type: ignore[arg-type]
    if record.hybrids and record.hybrids.gene_flow:
        label = "gene flow, in an unknown direction"
        marks.append(Line2D([], [], color=looks.SECOND_PARENT, lw=1, ls="--", label=label))
    if record.doublings and record.doublings.rows:
        marks.append(Line2D([], [], ls="", label="genome duplication", **looks.STAR))
    return marks


def add_key(figure: Figure, record: Record, to_scale: bool, note: str) -> list[Legend]:
    """The caller puts each part in its place, by its upper left corner."""
    parts, of = ("concordant", "conflicting", "unresolved"), "decisive gene trees"
    if charts_show_votes(record):
        parts, of = ("q1, this branch", "q2", "q3"), "weighted quartet votes"
    notes = [
        "" if record.tree.rooted else "The tree is unrooted.",
        "" if to_scale else "Branches are not to scale.",
        note,
    ]
    title = f"{'Pies' if to_scale else 'Bars'}: {of}.{_NUMBERS[record.tree.labelled_with]}"
    title = "\n".join(filter(None, [" ".join(filter(None, notes)), title]))

    def legend(handles: list[Artist], title: str | None, columns: int) -> Legend:
        return figure.legend(
            handles=handles,
            title=title,
            ncols=columns,
            loc="upper left",
            alignment="left",
            frameon=False,
            borderpad=0.2,
            borderaxespad=0,
            fontsize=_FONT_SIZE,
            title_fontsize=_FONT_SIZE,
        )

    colours = zip(parts, looks.CHART_COLOURS, strict=True)
    key = [legend([Patch(facecolor=colour, label=name) for name, colour in colours], title, 3)]
    if marks := _marks(record, to_scale):
        key.append(legend(marks, None, 1))
    return key
