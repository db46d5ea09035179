"""The flow of one run: read, reduce, search, assess, root."""

from __future__ import annotations

import os
import time
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _core
from ._criterion import Criterion, choose_criterion, warn_if_undecidable
from ._errors import InputError, warn
from ._input.dataset import Dataset, paths_among, start_workers
from ._input.single_trees import SingleTree, species_numbers
from ._jobs import connected, run_jobs
from ._options import EFFORTS, Counting, Presenting, Reading, Searching, pick
from ._output.gene_table import GeneTable
from ._result import Record, Result, Support
from ._rooting import dup_loss_node, outgroup_node, outgroup_species
from ._shape import centered, contracted, node_dividing
from ._validate import choice, real_number, whole_number

if TYPE_CHECKING:
    from ._core import Job, Shape

_MOST_JOBS = 1_000_000


class _Found(NamedTuple):
    shape: Shape
    replicates: list[Shape]
    proven: bool = False
    timed_out: bool = False
    constraint: Shape | None = None


def _check_search_options(searching: Searching) -> None:
    whole_number("seed", searching.seed, 0, 2**64 - 1)
    choice("effort", searching.effort, EFFORTS)
    whole_number("searches", searching.searches, 1, _MOST_JOBS)
    whole_number("bootstrap", searching.bootstrap, 0, _MOST_JOBS)
    if searching.time_limit is not None:
        real_number("time_limit", searching.time_limit, 0)


def _start_and_constraint(
    searching: Searching, dataset: Dataset
) -> tuple[Shape | None, Shape | None]:
    start = constraint = None
    dataset.paths += paths_among([searching.start, searching.constraints])
    if searching.start is not None:
        tree = SingleTree(searching.start, "the start tree", dataset.workers).single_copy()
        species_numbers(tree.names, dataset.index, tree.where)
        start = tree.shape(dataset.index)
    if searching.constraints is not None:
        from ._input.constraints import read_constraints, refuse_contradiction

        constraint = read_constraints(searching.constraints, dataset.index, dataset.workers)
        if start:
            refuse_contradiction(constraint, start, dataset.names, tree.where, dataset.workers)
    return start, constraint


def _search(
    dataset: Dataset,
    criterion: Criterion,
    searching: Searching,
    outgroup: set[int] | None,
    executor: Any,
    given: Shape | None,
) -> _Found:
    """Finds the best tree, unless one is `given`, and the bootstrap replicates' trees."""
    start, constraint = _start_and_constraint(searching, dataset)
    warn_if_undecidable(criterion.problem, dataset.names)
    task = _core.Task(
        criterion.problem,
        searching.seed,
        searching.effort,
        bool(searching.refine),
        start,
        constraint,
    )
    deadline = None if searching.time_limit is None else time.time() + searching.time_limit
    first: list[Job] = [] if given else [("search", 0)]
    outcomes = run_jobs(task, first, dataset.workers, deadline)
    if outgroup and searching.searches == 1:
        # A wrong outgroup is better heard of before a long bootstrap than after it.
        outgroup_node(given or next(filter(None, outcomes))[0], outgroup, dataset.names)
    rest: list[Job] = [("search", number) for number in range(1, searching.searches)]
    rest += [("replicate", number) for number in range(searching.bootstrap)]
    outcomes += run_jobs(task, rest, dataset.workers, deadline, executor)

    n_searches = len(outcomes) - searching.bootstrap
    replicates = [outcome[0] for outcome in outcomes[n_searches:] if outcome and outcome[3]]
    cut_short = not all(outcome and outcome[3] for outcome in outcomes[:n_searches])
    if cut_short:
        warn("the time limit ended the search early; a longer one may find a better tree")
    if len(replicates) < searching.bootstrap:
        warn(
            f"only {len(replicates):,} of {searching.bootstrap:,} bootstrap replicates finished "
            "within the time limit, and only those count"
        )
    timed_out = cut_short or len(replicates) < searching.bootstrap
    if given:
        return _Found(given, replicates, False, timed_out)
    shape, _, proven, _ = max(filter(None, outcomes[:n_searches]), key=lambda outcome: outcome[1])
    return _Found(centered(shape), replicates, proven, timed_out, constraint)


