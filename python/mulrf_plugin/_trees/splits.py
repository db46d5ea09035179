"""The splits of trees on the same species, each as a set of bits."""

from collections.abc import Iterable

from .._core import Shape


class Splits:
    """Restricted to some species. A split is the side that lacks the first of them."""

    def __init__(self, species: Iterable[int]) -> None:
        self._bits = {one: 1 << rank for rank, one in enumerate(species)}

    def by_node(self, shape: Shape) -> list[int]:
        """Of the edge above each node."""
        below = [self._bits.get(label, 0) for label in shape.labels]
        for node in range(len(below) - 1, 0, -1):
            below[shape.parents[node]] |= below[node]
        return [side ^ below[0] if side & 1 else side for side in below]

    def internal(self, shape: Shape) -> dict[int, int]:
        """By node, those with two species or more on each side."""
        sides = enumerate(self.by_node(shape))
        return {node: side for node, side in sides if 1 < side.bit_count() < len(self._bits) - 1}


def conflict(first: int, second: int) -> bool:
    return first & second not in (0, first, second)
