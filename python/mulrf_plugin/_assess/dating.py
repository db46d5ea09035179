"""The ages of the rooted tree's nodes, and the doubts that they raise about the calibrations."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import permutations
from math import inf
from statistics import median

from .. import _core
from .._errors import counted, some_of, warn
from .._read.dataset import Dataset
from .._read.other_inputs.calibration_files import Calibration
from .._read.other_inputs.calibrations import refuse_contradiction
from .._trees.shape import count_below, subtree_ends
from .ages import Ages, Bounds, NodeAge
from .final_tree import FinalTree
from .rooting import SURE_ROOT

# A clade is far larger than another if it has this many times the species.
_FAR_LARGER = 3


class _Clades:
    def __init__(self, shape: _core.Shape) -> None:
        self._parents, self.labels = shape.parents, shape.labels
        self.ends, self.sizes = subtree_ends(self._parents), count_below(shape)
        self._leaves = {label: node for node, label in enumerate(self.labels) if label >= 0}

    def in_order(self, species: set[int]) -> list[int]:
        return sorted(map(self._leaves.__getitem__, species))

    def ancestor(self, leaves: list[int]) -> int:
        """Of leaves that are in order."""
        node = leaves[0]
        while self.ends[node] <= leaves[-1]:
            node = self._parents[node]
        return node


def _genus(name: str) -> str | None:
    found = re.match(r"([A-Z][a-z]+)[_ ][a-z]", name)
    return found[1] if found else None


def _warn_if_too_wide(
    calibration: Calibration, leaves: list[int], clades: _Clades, names: list[str]
) -> None:
    """Two far species are the usual way to name a large clade. One stray among near ones is not."""
    node = clades.ancestor(leaves)
    size = clades.sizes[node]
    span = f"{calibration.where} spans {counted(size, 'species', 'species')}"
    for stray, rest in ((leaves[0], leaves[1:]), (leaves[-1], leaves[:-1])):
        if rest[1:] and _FAR_LARGER * (smaller := clades.sizes[clades.ancestor(rest)]) <= size:
            warn(
                f"{span}, but without {names[clades.labels[stray]]!r} only {smaller:,}; check that it belongs"
            )
            return
    genera = {_genus(names[clades.labels[leaf]]) for leaf in leaves}
    below = (names[label] for label in clades.labels[node : clades.ends[node]] if label >= 0)
    if (
        len(genera) == 1
        and None not in genera
        and _FAR_LARGER * sum(_genus(name) in genera for name in below) <= size
    ):
        warn(
            f"{span}, most of them of other genera than {some_of(calibration.species, 3)}; "
            "check the tree there"
        )


def _coalescence_time(measures: _core.Measures) -> float:
    """In the lengths' unit, as the discordance shows it."""
    units = (
        (edge.length, edge.quartets and edge.quartets.coalescent_length) for edge in measures.edges
    )
    times = [length / coalescent for length, coalescent in units if length and coalescent]
    return median(times) if times else 0


def _rounded(age: float) -> float:
    return float(f"{age:.9g}")


def date_tree(
    dataset: Dataset,
    tree: FinalTree,
    measures: _core.Measures,
    lengths: list[float | None],
    calibrations: Mapping[Calibration, set[int]],
) -> Ages:
    """Raises InputError for calibrations that contradict each other on this tree."""
    clades = _Clades(tree.shape)
    leaves = {
        calibration: clades.in_order(species) for calibration, species in calibrations.items()
    }
    nodes = {calibration: clades.ancestor(leaves[calibration]) for calibration in calibrations}
    for calibration in calibrations:
        _warn_if_too_wide(calibration, leaves[calibration], clades, dataset.names)
    for inner, outer in permutations(calibrations, 2):
        if nodes[outer] <= nodes[inner] < clades.ends[nodes[outer]]:
            remedy = "change one of the two, or check the tree and its root"
            refuse_contradiction(inner, outer, nodes[inner] == nodes[outer], remedy)
    placed = [
        (node, calibration.least, calibration.greatest) for calibration, node in nodes.items()
    ]
    found = _core.date(dataset.workers, tree.shape, lengths, _coalescence_time(measures), placed)
    for at, age in found.disagreeing:
        calibration = list(calibrations)[at]
        warn(
            f"{calibration.where} disagrees with the other calibrations, which put that node at about "
            f"{age:.3g}; check its ages, and that it was meant for a clade of "
            f"{clades.sizes[nodes[calibration]]:,} species"
        )
    if tree.root and tree.root.support is not None and tree.root.support < SURE_ROOT:
        warn(
            "the ages depend on the root, which is unsure, and their intervals do not allow for that"
        )
    bounds = [Bounds(n, least or None, None if most == inf else most) for n, least, most in placed]
    return Ages([NodeAge(*map(_rounded, ages)) for ages in found.ages], bounds)
