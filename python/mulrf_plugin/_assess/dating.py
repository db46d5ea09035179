"""The ages of the rooted tree's nodes, and the doubts that they raise (`docs/method.md#7-ages`)."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from math import inf
from statistics import median

from .. import _core
from .._errors import InputError, counted, listed, some_of, warn
from .._read.calibrations.calibration import Calibration
from .._read.calibrations.checks import refuse_contradiction
from .._read.dataset import Dataset
from .._trees.shape import count_below, subtree_ends
from .ages import Ages, Bounds, NodeAge
from .final_tree import FinalTree
from .rooting import SURE_ROOT

# A clade is far larger than another if it has this many times the species.
_FAR_LARGER = 3
_MOST_SINGLE_WARNINGS = 3

Placed = list[tuple[int, Calibration]]


class _Clades:
    def __init__(self, shape: _core.Shape, names: list[str]) -> None:
        self.parents, self.ends, self.sizes = (
            shape.parents,
            subtree_ends(shape.parents),
            count_below(shape),
        )
        self.tips = [names[label] if label >= 0 else "" for label in shape.labels]
        self._leaves = {name: node for node, name in enumerate(self.tips)}

    def in_order(self, species: Iterable[str]) -> list[int]:
        return sorted(map(self._leaves.__getitem__, species))

    def ancestor(self, leaves: list[int]) -> int:
        """Of leaves that are in order."""
        node = leaves[0]
        while self.ends[node] <= leaves[-1]:
            node = self.parents[node]
        return node

    def species_below(self, node: int) -> list[str]:
        return list(filter(None, self.tips[node : self.ends[node]]))


def _genus(name: str) -> str | None:
    found = re.match(r"([A-Z][a-z]+)[_ ][a-z]", name)
    return found[1] if found else None


def _warn_if_too_wide(row: Calibration, leaves: list[int], clades: _Clades) -> None:
    """Two far species are the usual way to name a large clade. One stray among near ones is not."""
    node = clades.ancestor(leaves)
    size = clades.sizes[node]
    span = f"{row.where} spans {counted(size, 'species', 'species')}"
    for stray, rest in ((leaves[0], leaves[1:]), (leaves[-1], leaves[:-1])):
        if rest[1:] and _FAR_LARGER * (smaller := clades.sizes[clades.ancestor(rest)]) <= size:
            warn(
                f"{span}, but without {clades.tips[stray]!r} only {smaller:,}; check that it belongs"
            )
            return
    genera = set(map(_genus, row.species))
    if (
        len(genera) == 1
        and None not in genera
        and _FAR_LARGER * sum(_genus(name) in genera for name in clades.species_below(node)) <= size
    ):
        warn(
            f"{span}, most of them of other genera than {some_of(row.species, 3)}; check the tree there"
        )


def _placed(calibrations: Sequence[Calibration], clades: _Clades) -> Placed:
    placed, unshared = [], []
    for row in calibrations:
        leaves = clades.in_order(row.species)
        node = clades.ancestor(leaves)
        if not row.among:
            _warn_if_too_wide(row, leaves, clades)
        elif len(row.among.intersection(clades.species_below(node))) > len(leaves):
            unshared.append(row.where)
            continue
        if row.is_stem and node == 0:
            raise InputError(
                f"{row.where} is on the stem of the whole tree, which has no node; add an outgroup, or "
                "leave that calibration out"
            )
        placed.append((clades.parents[node] if row.is_stem else node, row))
    if unshared:
        warn(
            f"this tree lacks {counted(len(unshared), 'clade')} of the dated tree, whose ages were left "
            f"out: {listed(unshared)}"
        )
    return placed


def _refuse_contradictions(placed: Placed, parents: list[int]) -> None:
    remedy = "change one of the two, or check the tree and its root"
    tightest: dict[int, tuple[int, Calibration]] = {}
    for node, row in sorted(placed, key=lambda pair: -pair[1].greatest):
        tightest[node] = (node, row)
    for node, parent in enumerate(parents):
        if (
            parent in tightest
            and tightest[parent][1].greatest <= tightest.get(node, tightest[parent])[1].greatest
        ):
            tightest[node] = tightest[parent]
    for node, row in placed:
        if node in tightest:
            refuse_contradiction(row, tightest[node][1], tightest[node][0] == node, remedy)


def _warn_of_disagreement(
    disagreeing: list[tuple[int, float]], placed: Placed, clades: _Clades
) -> None:
    if len(disagreeing) > _MOST_SINGLE_WARNINGS:
        named = [f"{placed[at][1].where} (about {age:.3g})" for at, age in disagreeing]
        warn(
            f"{len(named)} calibrations disagree with the ages that the others give their nodes: "
            f"{listed(named, 10)}. Check them; if they are right, the rates differ greatly between clades"
        )
        return
    for at, age in disagreeing:
        node, row = placed[at]
        warn(
            f"{row.where} disagrees with the other calibrations, which put that node at about {age:.3g}; "
            f"check its ages, and that it was meant for a clade of {clades.sizes[node]:,} species"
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


def _bounds(node: int, row: Calibration) -> Bounds:
    greatest = None if row.greatest == inf else row.greatest
    return Bounds(node, row.least or None, greatest, row.where, row.name, row.is_stem, row.mark)


def date_tree(
    dataset: Dataset,
    tree: FinalTree,
    measures: _core.Measures,
    lengths: list[float | None],
    calibrations: Sequence[Calibration],
) -> Ages:
    """Raises InputError for calibrations that contradict each other on this tree."""
    clades = _Clades(tree.shape, dataset.names)
    placed = _placed(calibrations, clades)
    _refuse_contradictions(placed, clades.parents)
    bounds = [(node, row.least, row.greatest) for node, row in placed]
    found = _core.date(dataset.workers, tree.shape, lengths, _coalescence_time(measures), bounds)
    _warn_of_disagreement(found.disagreeing, placed, clades)
    if tree.root and tree.root.support is not None and tree.root.support < SURE_ROOT:
        warn(
            "the ages depend on the root, which is unsure, and their intervals do not allow for that"
        )
    by_node = [NodeAge(*map(_rounded, ages)) for ages in found.ages]
    return Ages(by_node, [_bounds(*pair) for pair in placed])
