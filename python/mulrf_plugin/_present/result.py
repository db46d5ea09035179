"""What a run gives back."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal

from .._assess.assessment import Record
from .._assess.branch import Branch
from .._assess.branch_lookup import node_of_side
from .._assess.event_rows import (
    GeneFlow,
    GenomeDuplication,
    Hybrid,
    SuspectSample,
    UnresolvedSignal,
)
from .._assess.gene_table import GeneRow
from .._assess.history import BranchHistory, FamilyHistory
from .._assess.hypotheses import Hypothesis
from .._assess.outliers import Outlier
from .._assess.rows import (
    Age,
    CalibrationRow,
    CladeDuplications,
    FamilyVotes,
    OrthologGroup,
    SpeciesRow,
)
from .._assess.synteny import Ohnologs
from .._errors import InputError, counted
from .._lazy import lazy
from .._options import Samples
from .._read.sources.files import display_name, read_text
from .._trees.flat import FlatTree
from .._trees.kinds import HasTree
from .._trees.libraries import Target
from .._validate import choice, truth_value
from . import branches, json_text, methods, tree_text
from .files import check_writable, write_all
from .folder import Folder
from .output_files import BY_FLAG, Content, Extras
from .parts import PARTS
from .parts.ages import AgesPart
from .parts.doublings import DoublingsPart
from .parts.duplications import DuplicationsPart
from .parts.gene_trees import GeneTreesPart
from .parts.history import HistoryPart
from .parts.hybrids import HybridsPart
from .parts.lengths import terminal_lengths
from .parts.orthologs import OrthologsPart
from .parts.outliers import OutliersPart
from .parts.rooted_genes import RootedGenesPart
from .parts.tree import TreePart
from .summary import summarize
from .tables import format_number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Path = str | os.PathLike[str]
TableName = Literal[
    "branches",
    "genes",
    "species",
    "quartets",
    "duplications",
    "hybrids",
    "gene_flow",
    "genome_duplications",
    "unresolved_signals",
    "orthologs",
    "ages",
    "calibrations",
    "gene_counts",
    "suspect_samples",
    "hypotheses",
    "hypothesis_families",
    "outliers",
    "ohnologs",
    "history",
    "family_history",
    "orthogroups",
]


class Result(HasTree):
    """A species tree with its score and branch support. Returned by the functions, not built.

    It can stand wherever a tree can. It can be stored, by `write_json` or by pickling, and then opens in
    every later version. Storing computes `genes` and `species_table`. It leaves out your `TaxonNamespace`
    and the gene trees, so a stored result has no `votes` and no quartet table.
    """

    def __init__(self, record: Record, target: Target, inputs: Sequence[str] = ()) -> None:
        self._record, self._target, self._inputs = record, target, inputs

    @classmethod
    def from_json(cls, path: Path) -> Result:
        """Open what `write_json`, `--json` or `--out-dir` wrote: the file, or that folder."""
        import json

        from . import storage

        path = os.fsdecode(path)
        path = os.path.join(path, BY_FLAG["json"].name) if os.path.isdir(path) else path
        try:
            data = json.loads(read_text(path))
        except (json.JSONDecodeError, RecursionError) as error:
            raise InputError(
                f"{display_name(path)} is not whole JSON ({error}); give the file as it was written"
            ) from None
        record = storage.restored_from_json(data, display_name(path))
        return cls(record, Target(), [os.path.abspath(path)])

    @property
    def score(self) -> float:
        """The total MulRF distance from the gene trees to `tree`."""
        return self._record.search.score

    @property
    def gene_scores(self) -> list[float]:
        """Each gene tree's distance times its weight, in input order; they add up to `score`."""
        return list(self._record.search.gene_scores)

    @property
    def objective(self) -> float:
        """The quantity minimised: `score`, unless options change what counts or collapse branches."""
        return self._record.search.objective

    @property
    def proven(self) -> bool:
        """Whether no binary tree within the constraints has a lower objective."""
        return self._record.search.proven

    @property
    def rooted(self) -> bool:
        """Whether the root of `tree` means anything."""
        return self._record.tree.rooted

    @property
    def species(self) -> list[str]:
        """The tree's leaves, sorted."""
        return list(self._record.tree.species)

    @property
    def individuals(self) -> bool:
        """Whether a species' different labels were taken for individuals or alleles."""
        return self._record.gene_trees.individuals

    @property
    def warnings(self) -> list[str]:
        """The text of each warning that the run gave."""
        return list(self._record.run.warnings)

    @lazy
    def tree(self) -> Any:
        """The tree in the input's library; a `dendropy.Tree` for paths and text."""
        return self._build(self._target.library)

    @property
    def root_support(self) -> float | None:
        """From 0 to 1, for a root that `root=` placed."""
        return self._record.root.support if self._record.root else None

    @property
    def quartet_score(self) -> float | None:
        """The share of the unweighted quartet votes that agree with the tree, if the run counted them."""
        return self._record.votes.score if self._record.votes else None

    @lazy
    def branches(self) -> list[Branch]:
        """The internal branches, each once."""
        return list(branches.rows(self._record))

    @property
    def terminal_lengths(self) -> dict[str, float | None]:
        """The length of each species' own branch; None where it was not measured."""
        return terminal_lengths(self._record.tree)

    @property
    def genes(self) -> list[GeneRow]:
        """Each gene tree's source, size, distance, duplications and losses."""
        return self._record.families.gene_rows()

    @property
    def species_table(self) -> list[SpeciesRow]:
        """Each species' families, leaves and copies, and how firmly it is placed."""
        return GeneTreesPart.of(self._record).species_rows()

    @lazy
    def duplications(self) -> list[CladeDuplications] | None:
        """The duplications on the branch to each clade; None unless they were counted."""
        return list(part.rows()) if (part := DuplicationsPart.if_in(self._record)) else None

    @property
    def hybrids(self) -> list[Hybrid] | None:
        """The clades with a second parent, the clearest first; None unless they were looked for."""
        return list(self._record.hybrids.rows) if self._record.hybrids else None

    @property
    def gene_flow(self) -> list[GeneFlow] | None:
        """The pairs of near lineages that exchanged genes; None unless hybrids were looked for."""
        found = self._record.hybrids
        return list(found.gene_flow) if found and found.gene_flow is not None else None

    @property
    def genome_duplications(self) -> list[GenomeDuplication] | None:
        """The branches on which a whole genome doubled; None unless they were looked for."""
        return list(self._record.doublings.rows) if self._record.doublings else None

    @property
    def suspect_samples(self) -> list[SuspectSample] | None:
        """The samples that seem mislabelled or contaminated; None unless they were checked."""
        return None if self._record.suspects is None else list(self._record.suspects)

    @property
    def hypotheses(self) -> list[Hypothesis] | None:
        """The test of each hypothesis, and of each group of `samples`; None if there were none."""
        return list(self._record.hypotheses.rows) if self._record.hypotheses else None

    @property
    def outliers(self) -> list[Outlier] | None:
        """The genes that seem faulty; None unless they were looked for."""
        return list(self._record.outliers.rows) if self._record.outliers else None

    @property
    def cleaned_genes(self) -> list[str]:
        """Each gene tree as Newick, without its faulty genes. Needs `cleaned_genes=True`."""
        return list(OutliersPart.of(self._record).cleaned_genes())

    @property
    def history(self) -> list[BranchHistory] | None:
        """The events on each branch, the root's first; None unless the run had `history=True`."""
        return part.rows() if (part := HistoryPart.if_in(self._record)) else None

    @property
    def family_history(self) -> list[FamilyHistory]:
        """A row for each family and branch with an event. Needs `history=True`."""
        return list(HistoryPart.of(self._record).family_rows())

    @property
    def ohnologs(self) -> list[Ohnologs]:
        """The pairs of genes in the collinear blocks of the genome duplications."""
        return list(DoublingsPart.of(self._record).ohnologs())

    @property
    def unresolved_signals(self) -> list[UnresolvedSignal]:
        """What may be a second parent or a doubling, but may as well have another cause."""
        return list(self._record.signals or ())

    @property
    def detectable_share(self) -> float | None:
        """About the least share that a second parent needs to be found; None if no share would do."""
        return self._record.hybrids.least_share if self._record.hybrids else None

    @lazy
    def ages(self) -> list[Age] | None:
        """The age of every inner node, the root first; None unless the tree was dated."""
        return list(part.rows()) if (part := AgesPart.if_in(self._record)) else None

    @property
    def calibrations(self) -> list[CalibrationRow] | None:
        """Each as it was understood, with the age found; None unless the tree was dated."""
        return list(part.calibration_rows()) if (part := AgesPart.if_in(self._record)) else None

    def dated_newick(self) -> str:
        """The tree with durations for lengths, ultrametric to the last digit, as CAFE needs it."""
        return AgesPart.of(self._record).newick()

    def dated_nexus(self) -> str:
        """The dated tree with the ages' intervals and the branches' values, for FigTree and treeio."""
        return AgesPart.of(self._record).nexus()

    def mcmctree(self) -> str:
        """The topology with its calibrations, as MCMCTree reads it."""
        return AgesPart.of(self._record).mcmctree()

    @property
    def orthologs(self) -> list[OrthologGroup]:
        """The families' single-copy groups of four or more genes. Needs `orthologs=True`."""
        return list(OrthologsPart.of(self._record).found)

    @property
    def rooted_genes(self) -> list[str]:
        """Each gene tree rooted, as Newick by default with duplications in NHX. Needs `rooted_genes=True`."""
        return list(RootedGenesPart.of(self._record).found)

    def table(self, name: TableName) -> list[dict[str, Any]]:
        """One dictionary a row, with the written table's columns. pandas and polars take it as it is.

        Args:
            name: "branches", "genes", "species", "quartets", "duplications", "hybrids", "gene_flow",
                "genome_duplications", "unresolved_signals", "orthologs", "ages", "calibrations",
                "gene_counts", "suspect_samples", "hypotheses", "hypothesis_families", "outliers",
                "ohnologs", "history", "family_history" or "orthogroups".
        """
        owners = {table: kind for kind in PARTS for table in kind.tables}
        kind = owners[choice("the table", name, sorted(owners))]
        return kind.tables[name](kind.of(self._record)).records()

    def votes(self, branch: Branch | str | Iterable[str]) -> list[FamilyVotes]:
        """Each family's three votes at a branch: one of `branches`, a node's name, or one side's species."""
        side = branch.species if isinstance(branch, Branch) else branch
        evidence = self._record.families.asked_for("the families' votes")
        return evidence.votes(node_of_side(self._record.tree, side))

    def newick(self, *, supports: bool = True, lengths: bool = True) -> str:
        """The tree, with the labels that `label=` chose, and its lengths if it has any."""
        flat = self._flat()
        if not truth_value("supports", supports):
            tips = [name if flat.is_leaf(node) else None for node, name in enumerate(flat.names)]
            flat = flat._replace(names=tips, supports=None)
        return tree_text.newick(
            flat if truth_value("lengths", lengths) else flat._replace(lengths=None)
        )

    def nexus(self) -> str:
        """The tree with every value of each branch as an annotation, for FigTree and ggtree."""
        return TreePart.of(self._record).nexus()

    def network(self) -> str:
        """The tree with its hybrids' second parents and their shares, as extended Newick."""
        return HybridsPart.of(self._record).network()

    def to_dendropy(self) -> Any:
        """A new `dendropy.Tree`, with each branch's counts as annotations of the node below it."""
        return self._build("dendropy")

    def to_biopython(self) -> Any:
        """A new Biopython tree, with the Newick labels as confidences."""
        return self._build("biopython")

    def to_dict(self) -> dict[str, Any]:
        """What `--json` writes, without its keys `warnings` and `stored`."""
        found: dict[str, Any] = json_text.copied(json_text.fields(self._record))
        return found

    def summary(self) -> str:
        """A few lines on the input, the score and how well the branches are supported."""
        return summarize(self._record)

    def methods(self) -> str:
        """A paragraph for a paper on what this run did, and then the works that it cites."""
        return methods.with_references(self._record)

    def write_folder(self, path: Path) -> None:
        """Write all that the run has, as `--out-dir` does."""
        Folder(os.fsdecode(path), self._inputs).write_or_raise(self._record)

    def write_json(self, path: Path) -> None:
        """Write what `--json` does, which `Result.from_json` opens again."""
        self._write_output("json", path)

    def write_branch_table(self, path: Path) -> None:
        """Write `branches` as tab-separated text."""
        self._write_output("branch_table", path)

    def write_gene_table(self, path: Path) -> None:
        """Write `genes` as tab-separated text."""
        self._write_output("gene_table", path)

    def write_species_table(self, path: Path) -> None:
        """Write `species_table` as tab-separated text."""
        self._write_output("species_table", path)

    def write_dated(self, path: Path) -> None:
        """Write `dated_newick()`, or with a name that ends in .nex, `dated_nexus()`."""
        self._write_output("dated", path)

    def write_mcmctree(self, path: Path) -> None:
        """Write `mcmctree()`."""
        self._write_output("mcmctree", path)

    def write_gene_counts(self, path: Path) -> None:
        """Write each family's copies by species, as CAFE 5 reads them. Needs `gene_counts=True`."""
        self._write_output("gene_counts", path)

    def write_orthologs(self, path: Path) -> None:
        """Write `orthologs` as Newick, one a line, each with its name in a comment at its root."""
        self._write_output("orthologs", path)

    def write_rooted_genes(self, path: Path) -> None:
        """Write `rooted_genes`, one a line."""
        self._write_output("rooted_genes", path)

    def write_cleaned_genes(self, path: Path) -> None:
        """Write `cleaned_genes`, one a line."""
        self._write_output("cleaned_genes", path)

    def write_network(self, path: Path) -> None:
        """Write `network()`, for PhyloNetworks or Dendroscope."""
        self._write_output("network", path)

    def write_quartet_table(self, path: Path) -> None:
        """Write the concordance factors of each four species, as the CSV that SNaQ reads."""
        self._write_output("quartet_table", path)

    def write_report(self, path: Path) -> None:
        """Write one HTML page, which works offline, on the tree and the evidence for it."""
        self._write_output("report", path)

    def plot(
        self,
        path: Path | None = None,
        *,
        cladogram: bool = False,
        time_axis: bool = True,
        layout: Literal["rectangular", "circular"] = "rectangular",
        size: str | tuple[float, float] | None = None,
        samples: Samples = None,
        group_by: str | None = None,
        clade: str | Iterable[str] | None = None,
        hide_outgroup: bool = False,
        collapse: str | Iterable[str | Iterable[str]] | None = None,
        max_age: float | None = None,
        marks: str | Iterable[str] | None = None,
        itol: Path | None = None,
        ax: Any = None,
    ) -> Figure:
        """Draw the tree with matplotlib, and save it as PNG, SVG or PDF if given a path.

        Args:
            path: The file to write.
            cladogram: Ignore the branch lengths, and line the species up.
            time_axis: Draw a dated tree in time, and not by its branch lengths.
            layout: "rectangular" or "circular".
            size: The greatest width and height in mm, as a pair or like "180x240".
            samples: A table with display names, groups and colours, in place of the run's.
            group_by: Its column with the groups. "genus" needs no table.
            clade: Draw only this one: a group, a node's name, or species that span it.
            hide_outgroup: Draw only the ingroup.
            collapse: Clades to draw as triangles; "groups" stands for each group.
            max_age: The start of the time axis. What is older is squeezed before it.
            marks: Any of "pies", "support", "weak", "intervals", "calibrations", "periods", "events",
                "history" and "duplications". With "+" or "-" they change the usual ones, among which
                are "names" and "groups".
            itol: A folder for the tree and its data sets, for iTOL.
            ax: Matplotlib's Axes to draw in, at the size that they have now.
        """
        from . import figure
        from .restyle import with_samples, write_itol

        choices = figure.Choices(
            cladogram, time_axis, layout, size, clade, hide_outgroup, collapse, max_age, marks
        )
        record = with_samples(self._record, samples, group_by)
        drawn = figure.draw(record, choices, ax)
        if path is not None:
            path = os.fsdecode(path)
            self._write(path, figure.file_content(path, record, drawn, choices))
        if itol is not None:
            write_itol(figure.as_drawn(record, choices), os.fsdecode(itol), self._inputs)
        return drawn

    def _write_output(self, flag: str, path: Path) -> None:
        path = os.fsdecode(path)
        self._write(path, BY_FLAG[flag].make(self._record, path, Extras()))

    def _write(self, path: str, content: Content) -> None:
        check_writable(path, self._inputs)
        write_all({path: content})

    def _flat(self) -> FlatTree:
        return branches.flat_tree(self._record)

    def _build(self, library: str) -> Any:
        annotations = branches.annotations(self._record)
        return self._target._replace(library=library).build(self._flat(), annotations)

    def __repr__(self) -> str:
        read = self._record.gene_trees
        trees = counted(read.n_trees, "gene tree")
        return f"<Result: {read.n_species:,} species, {trees}, score {format_number(self.score)}>"

    def _repr_html_(self) -> str:
        from .notebook import to_html

        return to_html(self.summary(), self.newick(), len(self.species), self.plot)

    def __getstate__(self) -> dict[str, Any]:
        """Built-in types only: the libraries' trees overflow the stack, and may change."""
        from . import storage

        return storage.stored(self._record) | {"library": self._target.library}

    def __setstate__(self, state: dict[str, Any]) -> None:
        from . import storage

        self._record, self._target, self._inputs = (
            storage.restored(state),
            Target(state["library"]),
            (),
        )
