"""The marks of a dated tree: its axis, the ages' intervals, and the calibrations."""

from __future__ import annotations

from collections.abc import Container

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from ..._assess.ages import Ages
from . import looks
from .placement import Placement

# An interval is cut off this share of the root's age before the root, so that it cannot crowd the tree out.
_MOST_BEFORE_ROOT = 0.5
_TICK, _FONT_SIZE = 3, 8


class TimeAxis:
    def __init__(self, ages: Ages, placed: Placement) -> None:
        self._ages, self._placed, self._root = ages, placed, ages.by_node[0][0]
        self._oldest = min(
            max(node[2] for node in ages.by_node), (1 + _MOST_BEFORE_ROOT) * self._root
        )

    def _x(self, age: float) -> float:
        return (self._root - min(age, self._oldest)) * self._placed.unit

    @property
    def left_edge(self) -> float:
        return self._x(self._oldest)

    def draw(self, axes: Axes, shown: Container[int], y: float) -> None:
        """The axis goes at `y`."""
        rows, radius = self._placed.y, self._placed.sizes.pie_radius
        bars = [
            [(self._x(high), rows[node]), (self._x(low), rows[node])]
            for node, (_, low, high) in enumerate(self._ages.by_node)
            if node in shown and high > low
        ]
        axes.add_collection(LineCollection(bars, gid="intervals", zorder=1, **looks.INTERVAL))
        for node, least, greatest, *_ in (
            bounds for bounds in self._ages.calibrations if bounds[0] in shown
        ):
            for age in filter(None, {least, greatest}):
                if age <= self._oldest:
                    place = (self._x(age), rows[node] - radius - _TICK)
                    axes.plot(*place, gid=f"calibration-{node}", zorder=7, **looks.CALIBRATION)
        ticks = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(0, self._oldest)
        lines = [[(self.left_edge, y), (self._x(0), y)]]
        for age in (float(tick) for tick in ticks if 0 <= tick <= self._oldest):
            lines.append([(self._x(age), y), (self._x(age), y + _TICK)])
            axes.text(
                self._x(age), y + 2 * _TICK, f"{age:g}", ha="center", va="top", size=_FONT_SIZE
            )
        axes.add_collection(
            LineCollection(lines, gid="time-axis", colors=looks.INK, lw=looks.LINE_WIDTH)
        )
        name = "Age" if self._ages.calibrations else "Age, over the root's"
        axes.text(self._x(0) + 4 * _TICK, y, name, va="center", size=_FONT_SIZE)
