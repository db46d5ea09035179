"""A tree's branches by the species that they divide, so that two trees can be compared."""

from __future__ import annotations

import math
from collections.abc import Set
from statistics import mean
from typing import NamedTuple

import mulrf_plugin

Side = frozenset[str]


class Edge(NamedTuple):
    length: float | None
    label: float | None


def species_of(newick: str) -> Side:
    return frozenset(mulrf_plugin.read_trees(newick).taxon_namespace.labels())


def edges(newick: str, species: Set[str]) -> dict[Side, Edge]:
    """The unrooted tree on `species`, each edge under its side without the first of them."""
    (tree,), first = mulrf_plugin.read_trees(newick), min(species)
    below: dict[object, Side] = {}
    found: dict[Side, Edge] = {}
    for node in tree.postorder_node_iter():
        at_node = {node.taxon.label} & species if node.taxon else ()
        side = below[node] = frozenset(at_node).union(*map(below.pop, node.child_nodes()))
        if side := frozenset(species - side) if first in side else side:
            length, label = node.edge.length, float(node.label) if node.label else None
            if other := found.get(side):
                length = (length or 0) + (other.length or 0)
                label = other.label if label is None else label
            found[side] = Edge(length, label)
    return found


def internal_edges(newick: str, species: Set[str]) -> dict[Side, Edge]:
    every = edges(newick, species).items()
    return {side: edge for side, edge in every if 1 < len(side) < len(species) - 1}


def missed_branches(found: str, truth: str) -> float:
    """The true branches that `found` lacks, in percent of those of a binary tree on its species."""
    species = species_of(found)
    missed = internal_edges(truth, species).keys() - internal_edges(found, species).keys()
    return 100 * len(missed) / (len(species) - 3)


def root_sides(newick: str) -> list[Side]:
    (tree,) = mulrf_plugin.read_trees(newick)
    children = tree.seed_node.child_nodes()
    return [frozenset(leaf.taxon.label for leaf in child.leaf_iter()) for child in children]


def length_error(found: str, truth: str) -> float:
    """The mean |log10(estimate ÷ truth)| over the branches of both, with lengths of at least 1e-6."""
    species = species_of(found) & species_of(truth)
    ours, theirs = edges(found, species), edges(truth, species)
    pairs = (
        [max(tree[side].length or 0, 1e-6) for tree in (ours, theirs)]
        for side in ours.keys() & theirs
    )
    return mean(abs(math.log10(estimate / true)) for estimate, true in pairs)


def posteriors(found: str, truth: str) -> list[tuple[float, bool]]:
    """Each internal branch's label, and whether the branch is true."""
    species = species_of(found)
    true = internal_edges(truth, species)
    return [
        (edge.label or 0, side in true) for side, edge in internal_edges(found, species).items()
    ]
