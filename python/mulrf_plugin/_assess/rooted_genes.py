"""Each gene tree rooted: against the species tree, with its duplications marked, or on the outgroup."""

from __future__ import annotations

from .. import _core
from .._errors import counted, warn
from .._plan import GeneStyle
from .._read.dataset import Dataset
from .rooting import PlacedRoot, rooted_for_reconciling


def _on_outgroup(dataset: Dataset, genes: _core.Genes, rooted: _core.Shape) -> list[str]:
    found = genes.rooted_on_outgroup(dataset.workers, dataset.families, rooted)
    doubts = {
        "the outgroup is no clade, so the root leaves the fewest genes on the wrong side": found.scattered,
        "there is no outgroup, or nothing else, so the root follows the species tree": found.by_next_split,
    }
    for doubt, trees in doubts.items():
        if trees:
            warn(
                f"in {counted(len(trees), 'gene tree')} {doubt}; the first is {dataset.locations[trees[0]]}"
            )
    return found.trees


def rooted_genes(
    dataset: Dataset,
    style: GeneStyle,
    shape: _core.Shape,
    root: PlacedRoot | None,
    history: _core.History | None,
) -> list[str] | None:
    """One Newick text for each gene tree. An outgroup that is no clade leaves no `root`, and no trees."""
    if not dataset.genes or (style == "outgroup" and not root and shape.n_leaves > 2):
        return None
    rooted = rooted_for_reconciling(dataset, shape, root)
    if style == "outgroup":
        trees = _on_outgroup(dataset, dataset.genes, rooted)
    else:
        families, by_letter = (dataset.families, dataset.individuals), style == "letter"
        history = None if by_letter or dataset.family_ends else history
        trees = dataset.genes.rooted_trees(
            dataset.workers, families, rooted, dataset.names, (by_letter, history)
        )
    if emptied := trees.count(""):
        warn(
            f"{counted(emptied, 'gene tree has', 'gene trees have')} only excluded species, and so no "
            f"rooted tree; the first is {dataset.locations[trees.index('')]}"
        )
    return trees
