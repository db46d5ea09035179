"""Gives a tree its supports, root and scores."""

from __future__ import annotations

import os
from typing import Any

from . import _core
from ._criterion import Criterion
from ._input.dataset import Dataset
from ._output.gene_table import GeneTable
from ._result import Record, Result, Support
from ._search import Found
from ._shape import contracted


def _supports(found: Found, dataset: Dataset, criterion: Criterion) -> list[Support | None]:
    """For each node, the support of the internal branch above it."""
    replicates = found.replicates
    counts = _core.split_counts(dataset.workers, found.shape, replicates) if replicates else []
    branches = criterion.problem.branches(dataset.workers, found.shape)
    return [
        (
            concordant,
            conflicting,
            unresolved,
            margin if margin is None else dataset.number(float(f"{margin:.12g}")),
            100 * counts[node] / len(replicates) if replicates else None,
        )
        if node and found.shape[1][node] < 0
        else None
        for node, (concordant, conflicting, unresolved, margin) in enumerate(branches)
    ]


def _collapsible(found: Found, weak: set[int], root: int | None) -> set[int]:
    """The weak branches, except those that carry the root or that a constraint needs."""
    dropped = {node for node in weak if node != root}
    if dropped and found.constraint:
        from ._input.constraints import displaying_branches

        for nodes in displaying_branches(found.constraint, found.shape):
            if dropped.issuperset(nodes):
                dropped.remove(nodes[0])
    return dropped


def assess(
    found: Found,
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
