"""The steps from a found tree to all that is reported of it."""

from typing import Any, NamedTuple

from .. import _core
from .._reduce.criterion import advice_on_duplications
from .._reduce.prepared import Prepared
from .._search.find import Found
from .branch import TEST_COLUMNS
from .duplications import count_duplications
from .events import find_events
from .evidence import Evidence
from .final_tree import branches_to_collapse, root_and_collapse
from .gene_table import GeneTable
from .measures import branch_lengths, measure, quartet_support, quartets_by_node
from .orthologs import describe_groups, ortholog_groups
from .record import Record
from .remarks import remarks_on_input
from .rooted_genes import rooted_genes
from .rooting import Root, weighed_root
from .rows import OrthologGroup
from .scores import score_tree
from .supports import count_supports, without_margin
from .terrace import terrace_shares


class Assessment(NamedTuple):
    record: Record
    genes: GeneTable
    evidence: Evidence
    orthologs: list[OrthologGroup] | None
    rooted_genes: list[str] | None


def assess(
    run: Prepared, found: Found, proposed: Root | None, settings: dict[str, Any]
) -> Assessment:
    """Each step gives None, or an empty value, unless the run's options ask for it."""
    dataset, options, criterion = run.dataset, run.options, run.criterion
    measures = measure(run, found.shape, proposed)
    root = weighed_root(run, found.shape, measures, proposed)
    supports = count_supports(run, found)
    weak = without_margin(supports)
    shares = terrace_shares(run, found, supports)
    by_node = quartets_by_node(measures, shares)
    tree = root_and_collapse(
        found.shape, root, branches_to_collapse(run, found, weak, by_node, root)
    )
    scores = score_tree(run, found.shape, tree)
    quartets = quartet_support(run, found, measures, by_node, tree)
    lengths = branch_lengths(run, measures, tree)
    duplications = count_duplications(run, tree)
    events = find_events(run, tree, counts_duplications=duplications is not None)
    genes = GeneTable(dataset, found.shape, root, scores.distances, options.threads)
    if options.duplications:
        genes.check_root(dataset.workers)
    orthologs = ortholog_groups(run, found.shape, root)
    gene_trees = rooted_genes(run, found.shape, root)

    record = Record(
        version=_core.VERSION,
        species=dataset.names,
        parents=tree.shape.parents,
        labels=tree.shape.labels,
        supports=tree.carried_over(supports),
        rooted=root is not None,
        score=scores.total,
        objective=scores.objective,
        gene_scores=scores.by_family,
        proven=found.proven,
        timed_out=found.timed_out,
        n_species=dataset.n_species,
        n_leaves=dataset.n_leaves,
        n_replicates=len(found.replicates),
        n_without_margin=len(weak),
        n_collapsed=tree.n_collapsed,
        support_scale=criterion.support_scale,
        species_from=dataset.species_method,
        notes=list(criterion.notes),
        settings=settings,
        remarks=list(remarks_on_input(run)),
        quartets=quartets.by_node,
        lengths=lengths,
        root_support=root.support if root else None,
        duplications=duplications,
        quartet_score=quartets.score,
        gene_quartet_scores=quartets.gene_scores,
        events=events,
        findings=describe_groups(orthologs),
        individuals=dataset.individuals is not None,
        test_columns=TEST_COLUMNS,
        advice=advice_on_duplications(dataset, options),
    )
    evidence = Evidence(
        dataset, found.shape, tree.old_nodes, shares, criterion.min_support, options
    )
    return Assessment(record, genes, evidence, orthologs, gene_trees)
