"""The tree as it is reported: rooted and collapsed, if that was asked for."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from .._core import Shape
from .._plan import Collapsing
from .._read.other_inputs.constraints import displaying_branches
from .._search.find import Found
from .._trees.shape import contracted
from .quartets import SURE_POSTERIOR, Quartets
from .rooting import PlacedRoot

Value = TypeVar("Value")


class FinalTree(NamedTuple):
    shape: Shape
    root: PlacedRoot | None
    old_nodes: list[int]
    """For each node, its number in the tree as found. The root's branch comes twice."""
    n_collapsed: int

    def carried_over(self, values: Sequence[Value]) -> list[Value]:
        """From values for the nodes of the tree as found, those for the nodes here."""
        return [values[old] for old in self.old_nodes]


def branches_to_collapse(
    plan: Collapsing,
    found: Found,
    weak: set[int],
    quartets: list[Quartets | None],
    root: PlacedRoot | None,
) -> set[int]:
    """The `weak` branches that are not sure, and those of too low a posterior, as far as the run asks.

    The root's branch stays, and so do those that a constraint needs.
    """
    shape = found.shape
    posteriors = {node: votes.posterior for node, votes in enumerate(quartets) if votes}
    unsure = {node for node in weak if posteriors.get(node, 0) < SURE_POSTERIOR}
    dropped = unsure if plan.without_margin else set()
    if plan.below_posterior is not None:
        internal = (node for node in range(1, shape.n_nodes) if not shape.is_leaf(node))
        dropped |= {node for node in internal if posteriors.get(node, 0) < plan.below_posterior}
    dropped -= {root.node} if root else set()
    if dropped and found.constraint:
        for nodes in displaying_branches(found.constraint, found.shape):
            if dropped.issuperset(nodes):
                dropped.remove(nodes[0])
    return dropped


def root_and_collapse(shape: Shape, root: PlacedRoot | None, dropped: set[int]) -> FinalTree:
    old_nodes = list(range(shape.n_nodes))
    if root:
        rooted = shape.rerooted(root.node)
        shape, old_nodes = rooted.shape, rooted.old_nodes
    if dropped:
        shape, kept = contracted(shape, {n for n, old in enumerate(old_nodes) if old in dropped})
        old_nodes = [old_nodes[node] for node in kept]
    return FinalTree(shape, root, old_nodes, len(dropped))
