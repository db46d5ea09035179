"""Each gene tree rooted against the species tree, with its duplications marked."""

from __future__ import annotations

from .. import _core
from .._errors import counted, warn
from .._reduce.prepared import Prepared
from .rooting import Root, rooted_for_reconciling


def rooted_genes(run: Prepared, shape: _core.Shape, root: Root | None) -> list[str] | None:
    """One Newick text for each gene tree, if the run asks for them."""
    dataset, options = run.dataset, run.options
    if not (options.rooted_genes and dataset.genes):
        return None
    trees = dataset.genes.rooted_trees(
        dataset.workers,
        (dataset.families, dataset.individuals),
        rooted_for_reconciling(dataset, shape, root),
        dataset.names,
        options.marks_duplications_by_letter,
    )
    if emptied := trees.count(""):
        warn(
            f"{counted(emptied, 'gene tree has', 'gene trees have')} only excluded species, and so no "
            f"rooted tree; the first is {dataset.locations[trees.index('')]}"
        )
    return trees
