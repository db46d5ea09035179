"""A tree given on its own: a species tree, a start tree, a constraint, or one to compare."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Set

from ... import _core
from ..._core import Shape
from ..._errors import InputError, some_of
from ..._spelling import option
from ..._trees.flat import FlatTree
from ..._trees.libraries import can_build
from ..._trees.names import name_key, near_matches
from ..._trees.shape import subtree_ends
from ..sources.walk import AS_WRITTEN, read_source


def species_numbers(
    names: list[str], index: Mapping[str, int], where: str, can_exclude: bool = False
) -> list[int]:
    if unknown := [name for name in names if name_key(name) not in index]:
        other_way = f", or drop them with {option('exclude')}" if can_exclude else ""
        raise InputError(
            f"{where} names species that are in no gene tree: {some_of(unknown)}"
            f"{near_matches(unknown, index)}; correct or remove them{other_way}"
        )
    return [index[name_key(name)] for name in names]


class SingleTree:
    def __init__(self, source: object, role: str, workers: _core.Workers) -> None:
        collection = read_source(source, workers, AS_WRITTEN)
        try:
            collection.raise_errors()
        except InputError as error:
            raise InputError(f"{role}: {error}") from None
        self.where = f"{role} ({collection.locations[0].source})"
        if len(collection.flat_trees) > 1:
            raise InputError(f"{self.where} holds {len(collection.flat_trees):,} trees; give one")
        self._take(collection.flat_trees[0])
        self.target, self.paths = collection.target, collection.paths
        self.is_object = any(map(can_build, collection.libraries))

    def _take(self, flat: FlatTree) -> None:
        self._flat = flat
        self._leaves = [node for node in range(len(flat.parents)) if flat.is_leaf(node)]
        self.names = [flat.names[node] or "" for node in self._leaves]
        self.keys = [name_key(name) for name in self.names]

    def drop(self, keys: Set[str]) -> SingleTree:
        """Prunes these species. A root on one of them moves to where the others part."""
        if keys.isdisjoint(self.keys):
            return self
        parents, kept = self._flat.parents, {0}
        for node in (
            node for node, key in zip(self._leaves, self.keys, strict=True) if key not in keys
        ):
            while node not in kept:
                kept.add(node)
                node = parents[node]
        if len(kept) == 1:
            raise InputError(f"{self.where} has only excluded species; leave it out, or keep some")
        number = {old: new for new, old in enumerate(sorted(kept))}
        names = [self._flat.names[old] for old in number]
        was_rooted = self.root_side() is not None
        self._take(
            FlatTree([number.get(parents[old], -1) for old in number], names, rooted=was_rooted)
        )
        return self

    def single_copy(self) -> SingleTree:
        if repeated := [key for key, count in Counter(self.keys).items() if count > 1]:
            raise InputError(
                f"{self.where} has species more than once: {some_of(repeated)}; keep one leaf of each"
            )
        return self

    def as_written(self, index: Mapping[str, int]) -> Shape:
        """With leaves numbered by `index`. Those that it lacks have no number."""
        labels = [-1] * len(self._flat.parents)
        for key, node in zip(self.keys, self._leaves, strict=True):
            labels[node] = index.get(key, -1)
        return Shape(self._flat.parents, labels)

    def shape(self, index: Mapping[str, int]) -> Shape:
        """Unrooted, and without the leaves that `index` lacks."""
        return self.as_written(index).restricted(list(range(max(index.values(), default=0) + 1)))

    def support(self, node: int) -> float | None:
        return self._flat.supports[node] if self._flat.supports else None

    def root_side(self) -> list[str] | None:
        """The keys on one side of the root, if the tree is rooted on a branch."""
        parents, ends = self._flat.parents, subtree_ends(self._flat.parents)
        top = next((node for node in range(len(parents) - 1) if ends[node + 1] < ends[node]), None)
        if top is None or self._flat.rooted is False or parents.count(top) != 2:
            return None
        return [k for k, node in zip(self.keys, self._leaves, strict=True) if node < ends[top + 1]]
