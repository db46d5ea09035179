"""The steps from a found tree to all that is reported of it, and the record of what each step found."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from .. import _core
from .._errors import InputError
from .._plan import Plan
from .._read.samples.sheet import SampleSheet
from .._reduce.prepared import Prepared
from .._search.find import Found, best_by_votes
from .._spelling import spells_flags
from .ages import Ages
from .doubts import warn_of_huge_families
from .duplications import Duplications, count_duplications
from .event_rows import SuspectSample, UnresolvedSignal
from .events import Doublings, Hybrids, find_events
from .evidence import Evidence, Families
from .final_tree import FinalTree, branches_to_collapse, root_and_collapse
from .gene_counts import count_genes
from .gene_table import GeneTable
from .history import History, describe_history, trace_families
from .hypotheses import Hypotheses, check_hypotheses, held_groups
from .measures import branch_lengths, count_votes, measure
from .orthologs import ortholog_groups
from .outliers import Outliers, find_outliers
from .quartets import Votes, quartets_by_node
from .reading import GeneTrees, describe_gene_trees
from .rooted_genes import rooted_genes
from .rooting import PlacedRoot, Root, describe_root, rooted_for_reconciling, weighed_root
from .rows import OrthologGroup
from .scores import Search, describe_search
from .species_tree import SpeciesTree, name_nodes
from .supports import Supports, count_supports, without_margin
from .suspects import check_samples
from .terrace import terrace_shares


class Run(NamedTuple):
    version: str
    settings: dict[str, Any]
    """Only to be written out. What was done is in each part."""
    named_settings: str
    """Those that a paper's methods give."""
    warnings: list[str]
    advises_flags: bool
    """Otherwise the run was made from Python, and its summary names keywords."""
    kept_summary: str | None = None
    lacks: Sequence[str] = ()
    """These two are for a stored result, which is shown as it was: `lacks` has the JSON keys, and the
    columns as `table.column`, that came after it."""

    @property
    def is_of_an_earlier_release(self) -> bool:
        """Its summary then keeps the words that it had."""
        return bool(self.lacks)


class Record(NamedTuple):
    """The tree, and one part for each analysis. A part is None if its step did not run."""

    run: Run
    tree: SpeciesTree
    gene_trees: GeneTrees
    search: Search
    supports: Supports
    families: Families
    votes: Votes | None = None
    root: Root | None = None
    duplications: Duplications | None = None
    ages: Ages | None = None
    suspects: list[SuspectSample] | None = None
    signals: list[UnresolvedSignal] | None = None
    hybrids: Hybrids | None = None
    doublings: Doublings | None = None
    orthologs: list[OrthologGroup] | None = None
    rooted_genes: list[str] | None = None
    gene_counts: dict[str, list[int]] | None = None
    samples: SampleSheet | None = None
    hypotheses: Hypotheses | None = None
    outliers: Outliers | None = None
    history: History | None = None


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


def _reported_tree(
    run: Prepared, plan: Plan, found: Found, final: FinalTree, lengths: list[float | None] | None
) -> SpeciesTree:
    names, shape = run.dataset.names, final.shape
    groups = held_groups(run.proposals, shape, final.root is not None)
    return SpeciesTree(
        species=names,
        parents=shape.parents,
        labels=shape.labels,
        node_names=name_nodes(names, shape.labels, {node: groups[node].name for node in groups}),
        rooted=final.root is not None,
        labelled_with=plan.label or ("bootstrap" if found.replicates else "concordance"),
        lengths=lengths if plan.measuring.lengths else None,
        wants_lengths=plan.measuring.lengths,
        groups={g.name: tuple(names[s] for s in g.members or ()) for g in groups.values()},
    )


def _hypotheses(run: Prepared, seed: int, found: Found, tree: SpeciesTree) -> Hypotheses | None:
    if not run.proposals:
        return None
    dataset = run.dataset
    cut = run.cut or run.cutter.checked(dataset.workers, dataset.families, dataset.individuals)
    return check_hypotheses(run, cut, best_by_votes(run, cut, seed, found), tree)


