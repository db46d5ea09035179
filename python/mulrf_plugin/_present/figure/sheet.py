"""All that is to be drawn, and its painting by matplotlib."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from math import cos, degrees
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import FancyArrowPatch
from matplotlib.path import Path

from . import looks
from .frame import Frame, Outline, Point
from .space import Space
from .words import Caption, Words, height_of, width_of

_PADDING = 0.6
# In the order of painting. The others are filled shapes.
_LINES: dict[str, dict[str, Any]] = {
    "branches": {"capstyle": "projecting", "joinstyle": "miter"},
    "unmeasured": {"linestyles": ":"},
    "intervals": {"zorder": 1, "alpha": looks.INTERVAL["alpha"]},
    "leaders": {"zorder": 1.5},
    "time-axis": {},
    "groups": {},
}
_SYMBOL: dict[str, Any] = {"ls": "", "zorder": 5}
_SHAPES = {"periods": 0, "triangles": 2, "charts": 3}


class Sheet:
    def __init__(self, frame: Frame, page: tuple[float, float, float, float]) -> None:
        """`page` has the left, top, right and bottom of the room for the tree and its words."""
        self.frame, self.page, self.space = frame, page, Space(page)
        self.written = Space(page)
        """The words alone, which no leader may cross."""
        self.lines: dict[str, list[tuple[Outline, str, float]]] = defaultdict(list)
        self.shapes: dict[str, list[tuple[Outline, Any]]] = defaultdict(list)
        self.texts: list[tuple[Point, float, Words]] = []
        self.symbols: list[tuple[Outline, dict[str, Any]]] = []
        self.arrows: list[tuple[Path, dict[str, Any]]] = []

    def line(
        self, kind: str, points: Outline, colour: str = looks.INK, width: float = looks.LINE_WIDTH
    ) -> None:
        self.lines[kind].append((points, colour, width))
        self.space.take_line(points)

    def outline(self, caption: Caption, x: float, row: float, aside: float) -> Outline:
        height = height_of(caption) + _PADDING
        return self.frame.box(x - _PADDING, x + width_of(caption), row, aside, height)

    def write(self, caption: Caption, x: float, row: float, aside: float = 0) -> None:
        """Outward from `x`. On the left of a circle it is turned, to read from outside."""
        for space in (self.space, self.written):
            space.take(self.outline(caption, x, row, aside))
        angle, step = self.frame.angle(row), 1
        if cos(angle) < 0:
            x, step = x + width_of(caption) - 1, -1
        for part in caption:
            if isinstance(part, Words):
                self.texts.append(
                    (self.frame.point(x, row, aside), 90 - 90 * step - degrees(angle), part)
                )
            else:
                self.symbols.append(
                    ([self.frame.point(x + step * (part.width - 1) / 2, row, aside)], part.style)
                )
            x += step * part.width

    def write_if_free(self, caption: Caption, row: float, places: Iterable[Point]) -> Point | None:
        """At the first of the `places` that is free. Each is a depth, and a distance aside from the row."""
        for x, aside in places:
            if self.space.is_free(self.outline(caption, x, row, aside)):
                self.write(caption, x, row, aside)
                return x, aside
        return None

    def write_level(self, words: Words, x: float, y: float) -> bool:
        """Centred on a point of the page, if that is free."""
        level, start = Frame(1), x - (words.width - 0.3 * words.size) / 2
        outline = level.box(start - _PADDING, start + words.width, y, 0, height_of([words]))
        if is_free := self.space.is_free(outline):
            self.space.take(outline)
            self.texts.append(((start, y), 0, words))
        return is_free

    def paint(self, axes: Axes, top: float, bottom: float) -> None:
        """What lies between those heights."""

        def shows(points: Outline) -> bool:
            return min(y for _, y in points) < bottom and max(y for _, y in points) >= top

        for kind, style in _LINES.items():
            if (
                lines := [line for line in self.lines[kind] if shows(line[0])]
            ) or kind == "branches":
                paths, colours, widths = zip(*lines, strict=True) if lines else ((), (), ())
                axes.add_collection(
                    LineCollection(paths, colors=colours, lw=widths, gid=kind, **style)
                )
        for kind, zorder in _SHAPES.items():
            if (
                shapes := [shape for shape in self.shapes[kind] if shows(shape[0])]
            ) or kind == "charts":
                outlines, fills = [shape[0] for shape in shapes], [shape[1] for shape in shapes]
                axes.add_collection(
                    PolyCollection(outlines, facecolors=fills, lw=0, zorder=zorder, gid=kind)
                )
        for points, style in self.symbols:
            if shows(points):
                axes.plot(*zip(*points, strict=True), **_SYMBOL | style)
        for path, style in self.arrows:
            axes.add_patch(FancyArrowPatch(path=path, mutation_scale=9, lw=1, zorder=4, **style))
        style = {"va": "center_baseline", "rotation_mode": "anchor", "zorder": 6}
        for (x, y), rotation, words in self.texts:
            if top <= y < bottom:
                slant = "italic" if words.is_italic else "normal"
                axes.text(
                    x,
                    y,
                    words.text,
                    size=words.size,
                    style=slant,
                    color=words.colour,
                    rotation=rotation,
                    **style,
                )
