"""The public functions on a species tree's SPR neighbourhood."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from .. import _core
from .._errors import InputError
from .._options import Excluded, Options, Species, Weights
from .._plan import plan_run
from .._read.dataset import Dataset, start_workers
from .._read.other_inputs.single_trees import SingleTree
from .._read.species_labels.exclusion import exclusion
from .._trees.flat import FlatTree
from .._trees.kinds import Tree, Trees
from .._trees.shape import is_binary


class Neighbor(NamedTuple):
    """A tree one SPR move away, and its score.

    Attributes:
        tree: In the input's library.
        score: The total MulRF distance; None without gene trees.
    """

    tree: Any
    score: float | None


class _Neighborhood:
    def __init__(self, species_tree: object, gene_trees: object, options: Options) -> None:
        plan = plan_run(options, "score")
        self.workers = start_workers(plan.machine)
        tree = SingleTree(species_tree, "the species tree", self.workers).single_copy()
        self.dataset = None
        if gene_trees is None:
            tree.drop(exclusion(plan.reading.labels.exclude or (), tree.names, ()).species)
            self.names, self.target = tree.names, tree.target
            self.shape = tree.shape({key: number for number, key in enumerate(tree.keys)})
        else:
            self.dataset = Dataset.load(gene_trees, plan.reading, self.workers, tree)
            self.names, self.target = self.dataset.names, self.dataset.target
            self.shape = tree.shape(self.dataset.index)
            self.score = self.dataset.score(self.shape)
        if not is_binary(self.shape):
            raise InputError(
                f"{tree.where} has polytomies, and SPR needs a binary tree; resolve them"
            )
        self.target = self.target.with_namespace_for(self.names)

    def neighbor(self, moves: _core.Neighbors, move: _core.ScoredMove) -> Neighbor:
        shape = moves.apply(move.prune, move.regraft)
        names = [self.names[label] if label >= 0 else None for label in shape.labels]
        tree = self.target.build(FlatTree(shape.parents, names, rooted=False))
        if not self.dataset:
            return Neighbor(tree, None)
        return Neighbor(
            tree, self.dataset.number(self.score - self.dataset.plain.distance_worth(move.gain))
        )


def spr_neighbors(
    species_tree: Tree,
    gene_trees: Trees | None = None,
    *,
    species: Species = None,
    partial_map: bool = False,
    drop_unassigned: bool = False,
    species_field: int | str | None = None,
    separator: str = "_",
    species_regex: str | None = None,
    species_tag: str | None = None,
    exclude: Excluded = None,
    weights: Weights = None,
    family_per_file: bool = False,
) -> Iterator[Neighbor]:
    """Lazily, each of a binary tree's 2(n - 3)(2n - 7) distinct SPR neighbours, with its score.

    Scores come from the paper's method. The options are those of `mulrf_supertree`.
    """
    options = Options(
        species=species,
        partial_map=partial_map,
        drop_unassigned=drop_unassigned,
        species_field=species_field,
        separator=separator,
        species_regex=species_regex,
        species_tag=species_tag,
        exclude=exclude,
        weights=weights,
        family_per_file=family_per_file,
    )
    around = _Neighborhood(species_tree, gene_trees, options)
    moves = _core.Neighbors(around.shape, around.dataset.plain if around.dataset else None)
    return (
        around.neighbor(moves, move)
        for prune in moves.prune_edges()
        for move in moves.regrafts(around.workers, prune)
    )


def best_spr_neighbor(
    species_tree: Tree,
    gene_trees: Trees,
    *,
    species: Species = None,
    partial_map: bool = False,
    drop_unassigned: bool = False,
    species_field: int | str | None = None,
    separator: str = "_",
    species_regex: str | None = None,
    species_tag: str | None = None,
    exclude: Excluded = None,
    weights: Weights = None,
    family_per_file: bool = False,
    threads: int | None = None,
) -> Neighbor:
    """The neighbour of least score, even if the tree itself scores less: the paper's SPR Search.

    The options are those of `mulrf_supertree`.
    """
    options = Options(
        species=species,
        partial_map=partial_map,
        drop_unassigned=drop_unassigned,
        species_field=species_field,
        separator=separator,
        species_regex=species_regex,
        species_tag=species_tag,
        exclude=exclude,
        weights=weights,
        family_per_file=family_per_file,
        threads=threads,
    )
    around = _Neighborhood(species_tree, gene_trees, options)
    if not around.dataset:
        raise InputError("best_spr_neighbor needs gene trees")
    moves = _core.Neighbors(around.shape, None)
    best = moves.best(around.workers, around.dataset.plain)
    if best is None:
        raise InputError("a tree of under four species has no SPR neighbour")
    return around.neighbor(moves, best)
