"""How many gene trees and bootstrap replicates have each branch."""

from typing import NamedTuple

from .. import _core
from .._reduce.prepared import Prepared
from .._search.find import Found


class Support(NamedTuple):
    """What is measured of an internal branch. The first three are counts of trees."""

    concordant: int
    conflicting: int
    unresolved: int
    margin: float | None
    bootstrap: float | None

    @property
    def decisive(self) -> int:
        return self.concordant + self.conflicting + self.unresolved

    @property
    def concordance(self) -> float | None:
        return round(100 * self.concordant / self.decisive, 2) if self.decisive else None


class Supports(NamedTuple):
    by_node: list[Support | None]
    n_replicates: int
    n_without_margin: int
    n_collapsed: int
    collapses_without_margin: bool


def count_supports(run: Prepared, found: Found) -> list[Support | None]:
    """For each node, the support of the internal branch above it."""
    dataset, replicates = run.dataset, found.replicates
    counts = _core.split_counts(dataset.workers, found.shape, replicates) if replicates else []
    branches = _core.branch_counts(dataset.workers, run.criterion.problem, found.shape)
    return [
        Support(
            branch.concordant,
            branch.conflicting,
            branch.unresolved,
            None if branch.margin is None else dataset.number(float(f"{branch.margin:.12g}")),
            100 * counts[node] / len(replicates) if replicates else None,
        )
        if node and not found.shape.is_leaf(node)
        else None
        for node, branch in enumerate(branches)
    ]


def without_margin(supports: list[Support | None]) -> set[int]:
    """The branches that the score does not choose."""
    return {n for n, s in enumerate(supports) if s and s.margin is not None and s.margin <= 0}
