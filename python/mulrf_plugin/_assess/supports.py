"""How many gene trees and bootstrap replicates have each branch."""

from .. import _core
from .._reduce.prepared import Prepared
from .._search.find import Found
from .record import Support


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
