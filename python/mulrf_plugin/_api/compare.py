"""The Robinson-Foulds distance between two trees."""

from __future__ import annotations

from collections import Counter

from .. import _core
from .._errors import InputError, counted, some_of, warn
from .._read.other_inputs.single_trees import SingleTree
from .._trees.kinds import Tree
from .._trees.shape import internal_edges
from .._validate import truth_value


def read_pair(a: object, b: object) -> list[SingleTree]:
    workers = _core.Workers(1)
    return [SingleTree(a, "the first tree", workers), SingleTree(b, "the second tree", workers)]


def compare(trees: list[SingleTree]) -> tuple[int, float]:
    """The distance, plain and normalised."""
    workers = _core.Workers(1)
    copies = [Counter(tree.keys) for tree in trees]
    shared = sorted(copies[0].keys() & copies[1].keys())
    if not shared:
        raise InputError(f"{trees[0].where} and {trees[1].where} share no label; check their names")
    if len(shared) > _core.MAX_SPECIES:
        raise InputError(
            f"the trees share {len(shared):,} labels; the limit is {_core.MAX_SPECIES:,}"
        )
    if lone := sorted(copies[0].keys() ^ copies[1].keys()):
        warn(f"left out {counted(len(lone), 'label')} that only one tree has: {some_of(lone)}")
    index = {key: number for number, key in enumerate(shared)}
    shapes = [tree.shape(index) for tree in trees]

    for single, other in ((0, 1), (1, 0)):
        if all(copies[single][key] == 1 for key in shared):
            problem = _core.Families.of_shape(shapes[other], len(shared)).reduce(workers)
            distances = _core.distances(workers, problem, shapes[single])
            (value,), (edges,) = distances.values, distances.greatest
            return int(value), value / (edges or 1)
    if uneven := [key for key in shared if copies[0][key] != copies[1][key]]:
        raise InputError(
            "two multi-labelled trees have a distance only if each label occurs equally often in "
            f"both, which fails for {some_of(uneven)}; compare each with a species tree instead"
        )
    distance = _core.mul_tree_distance(workers, *shapes)
    if distance is None:
        raise InputError(
            "the distance between two multi-labelled trees is NP-hard, and these need more than the "
            f"limit of {_core.MAX_COMPARISON_WORK:,} steps; compare smaller trees, or each with a "
            "species tree"
        )
    return distance, distance / (sum(map(internal_edges, shapes)) or 1)


def rf_distance(a: Tree, b: Tree, *, normalize: bool = False) -> float:
    """The unrooted Robinson-Foulds distance between two trees, on the labels that they share.

    If one tree repeats labels, this is its MulRF distance to the other. If both do, it is the
    least distance over all ways to pair their leaves, and hard cases are refused.
    `normalize` divides by the number of internal edges in both trees, giving 0 to 1.
    """
    distance, normalized = compare(read_pair(a, b))
    return normalized if truth_value("normalize", normalize) else distance