def _supports(found: _Found, dataset: Dataset, criterion: Criterion) -> list[Support | None]:
    """For each node, the support of the internal branch above it."""
    counts = _core.split_counts(dataset.workers, found.shape, found.replicates)
    branches = criterion.problem.branches(dataset.workers, found.shape)
    return [
        (
            concordant,
            conflicting,
            unresolved,
            margin if margin is None else dataset.number(float(f"{margin:.12g}")),
            100 * counts[node] / len(found.replicates) if found.replicates else None,
        )
        if node and found.shape[1][node] < 0
        else None
        for node, (concordant, conflicting, unresolved, margin) in enumerate(branches)
    ]


def _collapsible(found: _Found, weak: set[int], root: int | None) -> set[int]:
    """The weak branches, except those that carry the root or that a constraint needs."""
    dropped = {node for node in weak if node != root}
    if dropped and found.constraint:
        from ._input.constraints import displaying_branches

        for nodes in displaying_branches(found.constraint, found.shape):
            if dropped.issuperset(nodes):
                dropped.remove(nodes[0])
    return dropped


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
    _check_search_options(searching)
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
        found = _search(dataset, criterion, searching, outgroup, executor, given)

    root = None
    if len(dataset.names) > 2:
        if outgroup:
            root = outgroup_node(found.shape, outgroup, dataset.names)
        elif presenting.root:
            root = dup_loss_node(found.shape, dataset)
        elif tree and (side := tree.root_side()):
            root = node_dividing(found.shape, {dataset.index[key] for key in side})
    settings = {name: _describe(value) for name, value in options.items()}
    return _result(found, root, dataset, criterion, presenting.collapse, settings)


def _result(
    found: _Found,
    root: int | None,
    dataset: Dataset,
    criterion: Criterion,
    collapse: bool,
    settings: dict[str, Any],
) -> Result:
    shape, workers = found.shape, dataset.workers
    supports = _supports(found, dataset, criterion)
    weak = {n for n, s in enumerate(supports) if s and s[3] is not None and s[3] <= 0}
    dropped = _collapsible(found, weak, root) if collapse else set()
    old_nodes = list(range(len(supports)))
    if root is not None:
        shape, old_nodes = _core.rerooted(shape, root)
    if dropped:
        shape, kept = contracted(shape, {n for n, old in enumerate(old_nodes) if old in dropped})
        old_nodes = [old_nodes[node] for node in kept]

    distances, greatest = dataset.plain.distances(workers, shape)
    score, gene_scores = dataset.weighted(distances)
    objective = score
    if dropped or criterion.problem is not dataset.plain:
        objective, _ = dataset.weighted(criterion.problem.distances(workers, found.shape)[0])
    record = Record(
        version=_core.VERSION,
        species=dataset.names,
        parents=shape[0],
        labels=shape[1],
        supports=[supports[old] for old in old_nodes],
        rooted=root is not None,
        score=score,
        objective=objective,
        gene_scores=gene_scores,
        proven=found.proven,
        timed_out=found.timed_out,
        n_species=dataset.n_species,
        n_leaves=dataset.n_leaves,
        n_replicates=len(found.replicates),
        n_without_margin=len(weak),
        n_collapsed=len(dropped),
        support_scale=criterion.support_scale,
        species_from=dataset.species_method,
        notes=list(criterion.notes),
        settings=settings,
    )
    genes = GeneTable(dataset, found.shape, root, distances, greatest, settings.get("threads"))
    return Result(record, genes.rows, dataset.target, [os.path.abspath(p) for p in dataset.paths])
