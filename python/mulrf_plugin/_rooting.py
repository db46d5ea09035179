"""Where the root goes: by an outgroup, or by fewest duplications and losses."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ._errors import InputError, counted, some_of, warn
from ._input.dataset import Dataset
from ._input.rules import as_name
from ._input.single_trees import species_numbers
from ._names import name_key
from ._options import Presenting
from ._shape import count_below, is_binary, leaves_of, node_dividing, subtree_ends
from ._validate import choice

if TYPE_CHECKING:
    from ._core import Shape


def outgroup_species(presenting: Presenting, dataset: Dataset) -> set[int] | None:
    """Checks the rooting options, which is done before any search."""
    outgroup = presenting.outgroup
    if presenting.root is not None:
        choice("root", presenting.root, ("dup-loss",))
        if outgroup is not None:
            raise InputError("outgroup and root each place the root; give only one")
    if outgroup is None:
        return None
    if isinstance(outgroup, str) and name_key(outgroup) not in dataset.index:
        outgroup = [name.strip() for name in outgroup.split(",") if name.strip()]
    elif isinstance(outgroup, str) or not isinstance(outgroup, Iterable):
        outgroup = [outgroup]
    names = [as_name(name) or "" for name in outgroup]
    species = set(species_numbers(names, dataset.index, "the outgroup"))
    if not 0 < len(species) < len(dataset.names):
        raise InputError("the outgroup must have at least one species, and leave at least one out")
    return species


def outgroup_node(shape: Shape, species: set[int], names: list[str]) -> int:
    node = node_dividing(shape, species)
    if node is not None:
        return node
    sizes, inside, ends = count_below(shape), count_below(shape, species), subtree_ends(shape[0])
    holding = [(sizes[n], n, True) for n in range(len(sizes)) if inside[n] == len(species)]
    holding += [(sizes[0] - sizes[n], n, False) for n in range(len(sizes)) if not inside[n]]
    _, node, below = min(holding)
    subtree = set(leaves_of(shape[1][node : ends[node]]))
    between = [name for s, name in enumerate(names) if (s in subtree) == below and s not in species]
    raise InputError(
        f"the outgroup {some_of([names[s] for s in sorted(species)])} is not a clade of the "
        f"species tree: the smallest clade with it also has {some_of(between)}. Root on one "
        "species, or force the clade with --constraints"
    )


def dup_loss_node(shape: Shape, dataset: Dataset) -> int:
    if not is_binary(shape):
        raise InputError(
            "rooting by duplications and losses needs a binary species tree; resolve it"
        )
    node, ties, exhaustive = dataset.families.best_root(dataset.workers, shape)
    if ties:
        warn(
            f"the duplications and losses do not decide the root: {counted(ties + 1, 'branch', 'branches')} "
            "do equally well; use an outgroup if you can"
        )
    if not exhaustive:
        warn("the data are too large to try every root, so it is the best found by a local search")
    return node
