"""The figure's steps in order: the scene, the key, the fit, each kind of mark, and the pages."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from math import ceil
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import is_color_like
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.patches import Rectangle

from ..._assess.assessment import Record
from ..._errors import InputError, counted, some_of, warn
from ..._spelling import option
from . import fit, looks
from .captions import Captions
from .choices import Choices
from .event_marks import draw_events
from .key import add_key
from .name_marks import draw_groups, room_for_groups, write_names
from .scene import Scene, set_scene
from .stage import Stage
from .time_axis import ROOM_FOR_AXIS, ROOM_FOR_PERIODS, TimeAxis
from .tree_marks import ROOM_FOR_SCALE_BAR, draw_branches, draw_charts, draw_scale_bar
from .words import Caption, Typesetter, width_of

_USUAL_KEY_WIDTH = 340
_KEY_TYPE, _KEY_TYPE_ON_A_PAGE = 8, 6.5


def _with_known_colours(scene: Scene) -> Scene:
    if odd := {colour for colour in set(scene.colours) if colour and not is_color_like(colour)}:
        warn(
            f"{some_of(sorted(odd))} in the table of samples is no colour; write it like #0072B2 or teal"
        )
    return scene._replace(colours=[None if colour in odd else colour for colour in scene.colours])


class _Drawing:
    def __init__(self, record: Record, choices: Choices, page: tuple[float, float] | None) -> None:
        self._record, self._page, self._is_circular = record, page, choices.layout == "circular"
        scene = _with_known_colours(set_scene(record, choices))
        ages = record.ages if scene.to_scale else None
        self._marks = marks = choices.chosen_marks(record, len(scene.tips), ages is not None)
        if choices.max_age is not None and not ages:
            raise InputError(f"{option('max_age')} needs a dated tree, drawn in time; leave it out")
        tips = [tip if "groups" in marks else tip._replace(group=None) for tip in scene.tips]
        self._scene, self._setter = scene._replace(tips=tips), Typesetter()
        self._time = TimeAxis(ages, scene, marks, choices.max_age) if ages else None
        self._captions = Captions(record, marks, self._setter)
        self._name_gap = fit.GAP_FOR_PIES if "pies" in marks and scene.to_scale else fit.NAME_GAP
        self._has_bars = "pies" in marks and not (scene.to_scale or self._is_circular)

    def add_key(self, legend: Any, note: str) -> list[tuple[Legend, float]]:
        """Each part with its height."""
        parts = add_key(
            legend,
            self._record,
            self._scene,
            self._marks,
            has_bars=self._has_bars,
            is_cut_off=bool(self._time and self._time.cut_off),
            note=note,
            width=self._page[0] - 2 * looks.MARGIN if self._page else _USUAL_KEY_WIDTH,
            size=_KEY_TYPE_ON_A_PAGE if self._page else _KEY_TYPE,
        )
        return [(part, part.get_window_extent().height * 72 / part.figure.dpi) for part in parts]

    def _tip_captions(self, font: float, small_font: float) -> list[Caption]:
        """A species' numbers follow its name, where they can be no other branch's."""
        tree = self._record.tree
        return [
            self._setter.name(tip.name, font)
            + (self._captions.changes(tip.node, small_font) if tree.labels[tip.node] >= 0 else [])
            if "names" in self._marks
            else []
            for tip in self._scene.tips
        ]

    def _fitted(self, key_height: float) -> Stage:
        scene, time = self._scene, self._time
        depth = time.depth if time else float
        below = ROOM_FOR_SCALE_BAR * (scene.to_scale and not time)
        if time and not self._is_circular:
            below = ROOM_FOR_AXIS + ROOM_FOR_PERIODS * ("periods" in self._marks)
        room = fit.Room(
            # Symbols keep their size, so the widths are measured at the smallest type.
            names=[
                width_of(c) / looks.SMALLEST_TYPE
                for c in self._tip_captions(looks.SMALLEST_TYPE, looks.SMALLEST_TYPE)
            ],
            groups=room_for_groups(scene, self._setter, self._is_circular),
            gap=self._name_gap,
            left=time.before_root if time else 0,
            root_words=0.7 * width_of(self._captions.changes(scene.nodes[0], 5)) / 5,
        )
        given = (
            scene,
            [depth(tip.reach) for tip in scene.tips],
            room,
            self._page,
            key_height + below + 3 * looks.MARGIN,
        )
        fitted = (
            fit.circular(*given) if self._is_circular else fit.rectangular(*given, self._has_bars)
        )
        left, top, right, bottom = fitted.page
        return Stage(
            self._record,
            scene,
            fitted._replace(page=(left, top, right, bottom + below)),
            depth,
            self._setter,
        )

    def stage(self, key_height: float) -> Stage:
        """What has a fixed place comes first, and then the rest by its importance."""
        stage, time, marks, captions = (
            self._fitted(key_height),
            self._time,
            self._marks,
            self._captions,
        )
        scene, fitted = stage.scene, stage.fit
        draw_branches(stage, time.cut_off if time else 0)
        names = (
            self._tip_captions(fitted.font, fitted.small_font)
            if fitted.n_rings
            else [[] for _ in scene.tips]
        )
        draw_groups(stage, write_names(stage, names, self._name_gap))
        if "pies" in marks:
            draw_charts(stage, self._has_bars)
        if weak := [stage.point(node) for node in scene.nodes if captions.is_weak(node)]:
            stage.sheet.symbols.append(
                (
                    weak,
                    looks.WEAK
                    | {"gid": "weak", "markersize": min(max(fitted.frame.row / 2, 2), 3.5)},
                )
            )
        if time:
            time.draw_axis(stage)
            time.draw_intervals(stage)
            time.draw_calibrations(stage)
        elif scene.to_scale:
            draw_scale_bar(stage)
        if "events" in marks and (n_hidden := draw_events(stage)):
            warn(
                f"{counted(n_hidden, 'event lies', 'events lie')} outside the branches that the figure shows"
            )
        inner = [node for node in scene.nodes if self._record.tree.labels[node] < 0]
        size = (
            max(fitted.small_font - 1, looks.SMALLEST_TYPE)
            if "history" in marks
            else fitted.small_font
        )
        changes = {node: captions.changes(node, size) for node in inner}
        loose = [
            node
            for node in inner
            if not ("history" in marks and stage.straddle(node, changes[node]))
        ]
        for node in inner:
            stage.label(node, captions.support(node, fitted.small_font), may_follow=True)
        for node in loose:
            stage.label(node, changes[node])
        if stage.n_left_out:
            warn(
                f"the figure has no room for {counted(stage.n_left_out, 'label')}; give it a larger "
                f"{option('size')}, fewer {option('marks')}, or {option('cladogram', True)}"
            )
        return stage


def _paint(
    axes: Axes,
    stage: Stage,
    key: list[tuple[Legend, float]],
    span: tuple[float, float],
    page: tuple[float, float] | None,
) -> tuple[float, float]:
    """The axes count points. Returns their width and height, which are the `page` if one is given."""
    left, _, right, _ = stage.fit.page
    top = span[0] - looks.MARGIN - sum(height for _, height in key)
    width, height = page or (right - left, span[1] - top)
    left -= (width - (right - left)) / 2
    axes.set_axis_off()
    stage.sheet.paint(axes, *span)
    axes.set(xlim=(left, left + width), ylim=(top + height, top))
    y = top + looks.MARGIN
    for part, part_height in key:
        part.set_bbox_to_anchor((left + looks.MARGIN, y), axes.transData)
        y += part_height
    return width, height


def _blank_page() -> tuple[Figure, Axes]:
    figure = Figure(facecolor="white")
    # A dark style can replace the figure's own colour when the user saves it.
    figure.add_artist(Rectangle((0, 0), 1, 1, color="white", linewidth=0, zorder=-1))
    return figure, figure.add_axes((0, 0, 1, 1))


def draw_pages(record: Record, choices: Choices, tallest_page: float | None) -> Iterator[Figure]:
    drawing, (figure, axes) = _Drawing(record, choices, choices.page), _blank_page()
    key = drawing.add_key(figure.legend, "")
    stage = drawing.stage(sum(height for _, height in key))
    left, top, right, bottom = stage.fit.page
    is_cut = tallest_page and choices.layout != "circular" and choices.page is None
    n_pages = ceil((bottom - top) / tallest_page) if tallest_page and is_cut else 1
    for page in range(n_pages):
        if n_pages > 1:
            figure, axes = _blank_page()
            key = drawing.add_key(figure.legend, f"Page {page + 1} of {n_pages}.")
        start, end = (top + (bottom - top) * part / n_pages for part in (page, page + 1))
        size = None
        if choices.page and right - left < choices.page[0]:
            size = choices.page[0], end - start + looks.MARGIN + sum(height for _, height in key)
        width, height = _paint(axes, stage, key, (start, end), size)
        figure.set_size_inches(width / 72, height / 72)
        yield figure


def _legend_of(axes: Axes, **style: Any) -> Legend:
    axes.add_artist(legend := Legend(axes, **style))
    return legend


def draw_into(axes: Axes, record: Record, choices: Choices) -> None:
    """At the size that the axes have now."""
    box, to_points = axes.get_window_extent(), 72 / axes.figure.dpi
    page = box.width * to_points, box.height * to_points
    drawing = _Drawing(record, choices, page)
    key = drawing.add_key(partial(_legend_of, axes), "")
    stage = drawing.stage(sum(height for _, height in key))
    _paint(axes, stage, key, stage.fit.page[1::2], page)
