"""The species tree as it is reported."""

import re
from collections.abc import Mapping, Sequence
from itertools import count
from typing import NamedTuple

from .._core import Shape
from .._errors import quoted, some_of
from .._trees.shape import leaves_of, smaller_side, subtree_ends


def name_nodes(
    species: Sequence[str], labels: Sequence[int], groups: Mapping[int, str] | None = None
) -> list[str]:
    """A tip goes by its species, and a group's node by the group. The others are N0, N1 and so on, with
    more Ns if one of those is so named."""
    prefix, numbers, taken = "N", count(), set(species)
    while any(re.fullmatch(rf"{prefix}\d+", name) for name in (*species, *(groups or {}).values())):
        prefix += "N"
    names = [species[label] if label >= 0 else f"{prefix}{next(numbers)}" for label in labels]
    for node, group in (groups or {}).items():
        names[node] = names[node] if group in taken else group
    return names


class SpeciesTree(NamedTuple):
    """Its lists, but for `species`, run over the nodes in preorder."""

    species: list[str]
    parents: list[int]
    labels: list[int]
    """The number of a tip's species, and -1 at the other nodes."""
    node_names: list[str]
    rooted: bool
    labelled_with: str
    """An attribute of a branch, or "none"."""
    lengths: list[float | None] | None
    """Of the edge above each node, so a root's branch is in two parts."""
    wants_lengths: bool
    groups: dict[str, tuple[str, ...]] | None = None
    """The species of each of the user's groups that is a clade."""

    def group_of(self, species: tuple[str, ...]) -> str | None:
        return next((name for name, group in (self.groups or {}).items() if group == species), None)

    def called(self, species: tuple[str, ...], most: int = 3) -> str:
        """A clade in a sentence."""
        return quoted(group) if (group := self.group_of(species)) else some_of(species, most)

    @property
    def shape(self) -> Shape:
        return Shape(self.parents, self.labels)

    def branch_nodes(self) -> list[int]:
        """One node below each internal branch. Both children of a root lie on one."""
        inner = [node for node, label in enumerate(self.labels) if label < 0 and node]
        if not self.rooted:
            return inner
        first, second = self.edges_of(1)
        left_out = (second,) if self.labels[second] < 0 else (first, second)
        return [node for node in inner if node not in left_out]

    def clade(self, node: int, ends: Sequence[int] | None = None) -> tuple[str, ...]:
        """The species below a node, in order."""
        below = self.labels[node : (ends or subtree_ends(self.parents))[node]]
        return tuple(map(self.species.__getitem__, sorted(leaves_of(below))))

    def leads_to(self, node: int) -> tuple[str, ...]:
        """The species that name the branch above a node: its clade, or without a root its smaller side."""
        if self.rooted:
            return self.clade(node)
        return tuple(self.species[species] for species in smaller_side(self.shape, node))

    def edges_of(self, node: int) -> list[int]:
        """The nodes below the edges of one branch: two at a root, and else one."""
        at_root = self.rooted and self.parents[node] == 0
        return [1, self.parents.index(0, 2)] if at_root else [node]

    def length(self, node: int) -> float | None:
        """Of the whole branch on which the edge above `node` lies."""
        if not self.lengths or self.lengths[node] is None:
            return None
        return float(f"{sum(self.lengths[edge] or 0 for edge in self.edges_of(node)):.6g}")
