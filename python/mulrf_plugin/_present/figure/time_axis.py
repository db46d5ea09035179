"""The marks of a dated tree: its axis, the periods, the ages' intervals, and the calibrations."""

from __future__ import annotations

from math import tau

from matplotlib.colors import to_rgba
from matplotlib.ticker import MaxNLocator

from ..._assess.ages import Ages
from . import looks
from .periods import periods_since
from .scene import Scene
from .stage import Stage
from .words import symbol

# An interval is cut off this share of the root's age before the root, so that it cannot crowd the tree out.
_MOST_BEFORE_ROOT = 0.25
# What is older than the greatest age is squeezed into this share of that age.
_SQUEEZED = 0.1
_TICK = 3
ROOM_FOR_AXIS, ROOM_FOR_PERIODS = 28.0, 11.0


class TimeAxis:
    def __init__(self, ages: Ages, scene: Scene, marks: set[str], max_age: float | None) -> None:
        self._ages, self._marks, top = ages, marks, ages.by_node[scene.nodes[0]]
        self._root, self._limit = top.age, min(top.age, max_age or top.age)
        self.cut_off = self._root - self._limit
        highest = (
            max(ages.by_node[node].high for node in scene.nodes)
            if "intervals" in marks
            else top.age
        )
        self._oldest = (
            self._limit if self.cut_off else min(highest, (1 + _MOST_BEFORE_ROOT) * top.age)
        )

    @property
    def before_root(self) -> float:
        """As a share of the tree's depth."""
        return max(self._oldest / self._root - 1, 0)

    def depth(self, depth: float) -> float:
        """As it is drawn."""
        if not self.cut_off:
            return depth
        squeezed = _SQUEEZED * self._limit
        return squeezed * min(depth / self.cut_off, 1) + max(depth - self.cut_off, 0)

    def _x(self, stage: Stage, age: float) -> float:
        return stage.at_depth(self._root - min(age, self._oldest))

    def draw_intervals(self, stage: Stage) -> None:
        width = min(4, max(0.35 * stage.frame.row, 1.2))
        for node in stage.scene.nodes if "intervals" in self._marks else ():
            (_, low, high), row = self._ages.by_node[node], stage.scene.rows[node]
            start, end = self._x(stage, high), self._x(stage, low)
            if end > start:
                bar = [stage.frame.point(start, row), stage.frame.point(end, row)]
                stage.sheet.lines["intervals"].append((bar, looks.INTERVAL["color"], width))
                stage.sheet.space.take(stage.frame.box(start, end, row, 0, width))

    def draw_calibrations(self, stage: Stage) -> None:
        """Each bound goes as near to its node's row as no line prevents, and a thread leads to it."""
        for node, least, greatest, *_ in (
            self._ages.calibrations if "calibrations" in self._marks else ()
        ):
            for age in (
                age for age in {least, greatest} if age and age <= self._oldest and node in stage.x
            ):
                mark, row = (
                    symbol(looks.CALIBRATION, gid=f"calibration-{node}"),
                    stage.scene.rows[node],
                )
                x, asides = (
                    self._x(stage, age),
                    (side * step for step in range(3, 60) for side in (-1, 1)),
                )
                place = stage.sheet.write_if_free(
                    [mark], row, ((x - (mark.width - 1) / 2, aside) for aside in asides)
                )
                if not place:
                    stage.n_left_out += 1
                    continue
                thread = [
                    stage.point(node),
                    stage.frame.point(x, row),
                    stage.frame.point(x, row, place[1]),
                ]
                stage.sheet.line("leaders", thread, looks.FAINT, looks.LEADER_WIDTH)

    def _draw_periods(self, stage: Stage, y: float) -> None:
        frame, end = stage.frame, 0.0
        for period in (period for period in periods_since(self._oldest) if end < self._oldest):
            left, right, end = self._x(stage, period.start), self._x(stage, end), period.start
            box = [
                (left, y - ROOM_FOR_PERIODS),
                (right, y - ROOM_FOR_PERIODS),
                (right, y),
                (left, y),
            ]
            stage.sheet.shapes["periods"].append((box, to_rgba(period.colour, 0.5)))
            if frame.turn:
                ring = [
                    *frame.arc(left, 0, tau / frame.turn),
                    *frame.arc(right, tau / frame.turn, 0),
                ]
                stage.sheet.shapes["periods"].append((ring, to_rgba(period.colour, 0.1)))
            names = (
                stage.setter.words(name, stage.fit.small_font)
                for name in (period.name, period.short)
            )
            if words := next((words for words in names if words.width <= right - left), None):
                stage.sheet.write_level(words, (left + right) / 2, y - ROOM_FOR_PERIODS / 2)

    def draw_axis(self, stage: Stage) -> None:
        """Below the tree, or in a circle's opening."""
        sheet, size = stage.sheet, stage.fit.small_font + (not stage.frame.turn)
        y = 0 if stage.frame.turn else stage.fit.page[3] - ROOM_FOR_AXIS
        if "periods" in self._marks:
            self._draw_periods(stage, y)
        start, end = self._x(stage, self._oldest), self._x(stage, 0)
        sheet.line("time-axis", [(start, y), (end, y)])
        n_ticks = max(min(int((end - start) / 35), 8), 2)
        ticks = MaxNLocator(n_ticks, steps=[1, 2, 5, 10]).tick_values(0, self._oldest)
        for age in (float(tick) for tick in ticks if 0 <= tick <= self._oldest):
            x = self._x(stage, age)
            sheet.line("time-axis", [(x, y), (x, y + _TICK)])
            sheet.write_level(stage.setter.words(f"{age:g}", size), x, y + _TICK + 0.8 * size)
        name = "Age" if self._ages.calibrations else "Age, over the root's"
        words = stage.setter.words("Million years ago" if "periods" in self._marks else name, size)
        if stage.frame.turn:
            sheet.write_level(words, end + 2 * size + words.width / 2, y)
        else:
            sheet.write_level(words, (start + end) / 2, y + _TICK + 2.2 * size)
