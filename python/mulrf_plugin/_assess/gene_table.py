"""One row for each gene tree. Reconciliation is slow next to the search, so it waits until asked."""

from collections.abc import Sequence
from typing import NamedTuple

from .. import _core
from .._core import Shape
from .._read.dataset import Dataset
from .._trees.shape import is_binary


class GeneRow(NamedTuple):
    """A gene tree: where it came from, and how well it fits the species tree."""

    source: str
    tree: int
    name: str | None
    leaves: int
    species: int
    weight: float
    distance: int
    normalized_distance: float
    duplications: int | None
    losses: int | None


class GeneTable:
    """Keeps the trees but not the data set, whose threads should end with the run."""

    def __init__(
        self,
        dataset: Dataset,
        shape: Shape,
        root: int | None,
        distances: "_core.Distances",
        threads: int | None,
    ) -> None:
        self._families, self._shape, self._root = dataset.families, shape, root
        self._origins, self._names = dataset.origins, dataset.tree_names
        self._weights, self._distances, self._threads = dataset.weights, distances, threads

    def rows(self) -> list[GeneRow]:
        workers, families, shape = _core.Workers(self._threads), self._families, self._shape
        sizes, distances = families.sizes(workers), self._distances
        duplications: Sequence[int | None] = [None] * len(self._weights)
        losses = duplications
        if shape.n_nodes == 1:
            duplications, losses = [leaves - 1 for leaves in sizes.leaves], [0] * len(losses)
        elif is_binary(shape):
            root = self._root or _core.best_root(workers, families, shape).node
            events = _core.events(workers, families, shape, root)
            duplications, losses = events.duplications, events.losses
        return [
            GeneRow(
                source=self._origins.sources[family],
                tree=self._origins.numbers[family],
                name=self._names[family],
                leaves=sizes.leaves[family],
                species=sizes.species[family],
                weight=self._weights[family],
                distance=int(distance),
                normalized_distance=distance / (distances.greatest[family] or 1),
                duplications=duplications[family],
                losses=losses[family],
            )
            for family, distance in enumerate(distances.values)
        ]
