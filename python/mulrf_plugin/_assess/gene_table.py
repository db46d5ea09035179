"""One row for each gene tree. Reconciliation is slow next to the search, so it waits until asked."""

from collections.abc import Sequence
from typing import NamedTuple

from .. import _core
from .._core import Shape
from .._errors import warn
from .._read.dataset import Dataset
from .._trees.shape import is_binary
from .rooting import Root

# A root that needs this many times the fewest events is more likely arbitrary than meant.
_FAR_MORE = 1.25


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
        root: Root | None,
        distances: "_core.Distances",
        threads: int | None,
    ) -> None:
        self._families, self._shape, self._root = dataset.families, shape, root
        self._origins, self._names = dataset.origins, dataset.tree_names
        self._weights, self._distances, self._threads = dataset.weights, distances, threads

    def _events(self, workers: _core.Workers) -> "_core.Events":
        def at_best_root(quick: bool) -> "_core.Events":
            best = _core.best_root(workers, self._families, self._shape, quick)
            return _core.events(workers, self._families, self._shape, best.node)

        if self._root is None:
            return at_best_root(quick=False)
        events = _core.events(workers, self._families, self._shape, self._root.node)
        if self._root.inherited:
            own, least = (
                sum(e.duplications) + sum(e.losses) for e in (events, at_best_root(quick=True))
            )
            if own > _FAR_MORE * least + 2:
                warn(
                    f"the species tree's own root needs {own:,} duplications and losses, and another "
                    f"only {least:,}; if it is arbitrary, as ASTRAL's is, use --outgroup or --root auto"
                )
        return events

    def rows(self) -> list[GeneRow]:
        workers, families, shape = _core.Workers(self._threads), self._families, self._shape
        sizes, distances = families.sizes(workers), self._distances
        duplications: Sequence[int | None] = [None] * len(self._weights)
        losses = duplications
        if shape.n_nodes == 1:
            duplications, losses = [leaves - 1 for leaves in sizes.leaves], [0] * len(losses)
        elif is_binary(shape):
            events = self._events(workers)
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
