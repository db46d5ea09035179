"""Duplications on the branches of a rooted tree."""

from .. import _core
from .._read.dataset import Dataset
from .final_tree import FinalTree
from .record import Duplicated, tidy


def count_duplications(dataset: Dataset, tree: FinalTree) -> list[Duplicated] | None:
    """For each node, if the tree is rooted."""
    if not tree.root:
        return None
    counts = _core.duplications_on(dataset.workers, dataset.one_of_each, tree.shape)
    return [Duplicated(tidy(c.count), tidy(c.families), tidy(c.informative)) for c in counts]
