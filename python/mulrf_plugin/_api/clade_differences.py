"""The clades on which two trees differ."""

from collections.abc import Iterator
from typing import NamedTuple

from .._core import Shape
from .._read.other_inputs.single_trees import SingleTree
from .._trees.kinds import Tree
from .._trees.shape import smaller_side, subtree_ends
from .._trees.splits import Splits, conflict
from .compare import read_pair


class DifferingClade(NamedTuple):
    """A branch that only one of two trees has.

    Attributes:
        tree: 1 for the first tree, and 2 for the second.
        species: Those on the smaller side of the branch, among the species that both trees have.
        support: Its support in that tree, if it has one.
        contradicted: Whether the other tree has a branch against it, and not merely a polytomy.
        rival_support: The highest support of those branches.
    """

    tree: int
    species: tuple[str, ...]
    support: float | None
    contradicted: bool
    rival_support: float | None


def _highest(supports: list[float | None]) -> float | None:
    return max((support for support in supports if support is not None), default=None)


def differences(trees: list[SingleTree]) -> Iterator[DifferingClade]:
    """Of two single-copy trees, the best supported first within each."""
    names = dict(sorted(zip(trees[0].keys, trees[0].names, strict=True)))
    index = {key: number for number, key in enumerate(sorted(names.keys() & set(trees[1].keys)))}
    shared, splits = [names[key] for key in index], Splits(range(len(index)))
    shapes: list[Shape] = [tree.as_written(index) for tree in trees]
    nodes: list[dict[int, list[int]]] = [{}, {}]
    for shape, by_side in zip(shapes, nodes, strict=True):
        for node, side in splits.internal(shape).items():
            by_side.setdefault(side, []).append(node)
    lone = [
        {
            side: _highest(list(map(trees[at].support, nodes[at][side])))
            for side in nodes[at]
            if side not in nodes[1 - at]
        }
        for at in (0, 1)
    ]
    for at, shape in enumerate(shapes):
        ends, rows = subtree_ends(shape.parents), []
        for side, support in lone[at].items():
            rivals = [rival for other, rival in lone[1 - at].items() if conflict(side, other)]
            species = tuple(
                shared[number] for number in smaller_side(shape, nodes[at][side][0], ends)
            )
            rows.append(DifferingClade(at + 1, species, support, bool(rivals), _highest(rivals)))
        yield from sorted(
            rows, key=lambda row: (-(row.support or 0), len(row.species), row.species)
        )


def differing_clades(a: Tree, b: Tree) -> list[DifferingClade]:
    """The branches that only one of two species trees has, with their supports, on the shared species."""
    return list(differences([tree.single_copy() for tree in read_pair(a, b)]))
