"""The branches, the triangles, and the charts of how the gene trees divide."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import cos, floor, log10, sin, tau

from matplotlib.colors import to_rgba

from ..._assess.assessment import Record
from . import looks
from .frame import Outline
from .stage import Stage

_BAR_LENGTH, _BAR_HEIGHT = 0.76, 0.4  # of a step, and of a row
_TRIANGLE_HEIGHT, _TRIANGLE_OPACITY = 0.85, 0.55
ROOM_FOR_SCALE_BAR = 20.0


def draw_branches(stage: Stage, cut_off: float) -> None:
    """Those that start above the depth `cut_off` are not to scale."""
    scene, frame, tree = stage.scene, stage.frame, stage.record.tree
    width = min(looks.LINE_WIDTH, max(frame.row / 5, 0.3))
    for node in scene.nodes:
        row, colour, parent = scene.rows[node], scene.colours[node] or looks.INK, tree.parents[node]
        if node == scene.nodes[0]:
            if tree.rooted or node:
                stage.sheet.line(
                    "branches",
                    [frame.point(stage.start(node), row), stage.point(node)],
                    colour,
                    width,
                )
            continue
        line = frame.arc(stage.x[parent], scene.rows[parent], row)
        if scene.to_scale and (tree.length(node) is None or scene.depths[parent] < cut_off):
            stage.sheet.line("branches", line, colour, width)
            stage.sheet.line("unmeasured", [line[-1], stage.point(node)], colour, width)
        else:
            stage.sheet.line("branches", [*line, stage.point(node)], colour, width)
    for tip in (tip for tip in scene.tips if tree.labels[tip.node] < 0):
        row, half = scene.rows[tip.node], _TRIANGLE_HEIGHT * tip.rows / 2
        outline = [
            stage.point(tip.node),
            *frame.arc(stage.at_depth(tip.reach), row - half, row + half),
        ]
        fill = to_rgba(scene.colours[tip.node] or looks.FAINT, _TRIANGLE_OPACITY)
        stage.sheet.shapes["triangles"].append((outline, fill))
        stage.sheet.space.take(outline)


def charts_show_votes(record: Record) -> bool:
    return bool(record.votes and record.votes.are_charted)


def _shares(record: Record, node: int) -> Sequence[float]:
    if record.votes and charts_show_votes(record):
        return quartets.shares if (quartets := record.votes.by_node[node]) else ()
    support = record.supports.by_node[node]
    if not (support and support.decisive):
        return ()
    return [
        count / support.decisive
        for count in (support.concordant, support.conflicting, support.unresolved)
    ]


def _slice(stage: Stage, node: int, start: float, end: float) -> Outline:
    (x, y), radius, steps = stage.point(node), stage.fit.pie_radius, 1 + int(32 * (end - start))
    angles = (tau * (start + (end - start) * step / steps) for step in range(steps + 1))
    return [(x, y), *((x + radius * sin(angle), y - radius * cos(angle)) for angle in angles)]


def _bar(stage: Stage, node: int, start: float, end: float) -> Outline:
    a, b = (
        stage.x[node] + stage.fit.unit * (_BAR_LENGTH * (share - 0.5) - 0.5)
        for share in (start, end)
    )
    return stage.frame.box(a, b, stage.scene.rows[node], 0, min(_BAR_HEIGHT * stage.frame.row, 6))


def draw_charts(stage: Stage, as_bars: bool) -> None:
    """A branch to scale may be too short for a bar."""
    radius, part = stage.fit.pie_radius, _bar if as_bars else _slice
    for node in stage.scene.nodes:
        if not (shares := _shares(stage.record, node)) or (
            as_bars and node == stage.scene.nodes[0]
        ):
            continue
        for bounds, colour in zip(
            pairwise(accumulate(shares, initial=0.0)), looks.CHART_COLOURS, strict=False
        ):
            stage.sheet.shapes["charts"].append((part(stage, node, *bounds), colour))
        x, row = stage.x[node], stage.scene.rows[node]
        pie = stage.frame.box(x - radius, x + radius, row, 0, 2 * radius)
        stage.sheet.space.take(_bar(stage, node, 0, 1) if as_bars else pie)


def draw_scale_bar(stage: Stage) -> None:
    """In the room below the tree."""
    unit, (left, _, _, bottom) = stage.fit.unit, stage.fit.page
    longest = max(tip.reach for tip in stage.scene.tips) / 4
    power = 10.0 ** floor(log10(longest))
    length = max(power * n for n in (1, 2, 5) if n == 1 or power * n <= longest)
    start, y = left + looks.MARGIN if stage.frame.turn else 0, bottom - ROOM_FOR_SCALE_BAR / 2
    style = {"color": looks.INK, "ls": "-", "lw": looks.LINE_WIDTH, "marker": "|", "gid": "scale"}
    stage.sheet.symbols.append(([(start, y), (start + length * unit, y)], style))
    words = stage.setter.words(f"{length:g}", stage.fit.small_font + 1)
    stage.sheet.write_level(words, start + length * unit + 4 + words.width / 2, y)
