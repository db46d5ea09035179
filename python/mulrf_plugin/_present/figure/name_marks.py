"""The species' names, and the bars of their groups."""

from __future__ import annotations

from itertools import cycle, groupby
from math import degrees, sin

from . import looks
from .frame import Frame
from .scene import Scene, Tip
from .stage import Stage
from .words import Caption, Typesetter, Words, height_of, width_of

_BAR_WIDTH, _BAR_GAP = 0.45, 0.5  # in ems
_TIERS = 2


def room_for_groups(scene: Scene, setter: Typesetter, is_circular: bool) -> float:
    """In ems. In a circle the groups' names run along their bars."""
    if not (groups := {tip.group for tip in scene.tips if tip.group}):
        return 0
    widest = max(width_of(setter.name(scene.appearance.group_runs(group), 1)) for group in groups)
    return (
        _BAR_WIDTH
        + 2 * _BAR_GAP
        + (_TIERS * (looks.LINE_HEIGHT + 0.3) if is_circular else widest + 0.3)
    )


def write_names(stage: Stage, captions: list[Caption], gap: float) -> float:
    """Returns the depth at which they have all ended."""
    scene, frame = stage.scene, stage.frame
    reaches = [stage.at_depth(tip.reach) for tip in scene.tips]
    furthest = ring = max(reaches)
    rings = cycle((ring, ring + max(map(width_of, captions)))[: stage.fit.n_rings or 1])
    for tip, reach, caption, ring in zip(scene.tips, reaches, captions, rings, strict=False):
        row, start = scene.rows[tip.node], ring if frame.turn else reach
        if start - reach > gap and (caption or tip.group):
            leader = [frame.point(reach + 1, row), frame.point(start, row)]
            stage.sheet.line("leaders", leader, "#D8D8D8", looks.LEADER_WIDTH)
        if caption:
            stage.sheet.write(caption, start + gap, row)
            furthest = max(furthest, start + gap + width_of(caption))
    return furthest


def _write_along(stage: Stage, words: Words, x: float, row: float) -> bool:
    """Across the radius, and upright."""
    height, sheet, frame = height_of([words]), stage.sheet, stage.frame
    for middle in (x + (tier + 0.5) * (height + 0.25 * words.size) for tier in range(_TIERS)):
        for shift in (0, -words.width / 3, words.width / 3):
            outline = frame.box(
                middle - height / 2, middle + height / 2, row, shift, words.width + 2
            )
            if sheet.space.is_free(outline):
                sheet.space.take(outline)
                side = 1 if sin(frame.angle(row)) < 0 else -1
                start = frame.point(
                    middle, row, shift - side * (words.width - 0.3 * words.size) / 2
                )
                sheet.texts.append((start, -degrees(frame.angle(row)) - 90 * side, words))
                return True
    return False


def _label(stage: Stage, group: str, x: float, row: float) -> bool:
    runs, font = stage.scene.appearance.group_runs(group), stage.fit.font
    if stage.frame.turn:
        text = " ".join(run.text for run in runs)
        return _write_along(
            stage, stage.setter.words(text, font, "black", runs[0].is_italic), x, row
        )
    return bool(stage.sheet.write_if_free(stage.setter.name(runs, font), row, [(x, 0)]))


def draw_groups(stage: Stage, after: float) -> None:
    """A group that is no clade has several bars. The longest are named first."""
    scene, font, frame = stage.scene, stage.fit.font, stage.frame
    x, named = after + (_BAR_GAP + _BAR_WIDTH / 2) * font, set()
    runs = [
        (group, list(tips)) for group, tips in groupby(scene.tips, lambda tip: tip.group) if group
    ]
    for group, tips in sorted(runs, key=lambda run: -len(run[1])):
        first, last = _span(scene, frame, tips)
        colour = scene.colours[tips[0].node] or looks.FAINT
        stage.sheet.lines["groups"].append((frame.arc(x, first, last), colour, _BAR_WIDTH * font))
        is_needed = group not in named or len(tips) * frame.row >= font * looks.LINE_HEIGHT
        if is_needed and _label(
            stage, group, x + (_BAR_WIDTH / 2 + _BAR_GAP) * font, (first + last) / 2
        ):
            named.add(group)
    stage.n_left_out += len({group for group, _ in runs} - named)


def _span(scene: Scene, frame: Frame, tips: list[Tip]) -> tuple[float, float]:
    gap = min(0.6 / frame.row, 0.15)
    first, last = tips[0], tips[-1]
    return scene.rows[first.node] - first.rows / 2 + gap, scene.rows[
        last.node
    ] + last.rows / 2 - gap
