"""Each gene tree rooted against the species tree, with its duplications marked."""

from __future__ import annotations

from .. import _core
from .._errors import counted, warn
from .._read.dataset import Dataset
from .rooting import PlacedRoot, rooted_for_reconciling


def rooted_genes(
    dataset: Dataset, style: str, shape: _core.Shape, root: PlacedRoot | None
) -> list[str] | None:
    """One Newick text for each gene tree."""
    if not dataset.genes:
        return None
    trees = dataset.genes.rooted_trees(
        dataset.workers,
        (dataset.families, dataset.individuals),
        rooted_for_reconciling(dataset, shape, root),
        dataset.names,
        style == "letter",
    )
    if emptied := trees.count(""):
        warn(
            f"{counted(emptied, 'gene tree has', 'gene trees have')} only excluded species, and so no "
            f"rooted tree; the first is {dataset.locations[trees.index('')]}"
        )
    return trees
