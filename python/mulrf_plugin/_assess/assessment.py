"""Gives a tree its supports, root and scores."""

from typing import Any, NamedTuple

from .. import _core
from .._options import Options
from .._read.dataset import Dataset
from .._reduce.criterion import Criterion
from .._search.find import Found
from .._trees.shape import contracted
from .gene_table import GeneTable
from .inquiry import Inquiry
from .record import SURE_POSTERIOR, Duplicated, Record, Support, tidy
from .rooting import Root, weighed_root


class Assessment(NamedTuple):
    record: Record
    genes: GeneTable
    inquiry: Inquiry
    root: Root | None


def _supports(found: Found, dataset: Dataset, criterion: Criterion) -> list[Support | None]:
    """For each node, the support of the internal branch above it."""
    replicates = found.replicates
    counts = _core.split_counts(dataset.workers, found.shape, replicates) if replicates else []
    branches = _core.branch_counts(dataset.workers, criterion.problem, found.shape)
    return [
        Support(
            branch.concordant,
            branch.conflicting,
            branch.unresolved,
            None if branch.margin is None else dataset.number(float(f"{branch.margin:.12g}")),
            100 * counts[node] / len(replicates) if replicates else None,
        )
        if node and not found.shape.is_leaf(node)
        else None
        for node, branch in enumerate(branches)
    ]


def _collapsible(found: Found, weak: set[int], root: int | None) -> set[int]:
    """The weak branches, except those that carry the root or that a constraint needs."""
    dropped = {node for node in weak if node != root}
    if dropped and found.constraint:
        from .._read.constraints import displaying_branches

        for nodes in displaying_branches(found.constraint, found.shape):
            if dropped.issuperset(nodes):
                dropped.remove(nodes[0])
    return dropped


def _is_sure(measure: "_core.Measure") -> bool:
    return measure.quartets is not None and measure.quartets.posteriors[0] >= SURE_POSTERIOR


def assess(
    found: Found,
    proposed: Root | None,
    dataset: Dataset,
    criterion: Criterion,
    pieces: _core.Pieces | None,
    options: Options,
    settings: dict[str, Any],
) -> Assessment:
    measures: list[_core.Measure] = []
    if pieces and (options.reports_quartets or options.root):
        from . import doubts
        from . import measures as measuring

        measured = measuring.measure(found.shape, dataset, pieces, options, proposed)
        measures = measured.edges
    chosen = (
        weighed_root(proposed, found.shape, measures, dataset.names) if options.root else proposed
    )
    root = chosen.node if chosen else None
    shape, workers = found.shape, dataset.workers
    supports = _supports(found, dataset, criterion)
    weak = {n for n, s in enumerate(supports) if s and s.margin is not None and s.margin <= 0}
    unsure = {node for node in weak if not (options.reports_quartets and _is_sure(measures[node]))}
    dropped = _collapsible(found, unsure, root) if options.collapse else set()
    old_nodes = list(range(len(supports)))
    if root is not None:
        rooted = shape.rerooted(root)
        shape, old_nodes = rooted.shape, rooted.old_nodes
    if dropped:
        shape, kept = contracted(shape, {n for n, old in enumerate(old_nodes) if old in dropped})
        old_nodes = [old_nodes[node] for node in kept]

    distances = _core.distances(workers, dataset.plain, shape)
    score, gene_scores = dataset.weighted(distances.values)
    objective = score
    if dropped or criterion.problem is not dataset.plain:
        objective = dataset.weighted(
            _core.distances(workers, criterion.problem, found.shape).values
        ).total
    record = Record(
        version=_core.VERSION,
        species=dataset.names,
        parents=shape.parents,
        labels=shape.labels,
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
        root_support=chosen.support if chosen else None,
    )
    if options.reports_quartets:
        record = record._replace(
            quartets=[measuring.quartets_of(measures[old]) for old in old_nodes],
            quartet_score=measuring.rounded_score(measured.quartet_score),
            gene_quartet_scores=list(map(measuring.rounded_score, measured.tree_scores)),
        )
        doubts.warn_of_long_branches(measures, found.shape, dataset.names)
        doubts.warn_of_far_paths(measured.near_pairs, dataset.names)
    if options.lengths and pieces:
        lengths = (
            measuring.edge_lengths(measures, old_nodes, chosen)
            if pieces.trees_with_lengths
            else None
        )
        record = record._replace(
            lengths=lengths, remarks=measuring.remarks_on_lengths(measures, pieces, options)
        )
    genes = GeneTable(dataset, found.shape, chosen, distances, options.threads)
    if record.rooted and (options.duplications or options.preset == "accurate"):
        counts = _core.duplications_on(workers, dataset.families, shape)
        duplications = [
            Duplicated(tidy(c.count), tidy(c.families), tidy(c.informative)) for c in counts
        ]
        record = record._replace(duplications=duplications)
        if options.duplications:
            genes.check_root(workers)
    inquiry = Inquiry(dataset, found.shape, old_nodes, criterion.min_support, options.threads)
    return Assessment(record, genes, inquiry, chosen)
