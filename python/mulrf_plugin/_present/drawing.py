"""The species tree in matplotlib, with a chart at each branch of how the gene trees divide."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from .._assess.record import Record
from .event_marks import draw_events, event_legend
from .layout import Layout

Point = tuple[float, float]

# Blue and vermilion are from Okabe and Ito's colour-blind-safe palette.
_COLOURS = ("#0072B2", "#D55E00", "#C8C8C8")
_INK = "#333333"
_DUPLICATED, _DUPLICATED_INK = "#009E73", "#00664A"
_LEAST_SHARE_DRAWN, _LEAST_SHARE_WRITTEN = 0.01, 0.1
_BAR = 0.76  # of the shortest branch
_PIE = 0.31  # its radius, in rows
# With the longest names, still within the 200 inches that PDF viewers allow.
_MOST_INCHES_DEEP = 185
_NUMBERS = {
    "concordance": " Numbers: concordance (%).",
    "bootstrap": " Numbers: bootstrap (%).",
    "posterior": " Numbers: local posterior.",
    "none": "",
}


class Drawing:
    """The axes count steps or lengths from the root across, and rows down. Only `rows` are drawn."""

    def __init__(
        self, record: Record, layout: Layout, labels: Sequence[float | None], rows: range
    ) -> None:
        self._record, self._layout, self._rows = record, layout, rows
        self._top, self._bottom = rows.start - 0.5, rows.stop - 0.5
        self._shown = [node for node, y in enumerate(layout.rows) if self._top <= y < self._bottom]
        n_species, deepest = len(record.species), max(layout.depths)
        self._row, self._font = (0.3, 10.0) if n_species <= 40 else (0.19, 8.0)
        # Inches for one step, or for one unit of length.
        self._unit = min(1.9 * self._row, _MOST_INCHES_DEEP / max(deepest, 1))
        if layout.to_scale:
            self._unit = min(4.5 + n_species / 20, 12) / deepest
        self._x, self._radius = layout.depths, _PIE * self._row / self._unit
        self._of_quartets = record.quartets is not None and (
            record.label == "posterior" or record.settings.get("preset") == "accurate"
        )
        self._duplications = record.duplications if record.settings.get("duplications") else None
        names = 0.2 + min(max(map(len, record.species)), 120) * self._font * 0.0088
        left, foot = (0.45, 0.5) if layout.to_scale else (0.45 if self._duplications else 0.2, 0.15)
        width = max(left + 0.1 + deepest * self._unit + names, 5.6)
        self.figure = Figure(
            figsize=(width, len(rows) * self._row + 0.85 + foot), facecolor="white"
        )
        self._axes = self.figure.add_axes((0, 0, 1, 1))
        self._axes.set_axis_off()
        self._axes.set_xlim(-left / self._unit, (width - left) / self._unit)
        self._axes.set_ylim(self._bottom + foot / self._row, self._top - 0.85 / self._row)
        self._draw_branches()
        self._draw_charts()
        self._write_labels(labels)
        self._mark_duplications()
        draw_events(self._axes, record, self._along)
        if layout.to_scale:
            self._draw_scale_bar(deepest, self._bottom + 0.35 / self._row)
        self._write_legend()

    def _along(self, node: int, share: float) -> Point:
        start = self._x[self._record.parents[node]] if node else self._x[0]
        return start + share * (self._x[node] - start), self._layout.rows[node]

    def _is_unmeasured(self, node: int) -> bool:
        return self._layout.to_scale and node > 0 and self._record.length(node) is None

    def _draw_branches(self) -> None:
        x, y, record = self._x, self._layout.rows, self._record
        solid: list[list[Point]] = []
        dashed: list[list[Point]] = []
        on_page = [min(max(row, self._top), self._bottom) for row in y]
        for node, parent in enumerate(record.parents[1:], 1):
            line = [(x[parent], on_page[parent]), (x[parent], on_page[node])]
            if not self._top <= y[node] < self._bottom:
                solid += [line] if line[0] != line[1] else []
            elif self._is_unmeasured(node):
                solid.append(line)
                dashed.append([line[1], (x[node], y[node])])
            else:
                solid.append([*line, (x[node], y[node])])
        gap = 1.3 * self._radius if self._layout.to_scale else 0.12
        for node in (node for node in self._shown if record.labels[node] >= 0):
            name = record.species[record.labels[node]]
            name = "".join(c if c.isprintable() else " " for c in name)
            self._axes.text(
                x[node] + gap, y[node], name, va="center", size=self._font, color="black"
            )
        self._axes.add_collection(
            LineCollection(solid, colors=_INK, linewidths=0.9, capstyle="projecting")
        )
        if dashed:
            self._axes.add_collection(
                LineCollection(dashed, colors=_INK, linewidths=0.9, linestyles=":")
            )

    def _shares(self, node: int) -> Sequence[float]:
        if self._of_quartets:
            quartets = self._record.quartets[node] if self._record.quartets else None
            return quartets.shares if quartets else ()
        support = self._record.supports[node]
        if not (support and support.decisive):
            return ()
        counts = (support.concordant, support.conflicting, support.unresolved)
        return [count / support.decisive for count in counts]

    def _segment(self, node: int, start: float, end: float) -> list[Point]:
        """A part of a bar along the branch, or, as a branch to scale may be too short, of a pie."""
        x, y = self._x[node], self._layout.rows[node]
        if not self._layout.to_scale:
            a, b = (x + _BAR * share - (1 + _BAR) / 2 for share in (start, end))
            return [(a, y - 0.17), (b, y - 0.17), (b, y + 0.17), (a, y + 0.17)]
        steps = 1 + int(32 * (end - start))
        angles = (math.tau * (start + (end - start) * step / steps) for step in range(steps + 1))
        return [
            (x, y),
            *((x + self._radius * math.sin(a), y - _PIE * math.cos(a)) for a in angles),
        ]

    def _draw_charts(self) -> None:
        shapes, colours = [], []
        for node in self._shown:
            bounds = pairwise(accumulate(self._shares(node), initial=0.0))
            for (start, end), colour in zip(bounds, _COLOURS, strict=False):
                shapes.append(self._segment(node, start, end))
                colours.append(colour)
        self._axes.add_collection(
            PolyCollection(shapes, facecolors=colours, linewidths=0, zorder=3)
        )

    def _write_labels(self, labels: Sequence[float | None]) -> None:
        digits, to_scale = 2 if self._record.label == "posterior" else 0, self._layout.to_scale
        for node in self._shown:
            if (label := labels[node]) is None:
                continue
            x, y = self._x[node], self._layout.rows[node]
            # Beside a pie, the number goes on the side away from the line to the parent.
            under = to_scale and y > self._layout.rows[self._record.parents[node]]
            self._axes.text(
                x - (self._radius if to_scale else 0.5),
                y + (0.1 if under else -0.06 if to_scale else -0.2),
                f"{label:.{digits}f}",
                ha="right" if to_scale else "center",
                va="top" if under else "bottom",
                size=self._font - 2.5,
                color=_INK,
            )

    def _mark_duplications(self) -> None:
        """Under the middle of each branch, with an area in proportion to the share."""
        if not self._duplications:
            return
        marks = []
        for node in self._shown:
            if (share := self._duplications[node].share or 0) >= _LEAST_SHARE_DRAWN:
                start = self._x[self._record.parents[node]] if node else -0.3 / self._unit
                x, y = (
                    (start + self._x[node]) / 2,
                    self._layout.rows[node] + (0 if self._layout.to_scale else 0.3),
                )
                marks.append((x, y, share * (0.6 * 72 * self._row) ** 2))
                if share >= _LEAST_SHARE_WRITTEN:
                    # On the side that the branch's own label leaves free.
                    above = (
                        self._layout.to_scale and y > self._layout.rows[self._record.parents[node]]
                    )
                    offset = 0.12 + 0.45 * share**0.5
                    self._axes.text(
                        x,
                        y - offset if above else y + offset,
                        f"{share:.0%}",
                        ha="center",
                        va="bottom" if above else "top",
                        size=self._font - 2.5,
                        color=_DUPLICATED_INK,
                        weight="bold",
                    )
        if marks:
            xs, ys, areas = zip(*marks, strict=True)
            self._axes.scatter(
                xs, ys, areas, _DUPLICATED, marker="D", edgecolors="white", linewidths=0.4, zorder=4
            )

    def _draw_scale_bar(self, deepest: float, row: float) -> None:
        power = 10.0 ** math.floor(math.log10(deepest / 4))
        length = max(power * n for n in (1, 2, 5) if n == 1 or power * n <= deepest / 4)
        self._axes.plot([0, length], [row, row], color=_INK, linewidth=0.9, marker="|")
        self._axes.text(length / 2, row - 0.15, f"{length:g}", ha="center", va="bottom", size=8)

    def _write_legend(self) -> None:
        chart = "Pies" if self._layout.to_scale else "Bars"
        parts, of = ("concordant", "conflicting", "unresolved"), "decisive gene trees"
        if self._of_quartets:
            parts, of = ("q1, this branch", "q2", "q3"), "weighted quartet votes"
        title = f"{chart}: {of}.{_NUMBERS[self._record.label]}"
        title += "" if self._record.rooted else " The tree is unrooted."
        if len(self._rows) < (n_species := len(self._record.species)):
            title += f" Species {self._rows.start + 1:,} to {self._rows.stop:,} of {n_species:,}."
        if any(map(self._is_unmeasured, range(len(self._x)))):
            title += "\nDotted: no family measures the length."
        if self._duplications:
            title += "\nDiamonds: families with a duplication there, of those that could show one."
        if marks := event_legend(self._record):
            title += "\n" + " ".join(marks)
        self.figure.legend(
            handles=[
                Patch(facecolor=c, label=name) for name, c in zip(parts, _COLOURS, strict=True)
            ],
            title=title,
            loc="upper left",
            alignment="left",
            ncols=3,
            frameon=False,
            fontsize=9,
            title_fontsize=9,
        )
