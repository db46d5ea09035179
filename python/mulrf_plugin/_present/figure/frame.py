"""From depth and row to points across and down the page. A circle is the tree bent round its root."""

from __future__ import annotations

from math import ceil, cos, sin
from typing import NamedTuple

Point = tuple[float, float]
Outline = list[Point]

_LONGEST_CHORD = 5


class Frame(NamedTuple):
    row: float
    """The distance between two names."""
    turn: float = 0
    """In a circle, the angle from one row to the next."""
    first_angle: float = 0

    def angle(self, row: float) -> float:
        """Of the direction away from the root, clockwise from the right."""
        return self.first_angle + self.turn * row

    def point(self, x: float, row: float, aside: float = 0) -> Point:
        """`aside` is in points, toward the later rows."""
        if not self.turn:
            return x, row * self.row + aside
        across, down = cos(self.angle(row)), sin(self.angle(row))
        return x * across - aside * down, x * down + aside * across

    def arc(self, x: float, first: float, last: float) -> Outline:
        """The line at one depth, from row to row."""
        steps = max(ceil(abs(x * self.turn * (last - first)) / _LONGEST_CHORD), 1)
        return [self.point(x, first + (last - first) * step / steps) for step in range(steps + 1)]

    def box(self, start: float, end: float, row: float, aside: float, height: float) -> Outline:
        top, bottom = aside - height / 2, aside + height / 2
        corners = ((start, top), (end, top), (end, bottom), (start, bottom))
        return [self.point(x, row, side) for x, side in corners]
