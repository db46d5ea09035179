"""What a run gives back."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, get_args

from .._assess.branch import Branch
from .._assess.branch_lookup import node_of_side
from .._assess.event_rows import (
    AGE_COLUMNS,
    GeneFlow,
    GenomeDuplication,
    Hybrid,
    SuspectSample,
    UnresolvedSignal,
)
from .._assess.evidence import Evidence
from .._assess.gene_table import GeneRow
from .._assess.record import Ages, Record
from .._assess.rows import (
    INDIVIDUAL_COLUMNS,
    Age,
    CladeDuplications,
    FamilyVotes,
    OrthologGroup,
    SpeciesRow,
)
from .._errors import InputError, NotKeptError, counted, noting_warnings
from .._spelling import either, option
from .._trees.flat import FlatTree
from .._trees.kinds import HasTree
from .._trees.libraries import Target
from .._trees.names import plain_names
from .._trees.shape import smaller_side, subtree_ends
from .._validate import choice, truth_value
from . import storage, tree_text
from .files import check_writable, write_all
from .json_fields import to_dict
from .result_tables import Table
from .summary import summarize
from .tables import format_number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TableName = Literal[
    "branches",
    "genes",
    "species",
    "quartets",
    "duplications",
    "hybrids",
    "gene_flow",
    "genome_duplications",
    "orthologs",
    "ages",
    "gene_counts",
    "suspect_samples",
]
_COLUMNS = {
    "ages": Age._fields,
    "duplications": CladeDuplications._fields,
    "hybrids": tuple(name for name in Hybrid._fields if name != "forks"),
    "gene_flow": GeneFlow._fields,
    "genome_duplications": GenomeDuplication._fields,
    "orthologs": OrthologGroup._fields,
    "suspect_samples": SuspectSample._fields,
}
_NEEDS = {
    "ages": "calibrations= or dated=True",
    "gene_counts": "gene_counts=True",
    "duplications": "duplications=True",
    "hybrids": "hybrids=True",
    "gene_flow": "hybrids=True",
    "genome_duplications": "doublings=True and a root",
    "suspect_samples": "hybrids=True",
}


def _with_dated_events(record: Record) -> Record:
    if not (record.ages and record.events):
        return record
    from .dated import dated_events

    return record._replace(events=dated_events(record, record.ages, record.events))


class Result(HasTree):
    """A species tree with its score and branch support. Returned by the functions, not built.

    It can stand wherever a tree can. It pickles, and a stored result opens in every later version.
    Pickling computes `genes` and `species_table`. It leaves out your `TaxonNamespace` and the gene
    trees, so a stored result has no `votes` and no quartet table.
    """

    def __init__(
        self,
        record: Record,
        genes: Callable[[], list[GeneRow]],
        target: Target,
        inputs: Sequence[str] = (),
        evidence: Evidence | None = None,
        orthologs: list[OrthologGroup] | None = None,
        rooted_genes: list[str] | None = None,
    ) -> None:
        self._record = _with_dated_events(record)
        self._gene_rows, self._target, self._inputs = genes, target, inputs
        self._evidence, self._orthologs, self._rooted_genes = evidence, orthologs, rooted_genes

    @property
    def score(self) -> float:
        """The total MulRF distance from the gene trees to `tree`."""
        return self._record.score

    @property
    def gene_scores(self) -> list[float]:
        """Each gene tree's distance times its weight, in input order; they add up to `score`."""
        return list(self._record.gene_scores)

    @property
    def objective(self) -> float:
        """The quantity minimised: `score`, unless options change what counts or collapse branches."""
        return self._record.objective

    @property
    def proven(self) -> bool:
        """Whether no binary tree within the constraints has a lower objective."""
        return self._record.proven

    @property
    def rooted(self) -> bool:
        """Whether the root of `tree` means anything."""
        return self._record.rooted

    @property
    def species(self) -> list[str]:
        """The tree's leaves, sorted."""
        return list(self._record.species)

    @property
    def individuals(self) -> bool:
        """Whether a species' different labels were taken for individuals or alleles."""
        return bool(self._record.individuals)

    @cached_property
    def tree(self) -> Any:
        """The tree in the input's library; a `dendropy.Tree` for paths and text."""
        return self._build(self._target.library)

    @property
    def root_support(self) -> float | None:
        """From 0 to 1, for a root that `root=` placed."""
        return self._record.root_support

    @property
    def quartet_score(self) -> float | None:
        """The share of the unweighted quartet votes that agree with the tree, if the run counted them."""
        return self._record.quartet_score

    @cached_property
    def branches(self) -> list[Branch]:
        """The internal branches, each once."""
        record = self._record
        shape, ends = record.shape, subtree_ends(record.parents)
        found = (
            record.branch(node, tuple(record.species[s] for s in smaller_side(shape, node, ends)))
            for node in record.branch_nodes()
        )
        return list(filter(None, found))

    @property
    def terminal_lengths(self) -> dict[str, float | None]:
        """The length of each species' own branch; None where it was not measured."""
        record = self._record
        leaves = sorted((label, node) for node, label in enumerate(record.labels) if label >= 0)
        return {record.species[label]: record.length(node) for label, node in leaves}

    @cached_property
    def genes(self) -> list[GeneRow]:
        """Each gene tree's source, size, distance, duplications and losses."""
        rows = self._gene_rows()
        for row, score in zip(rows, self._record.gene_quartet_scores or (), strict=False):
            row.quartet_score = score
        return rows

    @cached_property
    def species_table(self) -> list[SpeciesRow]:
        """Each species' families, leaves and copies, and how firmly it is placed."""
        return self._asked("the species table").species_rows(self._record)

    @cached_property
    def duplications(self) -> list[CladeDuplications] | None:
        """The duplications on the branch to each clade; None unless they were counted."""
        record = self._record
        if not record.duplications:
            return None
        ends = subtree_ends(record.parents)
        return [
            CladeDuplications(record.clade(node, ends), *found, found.share)
            for node, found in enumerate(record.duplications)
        ]

    @property
    def hybrids(self) -> list[Hybrid] | None:
        """The clades with a second parent, the clearest first; None unless they were looked for."""
        events = self._record.events
        return None if not events or events.hybrids is None else list(events.hybrids)

    @property
    def gene_flow(self) -> list[GeneFlow] | None:
        """The pairs of near lineages that exchanged genes; None unless hybrids were looked for."""
        events = self._record.events
        return None if not events or events.gene_flow is None else list(events.gene_flow)

    @property
    def genome_duplications(self) -> list[GenomeDuplication] | None:
        """The branches on which a whole genome doubled; None unless they were looked for."""
        events = self._record.events
        return None if not events or events.doublings is None else list(events.doublings)

    @property
    def suspect_samples(self) -> list[SuspectSample] | None:
        """The samples that seem mislabelled or contaminated; None unless they were checked."""
        return None if self._record.suspects is None else list(self._record.suspects)

    @property
    def unresolved_signals(self) -> list[UnresolvedSignal]:
        """What may be a second parent or a doubling, but may as well have another cause."""
        return list(self._record.events.unresolved) if self._record.events else []

    @property
    def detectable_share(self) -> float | None:
        """About the least share that a second parent needs to be found; None if no share would do."""
        return self._record.events.least_share if self._record.events else None

    @cached_property
    def ages(self) -> list[Age] | None:
        """The age of every inner node, the root first; None unless the tree was dated."""
        if not (record := self._record).ages:
            return None
        ends = subtree_ends(record.parents)
        inner = (node for node, label in enumerate(record.labels) if label < 0)
        return [Age(record.clade(node, ends), *record.ages.by_node[node]) for node in inner]

    def _dates(self) -> Ages:
        if not self._record.ages:
            raise NotKeptError(
                f"this tree was not dated; that needs a root, and {option('calibrations')} "
                f"or {either('--dated', 'dated=True')}"
            )
        return self._record.ages

    def dated_newick(self) -> str:
        """The tree with durations for lengths, ultrametric to the last digit, as CAFE needs it."""
        from . import dated

        return dated.newick(self._record, self._dates())

    def dated_nexus(self) -> str:
        """The dated tree with the ages' intervals and the branches' values, for FigTree and treeio."""
        from . import dated

        return dated.nexus(self._record, self._dates(), self._flat(), self._annotations())

    def mcmctree(self) -> str:
        """The topology with its calibrations, as MCMCTree reads it."""
        from . import dated

        return dated.mcmctree(self._record, self._dates())

    def _dated_text(self, path: str) -> str:
        as_nexus = path.lower().endswith(tree_text.NEXUS_ENDINGS)
        return self.dated_nexus() if as_nexus else self.dated_newick() + "\n"

    @property
    def orthologs(self) -> list[OrthologGroup]:
        """The families' single-copy groups of four or more genes. Needs `orthologs=True`."""
        if self._orthologs is None:
            raise NotKeptError("this run did not keep the genes' names; run it with orthologs=True")
        return list(self._orthologs)

    @property
    def rooted_genes(self) -> list[str]:
        """Each gene tree rooted, as Newick by default with duplications in NHX. Needs `rooted_genes=True`."""
        if self._rooted_genes is None:
            raise NotKeptError(
                "this run has no rooted gene trees; they need "
                f"{either('--rooted-genes', 'rooted_genes=True')}, and any outgroup must be a clade"
            )
        return list(self._rooted_genes)

    def table(self, name: TableName) -> list[dict[str, Any]]:
        """One dictionary a row, with the written table's columns. pandas and polars take it as it is.

        Args:
            name: "branches", "genes", "species", "quartets", "duplications", "hybrids", "gene_flow",
                "genome_duplications", "orthologs", "ages", "gene_counts" or "suspect_samples".
        """
        return self._table(choice("the table", name, get_args(TableName))).records()

    def _table(self, name: str) -> Table:
        if name == "branches":
            return Table.of_attributes(self._record.columns, self.branches)
        if name == "genes":
            later = () if self._record.gene_quartet_scores is None else ("quartet_score",)
            return Table.of_attributes(GeneRow._fields + later, self.genes)
        if name == "species":
            columns = SpeciesRow._fields + (INDIVIDUAL_COLUMNS if self.individuals else ())
            return Table.of_attributes(columns, self.species_table)
        if name == "quartets":
            rows = self._asked("the quartet table").concordance_factors()
            from .network import quartet_table

            return quartet_table(self._record.species, rows)
        if name == "gene_counts" and (counts := self._record.gene_counts) is not None:
            columns = ("Desc", "Family ID", *plain_names(self._record.species))
            return Table(columns, (("(null)", family, *own) for family, own in counts.items()))
        if (found := getattr(self, name, None)) is None:
            raise InputError(f"this run has no {name}; run it with {_NEEDS[name]}")
        has_ages = self._record.ages and name in ("hybrids", "genome_duplications")
        return Table.of_attributes(_COLUMNS[name] + (AGE_COLUMNS if has_ages else ()), found)

    def votes(self, branch: Branch | str | Iterable[str]) -> list[FamilyVotes]:
        """Each family's three votes at one of `branches`, or at the branch that sets some species apart."""
        side = branch.species if isinstance(branch, Branch) else branch
        return self._asked("the families' votes").votes(node_of_side(self._record, side))

    def _asked(self, what: str) -> Evidence:
        if self._evidence is None:
            raise NotKeptError(
                f"{what} cannot be had from this stored result; run the gene trees again"
            )
        return self._evidence

    def newick(self, *, supports: bool = True, lengths: bool = True) -> str:
        """The tree, with the labels that `label=` chose, and its lengths if it has any."""
        flat = self._flat()
        flat = flat if truth_value("supports", supports) else flat._replace(supports=None)
        return tree_text.newick(
            flat if truth_value("lengths", lengths) else flat._replace(lengths=None)
        )

    def nexus(self) -> str:
        """The tree with every value of each branch as an annotation, for FigTree and ggtree."""
        return tree_text.nexus(self._flat(), self._annotations())

    def network(self) -> str:
        """The tree with its hybrids' second parents and their shares, as extended Newick."""
        if (hybrids := self.hybrids) is None:
            raise InputError("this run did not look for hybrids; run it with hybrids=True")
        from .network import extended_newick

        return extended_newick(self._record, hybrids)

    def to_dendropy(self) -> Any:
        """A new `dendropy.Tree`, with each branch's counts as annotations of the node below it."""
        return self._build("dendropy")

    def to_biopython(self) -> Any:
        """A new Biopython tree, with the Newick labels as confidences."""
        return self._build("biopython")

    def to_dict(self) -> dict[str, Any]:
        """What `--json` writes."""
        return to_dict(
            self._record,
            self.newick(),
            self.branches,
            self.terminal_lengths,
            self.duplications,
            self.ages,
        )

    def summary(self) -> str:
        """A few lines on the input, the score and how well the branches are supported."""
        return summarize(self._record)

    def write_branch_table(self, path: str | os.PathLike[str]) -> None:
        """Write `branches` as tab-separated text."""
        self._write(path, self._table("branches").tsv())

    def write_gene_table(self, path: str | os.PathLike[str]) -> None:
        """Write `genes` as tab-separated text."""
        self._write(path, self._table("genes").tsv())

    def write_species_table(self, path: str | os.PathLike[str]) -> None:
        """Write `species_table` as tab-separated text."""
        self._write(path, self._table("species").tsv())

    def write_dated(self, path: str | os.PathLike[str]) -> None:
        """Write `dated_newick()`, or with a name that ends in .nex, `dated_nexus()`."""
        self._write(path, self._dated_text(os.fsdecode(path)))

    def write_mcmctree(self, path: str | os.PathLike[str]) -> None:
        """Write `mcmctree()`."""
        self._write(path, self.mcmctree())

    def write_gene_counts(self, path: str | os.PathLike[str]) -> None:
        """Write each family's copies by species, as CAFE 5 reads them. Needs `gene_counts=True`."""
        self._write(path, self._table("gene_counts").tsv())

    def write_orthologs(self, path: str | os.PathLike[str]) -> None:
        """Write `orthologs` as Newick, one a line, each with its name in a comment at its root."""
        self._write(path, self._ortholog_trees())

    def write_rooted_genes(self, path: str | os.PathLike[str]) -> None:
        """Write `rooted_genes`, one a line."""
        self._write(path, self._rooted_gene_trees())

    def write_network(self, path: str | os.PathLike[str]) -> None:
        """Write `network()`, for PhyloNetworks or Dendroscope."""
        self._write(path, self.network() + "\n")

    def write_quartet_table(self, path: str | os.PathLike[str]) -> None:
        """Write the concordance factors of each four species, as the CSV that SNaQ reads."""
        self._write(path, self._table("quartets").csv())

    def write_report(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML page, which works offline, on the tree and the evidence for it."""
        self._write(path, self._report())

    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        cladogram: bool = False,
        time_axis: bool = True,
    ) -> Figure:
        """Draw the tree with matplotlib, and save it as PNG, SVG or PDF if given a path.

        A `cladogram` ignores the branch lengths, and lines the species up. A dated tree is otherwise drawn
        against a `time_axis`, with its intervals and calibrations.
        """
        from . import figure

        truth_value("cladogram", cladogram)
        record = self._as_drawn(truth_value("time_axis", time_axis) and not cladogram)
        drawn = figure.draw(record, self._labels, cladogram=cladogram)
        if path is not None:
            content = figure.file_content(
                os.fsdecode(path), record, self._labels, drawn, cladogram=cladogram
            )
            self._write(path, content)
        return drawn

    def _as_drawn(self, in_time: bool) -> Record:
        """It has ages only if they are to be drawn."""
        from . import dated

        record = self._record
        return (
            dated.in_time(record, record.ages)
            if in_time and record.ages
            else record._replace(ages=None)
        )

    def _rendered(self, path: str, *, cladogram: bool, time_axis: bool) -> bytes:
        from . import figure

        record = self._as_drawn(time_axis and not cladogram)
        return figure.file_content(path, record, self._labels, None, cladogram=cladogram)

    def _write(self, path: str | os.PathLike[str], content: str | bytes) -> None:
        check_writable(os.fsdecode(path), self._inputs)
        write_all({os.fsdecode(path): content})

    def _ortholog_trees(self) -> str:
        return "".join(group.newick + "\n" for group in self.orthologs)

    def _rooted_gene_trees(self) -> str:
        return "".join(tree + "\n" for tree in self.rooted_genes if tree)

    def _report(self, warnings: Sequence[str] = ()) -> str:
        from .report import page

        with noting_warnings() as later:
            genes, species = self.genes, self._species_rows_if_any()
        noted = dict.fromkeys([*self._record.warnings, *warnings, *later])
        record = self._record._replace(warnings=list(noted))
        return page(record, self.newick(), self._labels, genes, species, self._evidence)

    def _species_rows_if_any(self) -> list[SpeciesRow]:
        return self.species_table if self._evidence or "species_table" in vars(self) else []

    @cached_property
    def _labels(self) -> list[float | None]:
        record = self._record
        branches = map(record.branch, range(len(record.parents)))
        return [getattr(branch, record.label, None) for branch in branches]

    def _flat(self) -> FlatTree:
        record = self._record
        names = [record.species[label] if label >= 0 else None for label in record.labels]
        return FlatTree(
            record.parents, names, self._labels, lengths=record.lengths, rooted=record.rooted
        )

    def _annotations(self) -> list[dict[str, float]]:
        record, annotations = self._record, []
        for node, label in enumerate(self._labels):
            branch = record.branch(node)
            values = {name: getattr(branch, name, None) for name in record.columns}
            values |= {"length": record.length(node), "support": label}
            if record.duplications:
                found = record.duplications[node]
                values |= {"duplications": found.duplications, "duplication_share": found.share}
            if node == 0:
                values["root_support"] = record.root_support
            annotations.append({k: v for k, v in values.items() if isinstance(v, int | float)})
        return annotations

    def _build(self, library: str) -> Any:
        return self._target._replace(library=library).build(self._flat(), self._annotations())

    def __repr__(self) -> str:
        record = self._record
        trees = counted(len(record.gene_scores), "gene tree")
        return f"<Result: {record.n_species:,} species, {trees}, score {format_number(self.score)}>"

    def _repr_html_(self) -> str:
        from .notebook import to_html

        return to_html(self.summary(), self.newick(), len(self.species), self.plot)

    def __getstate__(self) -> dict[str, Any]:
        """Built-in types only: the libraries' trees overflow the stack, and may change."""
        return {
            "format": storage.FORMAT,
            "record": storage.as_built_ins(self._record),
            "genes": [tuple(row) for row in self.genes],
            "library": self._target.library,
            "species_table": [tuple(row) for row in self._species_rows_if_any()],
            "species_attributes": [dict(vars(row)) for row in self._species_rows_if_any()],
            "orthologs": self._orthologs and [tuple(group) for group in self._orthologs],
            "rooted_genes": self._rooted_genes,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = storage.migrated(state)
        self._record = _with_dated_events(storage.restored(state["record"]))
        self._target = Target(state["library"])
        self._gene_rows, self._inputs = lambda: [GeneRow(*row) for row in state["genes"]], ()
        self._evidence, groups = None, state["orthologs"]
        self._orthologs = groups and [OrthologGroup(*group) for group in groups]
        self._rooted_genes = state.get("rooted_genes")
        if state["species_table"]:
            self.species_table = [
                SpeciesRow(*row)._replace(**later)
                for row, later in zip(
                    state["species_table"], state["species_attributes"], strict=True
                )
            ]
