"""Each family's copies by species, as CAFE 5 reads them."""

from typing import ClassVar

from ..._assess.assessment import Record
from ..._spelling import option
from ..._trees.names import plain_names
from ..result_tables import Table
from .part import File, Part


class GeneCountsPart(Part[dict[str, list[int]]]):
    @staticmethod
    def found_in(record: Record) -> dict[str, list[int]] | None:
        return record.gene_counts

    @staticmethod
    def how_to_ask() -> str:
        return f"this run has no gene_counts; run it with {option('gene_counts', True)}"

    def table(self) -> Table:
        columns = ("Desc", "Family ID", *plain_names(self.tree.species, beside_a_table=True))
        return Table(columns, (("(null)", name, *copies) for name, copies in self.found.items()))

    tables: ClassVar = {"gene_counts": table}
    files = (
        File(
            "gene_counts.tsv",
            "copies by family and species, for CAFE 5",
            table,
            flag="gene_counts",
            turns_on="gene_counts",
        ),
    )
