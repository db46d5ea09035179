"""The flow of one run: read, reduce, search, assess, root."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from . import _core
from ._assess import assess
from ._criterion import choose_criterion
from ._errors import InputError
from ._input.dataset import Dataset, start_workers
from ._input.single_trees import SingleTree
from ._jobs import connected
from ._options import Counting, Presenting, Reading, Searching, pick
from ._result import Result
from ._rooting import dup_loss_node, outgroup_node, outgroup_species
from ._search import check_search_options, search
from ._shape import node_dividing


def _describe(value: object) -> object:
    """An option as JSON can hold it."""
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if value is None or isinstance(value, bool | int | float):
        return value
    if isinstance(value, list | tuple) and len(value) <= 1000:
        return [_describe(item) for item in value]
    if hasattr(value, "item") and getattr(value, "ndim", None) == 0:
        return value.item()
    return getattr(value, "pattern", f"<{type(value).__name__}>")


def run(
    gene_trees: object, species_tree: object, options: Mapping[str, Any], infer: bool
) -> Result:
    """Infers a species tree, or assesses `species_tree`."""
    reading, counting = pick(Reading, options), pick(Counting, options)
    searching, presenting = pick(Searching, options), pick(Presenting, options)
    check_search_options(searching)
    workers = start_workers(reading.threads)
    with connected(searching.executor, searching.scheduler) as executor:
        tree = (
            None if infer else SingleTree(species_tree, "the species tree", workers).single_copy()
        )
        dataset = Dataset.load(gene_trees, reading, workers, tree)
        if searching.effort == "exact" and len(dataset.names) > _core.MAX_EXACT_SPECIES:
            raise InputError(
                f"effort 'exact' takes at most {_core.MAX_EXACT_SPECIES} species, and there are "
                f"{len(dataset.names):,}; use 'thorough'"
            )
        outgroup = outgroup_species(presenting, dataset)
        criterion = choose_criterion(dataset, counting)
        given = tree.shape(dataset.index) if tree else None
        found = search(dataset, criterion, searching, outgroup, executor, given)

    root = None
    if len(dataset.names) > 2:
        if outgroup:
            root = outgroup_node(found.shape, outgroup, dataset.names)
        elif presenting.root:
            root = dup_loss_node(found.shape, dataset)
        elif tree and (side := tree.root_side()):
            root = node_dividing(found.shape, {dataset.index[key] for key in side})
    settings = {name: _describe(value) for name, value in options.items()}
    return assess(found, root, dataset, criterion, presenting.collapse, settings)
