"""The figure's marks for second parents and genome duplications."""

from __future__ import annotations

from collections.abc import Container

from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch
from matplotlib.path import Path

from ..._assess.record import Record
from ..event_places import Places
from . import looks
from .captions import star
from .placement import STAR_ALONG_BRANCH, Placement

_ARROW_ALONG_BRANCH = 0.25
_LEAST_BOW, _BOW_FOR_HEIGHT = 10, 0.2


def doubled_branches(record: Record) -> list[int]:
    places = Places(record.shape, record.species)
    doublings = (record.events and record.events.doublings) or ()
    return [places.branch(doubling.species) for doubling in doublings]


def draw_events(axes: Axes, record: Record, placed: Placement, shown: Container[int]) -> None:
    def along(node: int, share: float) -> tuple[float, float]:
        start = placed.x[record.parents[node]] if node else placed.x[0]
        return start + share * (placed.x[node] - start), placed.y[node]

    places = Places(record.shape, record.species)
    for place in map(places.reticulation, (record.events and record.events.hybrids) or ()):
        for donor in (place.donor, *place.further_donors):
            start, end = (along(node, _ARROW_ALONG_BRANCH) for node in (donor, place.recipient))
            # It bows toward the root, away from the names.
            bow = _LEAST_BOW + _BOW_FOR_HEIGHT * abs(end[1] - start[1])
            bend = (max(min(start[0], end[0]) - bow, axes.get_xlim()[0]), (start[1] + end[1]) / 2)
            arrow = FancyArrowPatch(
                path=Path([start, bend, end], [Path.MOVETO, Path.CURVE3, Path.CURVE3]),
                arrowstyle="-|>",
                mutation_scale=9,
                color=looks.SECOND_PARENT,
                linewidth=1,
                zorder=4,
                gid=f"second-parent-{place.recipient}-{donor}",
            )
            axes.add_patch(arrow)
    for node in (node for node in placed.starred if node in shown):
        axes.plot(*along(node, STAR_ALONG_BRANCH), zorder=5, **star(node).style)
