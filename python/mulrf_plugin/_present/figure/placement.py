"""Where each node goes, in points, such that no two captions overlap.

A node's caption lies to its right, between the lines to its children. If the branches there are too
short for it, the node moves to the gap between two of its children's clades. No other node has that
gap and no line crosses it, so only the species on either side can be in the way, and they move apart.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..layout import Layout
from .captions import Caption, star, width_of
from .looks import STAR, Sizes

Point = tuple[float, float]

# Two columns of a journal, less the margins.
_PAGE = 7 * 72 - 30
_LEAST_TREE_WIDTH, _WIDEST_FOR_LENGTHS = 250, 12 * 72
_NARROWEST_STEP, _WIDEST_STEP = 24, 48
# With long names, still within the 200 inches that PDF viewers allow.
_MOST_POINTS_DEEP = 185 * 72
_LINE_HEIGHT = 1.25
_PADDING = 1.5
STAR_ALONG_BRANCH = 0.6


class Placement(NamedTuple):
    """Lists over the nodes."""

    x: list[float]
    y: list[float]
    """Down from the first species."""
    captions: list[Caption]
    starred: list[int]
    """The doublings whose branches have room for a star. The others have it in their captions."""
    caption_offset: float
    width: float
    """To the end of the furthest caption."""
    unit: float
    """The width of one step, or of one unit of length."""
    to_scale: bool
    sizes: Sizes


def _unit(layout: Layout, captions: list[Caption], n_species: int) -> float:
    deepest, room = max(layout.depths), _PAGE - max(map(width_of, captions))
    if layout.to_scale:
        return max(room, _LEAST_TREE_WIDTH, min(4 * n_species, _WIDEST_FOR_LENGTHS)) / deepest
    deepest = max(deepest, 1)
    return min(max(room / deepest, _NARROWEST_STEP), _WIDEST_STEP, _MOST_POINTS_DEEP / deepest)


def place(
    layout: Layout,
    parents: Sequence[int],
    captions: list[Caption],
    doubled: Collection[int],
    sizes: Sizes,
) -> Placement:
    children = layout.children
    tips = sorted((n for n, below in enumerate(children) if not below), key=layout.rows.__getitem__)
    unit = _unit(layout, captions, len(tips))
    x = [unit * depth for depth in layout.depths]
    offset = _PADDING + (sizes.pie_radius if layout.to_scale else _PADDING)
    # Where each node's own ink starts, apart from the line of its branch.
    starts = [
        across - sizes.pie_radius if below else across
        for across, below in zip(x, children, strict=True)
    ]

    captions, starred = list(captions), []
    for node in doubled:
        length = x[node] - x[parents[node]] if node else 0
        # In a cladogram, an inner branch has its bar where the star would go.
        has_room = length >= 3 * STAR["markersize"] and (layout.to_scale or not children[node])
        if has_room and node not in starred:
            starred.append(node)
            starts[node] = x[node] - (1 - STAR_ALONG_BRANCH) * length - STAR["markersize"] / 2
        else:
            captions[node] = [*captions[node], star(node)]

    ends = [
        across + offset + width_of(caption) for across, caption in zip(x, captions, strict=True)
    ]
    gaps = [sizes.row] * len(tips)
    for node in (node for node, below in enumerate(children) if below and captions[node]):
        above = layout.gaps[node]
        neighbours = (tips[above], tips[above + 1])
        if any(
            ends[node] > (starts[tip] if tip in starred else x[tip] + offset) for tip in neighbours
        ):
            height = STAR["markersize"] if node in doubled else sizes.number
            gaps[above] = max(sizes.row, _LINE_HEIGHT * (sizes.name + height))

    y, down = [0.0] * len(x), 0.0
    for tip, gap in zip(tips, gaps, strict=True):
        y[tip], down = down, down + gap
    for node in (node for node in reversed(range(len(x))) if children[node]):
        below, above = children[node], layout.gaps[node]
        y[node] = y[tips[above]] + gaps[above] / 2
        if len(below) == 2:
            middle = (y[below[0]] + y[below[1]]) / 2
            beside = below[0] if middle < y[node] else below[1]
            if ends[node] <= starts[beside]:
                y[node] = middle
    return Placement(x, y, captions, starred, offset, max(ends), unit, layout.to_scale, sizes)
