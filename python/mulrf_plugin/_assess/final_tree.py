"""The tree as it is reported: rooted and collapsed, if that was asked for."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from .. import _core
from .._core import Shape
from .._read.other_inputs.constraints import displaying_branches
from .._reduce.prepared import Prepared
from .._search.find import Found
from .._trees.shape import contracted
from .record import SURE_POSTERIOR
from .rooting import Root

Value = TypeVar("Value")


class FinalTree(NamedTuple):
    shape: Shape
    root: Root | None
    old_nodes: list[int]
    """For each node, its number in the tree as found. The root's branch comes twice."""
    n_collapsed: int

    def carried_over(self, values: Sequence[Value]) -> list[Value]:
        """From values for the nodes of the tree as found, those for the nodes here."""
        return [values[old] for old in self.old_nodes]


def branches_to_collapse(
    run: Prepared,
    found: Found,
    weak: set[int],
    measures: "_core.Measures | None",
    root: Root | None,
) -> set[int]:
    """The `weak` branches, except sure ones, the root's, and those that a constraint needs."""
    if not run.options.collapse:
        return set()
    dropped = weak - {root.node} if root else set(weak)
    if measures and run.options.reports_quartets:
        quartets = ((node, measures.edges[node].quartets) for node in weak)
        dropped -= {node for node, own in quartets if own and own.posteriors[0] >= SURE_POSTERIOR}
    if dropped and found.constraint:
        for nodes in displaying_branches(found.constraint, found.shape):
            if dropped.issuperset(nodes):
                dropped.remove(nodes[0])
    return dropped


def root_and_collapse(shape: Shape, root: Root | None, dropped: set[int]) -> FinalTree:
    old_nodes = list(range(shape.n_nodes))
    if root:
        rooted = shape.rerooted(root.node)
        shape, old_nodes = rooted.shape, rooted.old_nodes
    if dropped:
        shape, kept = contracted(shape, {n for n, old in enumerate(old_nodes) if old in dropped})
        old_nodes = [old_nodes[node] for node in kept]
    return FinalTree(shape, root, old_nodes, len(dropped))
