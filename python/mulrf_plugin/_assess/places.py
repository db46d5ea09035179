"""The branches of the species tree that an event's species name."""

from collections.abc import Collection
from typing import NamedTuple

from .._core import Shape
from .._trees.shape import count_below
from .event_rows import Clade, GeneFlow, Hybrid


class Reticulation(NamedTuple):
    """Each branch goes by the node below it."""

    recipient: int
    donor: int
    further_donors: list[int]


class Places:
    def __init__(self, shape: Shape, names: list[str]) -> None:
        self._shape, self._numbers = shape, {name: number for number, name in enumerate(names)}
        self._sizes = count_below(shape)

    def _count(self, species: Collection[str]) -> list[int]:
        return count_below(self._shape, {self._numbers[name] for name in species})

    def branch(self, species: Clade, ignoring: Clade = ()) -> int:
        """The branch that sets the species apart, or the polytomy that they are part of."""
        inside, ignored = self._count(species), self._count(ignoring)
        outside = [size - a - b for size, a, b in zip(self._sizes, inside, ignored, strict=True)]
        lowest_first = range(len(inside) - 1, -1, -1)
        for sides in ((len(species), 0), (0, outside[0])):
            for node in lowest_first:
                if (inside[node], outside[node]) == sides:
                    return node
        return next(node for node in lowest_first if inside[node] == len(species))

    def reticulation(self, hybrid: Hybrid) -> Reticulation:
        parents = (hybrid.parents[1], *hybrid.further_parents)
        donor, *further = (self.branch(parent, hybrid.species) for parent in parents)
        return Reticulation(self.branch(hybrid.species), donor, further)

    def exchange(self, flow: GeneFlow) -> tuple[int, int]:
        first, second = flow.lineages
        return self.branch(first), self.branch(second, first)
