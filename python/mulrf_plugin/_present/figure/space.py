"""Which parts of the page are taken."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, product

from .frame import Outline

_CELL = 16
_Bounds = tuple[float, float, float, float]


def _bounds(outline: Outline) -> _Bounds:
    xs, ys = zip(*outline, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def _cells(bounds: _Bounds) -> Iterator[tuple[int, int]]:
    left, top, right, bottom = (int(value // _CELL) for value in bounds)
    return product(range(left, right + 1), range(top, bottom + 1))


def are_apart(a: Outline, b: Outline) -> bool:
    """Two convex shapes are, if a line along one of their edges parts them."""
    for (x0, y0), (x1, y1) in (*pairwise([*a, a[0]]), *pairwise([*b, b[0]])):
        first, second = ([(y1 - y0) * x - (x1 - x0) * y for x, y in shape] for shape in (a, b))
        if max(first) < min(second) or max(second) < min(first):
            return True
    return False


class Space:
    def __init__(self, page: _Bounds) -> None:
        self._page, self._unfiled = page, list[Outline]()
        self._cells: dict[tuple[int, int], list[tuple[_Bounds, Outline]]] = defaultdict(list)

    def take(self, outline: Outline) -> None:
        """It must be convex, and may be a straight line."""
        self._unfiled.append(outline)

    def take_line(self, line: Outline) -> None:
        self._unfiled += map(list, pairwise(line))

    def is_free(self, outline: Outline) -> bool:
        # A large tree has no loose label, and so never files its lines.
        while self._unfiled:
            entry = _bounds(shape := self._unfiled.pop()), shape
            for cell in _cells(entry[0]):
                self._cells[cell].append(entry)
        left, top, right, bottom = bounds = _bounds(outline)
        page = self._page
        if left < page[0] or top < page[1] or right > page[2] or bottom > page[3]:
            return False
        return all(
            box[0] > right
            or box[2] < left
            or box[1] > bottom
            or box[3] < top
            or are_apart(outline, other)
            for cell in _cells(bounds)
            for box, other in self._cells.get(cell, ())
        )
