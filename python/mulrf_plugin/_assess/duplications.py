"""Duplications on the branches of a rooted tree."""

from .. import _core
from .._reduce.prepared import Prepared
from .final_tree import FinalTree
from .record import Duplicated, tidy


def count_duplications(run: Prepared, tree: FinalTree) -> list[Duplicated] | None:
    """For each node, if the tree is rooted and the run asks for them."""
    if not (tree.root and (run.options.duplications or run.options.preset == "accurate")):
        return None
    counts = _core.duplications_on(run.dataset.workers, run.dataset.one_of_each, tree.shape)
    return [Duplicated(tidy(c.count), tidy(c.families), tidy(c.informative)) for c in counts]
