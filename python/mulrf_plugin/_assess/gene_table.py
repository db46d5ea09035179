"""One row for each gene tree. Reconciliation is slow next to the search, so it waits until asked."""

from collections.abc import Sequence
from typing import NamedTuple

from .. import _core
from .._core import Shape
from .._errors import warn
from .._read.dataset import Dataset
from .._spelling import option
from .._trees.shape import is_binary
from .later_fields import LaterFields
from .rooting import PlacedRoot

# A root that needs this many times the fewest events is more likely arbitrary than meant.
_FAR_MORE = 1.25


class _Unpacked(NamedTuple):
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


class GeneRow(LaterFields, _Unpacked):
    """A gene tree: where it came from, and how well it fits the species tree.

    It unpacks into the ten values from `source` to `losses`.

    These are also the columns of `--gene-table`.

    Attributes:
        source: The file.
        tree: The tree's number in it, from 1.
        name: Its name, if it has one.
        leaves: Its genes.
        species: How many species it has.
        weight: Its weight.
        distance: Its unweighted MulRF distance to the species tree.
        normalized_distance: That distance over the internal edges of both trees: 0 to 1.
        duplications: By LCA reconciliation; None if your species tree has polytomies.
        losses: Likewise.
        quartet_score: If the run counted quartets, the share of its unweighted votes that agree
            with the tree.
    """

    quartet_score: float | None = None


class GeneTable:
    """Keeps the trees but not the data set, whose threads should end with the run."""

    def __init__(
        self,
        dataset: Dataset,
        shape: Shape,
        root: PlacedRoot | None,
        distances: "_core.Distances",
        threads: int | None,
    ) -> None:
        self._families, self._shape, self._root = dataset.families, shape, root
        self._locations, self._names = dataset.locations, dataset.tree_names
        self._weights, self._distances, self._threads = dataset.weights, distances, threads
        self._one_of_each, self._root_checked = dataset.one_of_each, False

    def _reconciled(
        self, workers: _core.Workers, root: PlacedRoot | None, quick: bool = False
    ) -> "_core.Reconciled":
        node = (root or _core.best_root(workers, self._one_of_each, self._shape, quick)).node
        return _core.duplications_and_losses(workers, self._one_of_each, self._shape, node)

    def check_root(self, workers: _core.Workers) -> None:
        """Warns, once, of a root that is only where the user's tree had it, and is very costly."""
        if self._root_checked or not (
            self._root and self._root.inherited and is_binary(self._shape)
        ):
            return
        self._root_checked = True
        both = (self._reconciled(workers, root, quick=True) for root in (self._root, None))
        needed, least = (sum(counts.duplications) + sum(counts.losses) for counts in both)
        if needed > _FAR_MORE * least + 2:
            warn(
                f"the species tree's own root needs {needed:,} duplications and losses, and another "
                f"only {least:,}; if it is arbitrary, as ASTRAL's is, use "
                f"{option('outgroup')} or {option('root', 'auto')}"
            )

    def rows(self, quartet_scores: Sequence[float | None] | None) -> list[GeneRow]:
        workers, families, shape = _core.Workers(self._threads), self._families, self._shape
        sizes, distances = families.sizes(workers), self._distances
        duplications: Sequence[int | None] = [None] * len(self._weights)
        losses = duplications
        if shape.n_nodes == 1:
            copies = self._one_of_each.sizes(workers).leaves
            duplications, losses = [leaves - 1 for leaves in copies], [0] * len(losses)
        elif is_binary(shape):
            self.check_root(workers)
            counts = self._reconciled(workers, self._root)
            duplications, losses = counts.duplications, counts.losses
        rows = [
            GeneRow(
                source=self._locations.sources[family],
                tree=self._locations.numbers[family],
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
        for row, score in zip(rows, quartet_scores or (), strict=False):
            row.quartet_score = score
        return rows
