"""Duplications on the branches of a rooted tree."""

from typing import NamedTuple

from .. import _core
from .._read.dataset import Dataset
from .final_tree import FinalTree
from .rows import tidy


class Duplicated(NamedTuple):
    """The duplications on one edge: their number, the families with one, and those that could show one."""

    duplications: float
    families: float
    informative: float

    @property
    def share(self) -> float | None:
        return round(self.families / self.informative, 4) if self.informative else None


class Duplications(NamedTuple):
    by_node: list[Duplicated]
    """On the edge above each node; the root's came before all the species."""
    are_shown: bool
    """Otherwise they were counted only for the test for doublings, and stay in the tables."""

    @property
    def total(self) -> float:
        return sum(edge.duplications for edge in self.by_node)


def count_duplications(dataset: Dataset, tree: FinalTree, are_shown: bool) -> Duplications:
    counts = _core.duplications_on(dataset.workers, dataset.one_of_each, tree.shape)
    by_node = [Duplicated(tidy(c.count), tidy(c.families), tidy(c.informative)) for c in counts]
    return Duplications(by_node, are_shown)
