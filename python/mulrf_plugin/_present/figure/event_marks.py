"""The figure's marks for second parents, gene flow and genome duplications."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any

from matplotlib.bezier import BezierSegment
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from ..._assess.places import Places
from . import looks
from .frame import Point
from .stage import Stage
from .words import symbol

_STAR_ALONG_BRANCH = 0.35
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


def _draw_curve(stage: Stage, donor: int, recipient: int, kind: str, **style: Any) -> None:
    def along(node: int, share: float) -> Point:
        start = stage.start(node)
        return stage.frame.point(start + share * (stage.x[node] - start), stage.scene.rows[node])

    curves = (
        _curve(along(donor, first), along(recipient, last), factor, stage.fit.page[0])
        for factor, first, last in product(_BOW_FACTORS, _ALONG_BRANCH, _ALONG_BRANCH)
    )
    charts = [_box(outline).padded(_CLEARANCE) for outline, _ in stage.sheet.shapes["charts"]]
    path = _clearest(curves, charts)
    stage.sheet.arrows.append(
        (path, {"color": looks.SECOND_PARENT, "gid": f"{kind}-{recipient}-{donor}", **style})
    )
    curve = BezierSegment(path.vertices)
    stage.sheet.space.take_line([(x, y) for x, y in curve([step / 30 for step in range(31)])])


def _draw_star(stage: Stage, node: int, earlier: int) -> None:
    """On its branch, if that has room for it after the `earlier` ones."""
    mark = symbol(
        looks.STAR,
        markersize=min(looks.STAR["markersize"], max(stage.frame.row, 7)),
        gid=f"doubling-{node}",
    )
    start, end = stage.start(node), stage.x[node] - stage.fit.pie_radius
    x = start + _STAR_ALONG_BRANCH * max(end - start - mark.width, 0) + earlier * mark.width
    if x + mark.width <= end:
        stage.sheet.write([mark], x, stage.scene.rows[node])
    else:
        stage.label(node, [mark])


def draw_events(stage: Stage) -> int:
    """Returns how many lie outside the part of the tree that is shown."""
    record, shown, n_hidden = stage.record, stage.scene.stand_ins, 0
    places, starred = Places(record.tree.shape, record.tree.species), list[int]()
    for doubling in record.doublings.rows if record.doublings else ():
        if (node := places.branch(doubling.species)) in stage.x:
            _draw_star(stage, node, starred.count(node))
            starred.append(node)
        n_hidden += node not in stage.x
    curves: list[tuple[int, int, float | None]] = []
    for hybrid in record.hybrids.rows if record.hybrids else ():
        place = places.reticulation(hybrid)
        curves += [(place.donor, place.recipient, hybrid.share)]
        curves += [(donor, place.recipient, 0) for donor in place.further_donors]
    if record.hybrids:
        curves += [(*places.exchange(flow), None) for flow in record.hybrids.gene_flow or ()]
    for donor, recipient, share in curves:
        if donor not in shown or recipient not in shown or shown[donor] == shown[recipient]:
            n_hidden += 1
        elif share is None:
            _draw_curve(
                stage, shown[donor], shown[recipient], "gene-flow", arrowstyle="-", linestyle="--"
            )
        else:
            _draw_curve(stage, shown[donor], shown[recipient], "second-parent", arrowstyle="-|>")
            words = stage.setter.words(f"{share:.0%}", stage.fit.small_font, looks.SECOND_PARENT)
            stage.label(shown[recipient], [words] if share else [])
    return n_hidden
