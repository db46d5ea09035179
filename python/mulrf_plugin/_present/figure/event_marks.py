"""The figure's marks for second parents, gene flow and genome duplications."""

from __future__ import annotations

from collections.abc import Container, Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch
from matplotlib.path import Path

from ..._assess.record import Record
from ..event_places import Places, Reticulation
from . import looks
from .captions import star
from .placement import STAR_ALONG_BRANCH, Placement, Point

_ARROW_ALONG_BRANCH = 0.25
_LEAST_BOW, _BOW_FOR_HEIGHT = 10, 0.2


def _bend(start: Point, end: Point, left_edge: float) -> Point:
    """An arrow bows toward the root, away from the names, or down if it would run along a branch."""
    (x0, y0), (x1, y1) = start, end
    if abs(x1 - x0) > 3 * abs(y1 - y0):
        return (x0 + x1) / 2, max(y0, y1) + 3 * _LEAST_BOW
    bow = _LEAST_BOW + _BOW_FOR_HEIGHT * abs(y1 - y0)
    return max(min(x0, x1) - bow, left_edge), (y0 + y1) / 2


def draw_events(
    axes: Axes,
    record: Record,
    placed: Placement,
    hybrids: Iterable[Reticulation],
    shown: Container[int],
) -> None:
    def along(node: int, share: float) -> Point:
        start = placed.x[record.parents[node]] if node else placed.x[0]
        return start + share * (placed.x[node] - start), placed.y[node]

    def curve(donor: int, recipient: int, kind: str, **style: Any) -> None:
        start, end = (along(node, _ARROW_ALONG_BRANCH) for node in (donor, recipient))
        bend = _bend(start, end, axes.get_xlim()[0])
        patch = FancyArrowPatch(
            path=Path([start, bend, end], [Path.MOVETO, Path.CURVE3, Path.CURVE3]),
            mutation_scale=9,
            color=looks.SECOND_PARENT,
            linewidth=1,
            zorder=4,
            gid=f"{kind}-{recipient}-{donor}",
            **style,
        )
        axes.add_patch(patch)

    for place in hybrids:
        for donor in (place.donor, *place.further_donors):
            curve(donor, place.recipient, "second-parent", arrowstyle="-|>")
    if record.events and record.events.gene_flow:
        places = Places(record.shape, record.species)
        for flow in record.events.gene_flow:
            curve(*places.exchange(flow), "gene-flow", arrowstyle="-", linestyle="--")
    for node in (node for node in placed.starred if node in shown):
        axes.plot(*along(node, STAR_ALONG_BRANCH), zorder=5, **star(node).style)
