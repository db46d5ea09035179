"""The steps from a found tree to all that is reported of it."""

from typing import NamedTuple

from .. import _core
from .._errors import InputError
from .._plan import Plan, presentation
from .._reduce.criterion import advice_on_duplications
from .._reduce.prepared import Prepared
from .._search.find import Found
from .._spelling import spells_flags
from .branch import TEST_COLUMNS
from .doubts import warn_of_huge_families
from .duplications import count_duplications
from .events import find_events
from .evidence import Evidence
from .final_tree import FinalTree, branches_to_collapse, root_and_collapse
from .gene_counts import count_genes
from .gene_table import GeneTable
from .measures import branch_lengths, measure, quartet_support, quartets_by_node
from .orthologs import describe_groups, ortholog_groups
from .record import Ages, Record
from .remarks import remarks_on_input
from .rooted_genes import rooted_genes
from .rooting import PlacedRoot, weighed_root
from .rows import OrthologGroup
from .scores import score_tree
from .supports import count_supports, without_margin
from .suspects import check_samples
from .terrace import terrace_shares


class Assessment(NamedTuple):
    record: Record
    genes: GeneTable
    evidence: Evidence
    orthologs: list[OrthologGroup] | None
    rooted_genes: list[str] | None
    fault: InputError | None
    """Why the tree could not be dated. The rest is whole."""


def _ages(
    run: Prepared,
    tree: FinalTree,
    measures: "_core.Measures | None",
    lengths: list[float | None] | None,
) -> tuple[Ages | None, InputError | None]:
    from .dating import date_tree

    if not (tree.root and measures and lengths):
        return None, None
    try:
        return date_tree(run.dataset, tree, measures, lengths, run.calibrations), None
    except InputError as fault:
        return None, fault


def assess(run: Prepared, plan: Plan, found: Found, proposed: PlacedRoot | None) -> Assessment:
    dataset, criterion, shape, threads = (
        run.dataset,
        run.criterion,
        found.shape,
        plan.machine.threads,
    )
    has_votes, weighs_root = plan.measuring.quartets, plan.rooting.method is not None
    measures = measure(run, plan.measuring, weighs_root, plan.is_dated, shape, proposed)
    if has_votes:
        warn_of_huge_families(dataset)
    votes = measures if has_votes else None
    supports = count_supports(run, found)
    weak = without_margin(supports)
    shares = terrace_shares(dataset, found, supports, has_votes)
    root = (
        weighed_root(dataset.names, shape, measures, proposed, shares) if weighs_root else proposed
    )
    by_node = quartets_by_node(votes, shares)
    dropped = branches_to_collapse(plan.collapsing, found, weak, by_node, root)
    tree = root_and_collapse(shape, root, dropped)
    scores = score_tree(run, shape, tree)
    quartets = quartet_support(dataset.names, found, votes, by_node, tree)
    lengths = None
    if plan.measuring.lengths or plan.is_dated:
        lengths = branch_lengths(run, plan.measuring.warns_without_lengths, measures, tree)
    ages, fault = _ages(run, tree, measures, lengths) if plan.is_dated else (None, None)
    duplications = count_duplications(dataset, tree) if plan.counts_duplications else None
    suspects = check_samples(dataset) if plan.checks_samples else None
    events = suspects and find_events(run, tree, suspects, plan.finds_hybrids, plan.finds_doublings)
    genes = GeneTable(dataset, shape, root, scores.distances, threads)
    if plan.doubts_a_given_root:
        genes.check_root(dataset.workers)
    orthologs = ortholog_groups(dataset, shape, root) if plan.lists_orthologs else None
    gene_trees = rooted_genes(dataset, plan.roots_genes, shape, root) if plan.roots_genes else None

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
        settings=plan.settings,
        remarks=list(remarks_on_input(run, has_votes or plan.searching.refine)),
        quartets=quartets.by_node,
        lengths=lengths if plan.measuring.lengths else None,
        root_support=root.support if root else None,
        duplications=duplications,
        quartet_score=quartets.score,
        gene_quartet_scores=quartets.gene_scores,
        events=events,
        findings=describe_groups(orthologs),
        individuals=dataset.individuals is not None,
        test_columns=TEST_COLUMNS,
        advice=advice_on_duplications(dataset, plan.counting.decompose),
        ages=ages,
        gene_counts=count_genes(dataset) if plan.counts_genes else None,
        suspects=suspects.rows if suspects else None,
        advises_flags=spells_flags(),
        **presentation(plan.settings),
    )
    evidence = Evidence(run, shape, tree.old_nodes, shares, plan.searching.seed, threads)
    return Assessment(record, genes, evidence, orthologs, gene_trees, fault)
