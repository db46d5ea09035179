"""What was read and what is wrong with it, going on past each fault as far as is possible."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from operator import gt
from typing import Any

from .. import _core
from .._assess.rows import tidy
from .._errors import InputError, counted, some_of
from .._options import Options
from .._plan import plan_run
from .._read.assignment import Assignment
from .._read.dataset import Dataset, family_ends, read_gene_trees, start_workers
from .._read.other_inputs.weights import weights_of_trees
from .._reduce.criterion import choose_criterion, warn_if_undecidable

_SPARSEST = 5
_CAPTIONS = {
    "n_trees": "gene trees",
    "n_leaves": "leaves",
    "n_species": "species",
    "species_from": "species from",
    "n_multi_copy_trees": "trees with several copies",
    "n_informative_splits": "informative splits",
}


def _sparsest(dataset: Dataset) -> list[dict[str, Any]]:
    """The species in fewest families, but none that is in as many as any other."""
    counts = list(map(tidy, dataset.families.occupancy().families))
    most, ranked = max(counts), sorted(zip(counts, dataset.names, strict=True))[:_SPARSEST]
    return [{"species": name, "families": count} for count, name in ranked if count < most]


def examine(gene_trees: object, options: Options) -> dict[str, Any]:
    plan = plan_run(options, "check")
    workers, reading = start_workers(plan.machine), plan.reading
    collection = read_gene_trees(gene_trees, reading, workers)
    errors = collection.errors
    report: dict[str, Any] = dict.fromkeys([*_CAPTIONS, "species", "sparsest"]) | {
        "n_trees": len(collection.locations),
        "n_leaves": collection.forest.count_leaves(),
        "passed_over": collection.passed_over,
        "errors": errors,
        "version": _core.VERSION,
    }
    if not collection.locations:
        return report

    @contextmanager
    def noting_errors() -> Iterator[None]:
        try:
            yield
        except InputError as error:
            errors.append(str(error))

    ends = family_ends(collection, reading.family_per_file)
    weights = [1.0] * len(collection.locations)
    # With some trees unread, the weights cannot be matched to the rest.
    if not errors:
        with noting_errors():
            weights = weights_of_trees(reading.weights, collection.forest.weights(), ends)
    with noting_errors():
        assignment = Assignment(collection, reading.labels, ())
        dataset = Dataset(collection, assignment, weights, ends, reading)
        sizes = dataset.one_of_each.sizes(workers)
        report["n_species"], report["species"] = dataset.n_species, dataset.names
        report["n_leaves"], report["sparsest"] = dataset.n_leaves, _sparsest(dataset)
        report["species_from"] = dataset.species_method
        report["n_multi_copy_trees"] = sum(map(gt, sizes.leaves, sizes.species))
        problem = choose_criterion(dataset, plan.counting).problem
        report["n_informative_splits"] = problem.n_splits
        warn_if_undecidable(problem, dataset.names)
    return report


def describe(report: Mapping[str, Any]) -> str:
    rows = [(caption, report[key]) for key, caption in _CAPTIONS.items() if report[key] is not None]
    if report["species"]:
        rows.append(("species names", some_of(report["species"], 30)))
    if report["sparsest"]:
        shown = (
            f"{row['species']!r} in {counted(row['families'], 'family', 'families')}"
            for row in report["sparsest"]
        )
        rows.append(("sparsest species", ", ".join(shown)))
    if report["passed_over"]:
        rows.append(("passed over", some_of(report["passed_over"], 30)))
    rows.append(("errors", len(report["errors"])))
    return "".join(f"{caption:<27}{value}\n" for caption, value in rows)
