"""The flow of one run: plan, read, prepare, search, root, assess."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from math import inf
from typing import TYPE_CHECKING

from .. import _core
from .._assess.assessment import assess
from .._assess.rooting import PlacedRoot, proposed_root
from .._errors import InputError, noting_warnings
from .._lasting import keep_if_asked
from .._options import Options
from .._plan import Plan, plan_run
from .._present.result import Result
from .._read.dataset import Dataset, paths_among, start_workers
from .._read.other_inputs.outgroup import outgroup_species
from .._read.other_inputs.single_trees import SingleTree
from .._reduce.prepared import Prepared, prepare
from .._search.find import Found, search
from .._search.guides import Guides
from .._search.jobs import connected
from .._spelling import option

if TYPE_CHECKING:
    from .._read.calibrations.calibration import Calibration
    from .._read.calibrations.sources import CalibrationSource

SpeciesCheck = Callable[[int], None] | None
"""Told the number of species before the search, so that it can refuse them."""


def infer_tree(gene_trees: object, options: Options, check: SpeciesCheck = None) -> Result:
    plan = plan_run(options, "infer")
    workers = start_workers(plan.machine)
    with noting_warnings() as noted, connected(plan.machine, plan.searching) as executor:
        guides = Guides(plan.searching.start, plan.searching.constraints, workers)
        calibrations = _calibrations(plan)
        named = [*guides.keys, *_named_in(calibrations)]
        dataset = Dataset.load(gene_trees, plan.reading, workers, guides=named)
        plan = plan.with_root_from_data() if plan.rooting.is_needed else plan
        run = _prepare(dataset, plan, calibrations, check)
        found = search(run, plan.searching, guides, executor, None)
        try:
            root = proposed_root(run, plan.rooting.method, found.shape, None)
        except InputError as fault:
            # The search may have been long, so its tree is handed over unrooted.
            fault.result = _result(run, plan, found, None, noted, fault=str(fault))
            raise
        return _result(run, plan, found, root, noted)


def assess_tree(
    species_tree: object, gene_trees: object, options: Options, check: SpeciesCheck = None
) -> Result:
    plan = plan_run(options, "assess")
    workers = start_workers(plan.machine)
    with noting_warnings() as noted, connected(plan.machine, plan.searching) as executor:
        given = SingleTree(species_tree, "the species tree", workers).single_copy()
        calibrations = _calibrations(plan)
        dataset = Dataset.load(gene_trees, plan.reading, workers, given, _named_in(calibrations))
        if plan.rooting.is_needed and not given.root_side():
            plan = plan.with_root_from_data()
        run, shape = _prepare(dataset, plan, calibrations, check), given.shape(dataset.index)
        root = proposed_root(run, plan.rooting.method, shape, given)
        found = search(run, plan.searching, Guides(None, None, workers), executor, shape)
        return _result(run, plan, found, root, noted)


def _calibrations(plan: Plan) -> CalibrationSource | None:
    if plan.calibrations is None:
        return None
    from .._read.calibrations.sources import CalibrationSource

    return CalibrationSource(plan.calibrations)


def _named_in(source: CalibrationSource | None) -> list[str]:
    return source.possible_keys() if source else []


def _ready_for_dating(run: Prepared, plan: Plan, source: CalibrationSource | None) -> Prepared:
    from .._read.calibrations.checks import read_calibrations

    dataset = run.dataset
    if len(dataset.names) < 3 or not (run.cut and run.cut.trees_with_lengths):
        raise InputError(
            "dating needs three species or more, and gene trees with branch lengths; give such trees, "
            "or leave out the dating"
        )
    if not source:
        return run
    calibrations, remarks = read_calibrations(source, dataset.species, dataset.workers)
    dataset.paths += paths_among([plan.calibrations])
    dataset.remarks += remarks
    return run._replace(calibrations=calibrations)


def _with_proposals(run: Prepared, hypotheses: object) -> Prepared:
    from .._read.other_inputs.hypotheses import read_hypotheses

    dataset, outgroup = run.dataset, run.outgroup or set()
    dataset.paths += paths_among([hypotheses])
    proposals = read_hypotheses(
        hypotheses, dataset.samples, dataset.species, outgroup, dataset.workers
    )
    return run._replace(proposals=proposals)


def _prepare(
    dataset: Dataset, plan: Plan, calibrations: CalibrationSource | None, check: SpeciesCheck
) -> Prepared:
    _check_size(len(dataset.names), plan.searching.effort, check)
    outgroup = outgroup_species(plan.rooting.outgroup, dataset.species)
    run = prepare(dataset, outgroup, plan.counting, plan.cuts_families)
    if plan.hypotheses is not None or dataset.samples:
        run = _with_proposals(run, plan.hypotheses)
    if plan.gene_order is not None:
        from .._read.gene_order import read_gene_order

        run = run._replace(gene_order=read_gene_order(plan.gene_order, dataset))
    if dataset.map_paths and (plan.traces_families or plan.counts_genes):
        from .._read.treeless_families import treeless_families

        run = run._replace(treeless=treeless_families(dataset))
    if plan.lists_orthogroups and (dataset.individuals or not dataset.genes):
        raise InputError(
            f"{option('orthogroups', True)} needs one genome of each species, and these trees have "
            f"individuals; if those are gene copies, add {option('individuals', False)}"
        )
    keep_if_asked(run)
    return _ready_for_dating(run, plan, calibrations) if plan.is_dated else run


def _result(
    run: Prepared,
    plan: Plan,
    found: Found,
    root: PlacedRoot | None,
    warnings: list[str],
    fault: str | None = None,
) -> Result:
    plan = plan._replace(settings=plan.settings | _names_as_understood(run, plan))
    record, undated = assess(run, plan, found, root)
    record.run.warnings.extend([*warnings, *map(str, filter(None, (fault, undated)))])
    result = Result(record, run.dataset.target, list(map(os.path.abspath, run.dataset.paths)))
    if undated:
        undated.result = result
        raise undated
    return result


def _check_size(n_species: int, effort: str, check: SpeciesCheck) -> None:
    if check:
        check(n_species)
    if effort == "exact" and n_species > _core.MAX_EXACT_SPECIES:
        raise InputError(
            f"effort 'exact' takes at most {_core.MAX_EXACT_SPECIES} species, and there are "
            f"{n_species:,}; use 'thorough'"
        )


def _as_setting(row: Calibration) -> tuple[str, object]:
    least, greatest = row.least or None, None if row.greatest == inf else row.greatest
    ages = {"min": least, "max": greatest, "stem": True} if row.is_stem else [least, greatest]
    return ",".join(row.species), ages


def _names_as_understood(run: Prepared, plan: Plan) -> dict[str, object]:
    """Of the settings that came as a set, an array, an iterator, a mapping or a file."""
    dataset, exclude = run.dataset, plan.reading.labels.exclude
    understood: dict[str, object] = {}
    if isinstance(plan.calibrations, Mapping):
        understood["calibrations"] = dict(map(_as_setting, run.calibrations))
    if dataset.excludes_by_file or not isinstance(exclude, str | list | tuple | None):
        understood["exclude"] = sorted(dataset.excluded | dataset.excluded_samples)
    if not isinstance(plan.rooting.outgroup, str | list | tuple | None):
        understood["outgroup"] = sorted(dataset.names[species] for species in run.outgroup or ())
    return understood
