"""The species tree in matplotlib, with a chart at each branch of how the gene trees divide."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Any

from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ..._assess.assessment import Record
from ..._assess.places import Places, Reticulation
from ..layout import lay_out
from . import looks
from .captions import Words, write_captions
from .event_marks import draw_events
from .key import add_key, charts_show_votes
from .placement import Placement, Point, place
from .time_axis import TimeAxis

_BAR_LENGTH, _BAR_HEIGHT = 0.76, 0.4  # of a step, and of a row
_MARGIN, _LEFT_MARGIN, _ROOT_STUB, _ROOM_FOR_SCALE_BAR = 8, 18, 10, 26
_ROOM_FOR_AXIS_NAME = 90


def draw_pages(record: Record, *, cladogram: bool, tallest_page: float | None) -> Iterator[Figure]:
    layout, sizes = lay_out(record.tree), looks.Sizes.for_species(len(record.tree.species))
    if cladogram:
        layout = layout._replace(depths=layout.steps, to_scale=False)
    places = Places(record.tree.shape, record.tree.species)
    hybrids = record.hybrids.rows if record.hybrids else []
    doublings = record.doublings.rows if record.doublings else []
    arrows = list(map(places.reticulation, hybrids))
    flows = list(map(places.exchange, record.hybrids.gene_flow or ())) if record.hybrids else []
    shares = (
        (arrow.recipient, hybrid.share) for arrow, hybrid in zip(arrows, hybrids, strict=True)
    )
    doubled = [places.branch(doubling.species) for doubling in doublings]
    captions = write_captions(record, shares, sizes)
    placed = place(layout, record.tree.parents, captions, doubled, sizes)
    top, height = -sizes.row / 2, max(placed.y) + sizes.row
    n_pages = math.ceil(height / tallest_page) if tallest_page else 1
    for page in range(n_pages):
        note = f"Page {page + 1} of {n_pages}." if n_pages > 1 else ""
        span = (top + height * page / n_pages, top + height * (page + 1) / n_pages)
        yield _Drawing(record, placed, arrows, flows, span, note).figure


class _Drawing:
    """The axes count points, across from the root and down from the first species."""

    def __init__(
        self,
        record: Record,
        placed: Placement,
        arrows: list[Reticulation],
        flows: list[tuple[int, int]],
        span: tuple[float, float],
        note: str,
    ) -> None:
        self._record, self._placed, (self._top, self._bottom) = record, placed, span
        self._shown = [node for node, y in enumerate(placed.y) if self._top <= y < self._bottom]
        self.figure = Figure(facecolor="white")
        # A dark style can replace the figure's own colour when the user saves it.
        self.figure.add_artist(Rectangle((0, 0), 1, 1, color="white", linewidth=0, zorder=-1))
        self._axes = self.figure.add_axes((0, 0, 1, 1))
        self._axes.set_axis_off()
        self._time = TimeAxis(record.ages, placed) if record.ages else None
        self._fit_page(note)
        self._draw_branches()
        charts = self._draw_charts()
        self._write_captions()
        draw_events(self._axes, record, placed, arrows, flows, set(self._shown), charts)
        if self._time:
            self._time.draw(self._axes, set(self._shown), self._bottom + _MARGIN)
        elif placed.to_scale:
            self._draw_scale_bar()

    def _fit_page(self, note: str) -> None:
        placed, to_points = self._placed, 72 / self.figure.dpi
        key = add_key(self.figure, self._record, placed.to_scale, note)
        boxes = [part.get_window_extent() for part in key]
        left = min(-_LEFT_MARGIN, self._time.left_edge - _LEFT_MARGIN if self._time else 0)
        named_axis = max(placed.x) + _ROOM_FOR_AXIS_NAME if self._time else 0
        right = max(placed.width, named_axis, *(box.width * to_points for box in boxes))
        top = self._top - 2 * _MARGIN - sum(box.height * to_points for box in boxes)
        bottom = self._bottom + _MARGIN + (_ROOM_FOR_SCALE_BAR if placed.to_scale else 0)
        self.figure.set_size_inches((right + _MARGIN - left) / 72, (bottom - top) / 72)
        self._axes.set_xlim(left, right + _MARGIN)
        self._axes.set_ylim(bottom, top)
        y = top + _MARGIN
        for part, box in zip(key, boxes, strict=True):
            part.set_bbox_to_anchor((-_ROOT_STUB, y), self._axes.transData)
            y += box.height * to_points

    def _draw_branches(self) -> None:
        x, y, record = self._placed.x, self._placed.y, self._record
        solid: list[list[Point]] = []
        dotted: list[list[Point]] = []
        on_page = [min(max(down, self._top), self._bottom) for down in y]
        for node, parent in enumerate(record.tree.parents[1:], 1):
            line = [(x[parent], on_page[parent]), (x[parent], on_page[node])]
            if not self._top <= y[node] < self._bottom:
                solid += [line] if line[0] != line[1] else []
            elif self._placed.to_scale and record.tree.length(node) is None:
                solid.append(line)
                dotted.append([line[1], (x[node], y[node])])
            else:
                solid.append([*line, (x[node], y[node])])
        if record.tree.rooted and 0 in self._shown:
            solid.append([(-_ROOT_STUB, y[0]), (0, y[0])])
        self._axes.add_collection(
            LineCollection(
                solid,
                colors=looks.INK,
                linewidths=looks.LINE_WIDTH,
                capstyle="projecting",
                joinstyle="miter",
            )
        )
        if dotted:
            self._axes.add_collection(
                LineCollection(dotted, colors=looks.INK, lw=looks.LINE_WIDTH, linestyles=":")
            )

    def _shares(self, node: int) -> Sequence[float]:
        if charts_show_votes(self._record):
            quartets = self._record.votes.by_node[node] if self._record.votes else None
            return quartets.shares if quartets else ()
        support = self._record.supports.by_node[node]
        if not (support and support.decisive):
            return ()
        counts = (support.concordant, support.conflicting, support.unresolved)
        return [count / support.decisive for count in counts]

    def _segment(self, node: int, start: float, end: float) -> list[Point]:
        """A part of a bar along the branch, or, as a branch to scale may be too short, of a pie."""
        placed = self._placed
        x, y, radius = placed.x[node], placed.y[node], placed.sizes.pie_radius
        if not placed.to_scale:
            a, b = (x + placed.unit * (_BAR_LENGTH * (share - 0.5) - 0.5) for share in (start, end))
            half = _BAR_HEIGHT * placed.sizes.row / 2
            return [(a, y - half), (b, y - half), (b, y + half), (a, y + half)]
        steps = 1 + int(32 * (end - start))
        angles = (math.tau * (start + (end - start) * step / steps) for step in range(steps + 1))
        return [(x, y), *((x + radius * math.sin(a), y - radius * math.cos(a)) for a in angles)]

    def _draw_charts(self) -> list[list[Point]]:
        """Returns the outlines of their parts."""
        shapes, colours = [], []
        for node in self._shown:
            bounds = pairwise(accumulate(self._shares(node), initial=0.0))
            for (start, end), colour in zip(bounds, looks.CHART_COLOURS, strict=False):
                shapes.append(self._segment(node, start, end))
                colours.append(colour)
        self._axes.add_collection(
            PolyCollection(shapes, facecolors=colours, linewidths=0, zorder=3)
        )
        return shapes

    def _write_captions(self) -> None:
        placed, hybrids = self._placed, self._record.hybrids
        style: dict[str, Any] = {"va": "center_baseline", "zorder": 6}
        if hybrids and (hybrids.rows or hybrids.gene_flow):
            # Arrows pass behind the words.
            style["bbox"] = {"facecolor": "white", "linewidth": 0, "pad": 0}
        for node in self._shown:
            x, y = placed.x[node] + placed.caption_offset, placed.y[node]
            for part in placed.captions[node]:
                if isinstance(part, Words):
                    self._axes.text(x, y, part.text, **style, **part.style)
                else:
                    self._axes.plot(x + part.width / 2 - 0.5, y, zorder=5, **part.style)
                x += part.width

    def _draw_scale_bar(self) -> None:
        unit, y = self._placed.unit, self._bottom + _ROOM_FOR_SCALE_BAR - 4
        longest = max(self._placed.x) / unit / 4
        power = 10.0 ** math.floor(math.log10(longest))
        length = max(power * n for n in (1, 2, 5) if n == 1 or power * n <= longest)
        self._axes.plot(
            [0, length * unit],
            [y, y],
            color=looks.INK,
            lw=looks.LINE_WIDTH,
            marker="|",
            gid="scale",
        )
        self._axes.text(length * unit / 2, y - 4, f"{length:g}", ha="center", va="bottom", size=8)
