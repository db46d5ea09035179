"""The outgroup: its species, and the branch that sets them apart."""

from __future__ import annotations

from ..._core import Shape
from ..._errors import InputError, some_of
from ..._options import Names
from ..._spelling import option
from ..._trees.names import name_key
from ..._trees.shape import count_below, leaves_of, subtree_ends
from ..species_labels.label_to_species import given_names
from ..species_labels.species_set import SpeciesSet
from .single_trees import species_numbers


def outgroup_species(outgroup: Names, known: SpeciesSet) -> set[int] | None:
    if outgroup is None:
        return None
    names = list(map(known.species_of, given_names(outgroup, known.numbers)))
    if both := [name for name in names if name_key(name) in known.excluded]:
        raise InputError(
            f"the outgroup has excluded species: {some_of(both)}; keep them, or choose another"
        )
    species = set(species_numbers(names, known.numbers, "the outgroup"))
    if not 0 < len(species) < len(known.names):
        raise InputError("the outgroup must have at least one species, and leave at least one out")
    return species


def refuse_split_outgroup(constraint: Shape, species: set[int], names: list[str]) -> None:
    """Refuses an outgroup that no tree within the constraints can have as a clade."""
    sizes, inside = count_below(constraint), count_below(constraint, species)
    for size, n_inside in zip(sizes, inside, strict=True):
        if 0 < n_inside < inside[0] and 0 < size - n_inside < sizes[0] - inside[0]:
            raise InputError(
                f"the outgroup {some_of([names[s] for s in sorted(species)])} is not a clade of any "
                "tree that the constraints allow; change one of the two"
            )


def why_no_clade(shape: Shape, species: set[int], names: list[str]) -> str:
    sizes, inside, ends = (
        count_below(shape),
        count_below(shape, species),
        subtree_ends(shape.parents),
    )
    holding = [(sizes[n], n, True) for n in range(len(sizes)) if inside[n] == len(species)]
    holding += [(sizes[0] - sizes[n], n, False) for n in range(len(sizes)) if not inside[n]]
    _, node, below = min(holding)
    subtree = set(leaves_of(shape.labels[node : ends[node]]))
    between = [name for s, name in enumerate(names) if (s in subtree) == below and s not in species]
    return (
        f"the outgroup {some_of([names[s] for s in sorted(species)])} is not a clade of the "
        f"species tree: the smallest clade with it also has {some_of(between)}. Root on one "
        f"species, or force the clade with {option('constraints')}"
    )
