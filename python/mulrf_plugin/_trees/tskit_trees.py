"""The trees along a tskit tree sequence. They are only read: results come back in DendroPy."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .._errors import counted, warn
from .flat import FlatTree, Wanted, preorder


def trees_of(sequence: Any) -> Iterator[Any]:
    """Each is valid only until the next is asked for."""
    n_gaps = 0
    for tree in sequence.trees():
        n_gaps += not tree.num_edges
        if tree.num_edges:
            yield tree
    if n_gaps:
        warn(
            f"passed over {counted(n_gaps, 'stretch', 'stretches')} of the sequence with no genealogy"
        )
    if sequence.num_trees - n_gaps > 1:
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
