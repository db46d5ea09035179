"""The flow of one run: read, prepare, search, root, assess."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

from .. import _core
from .._assess.assessment import assess
from .._assess.rooting import Root, proposed_root
from .._errors import InputError, noting_warnings
from .._options import ASTRAL_PRO_ONLY, SEARCH_ONLY, Options
from .._present.result import Result
from .._read.dataset import Dataset, start_workers
from .._read.other_inputs.outgroup import outgroup_species
from .._read.other_inputs.single_trees import SingleTree
from .._reduce.prepared import Prepared, prepare
from .._search.find import Found, search
from .._search.jobs import connected

SpeciesCheck = Callable[[int], None] | None
"""Told the number of species before the search, so that it can refuse them."""


def infer_tree(gene_trees: object, options: Options, check: SpeciesCheck = None) -> Result:
    workers = start_workers(options)
    with noting_warnings() as noted, connected(options) as executor:
        run = _prepare(Dataset.load(gene_trees, options, workers), None, options, check)
        found = search(run, executor, None)
        try:
            root = proposed_root(run, found.shape, None)
        except InputError as fault:
            # The search may have been long, so its tree is handed over unrooted.
            fault.result = _result(run, found, None, noted, fault=str(fault))
            raise
        return _result(run, found, root, noted)


def assess_tree(
    species_tree: object, gene_trees: object, options: Options, check: SpeciesCheck = None
) -> Result:
    workers = start_workers(options)
    with noting_warnings() as noted, connected(options) as executor:
        given = SingleTree(species_tree, "the species tree", workers).single_copy()
        run = _prepare(Dataset.load(gene_trees, options, workers, given), given, options, check)
        shape = given.shape(run.dataset.index)
        root = proposed_root(run, shape, given)
        return _result(run, search(run, executor, shape), root, noted, is_given=True)


def _prepare(
    dataset: Dataset, given: SingleTree | None, options: Options, check: SpeciesCheck
) -> Prepared:
    _check_size(len(dataset.names), options, check)
    outgroup = outgroup_species(options, dataset.species)
    if options.duplications and not (options.root or outgroup or (given and given.root_side())):
        options = options._replace(root="auto")
    return prepare(dataset, options, outgroup)


def _result(
    run: Prepared,
    found: Found,
    root: Root | None,
    warnings: list[str],
    is_given: bool = False,
    fault: str | None = None,
) -> Result:
    record, genes, evidence, orthologs, rooted_genes = assess(
        run, found, root, _settings(run, is_given)
    )
    record = record._replace(warnings=[*warnings, *filter(None, [fault])])
    inputs = list(map(os.path.abspath, run.dataset.paths))
    return Result(record, genes.rows, run.dataset.target, inputs, evidence, orthologs, rooted_genes)


def _check_size(n_species: int, options: Options, check: SpeciesCheck) -> None:
    if check:
        check(n_species)
    if options.effort == "exact" and n_species > _core.MAX_EXACT_SPECIES:
        raise InputError(
            f"effort 'exact' takes at most {_core.MAX_EXACT_SPECIES} species, and there are "
            f"{n_species:,}; use 'thorough'"
        )


def _settings(run: Prepared, is_given: bool) -> dict[str, Any]:
    """Names that came in a set, an array or an iterator are listed as they were understood."""
    dataset, options, outgroup = run.dataset, run.options, run.outgroup
    named = {
        "exclude": sorted(dataset.excluded),
        "outgroup": sorted(dataset.names[s] for s in outgroup or ()),
    }
    left_out = (*ASTRAL_PRO_ONLY, *(SEARCH_ONLY if is_given else ()))
    settings = options.settings(name for name in Options._fields if name not in left_out)
    odd = (
        name for name in named if not isinstance(getattr(options, name), str | list | tuple | None)
    )
    return settings | {name: named[name] for name in odd}
