"""The figure's marks for second parents, gene flow and genome duplications."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from functools import cache
from itertools import product
from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from ..._assess.assessment import Record
from ..._assess.places import Reticulation
from . import looks
from .captions import star
from .placement import STAR_ALONG_BRANCH, Placement, Point

# The first of each is tried first.
_ALONG_BRANCH, _BOW_FACTORS = (0.25, 0.5, 0.75, 0.04, 0.96), (1, 2, 0.5, 3, 0, -0.5, -1, 4, -2)
_LEAST_BOW, _BOW_FOR_HEIGHT, _CLEARANCE = 10, 0.2, 1

Curve = tuple[Point, Point, Point]


def _curve(start: Point, end: Point, factor: float, left_edge: float) -> Curve:
    """An arrow bows toward the root, away from the names, or down if it would run along a branch."""
    (x0, y0), (x1, y1) = start, end
    if abs(x1 - x0) > 3 * abs(y1 - y0):
        return start, ((x0 + x1) / 2, max(y0, y1) + 3 * _LEAST_BOW * factor), end
    bow = factor * (_LEAST_BOW + _BOW_FOR_HEIGHT * abs(y1 - y0))
    return start, (max(min(x0, x1) - bow, left_edge), (y0 + y1) / 2), end


def _clearest(curves: Iterable[Curve], charts: Sequence[Bbox]) -> Path:
    """The first curve that crosses no chart, or else the one that crosses fewest."""
    best, fewest = Path([(0, 0)]), len(charts) + 1
    for curve in curves:
        path = Path(curve, [Path.MOVETO, Path.CURVE3, Path.CURVE3])
        reach = _box(curve)
        crossed = sum(
            path.intersects_bbox(box, filled=False) for box in charts if reach.overlaps(box)
        )
        if crossed < fewest:
            best, fewest = path, crossed
        if not crossed:
            break
    return best


def _box(points: Sequence[Point]) -> Bbox:
    xs, ys = zip(*points, strict=True)
    return Bbox.from_extents(min(xs), min(ys), max(xs), max(ys))


def draw_events(
    axes: Axes,
    record: Record,
    placed: Placement,
    hybrids: Iterable[Reticulation],
    flows: Iterable[tuple[int, int]],
    shown: Container[int],
    charts: Iterable[Sequence[Point]],
) -> None:
    boxes = cache(lambda: [_box(outline).padded(_CLEARANCE) for outline in charts])

    def along(node: int, share: float) -> Point:
        start = placed.x[record.tree.parents[node]] if node else placed.x[0]
        return start + share * (placed.x[node] - start), placed.y[node]

    def curve(donor: int, recipient: int, kind: str, **style: Any) -> None:
        curves = (
            _curve(along(donor, first), along(recipient, last), factor, axes.get_xlim()[0])
            for factor, first, last in product(_BOW_FACTORS, _ALONG_BRANCH, _ALONG_BRANCH)
        )
        patch = FancyArrowPatch(
            path=_clearest(curves, boxes()),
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
    for flow in flows:
        curve(*flow, "gene-flow", arrowstyle="-", linestyle="--")
    for node in (node for node in placed.starred if node in shown):
        axes.plot(*along(node, STAR_ALONG_BRANCH), zorder=5, **star(node).style)
