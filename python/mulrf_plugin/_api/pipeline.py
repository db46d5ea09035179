"""The flow of one run: read, reduce, search, assess, root."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from typing import Any

from .. import _core
from .._assess.assessment import assess
from .._assess.rooting import proposed_root
from .._errors import InputError, noting_warnings, some_of
from .._options import SEARCH_ONLY, Options
from .._present.result import Result
from .._read.dataset import Dataset, start_workers
from .._read.outgroup import outgroup_species
from .._read.single_trees import SingleTree
from .._reduce.criterion import advice_on_duplications, choose_criterion
from .._search.find import search
from .._search.jobs import connected

SpeciesCheck = Callable[[int], None] | None
"""Told the number of species before the search, so that it can refuse them."""


def infer_tree(gene_trees: object, options: Options, check: SpeciesCheck = None) -> Result:
    workers = start_workers(options)
    with noting_warnings() as noted, connected(options) as executor:
        return _run(
            Dataset.load(gene_trees, options, workers), None, options, executor, check, noted
        )


def assess_tree(
    species_tree: object, gene_trees: object, options: Options, check: SpeciesCheck = None
) -> Result:
    workers = start_workers(options)
    with noting_warnings() as noted, connected(options) as executor:
        tree = SingleTree(species_tree, "the species tree", workers).single_copy()
        return _run(
            Dataset.load(gene_trees, options, workers, tree), tree, options, executor, check, noted
        )


def _check_size(n_species: int, options: Options, check: SpeciesCheck) -> None:
    if check:
        check(n_species)
    if options.effort == "exact" and n_species > _core.MAX_EXACT_SPECIES:
        raise InputError(
            f"effort 'exact' takes at most {_core.MAX_EXACT_SPECIES} species, and there are "
            f"{n_species:,}; use 'thorough'"
        )


def _remarks_on_input(dataset: Dataset) -> Iterator[str]:
    if dataset.excluded:
        yield f"excluded: {some_of(sorted(dataset.excluded))}"
    if dataset.family_ends:
        yield f"the trees of each file count as one family: {len(dataset.family_ends):,} in all"


def _settings(
    dataset: Dataset, options: Options, outgroup: set[int] | None, is_given: bool
) -> dict[str, Any]:
    """Names that came in a set, an array or an iterator are listed as they were understood."""
    named = {
        "exclude": sorted(dataset.excluded),
        "outgroup": sorted(dataset.names[s] for s in outgroup or ()),
    }
    settings = options.settings(n for n in Options._fields if not (is_given and n in SEARCH_ONLY))
    odd = (
        name for name in named if not isinstance(getattr(options, name), str | list | tuple | None)
    )
    return settings | {name: named[name] for name in odd}


def _run(
    dataset: Dataset,
    given: SingleTree | None,
    options: Options,
    executor: Any,
    check: SpeciesCheck,
    noted: list[str],
) -> Result:
    _check_size(len(dataset.names), options, check)
    outgroup = outgroup_species(options, dataset)
    if options.duplications and not (options.root or outgroup or (given and given.root_side())):
        options = options._replace(root="auto")
    criterion = choose_criterion(dataset, options)
    pieces, remarks = None, [*_remarks_on_input(dataset), *advice_on_duplications(dataset, options)]
    if options.uses_quartets:
        from .._reduce.pieces import cut_into_pieces

        pieces, weighting = cut_into_pieces(dataset, criterion.min_support)
        remarks += [weighting] if options.refine or options.reports_quartets else []
    shape = given.shape(dataset.index) if given else None
    root = proposed_root(shape, dataset, options, outgroup, given) if shape else None
    found = search(dataset, criterion, pieces, options, outgroup, executor, shape)
    fault = None
    try:
        root = root if given else proposed_root(found.shape, dataset, options, outgroup, None)
    except InputError as error:
        fault = error
    settings = _settings(dataset, options, outgroup, given is not None)
    record, genes, inquiry, root = assess(
        found, root, dataset, criterion, pieces, options, settings
    )
    remarks += record.remarks
    groups = None
    if dataset.genes:
        from .._assess.orthologs import ortholog_groups

        groups, remark = ortholog_groups(
            dataset, dataset.genes, found.shape, root.node if root else None
        )
        remarks.append(remark)
    record = record._replace(remarks=remarks, warnings=[*noted, *([str(fault)] if fault else [])])
    inputs = list(map(os.path.abspath, dataset.paths))
    result = Result(record, genes.rows, dataset.target, inputs, inquiry, groups)
    if fault:
        fault.result = result
        raise fault
    return result
