"""Finding a branch by the species on one of its sides."""

from __future__ import annotations

from .._errors import InputError, some_of
from .._read.other_inputs.single_trees import species_numbers
from .._read.species_labels.label_to_species import given_names
from .._trees.names import name_key
from .._trees.shape import node_dividing
from .species_tree import SpeciesTree


def node_of_side(tree: SpeciesTree, side: object) -> int:
    """`side` may also be the name of the node below the branch."""
    index = {name_key(name): number for number, name in enumerate(tree.species)}
    if isinstance(side, str) and side in tree.node_names:
        side = tree.clade(tree.node_names.index(side))
    names = given_names(side, index)
    node = node_dividing(tree.shape, set(species_numbers(names, index, "the branch")))
    if node is None or tree.edges_of(node)[0] not in tree.branch_nodes():
        raise InputError(
            f"no internal branch sets {some_of(names)} apart from the other species; give one of the "
            "result's branches, or all the species on one of its sides"
        )
    return node
