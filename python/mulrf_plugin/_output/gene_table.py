"""One row for each gene tree. Reconciliation is slow next to the search, so it waits until asked."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from .. import _core
from .._shape import is_binary

if TYPE_CHECKING:
    from .._core import Shape
    from .._input.dataset import Dataset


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
        distances: list[float],
        greatest: list[int],
        threads: int | None,
    ) -> None:
        self._families, self._shape, self._root = dataset.families, shape, root
        self._columns = (dataset.origins, dataset.tree_names, dataset.weights, distances, greatest)
        self._threads = threads

    def rows(self) -> list[GeneRow]:
        workers, families, shape = _core.Workers(self._threads), self._families, self._shape
        sizes = families.sizes(workers)
        events: list[tuple[int | None, int | None]] = [(None, None)] * len(sizes)
        if len(shape[0]) == 1:
            events = [(leaves - 1, 0) for leaves, _ in sizes]
        elif is_binary(shape):
            root = self._root or families.best_root(workers, shape)[0]
            events = list(families.events(workers, shape, root))
        rows = []
        for index, (origin, name, weight, distance, most) in enumerate(
            zip(*self._columns, strict=True)
        ):
            fit = (weight, int(distance), distance / (most or 1), *events[index])
            rows.append(GeneRow._make((*origin, name, *sizes[index], *fit)))
        return rows
