"""What was read, and the tables of the families and the species."""

from collections.abc import Iterator
from typing import Any, ClassVar

from ..._assess.assessment import Record
from ..._assess.gene_table import GeneRow
from ..._assess.reading import GeneTrees
from ..._assess.rows import INDIVIDUAL_COLUMNS, SpeciesRow
from ..._errors import counted
from ..._trees.names import plain_names
from ..result_tables import Table
from .part import File, Part
from .samples import SamplesPart


class GeneTreesPart(Part[GeneTrees]):
    @staticmethod
    def found_in(record: Record) -> GeneTrees:
        return record.gene_trees

    def gene_table(self) -> Table:
        votes = self.record.votes
        later = ("quartet_score",) if votes and votes.gene_scores is not None else ()
        return self.table_of("genes", GeneRow._fields + later, self.record.families.gene_rows())

    def species_rows(self) -> list[SpeciesRow]:
        if not (rows := self.record.families.species_rows()):
            self.record.families.asked_for("the species table")
        return rows

    def species_table(self) -> Table:
        later: tuple[str, ...] = INDIVIDUAL_COLUMNS if self.found.individuals else ()
        later += ("outliers",) if self.record.outliers else ()
        table = self.table_of("species", SpeciesRow._fields + later, self.species_rows())
        given = part.columns() if (part := SamplesPart.if_in(self.record)) else {}
        headings = [f"{name} (samples)" if name in table.columns else name for name in given]
        rows = ((*row, *(cells.get(row[0]) for cells in given.values())) for row in table.rows)
        return Table((*table.columns, *headings), rows)

    def quartet_table(self) -> Table:
        """In the columns that SNaQ reads."""
        factors = self.record.families.asked_for("the quartet table").concordance_factors()
        names = plain_names(self.tree.species)
        rows = (
            (
                *(names[species] for species in four.species),
                *(float(f"{votes / sum(four.votes):.8g}") for votes in four.votes),
                four.n_families,
            )
            for four in factors
        )
        return Table(("t1", "t2", "t3", "t4", "CF12_34", "CF13_24", "CF14_23", "ngenes"), rows)

    tables: ClassVar = {"genes": gene_table, "species": species_table, "quartets": quartet_table}
    files = (
        File("genes.tsv", "each gene tree's fit", gene_table, flag="gene_table"),
        File(
            "species.tsv",
            "each species' coverage and stability",
            species_table,
            flag="species_table",
            is_in_folder=lambda part: bool(part.record.families.species_rows()),
        ),
        # It is a count of its own, which can take longer than the run.
        File(
            "quartets.csv",
            "concordance factors for SNaQ",
            quartet_table,
            flag="quartet_table",
            is_in_folder=lambda part: False,
        ),
    )

    def json(self) -> dict[str, Any]:
        keys = ("n_trees", "n_species", "n_leaves", "support_scale", "species_from", "individuals")
        return {key: getattr(self.found, key) for key in keys}

    def read_lines(self) -> Iterator[str]:
        read = self.found
        yield (
            f"{counted(read.n_trees, 'gene tree')}, {read.n_species:,} species, "
            f"{counted(read.n_leaves, 'leaf', 'leaves')}; species from {read.species_from}"
        )
        yield from read.remarks

    def methods(self) -> Iterator[str]:
        read = self.found
        if read.excluded:
            yield f"These species or samples were excluded: {', '.join(read.excluded)}."
        if read.are_samples:
            yield "The trees of each file counted as samples of one family."
        if read.individuals:
            yield "A species' different labels were taken for individuals."
        if read.are_weighted:
            yield "The gene trees were weighted."
        if read.min_support:
            yield f"Gene-tree branches with a support below {read.min_support:g} were collapsed."