def assess(
    run: Prepared, plan: Plan, found: Found, proposed: PlacedRoot | None
) -> tuple[Record, InputError | None]:
    """Also returns why the tree could not be dated, if so. The rest is whole."""
    dataset, shape, threads = run.dataset, found.shape, plan.machine.threads
    has_votes, weighs_root = plan.measuring.quartets, plan.rooting.method is not None
    needs_lengths = plan.is_dated or plan.screening is not None or plan.traces_families
    measures = measure(run, plan.measuring, weighs_root, needs_lengths, shape, proposed)
    if has_votes:
        warn_of_huge_families(dataset)
    counts = count_supports(run, found)
    weak = without_margin(counts)
    shares = terrace_shares(dataset, found, counts, has_votes)
    root = (
        weighed_root(dataset.names, shape, measures, proposed, shares) if weighs_root else proposed
    )
    quartets = quartets_by_node(measures if has_votes else None, shares)
    collapsed = branches_to_collapse(plan.collapsing, found, weak, quartets, root)
    final = root_and_collapse(shape, root, collapsed)
    distances = _core.distances(dataset.workers, dataset.plain, final.shape)
    votes = None
    if measures and has_votes:
        votes = count_votes(dataset.names, plan, found, measures, quartets, final)
    lengths = None
    if plan.measuring.lengths or plan.is_dated:
        lengths = branch_lengths(run, plan.measuring.warns_without_lengths, measures, final)
    tree = _reported_tree(run, plan, found, final, lengths)
    ages, fault = _ages(run, final, measures, lengths) if plan.is_dated else (None, None)
    duplications = None
    if plan.counts_duplications and root:
        duplications = count_duplications(dataset, final, plan.shows_duplications)
    suspects = check_samples(dataset) if plan.checks_samples else None
    hybrids, doublings, signals = find_events(run, plan, tree, suspects, duplications, ages)
    outliers = plan.screening and find_outliers(run, plan.screening, shape, measures)
    traced = history = None
    if plan.traces_families:
        rooted = final.shape if root else rooted_for_reconciling(dataset, shape, None)
        traced = trace_families(run, rooted, shape, measures)
    if traced and plan.tells_history and root:
        history = describe_history(run, traced, tree, ages, plan.lists_orthogroups)
    # It has one individual of each species, and one tree of each family.
    traced = None if dataset.individuals else traced
    genes = GeneTable(dataset, shape, root, distances, threads)
    if plan.doubts_a_given_root:
        genes.check_root(dataset.workers)
    evidence = Evidence(run, shape, final.old_nodes, shares, plan.searching.seed, threads)
    record = Record(
        run=Run(_core.VERSION, plan.settings, plan.named_settings, [], spells_flags()),
        tree=tree,
        gene_trees=describe_gene_trees(run, plan),
        search=describe_search(run, plan, found, final, distances),
        supports=Supports(
            by_node=final.carried_over(counts),
            n_replicates=len(found.replicates),
            n_without_margin=len(weak),
            n_collapsed=final.n_collapsed,
            collapses_without_margin=plan.collapsing.without_margin and bool(weak & collapsed),
        ),
        families=Families(
            partial(genes.rows, votes.gene_scores if votes else None),
            partial(evidence.species_rows, tree, duplications, outliers),
            evidence,
        ),
        votes=votes,
        root=describe_root(run, plan.rooting.method, root, measures) if root else None,
        duplications=duplications,
        ages=ages,
        suspects=suspects.rows if suspects else None,
        signals=signals,
        hybrids=hybrids,
        doublings=doublings,
        orthologs=ortholog_groups(dataset, shape, root, traced) if plan.lists_orthologs else None,
        rooted_genes=plan.roots_genes
        and rooted_genes(dataset, plan.roots_genes, shape, root, traced),
        gene_counts=count_genes(run, plan.filters_for_cafe) if plan.counts_genes else None,
        samples=dataset.samples,
        hypotheses=_hypotheses(run, plan.searching.seed, found, tree),
        outliers=outliers,
        history=history,
    )
    return record, fault
