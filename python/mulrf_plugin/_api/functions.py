"""The public functions that infer, assess, score and read."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any, Literal

from .. import _core
from .._errors import InputError
from .._options import (
    Calibrations,
    Effort,
    Excluded,
    Executor,
    GeneOrder,
    GeneRooting,
    Label,
    Names,
    Options,
    Path,
    Preset,
    RootMethod,
    Samples,
    Species,
    Supports,
    Weights,
    takes_preset,
)
from .._plan import plan_run
from .._present.folder import Folder
from .._present.result import Result
from .._read.dataset import Dataset, paths_among, start_workers
from .._read.other_inputs.single_trees import SingleTree
from .._read.sources.walk import AS_WRITTEN, read_source
from .._trees.kinds import Constraints, Hypotheses, Tree, Trees
from .._trees.libraries import Target
from .._validate import choice
from . import pipeline


def _written(options: Options, gene_trees: Trees, run: Callable[[], Result]) -> Result:
    options.check()
    if (out_dir := options.out_dir) is None:
        return run()
    # A bad folder is better heard of before the run.
    Folder(os.fsdecode(out_dir), paths_among([gene_trees]))
    result = run()
    try:
        result.write_folder(out_dir)
    except InputError as fault:
        fault.result = result
        raise
    return result


@takes_preset
def mulrf_supertree(
    gene_trees: Trees,
    *,
    preset: Preset = "paper",
    species: Species = None,
    samples: Samples = None,
    partial_map: bool = False,
    drop_unassigned: bool = False,
    species_field: int | str | None = None,
    separator: str = "_",
    species_regex: str | None = None,
    species_tag: str | None = None,
    individuals: bool | None = None,
    find_individuals: bool = False,
    individual_field: int | str | None = None,
    exclude: Excluded = None,
    weights: Weights = None,
    family_per_file: bool = False,
    decompose: bool = False,
    min_support: float | None = None,
    support_weighting: bool = False,
    supports: Supports = "auto",
    seed: int = 0,
    effort: Effort = "default",
    searches: int = 1,
    refine: bool = False,
    time_limit: float | None = None,
    start: Tree | None = None,
    constraints: Constraints | None = None,
    bootstrap: int = 0,
    outgroup: Names = None,
    root: RootMethod | None = None,
    collapse: bool = False,
    collapse_below: float | None = None,
    lengths: bool = False,
    quartets: bool = False,
    label: Label | None = None,
    duplications: bool = False,
    hybrids: bool = False,
    doublings: bool | None = None,
    calibrations: Calibrations = None,
    hypotheses: Hypotheses | None = None,
    group_by: str | None = None,
    outliers: bool = False,
    cleaned_genes: bool = False,
    gene_order: GeneOrder = None,
    history: bool = False,
    orthogroups: bool = False,
    cafe_filter: bool = False,
    dated: bool = False,
    gene_counts: bool = False,
    orthologs: bool = False,
    rooted_genes: bool = False,
    gene_rooting: GeneRooting = "reconciliation",
    out_dir: Path | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
) -> Result:
    """Find the species tree of least total Robinson-Foulds distance to the gene trees.

    Args:
        gene_trees: A path, a folder, an archive, Newick text, a tskit tree sequence, trees of DendroPy,
            Biopython, ETE, toytree, scikit-bio or cogent3, or any iterable of those.
            A species may appear many times in a tree. The trees are not changed.
        preset: "paper" finds the MulRF optimum. "accurate" turns on `decompose`, `refine`,
            `lengths`, `quartets`, `hybrids`, `doublings`, `find_individuals` and
            `label="posterior"`. Options given beside it win.
        species: Which species a leaf belongs to: a mapping from leaves to species or from species
            to lists of leaves, a Series or two-column frame, a function, the path of a map or of
            a folder of maps, a list of maps, a compiled pattern or a DendroPy
            `TaxonNamespaceMapping`. By default, its label.
        samples: A table with a row for each sample or species: a path, or a data frame. Its columns
            "species" (or "genus" with an epithet), "name", "colour" and "exclude" have their plain
            meanings, and each group of any other column is tested. It works beside the other rules.
        partial_map: Leaves that the map lacks keep their labels as species.
        drop_unassigned: Leaves that get no species from the map, the rule or a tag are dropped, with a
            warning that counts them.
        species_field: Or which field of the label is the species: 1, "1-2" or "last".
        separator: What separates those fields.
        species_regex: Or a pattern whose first group is the species.
        species_tag: Or the NHX tag that holds the species.
        individuals: Whether a species' different labels are individuals or alleles, so that only a
            label that one tree repeats is a duplicate gene.
        find_individuals: Unless `individuals` says, decide that from the data.
        individual_field: Where labels also name the gene, the field that names the individual.
        exclude: Species or samples to drop before anything else, from all the trees given; or the path
            of a file of their names.
        weights: One number for each gene tree, or the path of a file of them.
        family_per_file: The trees of each file, text or inner list are samples of one family. They
            share one weight and are resampled as one, and `weights` has a number for each.
        decompose: Split each family at its duplications, and search on the single-copy subtrees.
        min_support: Collapse gene-tree branches with less support; 0.7 and 70 mean the same.
        support_weighting: Weight each gene-tree split by its support.
        supports: What the numbers on the gene trees' nodes are. "auto" judges by the evidence.
            Otherwise "none", a scale ("0-1", "0-100", "abayes"), or "part-2" of labels like 94.3/99/80.
        seed: One seed gives one result, whatever the threads or executor.
        effort: How long to search; "exact" proves the optimum for up to 16 species.
        searches: Independent searches, of which the best is kept.
        refine: After the search, let weighted quartets vote on every branch. The score may rise.
        time_limit: Seconds for searches and bootstrap together.
        start: A tree, or a `Result`, to start from; it may be unresolved or lack species.
        constraints: Clades to keep (a path, text or lists of names), or a partly resolved tree.
        bootstrap: Replicates, each a search on resampled gene families.
        outgroup: The species, or several, to root on.
        root: "auto" roots where all the evidence points, "dup-loss" where the gene trees need
            fewest duplications and losses. Both warn if the data do not settle the root.
        collapse: Turn branches with no margin into polytomies.
        collapse_below: Turn branches of lower posterior into polytomies.
        lengths: Estimate branch lengths, in the unit of the gene trees' own.
        quartets: Count and draw the quartet votes, even if neither labels nor lengths need them.
        label: What labels the branches: "concordance", "bootstrap", "posterior" or "none". By
            default the bootstrap if there is one, and else the concordance.
        duplications: Count the duplications on each branch, and draw them. An unrooted tree is
            first rooted as by "auto".
        hybrids: Find clades with a second parent, and list them in `Result.hybrids`.
        doublings: On a rooted tree, count duplications, and list the branches on which the whole
            genome doubled in `Result.genome_duplications`. By default, with either of the two above.
        calibrations: Date the tree by these: the path of a file, or a mapping from two or more species
            to (least age, greatest age), either of which may be None, or to a mapping with the keys "min",
            "max" and "stem". See `Result.ages`.
        hypotheses: Clades or trees to test, for `Result.hypotheses`: a path, text like
            "fowl: goose, duck;", trees, or a mapping from names to lists of species or to trees.
        gene_order: GFF3 or BED files, or a folder of them, for the synteny of genome duplications.
            Without them the order of the genes is taken from their names, where those show it.
        history: Count the gains, duplications, losses and transfers on each branch, for
            `Result.history` and `Result.family_history`. An unrooted tree is rooted by the data.
        orthogroups: Also group the genes by each node's ancestral genes, for `table("orthogroups")`.
        cafe_filter: Leave out of `gene_counts` the families with 100 copies in a species, or with
            only one species.
        group_by: The one column of `samples` that has the groups.
        outliers: List the faulty genes in `Result.outliers`, as the accurate preset does.
        cleaned_genes: Keep the gene trees without those, for `Result.cleaned_genes`.
        dated: Date the tree even without calibrations, with its root at 1. Dating roots an unrooted
            tree as by "auto".
        gene_counts: Keep each family's copies by species, for `Result.table("gene_counts")`.
        orthologs: Keep the genes' names, and cut the families into `Result.orthologs`.
        rooted_genes: Keep the genes' names, and root each gene tree for `Result.rooted_genes`.
        gene_rooting: "reconciliation" marks their duplications. "outgroup" roots them on the
            `outgroup`, and changes nothing else.
        out_dir: Write all that the run has into this folder, as `Result.write_folder` does.
        threads: By default, all cores.
        executor: A `concurrent.futures` executor or Dask client for replicates and further searches.
        scheduler: Or the address of a Dask scheduler.

    Raises:
        InputError: The input or an option cannot be used.
    """
    options = Options(
        preset=preset,
        species=species,
        samples=samples,
        partial_map=partial_map,
        drop_unassigned=drop_unassigned,
        species_field=species_field,
        separator=separator,
        species_regex=species_regex,
        species_tag=species_tag,
        individuals=individuals,
        find_individuals=find_individuals,
        individual_field=individual_field,
        exclude=exclude,
        weights=weights,
        family_per_file=family_per_file,
        decompose=decompose,
        min_support=min_support,
        support_weighting=support_weighting,
        supports=supports,
        seed=seed,
        effort=effort,
        searches=searches,
        refine=refine,
        time_limit=time_limit,
        start=start,
        constraints=constraints,
        bootstrap=bootstrap,
        outgroup=outgroup,
        root=root,
        collapse=collapse,
        collapse_below=collapse_below,
        lengths=lengths,
        quartets=quartets,
        label=label,
        duplications=duplications,
        hybrids=hybrids,
        doublings=doublings,
        calibrations=calibrations,
        hypotheses=hypotheses,
        group_by=group_by,
        outliers=outliers,
        cleaned_genes=cleaned_genes,
        gene_order=gene_order,
        history=history,
        orthogroups=orthogroups,
        cafe_filter=cafe_filter,
        dated=dated,
        gene_counts=gene_counts,
        orthologs=orthologs,
        rooted_genes=rooted_genes,
        gene_rooting=gene_rooting,
        out_dir=out_dir,
        threads=threads,
        executor=executor,
        scheduler=scheduler,
    )
    return _written(options, gene_trees, lambda: pipeline.infer_tree(gene_trees, options))


@takes_preset
def mulrf_assess(
    species_tree: Tree,
    gene_trees: Trees,
    *,
    preset: Preset = "paper",
    species: Species = None,
    samples: Samples = None,
    partial_map: bool = False,
    drop_unassigned: bool = False,
    species_field: int | str | None = None,
    separator: str = "_",
    species_regex: str | None = None,
    species_tag: str | None = None,
    individuals: bool | None = None,
    find_individuals: bool = False,
    individual_field: int | str | None = None,
    exclude: Excluded = None,
    weights: Weights = None,
    family_per_file: bool = False,
    decompose: bool = False,
    min_support: float | None = None,
    support_weighting: bool = False,
    supports: Supports = "auto",
    seed: int = 0,
    effort: Effort = "default",
    time_limit: float | None = None,
    bootstrap: int = 0,
    outgroup: Names = None,
    root: RootMethod | None = None,
    collapse: bool = False,
    collapse_below: float | None = None,
    lengths: bool = False,
    quartets: bool = False,
    label: Label | None = None,
    duplications: bool = False,
    hybrids: bool = False,
    doublings: bool | None = None,
    calibrations: Calibrations = None,
    hypotheses: Hypotheses | None = None,
    group_by: str | None = None,
    outliers: bool = False,
    cleaned_genes: bool = False,
    gene_order: GeneOrder = None,
    history: bool = False,
    orthogroups: bool = False,
    cafe_filter: bool = False,
    dated: bool = False,
    gene_counts: bool = False,
    orthologs: bool = False,
    rooted_genes: bool = False,
    gene_rooting: GeneRooting = "reconciliation",
    out_dir: Path | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
) -> Result:
    """Give your own species tree its score, branch support, tables and figure.

    The options are those of `mulrf_supertree`. A rooted tree keeps its root unless told otherwise.
    """
    options = Options(
        preset=preset,
        species=species,
        samples=samples,
        partial_map=partial_map,
        drop_unassigned=drop_unassigned,
        species_field=species_field,
        separator=separator,
        species_regex=species_regex,
        species_tag=species_tag,
        individuals=individuals,
        find_individuals=find_individuals,
        individual_field=individual_field,
        exclude=exclude,
        weights=weights,
        family_per_file=family_per_file,
        decompose=decompose,
        min_support=min_support,
        support_weighting=support_weighting,
        supports=supports,
        seed=seed,
        effort=effort,
        time_limit=time_limit,
        bootstrap=bootstrap,
        outgroup=outgroup,
        root=root,
        collapse=collapse,
        collapse_below=collapse_below,
        lengths=lengths,
        quartets=quartets,
        label=label,
        duplications=duplications,
        hybrids=hybrids,
        doublings=doublings,
        calibrations=calibrations,
        hypotheses=hypotheses,
        group_by=group_by,
        outliers=outliers,
        cleaned_genes=cleaned_genes,
        gene_order=gene_order,
        history=history,
        orthogroups=orthogroups,
        cafe_filter=cafe_filter,
        dated=dated,
        gene_counts=gene_counts,
        orthologs=orthologs,
        rooted_genes=rooted_genes,
        gene_rooting=gene_rooting,
        out_dir=out_dir,
        threads=threads,
        executor=executor,
        scheduler=scheduler,
    )
    return _written(
        options, gene_trees, lambda: pipeline.assess_tree(species_tree, gene_trees, options)
    )


def mulrf_score(
    species_tree: Tree,
    gene_trees: Trees,
    *,
    species: Species = None,
    samples: Samples = None,
    partial_map: bool = False,
    drop_unassigned: bool = False,
    species_field: int | str | None = None,
    separator: str = "_",
    species_regex: str | None = None,
    species_tag: str | None = None,
    exclude: Excluded = None,
    weights: Weights = None,
    family_per_file: bool = False,
    threads: int | None = None,
) -> float:
    """The total MulRF distance from the gene trees to a species tree, binary or not.

    The options are those of `mulrf_supertree`. With whole weights the result is an int.
    """
    options = Options(
        species=species,
        samples=samples,
        partial_map=partial_map,
        drop_unassigned=drop_unassigned,
        species_field=species_field,
        separator=separator,
        species_regex=species_regex,
        species_tag=species_tag,
        exclude=exclude,
        weights=weights,
        family_per_file=family_per_file,
        threads=threads,
    )
    plan = plan_run(options, "score")
    workers = start_workers(plan.machine)
    tree = SingleTree(species_tree, "the species tree", workers).single_copy()
    dataset = Dataset.load(gene_trees, plan.reading, workers, tree)
    return dataset.score(tree.shape(dataset.index))


def read_trees(source: Trees, *, library: Literal["dendropy", "biopython"] = "dendropy") -> Any:
    """Read trees as `mulrf_supertree` does, keeping repeated labels, lengths and weights.

    Returns a `dendropy.TreeList`, in which leaves of one label share a taxon, or a list of
    Biopython trees.
    """
    choice("library", library, ("dendropy", "biopython"))
    collection = read_source(source, _core.Workers(None), AS_WRITTEN)
    collection.raise_errors()
    flat_trees = collection.annotated_trees()
    if library == "biopython":
        return [Target(library).build(flat) for flat in flat_trees]
    from .._trees.dendropy_trees import build_list

    return build_list(flat_trees)
