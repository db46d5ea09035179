"""The sizes with which a scene fits its page."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from math import ceil, tau
from typing import NamedTuple

from ..._errors import InputError, counted, warn
from ..._spelling import option
from . import looks
from .choices import POINTS_A_MM
from .frame import Frame
from .scene import Scene

# With no stated size: two columns of a journal, and its page's height where the type allows.
_USUAL_WIDTH, _USUAL_HEIGHT = 180 * POINTS_A_MM, 200 * POINTS_A_MM
_USUAL_ROWS, _WIDEST_ROW = (7.2, 15.0), 22.0
_LEAST_TREE_WIDTH, _LEAST_TREE_SHARE, _FAIR_TREE_SHARE = 250, 0.25, 0.6
_NARROWEST_STEP, _WIDEST_STEP = 24, 48
# With long names, still within the 200 inches that PDF viewers allow.
_MOST_POINTS_DEEP = 185 * 72
ROOT_STUB = 10.0
NAME_GAP, GAP_FOR_PIES = 3.0, 6.2
# A circle is left open by this angle, for the time axis.
_OPENING = 0.3


class Room(NamedTuple):
    """What the parts around the tree need, for type of 1 point."""

    names: list[float]
    groups: float
    left: float
    """Before the root, as a share of the tree's depth."""
    root_words: float
    gap: float
    """Before a name, in points."""


class Fit(NamedTuple):
    frame: Frame
    unit: float
    """The points for one unit of depth."""
    root: float
    """The root's place along the depth."""
    font: float
    n_rings: int
    """Of names. Too many for one circle take turns between two; 0 if they are left out."""
    page: tuple[float, float, float, float]

    @property
    def small_font(self) -> float:
        return max(min(self.font - 2, 7), looks.SMALLEST_TYPE)

    @property
    def pie_radius(self) -> float:
        return max(min(0.32 * self.frame.row, 4.6), 1.6)


def _largest_type(fits: Callable[[float], bool]) -> float | None:
    sizes = (
        quarter / 4
        for quarter in range(int(4 * looks.LARGEST_TYPE), int(4 * looks.SMALLEST_TYPE) - 1, -1)
    )
    return next(filter(fits, sizes), None)


def _in_mm(width: float, height: float) -> str:
    return f"{ceil(width / POINTS_A_MM)}x{ceil(height / POINTS_A_MM)}"


def rectangular(
    scene: Scene,
    reaches: list[float],
    room: Room,
    page: tuple[float, float] | None,
    reserved: float,
    has_bars: bool,
) -> Fit:
    """`reaches` has each tip's depth. `reserved` is the height of the key and the axis."""
    deepest, has_names = max(reaches) or 1, any(room.names)

    def beside(font: float) -> float:
        return 2 * looks.MARGIN + ROOT_STUB + room.gap + font * (room.groups + room.root_words)

    def unit_for(font: float, width: float) -> float:
        ends = zip(room.names, reaches, strict=True)
        return min(
            (width - beside(font) - font * name)
            / (room.left * deepest + max(reach, 0.01 * deepest))
            for name, reach in ends
        )

    if page:
        width, row = page[0], min((page[1] - reserved) / scene.n_rows, _WIDEST_ROW)
        font = _largest_type(
            lambda font: (
                (row >= looks.LINE_HEIGHT * font if has_names else row > 0 and font <= 7)
                and unit_for(font, width) * deepest
                >= width * (_LEAST_TREE_SHARE if font <= 6 else _FAIR_TREE_SHARE)
            )
        )
        if font is None:
            smallest = looks.SMALLEST_TYPE
            wide = (beside(smallest) + smallest * max(room.names)) / (
                1 - (1 + room.left) * _LEAST_TREE_SHARE
            )
            tall = reserved + scene.n_rows * looks.LINE_HEIGHT * smallest
            enough = _in_mm(max(wide + 1, page[0] - 0.01), max(tall + 1, page[1] - 0.01))
            raise InputError(
                f"{counted(len(scene.tips), 'name')} do not fit "
                f"{_in_mm(page[0] - 0.01, page[1] - 0.01)} mm in type of 5 points; they would fit "
                f"{option('size', enough)}. Or use "
                f"{option('layout', 'circular')}, {option('clade')} or {option('collapse', 'groups')}"
            )
        unit = unit_for(font, width)
    else:
        row = min(max(_USUAL_HEIGHT / scene.n_rows, _USUAL_ROWS[0]), _USUAL_ROWS[1])
        font = min(looks.LARGEST_TYPE, row / looks.LINE_HEIGHT, 4 + row / 3)
        unit = max(unit_for(font, _USUAL_WIDTH), _LEAST_TREE_WIDTH / deepest)
        if not scene.to_scale:
            unit = min(
                max(unit, _NARROWEST_STEP if has_bars else 3),
                _WIDEST_STEP,
                _MOST_POINTS_DEEP / deepest,
            )
        ends = (unit * reach + font * name for name, reach in zip(room.names, reaches, strict=True))
        width = max(beside(font) + room.left * deepest * unit + max(ends), _USUAL_WIDTH * 0.7)
    left = -looks.MARGIN - ROOT_STUB - font * room.root_words - room.left * deepest * unit
    return Fit(
        Frame(row),
        unit,
        0,
        font,
        1,
        (left, -looks.MARGIN, left + width, row * scene.n_rows + looks.MARGIN),
    )


def circular(
    scene: Scene,
    reaches: list[float],
    room: Room,
    page: tuple[float, float] | None,
    reserved: float,
) -> Fit:
    turn, longest = (tau - _OPENING) / scene.n_rows, max(room.names)

    def around(font: float, n_rings: int) -> float:
        return room.gap + font * (n_rings * longest + room.groups) + looks.MARGIN

    def needed(font: float, n_rings: int) -> float:
        """The radius of the page."""
        for_names = looks.LINE_HEIGHT * font / turn / n_rings if n_rings and longest else 0
        return max(for_names, 4 * ROOT_STUB) + around(font, n_rings)

    def fits(n_rings: int, font: float) -> bool:
        is_modest = font <= 6 or (n_rings == 1 and longest > 0 and around(font, 1) <= radius / 2)
        return is_modest and needed(font, n_rings) <= radius

    usual = max(_USUAL_WIDTH / 2, needed(6, 1))
    radius = usual if page is None else min(page[0], page[1] - reserved) / 2
    sizes = ((n_rings, _largest_type(partial(fits, n_rings))) for n_rings in (1, 2, 0))
    n_rings, font = next((size for size in sizes if size[1]), (0, None))
    side = 2 * min(needed(looks.SMALLEST_TYPE, n) for n in (1, 2)) + 2
    advice = f"would fit {option('size', _in_mm(side, side + reserved))}"
    if font is None:
        raise InputError(f"the tree and its key do not fit that size; they {advice}")
    if not n_rings:
        names = counted(len(scene.tips), "name")
        warn(
            f"{names} do not fit round the circle in type of 5 points, and were left out; they {advice}"
        )
    ring, deepest = radius - around(font, n_rings), max(reaches) or 1
    unit = (ring - ROOT_STUB) / deepest / (1 + room.left)
    frame = Frame(ring * turn, turn, _OPENING / 2)
    return Fit(
        frame, unit, ring - unit * deepest, font, n_rings, (-radius, -radius, radius, radius)
    )
