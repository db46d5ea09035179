"""The tree as it is reported: rooted and collapsed, if that was asked for."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from .._core import Shape
from .._read.other_inputs.constraints import displaying_branches
from .._reduce.prepared import Prepared
from .._search.find import Found
from .._trees.shape import contracted
from .record import SURE_POSTERIOR, Quartets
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
    quartets: list[Quartets | None],
    root: Root | None,
) -> set[int]:
    """The `weak` branches that are not sure, and those of too low a posterior, as far as the run asks.

    The root's branch stays, and so do those that a constraint needs.
    """
    options, shape = run.options, found.shape
    posteriors = {node: own.posterior for node, own in enumerate(quartets) if own}
    dropped = set(weak) if options.collapse else set()
    if options.reports_quartets:
        dropped = {node for node in dropped if posteriors.get(node, 0) < SURE_POSTERIOR}
    if options.collapse_below is not None:
        internal = (node for node in range(1, shape.n_nodes) if not shape.is_leaf(node))
        dropped |= {node for node in internal if posteriors.get(node, 0) < options.collapse_below}
    dropped -= {root.node} if root else set()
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
