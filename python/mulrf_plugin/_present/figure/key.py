"""The key above the tree."""

from __future__ import annotations

from collections.abc import Callable
from textwrap import fill
from typing import Any

from matplotlib.artist import Artist
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..._assess.assessment import Record
from .. import branches
from . import looks
from .captions import LEAST_DUPLICATION_SHARE
from .scene import Scene
from .tree_marks import charts_show_votes

_SUPPORTS = {
    "concordance": "concordance (%)",
    "bootstrap": "bootstrap (%)",
    "posterior": "local posterior",
}
_EMS_A_LETTER, _EMS_A_HANDLE = 0.56, 4.5


def _entry(label: str, **style: Any) -> Line2D:
    style.setdefault("ls", "-" if "lw" in style else "")
    return Line2D([], [], label=label, **style)


def _entries(record: Record, scene: Scene, marks: set[str], is_cut_off: bool) -> list[Artist]:
    tree, hybrids, entries = record.tree, record.hybrids, list[Artist]()
    if is_cut_off or (
        scene.to_scale and any(tree.length(node) is None for node in scene.nodes[1:])
    ):
        label = "not to scale" if is_cut_off else "no family measures the length"
        entries.append(_entry(label, color=looks.INK, lw=looks.LINE_WIDTH, ls=":"))
    if "weak" in marks and tree.labelled_with in _SUPPORTS:
        least = branches.sure_support(tree.labelled_with)
        entries.append(_entry(f"{_SUPPORTS[tree.labelled_with]} under {least:g}", **looks.WEAK))
    if "intervals" in marks:
        entries.append(_entry("95% interval of the age", lw=4, **looks.INTERVAL))
    if (
        "calibrations" in marks
        and record.ages
        and any(b.node in scene.rows for b in record.ages.calibrations)
    ):
        entries.append(_entry("bound of a calibration", **looks.CALIBRATION))
    if "duplications" in marks:
        label = (
            f"families with a duplication on the branch, if {LEAST_DUPLICATION_SHARE:.0%} or more"
        )
        entries.append(_entry(label, **looks.DIAMOND))
    if "events" in marks and hybrids and hybrids.rows:
        label = "from a second parent to a hybrid, with that parent's share"
        entries.append(
            _entry(label, color=looks.SECOND_PARENT, lw=1, marker=">", markevery=[-1], markersize=4)
        )
    if "events" in marks and hybrids and hybrids.gene_flow:
        entries.append(
            _entry("gene flow, in an unknown direction", color=looks.SECOND_PARENT, lw=1, ls="--")
        )
    if "events" in marks and record.doublings and record.doublings.rows:
        entries.append(_entry("genome duplication", **looks.STAR))
    return entries


def _title(record: Record, scene: Scene, marks: set[str], has_bars: bool, note: str) -> str:
    kind = record.tree.labelled_with
    charted = "weighted quartet votes" if charts_show_votes(record) else "decisive gene trees"
    full = 1 if kind == "posterior" else 100
    sentences = (
        not record.tree.rooted and "The tree is unrooted.",
        not scene.to_scale and "Branches are not to scale.",
        note,
        "history" in marks and "+ and \u2212: genes gained and lost on the branch.",
        "support" in marks
        and kind in _SUPPORTS
        and f"Numbers: {_SUPPORTS[kind]}, where under {full}.",
        "pies" in marks and f"{'Bars' if has_bars else 'Pies'}: {charted}.",
    )
    return " ".join(sentence for sentence in sentences if sentence)


def add_key(
    legend: Callable[..., Legend],
    record: Record,
    scene: Scene,
    marks: set[str],
    *,
    has_bars: bool,
    is_cut_off: bool,
    note: str,
    width: float,
    size: float,
) -> list[Legend]:
    """The caller puts each part in its place, by its upper left corner."""
    n_letters = int(width / size / _EMS_A_LETTER)

    def part(handles: list[Artist], title: str) -> Legend:
        labels = [fill(str(handle.get_label()), max(n_letters - 9, 10)) for handle in handles]
        widest = max((len(line) for label in labels for line in label.split("\n")), default=0)
        return legend(
            handles=handles,
            labels=labels,
            title=fill(title, n_letters) or None,
            ncols=max(
                min(int(width / size / (widest * _EMS_A_LETTER + _EMS_A_HANDLE)), len(handles)), 1
            ),
            loc="upper left",
            alignment="left",
            frameon=False,
            borderpad=0.2,
            borderaxespad=0,
            handlelength=1.6,
            columnspacing=1.5,
            fontsize=size,
            title_fontsize=size,
        )

    names = (
        ("q1, this branch", "q2", "q3")
        if charts_show_votes(record)
        else ("concordant", "conflicting", "unresolved")
    )
    colours = zip(names, looks.CHART_COLOURS, strict=True)
    charts: list[Artist] = [
        Patch(facecolor=colour, label=name) for name, colour in colours if "pies" in marks
    ]
    title, entries = (
        _title(record, scene, marks, has_bars, note),
        _entries(record, scene, marks, is_cut_off),
    )
    if not charts:
        return [part(entries or [_entry(" ")], title)] if entries or title else []
    return [part(charts, title), *([part(entries, "")] if entries else [])]
