"""The start tree and the constraints. They are read first, so that their faults are told at once."""

from __future__ import annotations

from .. import _core
from .._core import Shape
from .._read.dataset import Dataset, paths_among
from .._read.other_inputs.constraints import Constraints, refuse_contradiction
from .._read.other_inputs.single_trees import SingleTree, species_numbers


class Guides:
    def __init__(self, start: object, constraints: object, workers: _core.Workers) -> None:
        self._paths = paths_among([start, constraints])
        self._start = (
            None if start is None else SingleTree(start, "the start tree", workers).single_copy()
        )
        self._constraints = None if constraints is None else Constraints(constraints, workers)
        self.keys = [
            key for guide in (self._start, self._constraints) if guide for key in guide.keys
        ]

    def shapes(self, dataset: Dataset) -> tuple[Shape | None, Shape | None]:
        """Of the start tree and of the constraints, on the data set's species."""
        dataset.paths += self._paths
        start, tree = None, self._start
        if tree:
            tree.drop(dataset.excluded)
            species_numbers(tree.names, dataset.index, tree.where, can_exclude=True)
            start = tree.shape(dataset.index)
        constraint = self._constraints.shape(dataset.species) if self._constraints else None
        if tree and start and constraint:
            refuse_contradiction(constraint, start, dataset.names, tree.where, dataset.workers)
        return start, constraint
