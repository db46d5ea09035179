"""Genome duplications."""

from collections.abc import Iterator
from typing import Any, ClassVar

from ..._assess.assessment import Record
from ..._assess.event_rows import AGE_COLUMNS, SYNTENY_COLUMNS, GenomeDuplication
from ..._assess.events import Doublings
from ..._assess.species_tree import SpeciesTree
from ..._assess.synteny import Ohnologs
from ..._spelling import option
from ..result_tables import Table
from .part import File, Part
from .phrases import RESAMPLED, when

# With fewer, only a doubling that most genes kept can stand out.
_FAMILIES_FOR_DOUBLINGS = 100


_EVENTS = {3: "tripled", 4: "doubled twice"}


def _sentence(tree: SpeciesTree, doubling: GenomeDuplication, rows: list[GenomeDuplication]) -> str:
    there = [row for row in rows if row.species == doubling.species]
    verb = "doubled again, later," if doubling is not there[0] else "doubled"
    verb = verb if there[1:] else _EVENTS.get(doubling.copies or 2, verb)
    start = f"the genome {verb} on the branch to {tree.called(doubling.species)}{when(doubling)}: "
    if doubling.evidence == "counts" or there[1:]:
        return start + (
            f"{doubling.retained:.0%} of the gene lineages kept two copies, where "
            f"{doubling.expected:.0%} were expected"
        )
    whose = f"the genes of {doubling.collinear_in}" if doubling.species[1:] else "its genes"
    return start + (f"{doubling.collinear_share:.0%} of {whose} lie in collinear blocks")


class DoublingsPart(Part[Doublings]):
    @staticmethod
    def found_in(record: Record) -> Doublings | None:
        return record.doublings

    @staticmethod
    def how_to_ask() -> str:
        return f"this run has no genome_duplications; run it with {option('doublings', True)} and a root"

    def table(self) -> Table:
        columns = (*GenomeDuplication._fields, *(AGE_COLUMNS if self.record.ages else ()), "node")
        return self.table_of("genome_duplications", (*columns, *SYNTENY_COLUMNS), self.found.rows)

    def ohnologs(self) -> Iterator[Ohnologs]:
        for blocks in self.found.synteny.blocks if self.found.synteny else ():
            yield from blocks.ohnologs()

    def ohnolog_table(self) -> Table:
        return Table(Ohnologs._fields, self.ohnologs())

    tables: ClassVar = {"genome_duplications": table, "ohnologs": ohnolog_table}
    files = (
        File("genome_duplications.tsv", "the branches on which a genome doubled", table),
        File(
            "ohnologs.tsv",
            "the pairs of genes in their collinear blocks",
            ohnolog_table,
            is_in_folder=lambda part: bool(part.found.synteny and part.found.synteny.blocks),
        ),
    )

    def json(self) -> dict[str, Any]:
        return {"genome_duplications": self.found.rows}

    def read_lines(self) -> Iterator[str]:
        if not (synteny := self.found.synteny) or not self.found.has_duplications:
            return
        sources = {"their annotations": synteny.from_files, "the genes' names": synteny.from_names}
        told = [f"{len(species):,} from {name}" for name, species in sources.items() if species]
        if told:
            yield f"gene order for synteny, of {len(self.tree.species):,} species: {' and '.join(told)}"

    def hint_lines(self) -> Iterator[str]:
        synteny, signals = self.found.synteny, self.record.signals or ()
        is_open = any(signal.cause in ("burst", "few blocks") for signal in signals)
        n_ordered = len(synteny.from_files + synteny.from_names) if synteny else 0
        if is_open and synteny and n_ordered < len(self.tree.species):
            yield f"{option('gene_order')} takes GFF3 or BED files, for synteny where names show no order"

    def found_lines(self) -> Iterator[str]:
        tells_evidence = "genome_duplications.evidence" not in self.record.run.lacks
        for doubling in self.found.rows:
            evidence = f" (from {doubling.evidence})" if tells_evidence else ""
            yield _sentence(self.tree, doubling, self.found.rows) + evidence
        if self.found.rows:
            return
        if not self.found.has_duplications:
            yield "single-copy families cannot show a genome duplication"
        elif self.record.gene_trees.n_trees < _FAMILIES_FOR_DOUBLINGS:
            yield "with so few families the test for genome duplications has little power"
        else:
            yield "no genome duplication was found"

    def methods(self) -> Iterator[str]:
        if self.found.has_duplications:
            yield (
                "Each branch was tested for a genome duplication: more of its gene lineages were "
                "duplicated than its duration predicts, and too few of them twice or recently for single "
                f"duplications{RESAMPLED if self.found.are_resampled else ''}."
            )
        if (synteny := self.found.synteny) and (synteny.from_files or synteny.from_names):
            sources = {"annotation": synteny.from_files, "gene names": synteny.from_names}
            told = (
                f"the {name} of {len(some):,} species" for name, some in sources.items() if some
            )
            yield (
                f"Gene order was taken from {' and '.join(told)}. Paralogs were chained into collinear "
                "blocks of at least five families, each block was placed on a branch by its gene trees, "
                "and a branch whose blocks covered a quarter of a genome was taken to have had a genome "
                "duplication."
            )
