"""A scene that has been fitted to its page: where each node lies, and where words can go near it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import product
from math import hypot

from ..._assess.assessment import Record
from . import looks
from .fit import ROOT_STUB, Fit
from .frame import Point
from .scene import Scene
from .sheet import Sheet
from .words import Caption, Typesetter, height_of, width_of

# A caption with no room at its node is moved by up to this many steps of 4 points, and gets a leader.
_STEPS = sorted(
    ((4 * back, 4 * aside) for back in range(16) for aside in range(-9, 10) if back or aside),
    key=lambda step: hypot(step[0], 1.5 * step[1]),
)


class Stage:
    def __init__(
        self,
        record: Record,
        scene: Scene,
        fit: Fit,
        depth: Callable[[float], float],
        setter: Typesetter,
    ) -> None:
        self.record, self.scene, self.fit, self.setter, self._depth = (
            record,
            scene,
            fit,
            setter,
            depth,
        )
        self.sheet, self.frame = Sheet(fit.frame, fit.page), fit.frame
        self.x = {node: self.at_depth(scene.depths[node]) for node in scene.nodes}
        self.n_left_out = 0

    def at_depth(self, depth: float) -> float:
        return self.fit.root + self.fit.unit * self._depth(depth)

    def start(self, node: int) -> float:
        """Of its branch."""
        return self.x.get(self.record.tree.parents[node], self.x[node] - ROOT_STUB)

    def point(self, node: int) -> Point:
        return self.frame.point(self.x[node], self.scene.rows[node])

    def _along_branch(self, node: int, caption: Caption) -> Iterator[Point]:
        width, half = width_of(caption), height_of(caption) / 2
        is_root = node == self.scene.nodes[0]
        for back in (self.fit.pie_radius + 0.5, *range(8, 80, 6)):
            if is_root or self.x[node] - back - width >= self.start(node):
                yield from (
                    (self.x[node] - back - width, side * (half + gap))
                    for gap in (1, 2.6, 4)
                    for side in (-1, 1)
                )

    def straddle(self, node: int, caption: Caption) -> bool:
        """Writes its two parts above and below the branch, if there is room."""
        row, sheet = self.scene.rows[node], self.sheet
        for back, gap in (
            product((1, self.fit.pie_radius + 0.5), (1, 2.6, 5.5)) if len(caption) == 2 else ()
        ):
            parts = [
                (
                    [part],
                    self.x[node] - back - part.width,
                    row,
                    side * (height_of([part]) / 2 + gap),
                )
                for part, side in zip(caption, (-1, 1), strict=True)
            ]
            if all(sheet.space.is_free(sheet.outline(*part)) for part in parts):
                for part in parts:
                    sheet.write(*part)
                return True
        return False

    def label(self, node: int, caption: Caption, may_follow: bool = False) -> None:
        """Beside the node's branch, or else nearby with a leader. Only a support `may_follow` its node."""
        if not caption:
            return
        x, row, sheet = self.x[node], self.scene.rows[node], self.sheet
        after = ((x + self.fit.pie_radius + 1.5, aside) for aside in (0, -2, 2) if may_follow)
        if sheet.write_if_free(caption, row, (*after, *self._along_branch(node, caption))):
            return
        width, end = width_of(caption), (x + self.start(node)) / 2

        def leader(place: Point) -> list[Point]:
            return [self.frame.point(place[0] + width, row, place[1]), self.frame.point(end, row)]

        places = ((end - back - width, aside) for back, aside in _STEPS)
        free = (
            place
            for place in places
            if sheet.space.is_free(sheet.outline(caption, place[0], row, place[1]))
        )
        if place := next((place for place in free if sheet.written.is_free(leader(place))), None):
            sheet.write(caption, place[0], row, place[1])
            sheet.line("leaders", leader(place), looks.FAINT, looks.LEADER_WIDTH)
        else:
            self.n_left_out += 1
