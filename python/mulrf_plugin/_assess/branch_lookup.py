"""Finding a branch by the species on one of its sides."""

from __future__ import annotations

from .._errors import InputError, some_of
from .._read.other_inputs.single_trees import species_numbers
from .._read.species_labels.label_to_species import given_names
from .._trees.names import name_key
from .._trees.shape import node_dividing
from .record import Record


def node_of_side(record: Record, side: object) -> int:
    index = {name_key(name): number for number, name in enumerate(record.species)}
    names = given_names(side, index)
    node = node_dividing(record.shape, set(species_numbers(names, index, "the branch")))
    if node is None or not record.supports[node]:
        raise InputError(
            f"no internal branch sets {some_of(names)} apart from the other species; give one of the "
            "result's branches, or all the species on one of its sides"
        )
    return node
