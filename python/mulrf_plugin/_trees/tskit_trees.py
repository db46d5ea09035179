"""The trees along a tskit tree sequence. They are only read: results come back in DendroPy."""

from __future__ import annotations

from typing import Any

from .._errors import InputError, counted, warn
from .flat import FlatTree, Wanted, preorder


class Genealogies:
    """Watches the trees that are read, whether they come as a sequence or one by one."""

    def __init__(self) -> None:
        self._places: set[tuple[int, int]] = set()
        self._n_gaps = 0

    def takes(self, tree: Any) -> bool:
        if tree.index < 0:
            raise InputError(
                "these trees of tskit are empty, as list(ts.trees()) leaves them; give the tree "
                "sequence itself, or ts.aslist()"
            )
        self._n_gaps += not tree.num_edges
        if tree.num_edges:
            self._places.add((id(tree.tree_sequence), tree.index))
        return bool(tree.num_edges)

    def warn(self) -> None:
        if self._n_gaps:
            gaps = counted(self._n_gaps, "stretch", "stretches")
            warn(f"passed over {gaps} of the sequence with no genealogy")
        following = (
            (sequence, index + step) for sequence, index in self._places for step in (1, 2)
        )
        if not self._places.isdisjoint(following):
            warn(
                "neighbouring trees of a tree sequence share most of their branches, but each counts as an "
                "independent gene, so supports will be too high; for honest ones, give trees that lie far "
                "apart, such as [ts.at(x) for x in positions]"
            )


def _population_name(sequence: Any, population: int) -> str:
    metadata = sequence.population(population).metadata
    name = metadata.get("name") if isinstance(metadata, dict) else None
    return f"pop_{population}" if name is None else str(name)


def flatten(tree: Any, wanted: Wanted) -> FlatTree:
    """Samples are named as in tskit's Newick. If they are of several populations, those are the species."""
    # A sample with no parent and no child has no data in this stretch.
    roots = [root for root in tree.roots if tree.num_children(root)]
    if len(roots) != 1:
        raise ValueError(
            f"the genealogy has {len(roots)} roots, not one; let it coalesce, as by pyslim.recapitate"
        )

    def children(node: int) -> list[int]:
        """An ancestor that was sampled gets a leaf of its own, which goes by the negated number."""
        if node < 0:
            return []
        below = [child for child in tree.children(node) if tree.num_samples(child)]
        return [*below, ~node] if below and tree.is_sample(node) else below

    nodes, parents = preorder(roots[0], children)
    nodes, sequence = [max(node, ~node) for node in nodes], tree.tree_sequence
    flat = FlatTree(parents, [], name="{:.15g}-{:.15g}".format(*tree.interval), rooted=True)
    samples = [node if flat.is_leaf(at) else None for at, node in enumerate(nodes)]
    population_of, times = sequence.nodes_population, sequence.nodes_time
    populations = set(population_of[sequence.samples()].tolist())
    tags = None
    if len(populations) > 1 and min(populations) >= 0:
        species = {population: _population_name(sequence, population) for population in populations}
        tags = [None if node is None else species[population_of[node]] for node in samples]
    lengths = (
        times[nodes[up]] - times[node] for node, up in zip(nodes[1:], parents[1:], strict=True)
    )
    return flat._replace(
        names=[None if node is None else f"n{node}" for node in samples],
        tags=tags,
        lengths=[None, *map(float, lengths)],
    )
