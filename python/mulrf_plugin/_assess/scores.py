"""The tree's distance to the gene trees."""

from typing import NamedTuple

from .. import _core
from .._reduce.prepared import Prepared
from .final_tree import FinalTree


class TreeScores(NamedTuple):
    distances: "_core.Distances"
    total: float
    by_family: list[float]
    objective: float
    """What the search minimised, on the tree before any branch was collapsed."""


def score_tree(run: Prepared, found: _core.Shape, tree: FinalTree) -> TreeScores:
    dataset, problem = run.dataset, run.criterion.problem
    distances = _core.distances(dataset.workers, dataset.plain, tree.shape)
    total, by_family = dataset.weighted(distances.values)
    objective = total
    if tree.n_collapsed or problem is not dataset.plain:
        objective = dataset.score(found, problem)
    return TreeScores(distances, total, by_family, objective)
