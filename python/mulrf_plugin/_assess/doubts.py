"""Warnings on numbers that the gene trees themselves put in doubt (`docs/method.md#5-lengths`)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import log

from .. import _core
from .._errors import counted, listed, some_of, warn
from .._read.dataset import Dataset
from .._read.other_inputs.constraints import displaying_branches
from .._search.find import Found
from .._spelling import option
from .._trees.shape import leaves_of, smaller_side, subtree_ends
from .quartets import SURE_POSTERIOR, Quartets
from .rooting import PlacedRoot

# A path is far from the gene trees' if it is this many times longer or shorter.
_FAR = 2
# An exponential's first decile, over the way from there to its median.
_DECILE_TO_START = log(10 / 9) / log(9 / 5)
# A family is named if it has this share of all the leaves.
_HUGE_SHARE = 0.1
# The search takes a smaller lead, in shares of the votes, for a tie.
_ROUNDING = 1e-5


def _verdict_changes(quartets: _core.Quartets) -> bool:
    """Whether the short-path votes leave the leading pairing no longer sure, or no longer likely."""
    lowered = quartets.posteriors[quartets.shares.index(max(quartets.shares))]
    return any(lowered < level <= lowered + quartets.attraction for level in (0.5, SURE_POSTERIOR))


def branch_name(shape: _core.Shape, root: PlacedRoot | None, names: list[str], node: int) -> str:
    """Of the tree as found: by the clade below it, or without a root by its smaller side."""
    side = smaller_side(shape, node)
    if root and root.node != node:
        end = subtree_ends(shape.parents)[node]
        below = set(leaves_of(shape.labels[node:end]))
        side = sorted(set(range(len(names))) - below if node < root.node < end else below)
    return "the branch to " + some_of([names[species] for species in side], 3)


def warn_of_circles(
    quartets: Sequence[Quartets | None], found: Found, name_branch: Callable[[int], str]
) -> None:
    """Of the branches that lose their own vote, though no constraint holds them."""
    lost = {
        node
        for node, votes in enumerate(quartets)
        if votes and max(votes.shares) > votes.shares[0] + _ROUNDING
    }
    if lost and found.constraint:
        lost.difference_update(*displaying_branches(found.constraint, found.shape))
    if lost and found.is_settled:
        named = list(map(name_branch, sorted(lost)))
        warn(
            f"the votes go in a circle at {counted(len(lost), 'branch', 'branches')}: {listed(named)}. "
            "Another pairing leads there, but taking it makes a neighbour lose, so treat that part of "
            f"the tree as unresolved ({option('collapse_below', 0.5)})"
        )


def warn_of_long_branches(
    edges: Sequence[_core.Measure], name_branch: Callable[[int], str]
) -> None:
    doubted = [
        name_branch(node)
        for node, edge in enumerate(edges)
        if edge.quartets and _verdict_changes(edge.quartets)
    ]
    if doubted:
        warn(
            f"long branches may be attracting at {counted(len(doubted), 'branch', 'branches')}, where "
            "quartets with short outer paths give less support, so the posterior was lowered: "
            f"{listed(doubted)}. Try it without the fastest species, or with a better sequence model"
        )


def warn_of_huge_families(dataset: Dataset) -> None:
    """Of those whose copies would outvote the other families, if each counted."""
    sizes = dataset.one_of_each.sizes(dataset.workers)
    counts = sizes.leaves
    if max(counts) <= (large := _HUGE_SHARE * sum(counts)):
        return
    least = max(large, _core.MOST_GENES_A_FAMILY * sorted(counts)[len(counts) // 2])
    named = [
        f"{dataset.locations[tree]} ({leaves:,} leaves)"
        for tree, (leaves, species) in enumerate(zip(counts, sizes.species, strict=True))
        if leaves > least and species > 2 and dataset.weights[tree] > 0
    ]
    if named:
        warn(
            f"{counted(len(named), 'family holds', 'families hold')} much of the data: "
            f"{listed(named)}. However many copies a family has, it counts as at most "
            f"{_core.MOST_GENES_A_FAMILY:g} genes in the votes; check that it is not a repeat or a transposon"
        )


def _is_far(pair: _core.NearPair) -> bool:
    """Genes are older than their species by an exponential time, and short genes often show no change."""
    species_path = pair.young_path - _DECILE_TO_START * (pair.gene_path - pair.young_path)
    return not species_path / _FAR <= pair.tree_path <= max(pair.gene_path * _FAR, pair.old_path)


def warn_of_far_paths(pairs: Sequence[_core.NearPair], names: list[str]) -> None:
    far = [pair for pair in pairs if pair.gene_path > 0 and _is_far(pair)]
    if not far:
        return
    named = [
        f"{' and '.join(repr(names[s]) for s in pair.species)} ({pair.tree_path:.2g} against "
        f"{pair.gene_path:.2g})"
        for pair in sorted(far, key=lambda pair: -pair.gene_path)
    ]
    warn(
        f"for {counted(len(far), 'pair')} of near species, the tree's path is far from the gene "
        f"trees' median: {listed(named)}. Lineage sorting does not explain that, so do not rely on "
        "these lengths; look for a hybrid or a faulty sample among those species"
    )
